// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// oncall.js oncall DAEMON-PID: the page as an engineer on call uses it, in the lab of browser.sh.
import { A, after, B, column, daemon, follow, is, open, page, part, play, refreshed, said, search, send, shoot, until } from './harness.js';

const C = '192.0.2.3';
let nonce = 0;

/**
 * @param {number} router
 * @param {string} asked its hosts, as selftests/traffic takes them
 * @param {string | null} accepted
 */
function register(router, asked, accepted = asked) {
	send(`register,${router},${++nonce},${asked}`, ...accepted ? [`notify,${router},${nonce},${accepted}`] : []);
}

const verdict = () => page.locator('h1').textContent();
const explained = () => page.locator('.explanation').allTextContents();
/** @param {string} title */
const tile = (title) => page.locator('.tiles a', { hasText: title });

async function outage() {
	register(1, '1');
	register(2, '2');
	register(3, '3');
	await open('');
	is('a healthy network has its verdict', 'Nothing is wrong', await verdict());
	register(1, '1', null);
	register(2, '2', null);
	await page.setViewportSize({ width: 390, height: 700 });
	await page.locator('.problem').waitFor();
	is('an outage is the verdict, and is told on the first screen of a phone', ['1 critical problem', true],
		[await verdict(), await page.locator('.problem').evaluate((card) => card.getBoundingClientRect().bottom < innerHeight)]);
	is('... with whom it strikes', /cp-1 .* has stopped answering[^]*Server: cp-1[^]*Routers: edge-1, edge-2/, await page.locator('.problem').innerText());
	is('... and a red tile', ['2', 'alarming'], [await tile('unanswered').locator('strong').textContent(), await tile('unanswered').getAttribute('class')]);
	await shoot('outage');
	await page.setViewportSize({ width: 1280, height: 860 });
	await follow('those without an answer');
	is('... and leads to the hosts', ['198.51.100.1/32', '198.51.100.2/32'], await column('EID'));
	is("... with the sentence of the answer's code", /none\s*the server has not answered/, await page.locator('.legend').innerText());
	await follow('edge-1');
	is("a router's page has its problem, its session and its unanswered host", [1, ['unanswered'], ['198.51.100.1/32']],
		[await page.locator('.problem').count(), await column('State', 'Its sessions'), await column('EID', 'Its unanswered hosts')]);
	await until('problems?all=true', (lines) => lines.length === 1);
	register(1, '1');
	register(2, '2');
	await until('problems?all=true', ([line]) => line.until);
	await until('samples', (lines) => lines.length > 0);
	await open('');
	is('once it has ended, it is listed, and is a band on each chart', ['Nothing is wrong', ['server-down'], [1, 1]], [await verdict(),
		await column('Kind', 'Problems that ended in the last hour'),
		await page.evaluate(() => [...document.querySelectorAll('canvas')].map((canvas) => window.Chart.getChart(canvas).options.plugins.bands.list.length))]);
	await follow('6 hours');
	is('each figure has its period', ['now', 'now', 'heard so far', ...Array(3).fill('in the last 6 hours')], await page.locator('.tiles small').allTextContents());
	await follow('cp-1');
	is("a server's page has its past, and does not call it a router", [['server-down'], 2, 0],
		[await column('Kind', 'Its problems that have ended'), await page.locator('canvas').count(), await part('Router').count()]);
}

async function devices() {
	send('192.0.2.101,100,198.51.100.101/32');
	await until('routers?sender=192.0.2.101', (lines) => lines.length === 1);
	await open('routers');
	is('a named device is one row, and a server is none', [[`edge-1 ${A}, 192.0.2.101`, `edge-2 ${B}`, C], ['2', '1', '1']], [await column('Router'), await column('Live now')]);
	await search('EDGE-1');
	is('... and is found by its name', ['198.51.100.1/32', '198.51.100.101/32'], await column('EID', 'What it has registered'));
	await search('edge');
	is('... or by a part of it', /No device has this name[^]*edge-1, edge-2/, await said());
	await follow('Sessions');
	await page.getByRole('textbox', { name: 'Router' }).fill('edge-2');
	await after(() => page.keyboard.press('Enter'));
	is('the sessions take a name too', [`edge-2 ${B}`], await column('Router'));
}

