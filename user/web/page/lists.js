// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// The views that are one long table each, a page at a time.
import { ask } from './api.js';
import { age, joined, localTime, number, searchLink } from './cells.js';
import { choices, element, escaped, heading, link, listing, PAGE_SIZE, pager, section, warnings } from './dom.js';
import { CHANGES, DROPS, LOOKUPS, REGISTRATIONS, ROUTERS } from './tables.js';

/** @typedef {import('./app.js').View} View */
/** @typedef {import('./dom.js').Child} Child */

const HIDDEN_KEYS = ['type', 'age', 'first_seen', 'cut', 'name'];
const ADDRESS_KEYS = ['sender', 'prefix', 'address', 'locator', 'group', 'source', 'destination'];

/**
 * @template {keyof import('./api.js').Routes} R
 * @param {URLSearchParams} query
 * @param {object} list
 * @param {string} list.title
 * @param {R} list.route
 * @param {import('./dom.js').Column<import('./api.js').Routes[R]>[] | ((lines: import('./api.js').Routes[R][]) => import('./dom.js').Column<import('./api.js').Routes[R]>[])} list.columns
 * @param {string} list.ifEmpty
 * @param {string[]} [list.filters] the parameters that the view hands on
 * @param {import('./api.js').Parameters} [list.parameters]
 * @param {Child} [list.beside]
 * @returns {Promise<Child[]>}
 */
async function paged(query, { title, route, columns, ifEmpty, filters = [], parameters = {}, beside }) {
	const offset = Math.max(0, parseInt(query.get('offset') ?? '', 10) || 0), given = filters.filter((name) => query.get(name));
	const answer = await ask(route, { ...Object.fromEntries(given.map((name) => [name, query.get(name)])), ...parameters, offset, limit: PAGE_SIZE });
	const shown = given.map((name) => `${name} ${name === 'at' ? localTime(Date.parse(query.get(name) ?? '') || 0) : escaped(query.get(name) ?? '')}`);

	return [
		heading('h1', shown.length ? `${title}: ${shown.join(', ')}` : title, beside),
		...warnings(answer),
		section('', [listing(answer, Array.isArray(columns) ? columns : columns(answer.lines), offset ? 'There are no more.' : ifEmpty), pager(answer, offset)]),
	];
}

/** @type {View} */
export function registrations(query) {
	const show = query.get('show');

	return paged(query, {
		title: 'Registrations', route: 'where', columns: REGISTRATIONS, filters: ['eid', 'sender', 'locator', 'iid', 'at'],
		parameters: show === 'all' || show === 'flapping' ? { [show]: 'true' } : {},
		ifEmpty: show === 'flapping' ? 'Nothing is flapping.' : 'There is no registration. Routers on UDP register once a minute, and those on TCP when their session opens.',
		beside: choices('show', [['live', 'Live'], ['all', 'Also ended and refused'], ['flapping', 'Flapping']]),
	});
}

/** @type {View} */
export function changes(query) {
	return paged(query, {
		title: 'History', route: 'history', columns: CHANGES, filters: ['eid', 'sender', 'iid'],
		parameters: { order: 'newest' }, ifEmpty: 'Nothing has changed.',
	});
}

/** @type {View} */
export function routers(query) {
	const silent = query.get('silent');

	return paged(query, {
		title: 'Routers', route: 'routers', columns: ROUTERS, filters: ['sender'], parameters: { silent },
		ifEmpty: silent ? 'No router is silent.' : 'No router has been heard.', beside: choices('silent', [['false', 'All'], ['true', 'Silent']]),
	});
}

/** @type {View} */
export function lookups(query) {
	const all = query.get('show') === 'all';

	return paged(query, {
		title: all ? 'Lookups' : 'Failed lookups', route: 'lookups', columns: LOOKUPS, filters: ['eid', 'iid'], parameters: { failed: String(!all) },
		ifEmpty: all ? 'Nothing has been looked up.' : 'No lookup has failed.', beside: choices('show', [['failed', 'Failed'], ['all', 'All']]),
	});
}

/** @type {View} */
export async function drops(query) {
	const [stats, [title, ...rest]] = await Promise.all([ask('stats'), paged(query, {
		title: 'Recent drops', route: 'events', columns: DROPS, filters: ['sender', 'reason'],
		parameters: { action: 'drop', order: 'newest' }, ifEmpty: 'The daemon has seen no such drop since it started.',
	})]);
	const reasons = Object.entries(stats.lines[0]?.reasons ?? {}).filter(([, count]) => count);

	return [
		title,
		reasons.length > 0 && element('p', { class: 'faint' }, 'The last 200 of each reason are kept. Counted in all: ',
			joined(reasons.map(([reason, count]) => element('span', {}, link(reason, 'drops', { reason }), ` ${number(count)}`)), ', '), '.'),
		...rest,
	];
}

/**
 * @param {string} key
 * @param {unknown} value
 * @returns {Child | Child[]}
 */
function field(key, value) {
	if (Array.isArray(value))
		return joined(value.map((member) => element('span', {}, field(key, member))), key === 'flags' ? ' ' : ', ');
	if (value && typeof value === 'object')
		return joined(Object.entries(value).filter(([name]) => !HIDDEN_KEYS.includes(name)).map(([name, part]) => element('span', {}, field(name, part))), ' ');
	if (typeof value === 'string' && key === 'last_seen')
		return age(value);
	return typeof value === 'string' && ADDRESS_KEYS.includes(key) ? searchLink(value) : value !== null && value !== undefined && escaped(String(value));
}

/**
 * Each type has fields of its own.
 * @param {Record<string, unknown>[]} entries
 * @returns {import('./dom.js').Column<Record<string, unknown>>[]}
 */
function entryColumns(entries) {
	const keys = [...new Set(entries.flatMap(Object.keys))].filter((key) => !HIDDEN_KEYS.includes(key) && !key.endsWith('_name'));

	return keys.map((key) => [key.replaceAll('_', ' '), (entry) => field(key, entry[key])]);
}

/** @type {View} */
export async function types(query) {
	const type = query.get('type');

	if (type)
		return paged(query, {
			title: `LCAF type ${escaped(type)}`, route: 'dump', columns: entryColumns, parameters: { type },
			ifEmpty: 'Its table is empty. Only what is registered or answered, and delivered, gets an entry.', beside: link('All types', 'types'),
		});
	const stats = await ask('stats');
	const seen = Object.entries(stats.lines[0]?.types ?? {}).filter(([, roles]) => roles.eid || roles.rloc);
	const unknown = Object.keys(stats.lines[0]?.unknown_types ?? {}).join(', ');

	return [
		heading('h1', 'LCAF types'),
		...warnings(stats),
		section('', listing({ ...stats, lines: seen }, [
			['Type', ([name]) => name === 'unknown' ? `unknown: ${unknown}` : link(name, 'types', { type: name })],
			['As an EID', ([, roles]) => number(roles.eid), 'number'],
			['As a locator', ([, roles]) => number(roles.rloc), 'number'],
		], 'No address has been seen.')),
	];
}
