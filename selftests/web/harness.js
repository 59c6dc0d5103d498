// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// The browser, and the words in which page.js and oncall.js drive it. They speak TAP.
import { execFileSync } from 'node:child_process';
import { isDeepStrictEqual } from 'node:util';
import { chromium } from 'playwright-core';

export const SITE = 'http://127.0.0.1:9343/';
export const [A, B, HOST] = ['192.0.2.1', '192.0.2.2', '198.51.100.7'];
export const [scene, daemon] = process.argv.slice(2);

const browser = await chromium.launch({
	executablePath: process.env.CHROMIUM ?? execFileSync('sh', ['-c', 'command -v chromium']).toString().trim(),
	args: ['--disable-background-networking', '--disable-component-update', '--no-proxy-server'],
});
export const page = await browser.newPage({ viewport: { width: 1280, height: 860 }, locale: 'en-US', timezoneId: 'Europe/Berlin' });
/** @type {string[]} what must never happen */
const mishaps = [];

page.setDefaultTimeout(25000);
page.on('pageerror', (error) => mishaps.push(String(error)));
page.on('dialog', (dialog) => mishaps.push(`dialog ${dialog.message()}`));
page.on('request', (request) => request.url().startsWith(SITE) || mishaps.push(`fetched ${request.url()}`));
page.on('console', (message) => message.text().startsWith('Failed to load resource') || mishaps.push(message.text()));

/**
 * @param {string} title
 * @param {unknown} expected or a pattern
 * @param {unknown} actual
 */
export function is(title, expected, actual) {
	const right = expected instanceof RegExp ? expected.test(String(actual)) : isDeepStrictEqual(expected, actual);

	console.log(`${right ? 'ok' : 'not ok'} - ${scene}: ${title}`);
	if (!right)
		console.log(`#   expected: ${expected instanceof RegExp ? expected : JSON.stringify(expected)}\n#        got: ${JSON.stringify(actual)}`);
}

/** @param {string[]} specs as selftests/traffic takes them */
export function send(...specs) {
	execFileSync('traffic', ['send', 'tx0', ...specs]);
}

/**
 * Waits until the daemon has what a check needs.
 * @param {string} route with its query
 * @param {(lines: object[]) => boolean} isThere
 */
export async function until(route, isThere) {
	for (const deadline = Date.now() + 60000; !isThere(await (await fetch(`${SITE}api/v1/${route}`)).json());) {
		if (Date.now() > deadline)
			throw new Error(`waited in vain for ${route}`);
		await new Promise((resolve) => setTimeout(resolve, 100));
	}
}

/** @param {() => Promise<unknown>} action that leads to another view */
export async function after(action) {
	await action();
	await page.locator('main[aria-busy=false]').waitFor();
}

/** @param {string} view */
export const open = (view) => after(() => page.goto(SITE + view));
/** @param {string} text */
export const follow = (text) => after(() => page.getByRole('link', { name: text, exact: true }).first().click());
/** @param {string} title */
export const part = (title) => page.locator('section', { has: page.getByRole('heading', { name: title, exact: true }) });
/** @param {string} name */
export const shoot = (name) => page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png`, fullPage: !['overview', 'host'].includes(name) });
export const said = () => page.locator('main').innerText();

/**
 * @param {string} label
 * @param {string} [title] of its section
 * @returns {Promise<string[]>}
 */
export function column(label, title) {
	return (title ? part(title) : page).locator(`td[data-label="${label}"]`).allTextContents();
}

/** @param {string} text typed without the mouse */
export function search(text) {
	return after(async () => {
		await page.locator('main').focus();
		await page.keyboard.press('/');
		await page.keyboard.type(text);
		await page.keyboard.press('Enter');
	});
}

/** @returns {Promise<void>} once the page has asked for its view again, and has had the time to show it */
export async function refreshed() {
	for (let i = 0; i < 2; i++)
		await page.waitForResponse((response) => response.url().endsWith('/daemon'));
}

/** @param {() => Promise<void>} steps */
export async function play(steps) {
	try {
		await steps();
	} finally {
		is('no error, no dialog, no breach of the policy, and nothing fetched from elsewhere', [], mishaps);
		await browser.close();
	}
}