async function refusals() {
	send(`${C},100,198.51.0.0/16`, `${C},7,198.51.100.40/32`);
	register(2, '2+40', '2');
	await search('198.51.100.40');
	is('a refused host leads with that, under a live prefix and though it is live in another instance', /^refused .*instance 100 .*is refused.*,unconfirmed .*instance 7/, await explained());
	is('... and has its row', ['edge-2'], await column('Router', 'Refused, withdrawn or expired'));
	await follow('edge-2');
	is('... as has its router', ['198.51.100.40/32'], await column('EID', 'Its refused hosts'));
	send(`${C},20000,10.9.9.9/32*3`);
	await search('10.9.9.9');
	is('a dropped host has its drop, and the sentence of the reason', /^dropped .*no site of the policy lets this sender/, await explained());
	send(`${B},20000,10.9.9.8/32*230`);
	await until(`events?sender=${C}`, (lines) => lines.length === 0);
	await open('routers');
	await after(() => page.locator('td[data-label=Dropped] a', { hasText: /^3$/ }).click());
	is('drops that are gone are said to be', /Of its 3 drops, 3 are no longer kept/, await said());
}

/** @param {number} to the router */
async function move(to) {
	send(`192.0.2.${to},100,10.5.5.5/32`, `192.0.2.${3 - to},100,10.5.5.5/32,withdraw`);
	await until('where?eid=10.5.5.5', ([row]) => row?.sender === `192.0.2.${to}`);
}

async function refreshes() {
	const holder = (name) => part('Who holds it').locator('td[data-label=Router]', { hasText: name }).waitFor();

	await move(1);
	await open('search?q=10.5.5.5');
	await page.evaluate(() => getSelection().selectAllChildren(document.querySelector('h1')));
	await move(2);
	await holder('edge-2');
	is('a selection neither stops the refresh nor is lost', '10.5.5.5', await page.evaluate(() => String(getSelection())));
	await page.getByLabel('As it was at').fill('2030-01-02T03:04:05');
	await move(1);
	await holder('edge-1');
	is('... nor does a time that is being typed', ['2030-01-02T03:04:05', 'at'], [await page.getByLabel('As it was at').inputValue(), await page.evaluate(() => document.activeElement.id)]);
	await open('history');
	const target = page.locator('tbody a').first(), [href, place] = [await target.getAttribute('href'), await target.boundingBox()];

	await target.hover();
	await page.mouse.down();
	send(`${C},100,10.6.6.6/32`);
	await page.getByRole('status').getByText('Paused').waitFor();
	is('a row under the pointer stays in its place, with a notice', [href, place], [await target.getAttribute('href'), await target.boundingBox()]);
	await after(() => page.mouse.up());
	is('... and the click counts', true, page.url().endsWith(href));
	await open('');
	await page.evaluate(() => window.Chart.getChart(document.querySelector('canvas')).hide(0));
	await refreshed();
	is('a series stays hidden', false, await page.evaluate(() => window.Chart.getChart(document.querySelector('canvas')).isDatasetVisible(0)));
}

async function past() {
	await open(`search?q=${A}`);
	await after(() => page.getByRole('button', { name: 'Show' }).click());
	const at = new URL(page.url()).searchParams.get('at');

	is("the default time is taken, and today's figures are left out", [true, 0], [/You are looking back at/.test(await said()), await part('Router').count()]);
	await until('daemon', ([{ time }]) => Date.parse(time) > Date.parse(at));
	await move(2);
	await follow('10.5.5.5/32');
	is('a link keeps the time', ['edge-1'], await column('Router', 'Who held it then'));
	await follow('Overview');
	is('... also on the overview', /You are looking back at[^]*The last changes before that/, await said());
	await follow('Routers');
	is('... and a view without a past says so', /This view has no past/, await said());
	await open('search?q=10.5.5.5&at=2099-01-01T12:00:00Z');
	is("the future is refused, in the browser's zone", /2099-01-01 13:00:00 has not come yet/, await said());
}

async function hang() {
	await open('search?q=10.5.5.5');
	process.kill(Number(daemon), 'SIGSTOP');
	try {
		await page.locator('#query').fill('198.51.100.1');
		await page.keyboard.press('Enter');
		await page.getByRole('alert').getByText('does not answer').waitFor();
		is('a daemon that hangs is named, and the old host is gone', '', await said());
	} finally {
		process.kill(Number(daemon), 'SIGCONT');
	}
	await page.locator('.explanation').waitFor();
	is('... and the answer comes when it is back', ['198.51.100.1', ''], [await verdict(), await page.getByRole('alert').textContent()]);
}

await play(async () => {
	for (const steps of [outage, devices, refusals, refreshes, past, hang])
		await steps();
});
