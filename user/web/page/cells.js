// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// How one value is shown, and where it leads.
import { element, link } from './dom.js';
import { escaped, localTime, meaning, namedDevice, now } from './words.js';

/** @typedef {import('./dom.js').Child} Child */

/** @type {Record<string, string>} */
const TONES = {
	'live': 'good', 'arrival': 'good', 'accepted': 'good', 'found': 'good', 'answering': 'good', 'up': 'good', 'opening': 'good', 'registered': 'good',
	'remembered': 'warn', 'expired': 'warn', 'expiry': 'warn', 'gap': 'warn', 'negative': 'warn', 'incomplete': 'warn', 'would-drop': 'warn',
	'warning': 'warn', 'end': 'warn', 'unconfirmed': 'warn', 'left': 'warn', 'covered': 'warn',
	'refused': 'bad', 'refusal': 'bad', 'rejected': 'bad', 'none': 'bad', 'silent': 'bad', 'never answered': 'bad', 'drop': 'bad',
	'critical': 'bad', 'down': 'bad', 'connecting': 'bad', 'stalled': 'bad', 'unanswered': 'bad', 'duplicate': 'bad', 'dropped': 'bad',
};
/** @type {[seconds: number, unit: string][]} */
const UNITS = [[86400, 'd'], [3600, 'h'], [60, 'min'], [1, 's']];

/**
 * @param {number} ms
 * @returns {string}
 */
export function duration(ms) {
	const seconds = Math.max(0, ms / 1000), [size, unit] = UNITS.find(([least]) => seconds >= 2 * least) ?? [1, 's'];

	return `${Math.floor(seconds / size)} ${unit}`;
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
	return time && element('time', { datetime: time, title: localTime(Date.parse(time)) }, `${duration(now() - Date.parse(time))} ago`);
}

/**
 * Under a table, legend() repeats its sentence.
 * @param {string} group as in the route `codes`
 * @param {string | null | undefined | false} word
 * @returns {Child}
 */
export function code(group, word) {
	return word && element('span', { class: 'code', title: meaning(group, word) }, escaped(word));
}

/**
 * @param {string} group
 * @param {string | null | undefined | false} word
 * @returns {Child}
 */
export function badge(group, word) {
	return word && element('span', { class: `code badge ${TONES[word] ?? ''}`, title: meaning(group, word) }, word);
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
 * @param {string | null | undefined} address
 * @returns {Child} its name if it has one, and otherwise itself
 */
export function device(address) {
	const name = address && namedDevice(address)?.name;

	return name ? link(element('span', { title: address }, escaped(name)), 'search', { q: address }) : searchLink(address);
}

/**
 * @param {string} address
 * @returns {Child[]} its name, and itself
 */
export function deviceAt(address) {
	return joined([device(address), namedDevice(address) && element('span', { class: 'faint' }, address)], ' ');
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
	return line.iid !== null && (line.iid_last ? `${line.iid}-${line.iid_last}` : line.iid_name ? `${escaped(line.iid_name)} (${line.iid})` : String(line.iid));
}

/**
 * @param {import('./api.js').Locator[]} list
 * @returns {Child[]}
 */
export function locators(list) {
	return joined(list.map((locator) => element('span', {}, joined([
		...joined((locator.members ?? [locator]).map((member) => searchLink(member.address)), { elp: '>', rle: '+' }[locator.type ?? ''] ?? ''),
		locator.type && link(code('type', locator.type), 'types', { type: locator.type }),
		!locator.reachable && badge('locator', 'down'),
	], ' '))), ', ');
}
