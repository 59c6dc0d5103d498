// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// Shows the view that the address names, and keeps it up to date.
import { address, ask, Lost } from './api.js';
import { localTime, setClock } from './cells.js';
import { drawCharts } from './charts.js';
import { element, escaped } from './dom.js';
import { changes, drops, lookups, registrations, routers, types } from './lists.js';
import { overview } from './overview.js';
import { search } from './search.js';

/** @typedef {import('./api.js').Daemon} Daemon */
/** @typedef {(query: URLSearchParams, daemon: Daemon) => Promise<import('./dom.js').Child[]>} View */

/** @type {Record<string, View>} */
const VIEWS = { '': overview, search, registrations, 'history': changes, routers, lookups, drops, types };
const REFRESH_MS = 5000;

const [main, alertBar, footer] = ['view', 'alert', 'about'].map((id) => /** @type {HTMLElement} */ (document.getElementById(id)));
const box = /** @type {HTMLInputElement} */ (document.getElementById('query'));
let turn = 0, timer = 0, heardMs = 0, shownAddress = '';

/** @returns {string} */
function viewName() {
	return location.pathname.slice(location.pathname.lastIndexOf('/') + 1);
}

/** @param {string} text */
function setAlert(text) {
	if (alertBar.textContent !== text)
		alertBar.textContent = text;
}

/** @param {Daemon} daemon */
function describe(daemon) {
	const detached = daemon.interfaces.filter((port) => !port.attached).map((port) => `The classifier does not run on ${escaped(port.name)}.`);
	const problem = daemon.history?.problem;

	setClock(daemon.time);
	setAlert([...detached, problem ? `No history is being recorded: ${escaped(problem)}` : ''].join(' ').trim());
	footer.textContent = `xdp-lcaf ${daemon.version} on ${escaped(daemon.interfaces.map((port) => port.name).join(', '))}, in ${daemon.mode} mode. ` +
		`Times are those of ${Intl.DateTimeFormat().resolvedOptions().timeZone}.`;
}

/** @returns {boolean} whether a refresh would take something out of the reader's hands */
function isInUse() {
	const selection = getSelection();

	return Boolean(main.querySelector('form:focus-within')) || Boolean(selection && !selection.isCollapsed && main.contains(selection.anchorNode));
}

/**
 * On a refresh, the focus and what was scrolled stay where they were.
 * @param {import('./dom.js').Child[]} content
 */
function replaceView(content) {
	const focusable = () => /** @type {HTMLElement[]} */ ([...main.querySelectorAll('a, .scroll')]);
	const focused = document.activeElement, place = focusable().findIndex((node) => node === focused);
	const scrolled = [...main.querySelectorAll('.scroll')].map((node) => node.scrollLeft), isRefresh = shownAddress === location.href;

	main.replaceChildren(...element('div', {}, content).childNodes);
	drawCharts(main);
	document.title = `${main.querySelector('h1')?.textContent} - xdp-lcaf`;
	if (isRefresh)
		main.querySelectorAll('.scroll').forEach((node, i) => node.scrollTo(scrolled[i] ?? 0, 0));
	if (isRefresh && place >= 0)
		([focusable()[place], ...focusable()].find((node) => node?.isEqualNode(focused)) ?? focusable()[place] ?? main).focus({ preventScroll: true });
	shownAddress = location.href;
}

/**
 * @param {number} mine the turn, which a later one ends
 * @returns {Promise<void>}
 */
async function update(mine) {
	const { lines: [daemon], error } = await ask('daemon');

	if (!daemon)
		throw new Lost(error ?? '');
	const content = shownAddress === location.href && isInUse() ? null : await VIEWS[viewName()](new URLSearchParams(location.search), daemon);

	if (mine !== turn)
		return;
	describe(daemon);
	if (content && (shownAddress !== location.href || !isInUse()))
		replaceView(content);
	heardMs = Date.now();
}

/** @returns {Promise<void>} */
async function show() {
	const mine = ++turn, started = Date.now();

	clearTimeout(timer);
	main.setAttribute('aria-busy', String(shownAddress !== location.href));
	try {
		await update(mine);
		document.body.classList.remove('lost');
	} catch (error) {
		if (!(error instanceof Lost))
			throw error;
		document.body.classList.add('lost');
		setAlert(`${error.message ? `The daemon says: ${escaped(error.message)}.` : 'The daemon does not answer.'} ` +
			`${heardMs ? `What is shown is from ${localTime(heardMs)}. ` : ''}Trying again.`);
	} finally {
		if (mine === turn) {
			main.setAttribute('aria-busy', 'false');
			// A view that takes the daemon long is asked for less often.
			timer = setTimeout(() => document.hidden || show(), Math.max(REFRESH_MS, Math.min(10 * (Date.now() - started), 12 * REFRESH_MS)));
		}
	}
}

/** @returns {Promise<void>} */
function arrive() {
	box.value = viewName() === 'search' ? new URLSearchParams(location.search).get('q') ?? '' : '';
	for (const item of document.querySelectorAll('header nav a'))
		item.ariaCurrent = item instanceof HTMLAnchorElement && item.pathname === location.pathname ? 'page' : null;
	return show();
}

/** @param {string} href */
function go(href) {
	history.pushState(null, '', href);
	main.focus({ preventScroll: true });
	scrollTo(0, 0);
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
	const fields = new FormData(/** @type {HTMLFormElement} */ (event.target)), at = fields.get('at');

	event.preventDefault();
	// To the end of that second, since the page shows no fractions.
	go(address('search', { q: String(fields.get('q')).trim(), at: at && new Date(Date.parse(String(at)) + 999).toISOString() }));
});
document.addEventListener('keydown', (event) => {
	if (event.key !== '/' || event.target instanceof HTMLInputElement || event.ctrlKey || event.metaKey)
		return;
	event.preventDefault();
	box.focus();
	box.select();
});
document.addEventListener('visibilitychange', () => document.hidden || show());
addEventListener('popstate', arrive);
arrive();
