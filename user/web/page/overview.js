// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// The first view: the Map-Servers, the registrations and the traffic.
import { address, ask } from './api.js';
import { number } from './cells.js';
import { timeChart } from './charts.js';
import { choices, element, escaped, heading, listing, more, section, warnings } from './dom.js';
import { CHANGES, SERVERS } from './tables.js';

/** @type {[age: string, text: string, hours: number][]} */
const RANGES = [['1h', '1 hour', 1], ['6h', '6 hours', 6], ['1d', '1 day', 24], ['7d', '7 days', 168], ['30d', '30 days', 720]];

/**
 * @param {number | null | undefined} count
 * @param {string} what
 * @param {string} href
 * @param {boolean} alarms whether any at all is bad
 * @returns {HTMLElement}
 */
function tile(count, what, href, alarms = false) {
	return element('a', { href, class: alarms && count ? 'alarming' : null }, element('strong', {}, typeof count === 'number' ? number(count) : '?'), what);
}

/**
 * @param {import('./api.js').Answer<import('./api.js').Sample>} answer
 * @param {number} spanMs
 * @returns {HTMLElement}
 */
function charts({ lines, error }, spanMs) {
	if (!lines.length)
		return section('Over time', element('p', { class: error ? 'error' : 'empty' }, error ? escaped(error) : 'Nothing has been recorded in this time yet.'));
	/** @type {Parameters<typeof timeChart>[2]} */
	const rates = [
		['Messages', 'accent', (sample) => sample.messages / sample.seconds],
		['Dropped', 'bad', (sample) => sample.dropped / sample.seconds],
		['Would drop', 'warn', (sample) => sample.would_drop / sample.seconds],
	];

	return element('div', { class: 'pair' },
		section('Messages and drops a second', timeChart(lines, spanMs, rates.filter(([, , value], i) => i < 2 || lines.some(value)))),
		section('Live registrations', timeChart(lines, spanMs, [['Live', 'good', (sample) => sample.live]])));
}

/** @type {import('./app.js').View} */
export async function overview(query, daemon) {
	const [since, , hours] = RANGES.find(([range]) => range === query.get('range')) ?? RANGES[0];
	const [live, routers, silent, failed, stats, servers, samples, changes] = await Promise.all([
		ask('where', { limit: 1 }), ask('routers', { limit: 1 }), ask('routers', { silent: 'true', limit: 1 }),
		ask('lookups', { failed: 'true', limit: 1 }), ask('stats'), ask('servers'), ask('samples', { since }),
		ask('history', { order: 'newest', limit: 8 }),
	]);
	const enforces = daemon.mode === 'enforce';

	return [
		heading('h1', 'Overview', choices('range', RANGES.map(([range, text]) => [range, text]))),
		...warnings(live, routers, servers, stats, changes),
		element('div', { class: 'tiles' },
			tile(live.total, 'live registrations', 'registrations'),
			tile(routers.total, 'routers and servers', 'routers'),
			tile(silent.total, 'silent routers', address('routers', { silent: 'true' }), true),
			tile(failed.total, 'failed lookups', 'lookups'),
			tile(stats.lines[0]?.lisp, 'messages', 'types'),
			tile(stats.lines[0]?.[enforces ? 'dropped' : 'would_drop'], enforces ? 'dropped' : 'would be dropped', 'drops')),
		charts(samples, hours * 3600000),
		section('Map-Servers', listing(servers, SERVERS, 'No server has been asked anything.')),
		daemon.history && section('Latest changes', listing(changes, CHANGES, 'Nothing has changed.'), more(changes, 'history')),
	];
}
