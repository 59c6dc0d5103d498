// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// How one value is shown, and where it leads.
import { element, escaped, link } from './dom.js';

/** @typedef {import('./dom.js').Child} Child */

/** @type {Record<string, string>} */
const TONES = {
	'live': 'good', 'arrival': 'good', 'accepted': 'good', 'found': 'good', 'answering': 'good',
	'remembered': 'warn', 'expired': 'warn', 'expiry': 'warn', 'gap': 'warn', 'negative': 'warn', 'incomplete': 'warn', 'would-drop': 'warn',
	'refused': 'bad', 'refusal': 'bad', 'rejected': 'bad', 'none': 'bad', 'silent': 'bad', 'never answered': 'bad', 'drop': 'bad',
};
/** @type {[seconds: number, unit: string][]} */
const UNITS = [[86400, 'd'], [3600, 'h'], [60, 'min'], [1, 's']];

let skewMs = 0;

/** @param {string} time what the daemon's clock says just now */
export function setClock(time) {
	skewMs = Date.parse(time) - Date.now();
}

/** @returns {number} by the daemon's clock */
export function now() {
	return Date.now() + skewMs;
}

/**
 * @param {number} ms
 * @returns {string} as 2026-12-21 14:05:00, in the browser's zone
 */
export function localTime(ms) {
	return new Date(ms - new Date(ms).getTimezoneOffset() * 60000).toISOString().slice(0, 19).replace('T', ' ');
}

/**
 * @param {string | null | undefined} time
 * @returns {Child}
 */
export function moment(time) {
	return time && element('time', { datetime: time, title: time }, localTime(Date.parse(time)));
}

/**
 * @param {string | null | undefined} time
 * @returns {Child}
 */
export function age(time) {
	if (!time)
		return null;
	const seconds = Math.max(0, (now() - Date.parse(time)) / 1000);
	const [size, unit] = UNITS.find(([least]) => seconds >= 2 * least) ?? [1, 's'];

	return element('time', { datetime: time, title: localTime(Date.parse(time)) }, `${Math.floor(seconds / size)} ${unit} ago`);
}

/**
 * @param {string | null | undefined | false} word
 * @returns {Child}
 */
export function badge(word) {
	return word && element('span', { class: `badge ${TONES[word] ?? ''}` }, word);
}

/**
 * @param {number} count
 * @returns {string}
 */
export function number(count) {
	return count.toLocaleString();
}

/**
 * @param {Child[]} parts
 * @param {string} separator
 * @returns {Child[]} those that are something, with it between them
 */
export function joined(parts, separator) {
	return parts.filter(Boolean).flatMap((part, i) => i ? [separator, part] : [part]);
}

/**
 * An address, a MAC or a quoted name. Of an LCAF only the type is known, which leads nowhere.
 * @param {string | null | undefined} text
 * @returns {Child}
 */
export function searchLink(text) {
	return text && (/^(\[\d+\])?</.test(text) ? escaped(text) : link(escaped(text), 'search', { q: text }));
}

/**
 * @param {import('./api.js').Eid} line
 * @returns {string} as the search box takes it, but for its instance
 */
export function eidText(line) {
	const fields = line.eid_fields ?? {};

	return line.eid_is_name ? `'${line.eid}'` : fields.group ?? fields.destination ?? line.eid ?? '';
}

/**
 * @param {import('./api.js').Eid} line
 * @returns {Child}
 */
export function eid(line) {
	const text = eidText(line), { source, group, prefix } = line.eid_fields ?? {};

	if (!text || line.eid_cut || text.startsWith('<'))
		return escaped(line.eid_cut ? `'${line.eid}...'` : text);
	return link(escaped(source ? `(${source}${group ? ', ' : ' > '}${text})` : prefix ?? text), 'search', { q: `[${line.iid}]${text}` });
}

/**
 * @param {import('./api.js').Eid} line
 * @returns {Child}
 */
export function instance(line) {
	return line.iid !== null && (line.iid_last ? `${line.iid}-${line.iid_last}` : String(line.iid));
}

/**
 * @param {import('./api.js').Locator[]} list
 * @returns {Child[]}
 */
export function locators(list) {
	return joined(list.map((locator) => element('span', {}, joined([
		...joined((locator.members ?? [locator]).map((member) => searchLink(member.address)), { elp: '>', rle: '+' }[locator.type ?? ''] ?? ''),
		locator.type && link(locator.type, 'types', { type: locator.type }),
		!locator.reachable && badge('down'),
	], ' '))), ', ');
}
