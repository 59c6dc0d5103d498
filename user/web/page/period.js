// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// The range that a view's figures count, and the time of a view of the past.
import { choices, element, here } from './dom.js';
import { localTime, now } from './words.js';

/** @typedef {{since: string, words: string, ms: number}} Range */

/** @type {[age: string, text: string, hours: number][]} */
const RANGES = [['1h', '1 hour', 1], ['6h', '6 hours', 6], ['1d', '1 day', 24], ['7d', '7 days', 168], ['30d', '30 days', 720]];
export const RANGE_NAMES = RANGES.map(([name]) => name);

/**
 * @param {URLSearchParams} query
 * @returns {Range}
 */
export function rangeOf(query) {
	const [since, text, hours] = RANGES.find(([name]) => name === query.get('range')) ?? RANGES[0];

	return { since, words: `the last ${text.replace(/^1 /, '')}`, ms: hours * 3600000 };
}

/** @returns {HTMLElement} */
export function rangeChoices() {
	return choices('range', RANGES.map(([name, text]) => [name, text]));
}

/**
 * @param {string | null} at
 * @returns {HTMLElement}
 */
export function timeForm(at) {
	return element('form', { 'data-key': 'time' },
		element('label', { for: 'at' }, 'As it was at'),
		element('input', { id: 'at', name: 'at', type: 'datetime-local', step: '1', required: '', value: localTime(Date.parse(at ?? '') || now()).replace(' ', 'T') }),
		element('button', {}, 'Show'));
}

/**
 * @param {string} at
 * @returns {string | null} why no view can be of that time
 */
export function faultOfTime(at) {
	if (Number.isNaN(Date.parse(at)))
		return 'The time in this address cannot be read.';
	// The form asks for the end of a second, which may not have come.
	return Date.parse(at) > now() + 1000 ? `${localTime(Date.parse(at))} has not come yet. It is now ${localTime(now())}.` : null;
}

/**
 * @param {string} words
 * @returns {HTMLElement}
 */
export function timeNotice(words) {
	return element('p', { 'class': 'warning', 'data-key': 'past' }, words, ' ', element('a', { href: here({ at: null }) }, 'Now'));
}
