// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// Builds the page. Whatever is not an element becomes a text node, so nothing is ever markup.
import { address } from './api.js';
import { reworded } from './words.js';

/** @typedef {Node | string | null | undefined | false} Child */
/** @typedef {import('./api.js').Parameters} Parameters */

/**
 * @template T
 * @typedef {[heading: string, cell: (line: T) => Child | Child[], className?: string | null, sortKey?: string]} Column
 */

export const PAGE_SIZE = 50;
export const FEW = 10;

/** The keys that tell a line from the others of its list, and that no refresh changes. */
const IDENTIFYING = ['time', 'change', 'kind', 'iid', 'eid', 'eid_fields', 'sender', 'router'];

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Record<string, string | null | undefined>} attributes
 * @param {(Child | Child[])[]} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function element(tag, attributes = {}, ...children) {
	const made = document.createElement(tag);

	for (const [name, value] of Object.entries(attributes))
		if (typeof value === 'string')
			made.setAttribute(name, value);
	for (const child of children.flat())
		if (child)
			made.append(child);
	return made;
}

/**
 * From a view of the past, it leads to the same time.
 * @param {string} view
 * @param {Parameters} parameters
 * @returns {string}
 */
export function addressOf(view, parameters = {}) {
	return address(view, { at: new URLSearchParams(location.search).get('at'), ...parameters });
}

/**
 * @param {Child} text
 * @param {string} view
 * @param {Parameters} parameters
 * @returns {HTMLElement}
 */
export function link(text, view, parameters = {}) {
	return element('a', { href: addressOf(view, parameters) }, text);
}

/**
 * @param {Parameters} changes
 * @returns {string} the address of this view, with those changed
 */
export function here(changes) {
	return address(location.pathname, { ...Object.fromEntries(new URLSearchParams(location.search)), ...changes });
}

/**
 * Links that set one parameter of this view. The first is its default.
 * @param {string} name
 * @param {[value: string, text: string][]} options
 * @returns {HTMLElement}
 */
export function choices(name, options) {
	const chosen = new URLSearchParams(location.search).get(name) ?? options[0][0];

	return element('div', { class: 'choices' }, options.map(([value, text], i) =>
		element('a', { 'href': here({ [name]: i ? value : null, offset: null }), 'aria-current': value === chosen ? 'true' : null }, text)));
}

/**
 * @param {'h1' | 'h2'} level
 * @param {string} title
 * @param {Child} beside
 * @returns {HTMLElement}
 */
export function heading(level, title, beside = null) {
	return element('div', { class: 'heading' }, element(level, {}, title), beside);
}

/**
 * @param {string} title
 * @param {Child | Child[]} content
 * @param {Child} beside
 * @returns {HTMLElement}
 */
export function section(title, content, beside = null) {
	return element('section', { 'data-key': title }, title && heading('h2', title, beside), content);
}

/**
 * @param {unknown} line
 * @returns {string}
 */
export function keyOf(line) {
	const values = /** @type {Record<string, unknown>} */ (line);

	return JSON.stringify(Array.isArray(line) ? line[0] :
		[IDENTIFYING.map((key) => values[key]), 'asker' in values || values.server, 'kind' in values && values.since, 'first_seen' in values && [values.first_seen, values.prefix]]);
}

/**
 * @param {Element} part
 * @returns {Child} the sentence of each code in it
 */
export function legend(part) {
	const codes = new Set([...part.querySelectorAll('.code[title]')].map((node) => `${node.textContent}\n${node.getAttribute('title')}`));

	return codes.size > 0 && element('dl', { class: 'legend' }, [...codes].sort().map((pair) =>
		element('div', {}, element('dt', {}, pair.split('\n')[0]), element('dd', {}, pair.split('\n')[1]))));
}

/**
 * @template T
 * @param {Column<T>} column
 * @param {boolean} sorts
 * @returns {HTMLElement}
 */
