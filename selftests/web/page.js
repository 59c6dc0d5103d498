// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// page.js SCENE DAEMON-PID: each view of the page, in the lab of browser.sh.
import { A, after, B, column, daemon, follow, HOST, is, open, page, part, play, said, scene, search, send, shoot, SITE, until } from './harness.js';

const HOSTILE = ['<img src=x onerror=alert(1)>', "'; DROP TABLE change;--", '\u202egnp.exe\u001b[2J', '"><script>alert(1)<', '&q=x#%00?'];

async function empty() {
	for (const [view, words] of Object.entries({
		'': /No LISP message has been seen yet[^]*No history is kept[^]*No server has been asked/, 'problems': /There was none/, 'sessions': /No router has talked/,
		 'registrations': /There is no registration/, 'history': /No history is kept; start the daemon with --state/,
		'routers': /No router has been heard/, 'lookups': /No lookup has failed/, 'drops': /has seen no drop/, 'types': /No address has been seen/,
		'types?type=elp': /table is empty/, 'search?q=10.0.0.1': /No router holds it/, 'search?q=10.0.0.256': /is no address, prefix or MAC/, 'search': /Type an address/,
	})) {
		await open(view);
		is(`/${view} says so`, words, await said());
	}
	await open('');
	await shoot('empty');
	send(`${A},100,${HOST}/32`);
	await page.locator('.tiles a', { hasText: '1live registrations' }).waitFor();
	is('it follows by itself', '', await page.getByRole('alert').textContent());
	process.kill(Number(daemon));
	await page.getByRole('alert').getByText('does not answer').waitFor();
	is('it says that it has lost the daemon, and how old the rest is', /What is shown is from \d{4}-/, await page.getByRole('alert').textContent());
	await shoot('lost');
}

async function moves() {
	send(`${A},100,${HOST}/32`);
	await until(`history?eid=${HOST}`, (lines) => lines.length === 1);
	const second = Math.floor(Date.now() / 1000);

	await until('daemon', ([{ time }]) => Date.parse(time) >= (second + 1) * 1000);
	send(`${B},100,${HOST}/32`, `${A},100,${HOST}/32,withdraw`, `${B},8188,00:00:5e:00:53:01`, 'request,1,5,9', 'negative,1,5,9', `203.0.113.9,100,${HOST}/32`, 'types');
	await until('history?eid=00005e005301', (lines) => lines.length === 1);
	await open('');
	await search(HOST);
	is('a search by keyboard has its own address', `${SITE}search?q=${HOST}`, page.url());
	is('... gives who holds it, in each instance', [['0', '100'], [A, B]], [await column('Instance', 'Who holds it'), await column('Router', 'Who holds it')]);
	await search(`[100]${HOST}`);
	is('... and its moves, newest first, with a chart', [['withdrawal', 'arrival', 'arrival'], [A, B, A], 1],
		[await column('Change', 'Timeline'), await column('Router', 'Timeline'), await part('Timeline').locator('canvas').count()]);
	await page.getByLabel('As it was at').fill(new Date(second * 1000).toLocaleString('sv', { timeZone: 'Europe/Berlin' }).replace(' ', 'T').replace(/:00$/, ''));
	await after(() => page.keyboard.press('Enter'));
	await after(() => page.reload());
	is("... and who held it at a time of the browser's zone, also after a reload", [A], await column('Router', 'Who held it then'));
	await after(() => page.goBack());
	is('Back goes back', [B], await column('Router', 'Who holds it'));
	await search('0000.5E00.5301');
	is('a MAC in any spelling', ['00:00:5e:00:53:01'], await column('EID', 'Who holds it'));
	await follow(B);
	is('its router, with all that that has', [[B], [`${HOST}/32`, '00:00:5e:00:53:01']], [await column('Router', 'Router'), await column('EID', 'What it has registered')]);
	await open(`search?q=${B}&at=2001-01-01T00:00:00Z`);
	is('... and why that is not known of an earlier time', /The history begins only at \d{4}-\d\d-\d\d \d\d:\d\d:\d\d; ask/, await said());
}

async function links() {
	await follow('Now');
	await follow('Failed lookups');
	is('a failed lookup', [['198.51.100.9/32'], ['negative'], [A]], [await column('EID'), await column('Result'), await column('Last asked by')]);
	await follow('198.51.100.9/32');
	is('... leads to its EID', ['negative'], await column('Result', 'Lookups'));
	await follow('Drops');
	await follow('203.0.113.9');
	is('a drop leads to its sender', ['site'], await column('Reason', 'Its recent drops'));
	await follow(`[100]${HOST}/32`);
	is('... and to who really holds the EID', [B], await column('Router', 'Who holds it'));
	await follow('LCAF types');
	is('the types that were seen', 20, (await column('Type')).length);
	await follow('elp');
	is('... each with its table', ['192.0.2.10 strict, 192.0.2.11 probe strict'], await column('members'));
	await shoot('type');
	await follow('Routers');
	await page.keyboard.press('Tab');
	await page.keyboard.press('Tab');
	is('Tab goes from the heading into the view', 'Silent', await page.evaluate(() => document.activeElement.textContent));
	send('192.0.2.77,100,10.7.7.7/32');
	await page.getByRole('link', { name: '192.0.2.77' }).waitFor();
	is('... and a refresh leaves the focus there', 'Silent', await page.evaluate(() => document.activeElement.textContent));
}

