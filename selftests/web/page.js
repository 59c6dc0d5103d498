// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// page.js SCENE DAEMON-PID: drives the page in the lab of browser.sh, and speaks TAP.
import { execFileSync } from 'node:child_process';
import { isDeepStrictEqual } from 'node:util';
import { chromium } from 'playwright-core';

const SITE = 'http://127.0.0.1:9343/';
const [A, B, HOST] = ['192.0.2.1', '192.0.2.2', '198.51.100.7'];
const HOSTILE = ['<img src=x onerror=alert(1)>', "'; DROP TABLE change;--", '\u202egnp.exe\u001b[2J', '"><script>alert(1)<', '&q=x#%00?'];
const [scene, daemon] = process.argv.slice(2);

const browser = await chromium.launch({
	executablePath: process.env.CHROMIUM ?? execFileSync('sh', ['-c', 'command -v chromium']).toString().trim(),
	args: ['--disable-background-networking', '--disable-component-update', '--no-proxy-server'],
});
const page = await browser.newPage({ viewport: { width: 1280, height: 860 }, locale: 'en-US', timezoneId: 'Europe/Berlin' });
/** @type {string[]} what must never happen */
const mishaps = [];

page.on('pageerror', (error) => mishaps.push(String(error)));
page.on('dialog', (dialog) => mishaps.push(`dialog ${dialog.message()}`));
page.on('request', (request) => request.url().startsWith(SITE) || mishaps.push(`fetched ${request.url()}`));
page.on('console', (message) => message.text().startsWith('Failed to load resource') || mishaps.push(message.text()));

/**
 * @param {string} title
 * @param {unknown} expected or a pattern
 * @param {unknown} actual
 */
function is(title, expected, actual) {
	const right = expected instanceof RegExp ? expected.test(String(actual)) : isDeepStrictEqual(expected, actual);

	console.log(`${right ? 'ok' : 'not ok'} - ${scene}: ${title}`);
	if (!right)
		console.log(`#   expected: ${expected instanceof RegExp ? expected : JSON.stringify(expected)}\n#        got: ${JSON.stringify(actual)}`);
}

/** @param {string[]} specs as selftests/traffic takes them */
function send(...specs) {
	execFileSync('traffic', ['send', 'tx0', ...specs]);
}

/**
 * Waits until the daemon has what a check needs.
 * @param {string} route with its query
 * @param {(lines: object[]) => boolean} isThere
 */
async function until(route, isThere) {
	for (const deadline = Date.now() + 60000; !isThere(await (await fetch(`${SITE}api/v1/${route}`)).json());) {
		if (Date.now() > deadline)
			throw new Error(`waited in vain for ${route}`);
		await new Promise((resolve) => setTimeout(resolve, 100));
	}
}

/** @param {() => Promise<unknown>} action that leads to another view */
async function after(action) {
	await action();
	await page.locator('main[aria-busy=false]').waitFor();
}

/** @param {string} view */
const open = (view) => after(() => page.goto(SITE + view));
/** @param {string} text */
const follow = (text) => after(() => page.getByRole('link', { name: text, exact: true }).first().click());
/** @param {string} title */
const part = (title) => page.locator('section', { has: page.getByRole('heading', { name: title, exact: true }) });
/** @param {string} name */
const shoot = (name) => page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png`, fullPage: !['overview', 'host'].includes(name) });
const said = () => page.locator('main').innerText();

/**
 * @param {string} label
 * @param {string} [title] of its section
 * @returns {Promise<string[]>}
 */
function column(label, title) {
	return (title ? part(title) : page).locator(`td[data-label="${label}"]`).allTextContents();
}

/** @param {string} text typed without the mouse */
function search(text) {
	return after(async () => {
		await page.locator('main').focus();
		await page.keyboard.press('/');
		await page.keyboard.type(text);
		await page.keyboard.press('Enter');
	});
}

async function empty() {
	for (const [view, words] of Object.entries({
		'': /No server has been asked[^]*|no history is kept/, 'registrations': /There is no registration/, 'history': /no history is kept; start the daemon with --state/,
		'routers': /No router has been heard/, 'lookups': /No lookup has failed/, 'drops': /no such drop/, 'types': /No address has been seen/,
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
	is('... and why that is not known of an earlier time', /history begins only at/, await part('What it had registered then').allInnerTexts());
}

async function links() {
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
	is('of 100,000 rows it fetches and shows a page', [50, '1 to 50 of 100,000'], [await page.locator('tbody tr').count(), await page.locator('.pager span').textContent()]);
	await follow('Next');
	is('... and the next has its own address', [true, '10.0.0.50/32'], [page.url().endsWith('offset=50'), (await column('EID'))[0]]);
}

async function hosts() {
	await moves();
	await links();
	await hostileNames();
	await manyRows();
}

async function campus() {
	const views = { overview: '?range=6h', host: 'search?q=10.0.0.30', client: 'search?q=0200.0000.0009', router: 'search?q=198.18.0.2',
		registrations: 'registrations', history: 'history', routers: 'routers', lookups: 'lookups?show=all', drops: 'drops', types: 'types' };

	await until('routers', (lines) => lines.every((router) => !router.incomplete) && lines.filter((router) => router.sessions === 2).length >= 10);
	await until('lookups', (lines) => lines.length > 0);
	await open(views.overview);
	is('both servers answer', ['answering', 'answering'], (await column('State', 'Map-Servers')).slice(0, 2));
	is('both charts are drawn', [true, true], await page.evaluate(() =>
		[...document.querySelectorAll('canvas')].map((canvas) => window.Chart.getChart(canvas).data.datasets[0].data.length > 300)));
	for (const [name, view] of Object.entries(views)) {
		await page.setViewportSize({ width: 1100, height: name === 'host' ? 508 : 750 });
		await open(view);
		await shoot(name);
	}
	await page.setViewportSize({ width: 360, height: 740 });
	await page.emulateMedia({ colorScheme: 'dark' });
	for (const [name, view] of Object.entries(views)) {
		await open(view);
		is(`${name} fits a narrow screen`, [], await page.evaluate(() =>
			[document.documentElement, ...document.querySelectorAll('.scroll')].filter((node) => node.scrollWidth > node.clientWidth).map((node) => node.tagName)));
		await page.screenshot({ path: `${process.env.SCREENSHOTS}/narrow-${name}.png` });
	}
}

try {
	await { empty, hosts, campus }[scene]();
	is('no error, no dialog, no breach of the policy, and nothing fetched from elsewhere', [], mishaps);
} finally {
	await browser.close();
}
