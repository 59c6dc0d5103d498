// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// Shows the view that the address names, and keeps it up to date.
import { ask, Lost } from './api.js';
import { drawCharts } from './charts.js';
import { addressOf, element, here } from './dom.js';
import { patch, wouldMove } from './patch.js';
import { build, viewName } from './views.js';
import { escaped, learn, localTime, now } from './words.js';

/** @typedef {import('./api.js').Daemon} Daemon */
/** @typedef {(query: URLSearchParams, daemon: Daemon) => Promise<import('./dom.js').Child[]>} Show */

const REFRESH_MS = 5000, RETRY_MS = 2000;
const OVERDUE_MS = 4000; // With the wait for the next refresh, a daemon that hangs shows within 10 seconds.
const IN_HAND_MS = 15000; // So long after the pointer or the focus has moved, its row stays in its place.

const [main, alertBar, pauseBar, footer] = ['view', 'alert', 'pause', 'about'].map((id) => /** @type {HTMLElement} */ (document.getElementById(id)));
const box = /** @type {HTMLInputElement} */ (document.getElementById('query'));
let turn = 0, timer = 0, shownMs = 0, shownAddress = '', tookMs = 0, pointedMs = 0, focusedMs = 0;

/**
 * @param {HTMLElement} bar
 * @param {string} text
 */
function say(bar, text) {
	if (bar.textContent !== text)
		bar.textContent = text;
}

/** @param {Daemon} daemon */
function describe(daemon) {
	const detached = daemon.interfaces.filter((port) => !port.attached).map((port) => `The classifier does not run on ${escaped(port.name)}.`);
	const problem = daemon.history?.problem;

	document.body.classList.remove('lost');
	say(alertBar, [...detached, problem ? `No history is being recorded: ${escaped(problem)}` : ''].join(' ').trim());
	say(footer, `xdp-lcaf ${daemon.version} on ${escaped(daemon.interfaces.map((port) => port.name).join(', '))}, in ${daemon.mode} mode. ` +
		`Times are those of ${Intl.DateTimeFormat().resolvedOptions().timeZone}.`);
}

/**
 * What is shown of another address goes, since it would pass for the answer.
 * @param {string} words
 */
function complain(words) {
	if (shownAddress !== location.href) {
		main.replaceChildren();
		shownAddress = '';
	}
	document.body.classList.add('lost');
	say(alertBar, `${words} ${shownAddress ? `What is shown is from ${localTime(shownMs)}. ` : ''}Trying again.`);
}

/**
 * @param {HTMLElement} fresh
 * @returns {boolean} whether it would pull a row from under the reader's pointer or focus
 */
function wouldDisturb(fresh) {
	return (Date.now() < pointedMs + IN_HAND_MS && wouldMove(main, fresh, [...main.querySelectorAll(':hover')].pop() ?? null)) ||
		(Date.now() < focusedMs + IN_HAND_MS && !document.activeElement?.closest('form') && wouldMove(main, fresh, document.activeElement));
}

/** @param {HTMLElement} fresh */
function present(fresh) {
	const isRefresh = shownAddress === location.href, focused = document.activeElement, isPaused = isRefresh && wouldDisturb(fresh);

	say(pauseBar, isPaused ? `Paused, so that the rows stay where they are. What is shown is from ${localTime(shownMs)}.` : '');
	if (isPaused)
		return;
	if (!isRefresh)
		main.replaceChildren();
	patch(main, fresh);
	drawCharts(main);
	document.title = `${main.querySelector('h1')?.textContent} - xdp-lcaf`;
	if (!isRefresh)
		scrollTo(0, history.state?.scrolled ?? 0);
	if (focused instanceof HTMLElement && focused.isConnected && focused !== document.activeElement)
		focused.focus({ preventScroll: true });
	shownAddress = location.href;
	shownMs = now();
}

/**
 * @param {number} mine the turn, which a later one ends
 * @returns {Promise<void>}
 */
async function update(mine) {
	const { lines: [daemon], error } = await ask('daemon');

	if (!daemon)
		throw new Lost(error ?? '');
	await learn(daemon, shownAddress !== location.href);
	const fresh = element('div', {}, await build(daemon));

	if (mine !== turn)
		return;
	describe(daemon);
	present(fresh);
}

/** @returns {Promise<void>} */
async function show() {
	const mine = ++turn, started = Date.now();
	const overdue = setTimeout(() => mine === turn && complain('The daemon does not answer yet.'), OVERDUE_MS);
	let waitMs = RETRY_MS;

	clearTimeout(timer);
	main.setAttribute('aria-busy', String(shownAddress !== location.href));
	try {
		await update(mine);
		// A view that has twice taken the daemon long is asked for less often.
		waitMs = Math.max(REFRESH_MS, Math.min(10 * tookMs, 10 * (Date.now() - started), 12 * REFRESH_MS));
		tookMs = Date.now() - started;
	} catch (error) {
		if (!(error instanceof Lost))
			throw error;
		if (mine === turn)
			complain(error.message ? `The daemon says: ${escaped(error.message)}.` : 'The daemon does not answer.');
	} finally {
		clearTimeout(overdue);
		if (mine === turn) {
			main.setAttribute('aria-busy', 'false');
			timer = setTimeout(() => document.hidden || show(), waitMs);
		}
	}
}

/** @returns {Promise<void>} */
function arrive() {
	box.value = viewName() === 'search' ? new URLSearchParams(location.search).get('q') ?? '' : '';
	tookMs = pointedMs = focusedMs = 0;
	for (const item of /** @type {NodeListOf<HTMLAnchorElement>} */ (document.querySelectorAll('header nav a'))) {
		item.href = addressOf(item.pathname);
		item.ariaCurrent = item.pathname === location.pathname ? 'page' : null;
	}
	return show();
}

function rememberPlace() {
	if (shownAddress === location.href)
		history.replaceState({ scrolled: scrollY }, '');
}

/** @param {string} href */
function go(href) {
	rememberPlace();
	history.pushState(null, '', href);
	main.focus({ preventScroll: true });
	arrive();
}

document.addEventListener('click', (event) => {
	const target = event.target instanceof Element ? event.target.closest('a') : null;

	if (!target || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey)
		return;
	event.preventDefault();
	if (target.hash)
		main.focus();
	else
		go(target.href);
});
document.addEventListener('submit', (event) => {
	const form = /** @type {HTMLFormElement} */ (event.target);
	const fields = Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value).trim()]));

	event.preventDefault();
	// It asks for the end of that second, since the page shows no fractions.
	if (fields.at)
		fields.at = new Date(Date.parse(fields.at) + 999).toISOString();
	go(main.contains(form) ? here({ ...fields, offset: null }) : addressOf('search', fields));
});
document.addEventListener('keydown', (event) => {
	if (event.key !== '/' || event.target instanceof HTMLInputElement || event.ctrlKey || event.metaKey)
		return;
	event.preventDefault();
	box.focus();
	box.select();
});
for (const name of ['pointermove', 'pointerdown'])
	main.addEventListener(name, () => { pointedMs = Date.now(); });
main.addEventListener('focusin', () => { focusedMs = Date.now(); });
document.addEventListener('visibilitychange', () => document.hidden || show());
addEventListener('scrollend', rememberPlace);
addEventListener('popstate', arrive);
history.scrollRestoration = 'manual';
arrive();