async function hostileNames() {
	const shown = HOSTILE.map((name) => `'${name.replace('\u202e', '\\u{202e}').replace('\u001b', '\\x1b')}'`);

	send(...HOSTILE.flatMap((name) => [`${A},666,${name}`, `203.0.113.9,666,${name}`]), 'hostile');
	await until('history?iid=666', (lines) => lines.length === HOSTILE.length);
	await open('registrations?iid=666');
	is('hostile names stay text', [...shown].sort(), (await column('EID')).sort());
	await shoot('hostile');
	for (const name of shown) {
		await open('history?iid=666');
		await follow(name);
		is(`... ${name.replace('#', '')} is found by its link`, [[name], [name]], [await column('EID', 'Who holds it'), await column('EID', 'Timeline')]);
	}
	for (const view of ['', 'drops', 'types?type=iid', 'types?type=plain', 'types?type=json', `types?type=${HOSTILE[0]}`, `registrations?sender=${HOSTILE[0]}`]) {
		await open(view);
		is(`... and make no element in /${view}`, 0, await page.locator('main img, main script').count());
	}
}

async function manyRows() {
	send('keys*100000');
	await until('where?eid=10.1.134.159', (lines) => lines.length === 1);
	await open(`registrations?iid=100&sender=${A}`);
	is('of 100,000 rows it fetches and shows a page', [50, '1 to 50 of 100,000'], [await page.locator('tbody tr').count(), await page.locator('.pager span').first().textContent()]);
	await follow('Next');
	is('... and the next has its own address', [true, '10.0.0.50/32'], [page.url().endsWith('offset=50'), (await column('EID'))[0]]);
	await follow('EID');
	await follow('EID');
	is('... and a heading sorts them all', ['10.1.134.159/32', '10.1.134.158/32'], (await column('EID')).filter((eid) => eid.startsWith('10.')).slice(0, 2));
	await page.evaluate(() => scrollTo(0, 900));
	await follow('10.1.134.130/32');
	await after(() => page.goBack());
	is('Back returns to the same place of a list', 900, await page.evaluate(() => scrollY));
	await page.getByRole('textbox', { name: 'EID' }).fill('10.0.7.0/24');
	await after(() => page.keyboard.press('Enter'));
	is('a filter narrows it, with a pager above and below', ['1 to 50 of 256', '1 to 50 of 256'], await page.locator('.pager span').allTextContents());
	await search('10.0.7.0/24');
	is('a subnet gives its hosts', ['10.0.7.0/32', 'All 256'], [(await column('EID', 'Its hosts'))[0], await part('Its hosts').locator('.heading a').textContent()]);
	await search('10.0.7.30/24');
	is('... and a host with that length gives the host', ['10.0.7.30/32'], await column('EID', 'Who holds it'));
	await open('types?type=iid&iid=8188');
	is('the table of a type takes a filter', ['8188'], await column('iid'));
	await open('routers?iid=100');
	is('... and one that cannot be applied is named', /cannot apply iid=100/, await said());
}

async function hosts() {
	await moves();
	await links();
	await hostileNames();
	await manyRows();
}

async function campus() {
	const views = { overview: '?range=6h', host: 'search?q=10.0.5.150', client: 'search?q=0200.0000.0009', router: 'search?q=edge-2',
		server: 'search?q=cp-2&range=6h', problems: 'problems?range=6h', sessions: 'sessions',
		registrations: 'registrations', history: 'history', routers: 'routers', lookups: 'lookups?show=all', drops: 'drops', types: 'types' };

	await until('routers', (lines) => lines.every((router) => !router.incomplete) && lines.filter((router) => router.sessions === 2).length >= 10);
	await until('lookups', (lines) => lines.length > 0);
	await until('problems', (lines) => lines.length > 0);
	await open(views.overview);
	is('each server is one row, and answers', [['cp-1', 'cp-2'], ['answering', 'answering']],
		[(await column('Server', 'Map-Servers')).map((cell) => cell.split(' ')[0]), await column('State now', 'Map-Servers')]);
	is('there are problems, past and present', [true, true],
		[await page.locator('.problem').count() > 0, (await column('Kind', 'Problems that ended in the last 6 hours')).length > 0]);
	is('both charts are drawn', [true, true], await page.evaluate(() =>
		[...document.querySelectorAll('canvas')].map((canvas) => window.Chart.getChart(canvas).data.datasets[0].data.length > 300)));
	for (const [name, view] of Object.entries(views)) {
		await page.setViewportSize({ width: 1100, height: { host: 750, overview: 1020 }[name] ?? 750 });
		await open(view);
		await shoot(name);
	}
	await page.setViewportSize({ width: 360, height: 740 });
	await page.emulateMedia({ colorScheme: 'dark' });
	for (const [name, view] of Object.entries(views)) {
		await open(view);
		is(`${name} fits a narrow screen`, [], await page.evaluate(() =>
			[document.documentElement, ...document.querySelectorAll('.scroll')].filter((node) => node.scrollWidth > node.clientWidth).map((node) => node.tagName)));
		is('... with whole labels', [], await page.evaluate(() => [...document.querySelectorAll('td')]
			.filter((cell) => getComputedStyle(cell, '::before').overflow !== 'visible').map((cell) => cell.dataset.label)));
		await page.screenshot({ path: `${process.env.SCREENSHOTS}/narrow-${name}.png` });
	}
}

await play({ empty, hosts, campus }[scene]);