function columnHeading([label, , className, key], sorts) {
	const sort = new URLSearchParams(location.search).get('sort');
	const order = sort === key ? 'ascending' : sort === `-${key}` ? 'descending' : null;
	const descends = order ? order === 'ascending' : className === 'number';

	return element('th', { 'scope': 'col', 'class': className, 'aria-sort': sorts ? order : null },
		sorts && key ? element('a', { href: here({ sort: descends ? `-${key}` : key, offset: null }) }, label) : label);
}

/**
 * A column without any value is left out.
 * @template T
 * @param {T[]} lines
 * @param {Column<T>[]} columns
 * @param {boolean} sorts whether its headings sort the view
 * @returns {HTMLElement}
 */
export function table(lines, columns, sorts = false) {
	const rows = lines.map((line) => columns.map(([label, cell, className]) => element('td', { 'class': className, 'data-label': label }, cell(line))));
	const used = columns.map((_, i) => rows.some((cells) => cells[i].hasChildNodes()));
	const body = element('tbody', {}, rows.map((cells, row) => element('tr', { 'data-key': keyOf(lines[row]) }, cells.filter((_, i) => used[i]))));

	return element('div', { class: 'listing' }, element('div', { class: 'scroll' }, element('table', {},
		element('thead', {}, element('tr', {}, columns.map((column, i) => used[i] && columnHeading(column, sorts)))), body)), legend(body));
}

/**
 * Its table; or else why there is none.
 * @template T
 * @param {import('./api.js').Answer<T>} answer
 * @param {Column<T>[]} columns
 * @param {string} ifEmpty
 * @param {boolean} sorts
 * @returns {HTMLElement}
 */
export function listing(answer, columns, ifEmpty, sorts = false) {
	if (answer.error)
		return element('p', { class: 'error' }, reworded(answer.error));
	return answer.lines.length ? table(answer.lines, columns, sorts) : element('p', { class: 'empty' }, ifEmpty);
}

/**
 * @param {import('./api.js').Answer<unknown>} answer
 * @param {number} offset
 * @returns {Child}
 */
export function pager(answer, offset) {
	const range = `${(offset + 1).toLocaleString()} to ${(offset + answer.lines.length).toLocaleString()}`;

	return (offset > 0 || answer.next !== null) && element('div', { class: 'pager' },
		answer.lines.length > 0 && element('span', { class: 'faint' }, answer.total === null ? range : `${range} of ${answer.total.toLocaleString()}`),
		offset > 0 && element('a', { href: here({ offset: offset > PAGE_SIZE ? offset - PAGE_SIZE : null }), rel: 'prev' }, 'Previous'),
		answer.next !== null && element('a', { href: here({ offset: answer.next }), rel: 'next' }, 'Next'));
}

/**
 * A link to the rest, if there is more than this page.
 * @param {import('./api.js').Answer<unknown>} answer
 * @param {string} view
 * @param {Parameters} parameters
 * @returns {Child}
 */
export function more(answer, view, parameters = {}) {
	return answer.next !== null && link(answer.total === null ? 'All' : `All ${answer.total.toLocaleString()}`, view, parameters);
}

/**
 * A section with the first few lines of a list, unless there are none.
 * @template T
 * @param {string} title
 * @param {import('./api.js').Answer<T>} answer
 * @param {Column<T>[]} columns
 * @param {[view: string, parameters: Parameters]} rest
 * @returns {Child}
 */
export function excerpt(title, answer, columns, rest) {
	return answer.lines.length > 0 && section(title, listing(answer, columns, ''), more(answer, ...rest));
}

/**
 * @param {import('./api.js').Answer<unknown>[]} answers
 * @returns {HTMLElement[]}
 */
export function warnings(...answers) {
	return [...new Set(answers.flatMap((answer) => answer.warnings.map(reworded)))].map((text) => element('p', { 'class': 'warning', 'data-key': text.replace(/\d/g, '') }, text));
}
