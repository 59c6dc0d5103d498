// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// A long list, a page at a time, with its filters and its order.
import { ask } from './api.js';
import { element, heading, listing, PAGE_SIZE, pager, section, warnings } from './dom.js';
import { escaped } from './words.js';

/** @typedef {import('./dom.js').Child} Child */
/** @typedef {import('./api.js').Parameters} Parameters */

/** @type {Record<string, [label: string, example: string]>} */
const FILTERS = {
	eid: ['EID', 'Address, prefix or MAC'], iid: ['Instance', 'Number or name'], sender: ['Router', 'Name or address'], server: ['Server', 'Name or address'],
	locator: ['Locator', 'Address'], reason: ['Reason', 'site'], since: ['Within', '5m, 2h or 7d'], kind: ['Kind', 'server-down'], device: ['Device', 'Name or address'],
};
export const PAGING = ['offset', 'sort'];

/**
 * @param {URLSearchParams} query
 * @param {string[]} filters
 * @param {[value: string, text: string][]} orders
 * @returns {HTMLElement}
 */
function filterForm(query, filters, orders) {
	return element('form', { class: 'filters', role: 'search' },
		filters.map((name) => element('label', {}, FILTERS[name][0],
			element('input', { name, value: query.get(name), placeholder: FILTERS[name][1], autocapitalize: 'off', autocomplete: 'off', spellcheck: 'false' }))),
		element('label', {}, 'Order', element('select', { name: 'sort' },
			orders.map(([value, text]) => element('option', { value, selected: value === (query.get('sort') ?? '') ? '' : null }, text)))),
		element('button', {}, 'Apply'));
}

/**
 * @template T
 * @param {import('./dom.js').Column<T>[]} columns
 * @returns {[value: string, text: string][]}
 */
function ordersOf(columns) {
	return [['', 'As usual'], ...columns.flatMap(([label, , , key]) =>
		/** @type {[string, string][]} */ (key ? [[key, `${label}, rising`], [`-${key}`, `${label}, falling`]] : []))];
}

/**
 * @template T
 * @param {URLSearchParams} query
 * @param {object} list
 * @param {string} list.title
 * @param {(parameters: Parameters) => Promise<import('./api.js').Answer<T>>} list.load takes the filters, the order and the page
 * @param {import('./dom.js').Column<T>[] | ((lines: T[]) => import('./dom.js').Column<T>[])} list.columns
 * @param {string} list.ifEmpty
 * @param {string} [list.ifFiltered]
 * @param {string[]} list.filters
 * @param {boolean} [list.isByTime] it can only be turned around
 * @param {Child} [list.beside]
 * @param {(answer: import('./api.js').Answer<T>) => Child} [list.note]
 * @returns {Promise<Child[]>}
 */
export async function paged(query, { title, load, columns, ifEmpty, ifFiltered = 'Nothing matches these filters.', filters, isByTime, beside, note }) {
	const offset = Math.max(0, parseInt(query.get('offset') ?? '', 10) || 0), given = filters.filter((name) => query.get(name)), sort = query.get('sort');
	const answer = await load({
		...Object.fromEntries(given.map((name) => [name, query.get(name)])), ...isByTime ? { order: sort || 'newest' } : { sort }, offset, limit: PAGE_SIZE,
	});
	const shown = given.map((name) => `${FILTERS[name][0].toLowerCase().replace('eid', 'EID')} ${escaped(query.get(name) ?? '')}`);
	const all = Array.isArray(columns) ? columns : columns(answer.lines);

	return [
		heading('h1', shown.length ? `${title}: ${shown.join(', ')}` : title, beside),
		...warnings(answer),
		section('', [
			filterForm(query, filters, isByTime ? [['', 'Newest first'], ['oldest', 'Oldest first']] : ordersOf(all)),
			note?.(answer), pager(answer, offset),
			listing(answer, all, offset ? 'There are no more.' : given.length ? ifFiltered : ifEmpty, !isByTime),
			pager(answer, offset),
		]),
	];
}

/**
 * @template {keyof import('./api.js').Routes} R
 * @param {R} route
 * @param {Parameters} fixed
 * @returns {(parameters: Parameters) => Promise<import('./api.js').Answer<import('./api.js').Routes[R]>>}
 */
export function from(route, fixed = {}) {
	return (parameters) => ask(route, { ...parameters, ...fixed });
}
