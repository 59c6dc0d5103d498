// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// Builds the page. Whatever is not an element becomes a text node, so nothing is ever markup.
import { address } from './api.js';

/** @typedef {Node | string | null | undefined | false} Child */
/** @typedef {import('./api.js').Parameters} Parameters */

/**
 * @template T
 * @typedef {[heading: string, cell: (line: T) => Child | Child[], className?: string]} Column
 */

export const PAGE_SIZE = 50;

/**
 * As the command does, so that no byte from the wire can hide, or turn the text around.
 * @param {string} text
 * @returns {string}
 */
export function escaped(text) {
	return text.replace(/[^ -~]/gu, (c) => {
		const point = (c.codePointAt(0) ?? 0).toString(16);

		return point.length <= 2 ? `\\x${point.padStart(2, '0')}` : `\\u{${point}}`;
	});
}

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
 * @param {string} text
 * @param {string} view
 * @param {Parameters} parameters
 * @returns {HTMLElement}
 */
export function link(text, view, parameters = {}) {
	return element('a', { href: address(view, parameters) }, text);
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
	return element('section', {}, title && heading('h2', title, beside), content);
}

/**
 * A column without any value is left out.
 * @template T
 * @param {T[]} lines
 * @param {Column<T>[]} columns
 * @returns {HTMLElement}
 */
export function table(lines, columns) {
	const rows = lines.map((line) => columns.map(([label, cell, className]) => element('td', { 'class': className, 'data-label': label }, cell(line))));
	const used = columns.map((_, i) => rows.some((cells) => cells[i].hasChildNodes()));

	return element('div', { class: 'scroll' }, element('table', {},
		element('thead', {}, element('tr', {}, columns.map(([label, , className], i) => used[i] && element('th', { scope: 'col', class: className }, label)))),
		element('tbody', {}, rows.map((cells) => element('tr', {}, cells.filter((_, i) => used[i]))))));
}

/**
 * Its table; or else why there is none.
 * @template T
 * @param {import('./api.js').Answer<T>} answer
 * @param {Column<T>[]} columns
 * @param {string} ifEmpty
 * @returns {HTMLElement}
 */
export function listing(answer, columns, ifEmpty) {
	if (answer.error)
		return element('p', { class: 'error' }, escaped(answer.error));
	return answer.lines.length ? table(answer.lines, columns) : element('p', { class: 'empty' }, ifEmpty);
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
 * @param {import('./api.js').Answer<unknown>[]} answers
 * @returns {HTMLElement[]}
 */
export function warnings(...answers) {
	return [...new Set(answers.flatMap((answer) => answer.warnings))].map((text) => element('p', { class: 'warning' }, escaped(text)));
}
