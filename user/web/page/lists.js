// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// The views that are one long table each, a page at a time.
import { ask } from './api.js';
import { age, code, device, joined, number, searchLink } from './cells.js';
import { choices, element, heading, legend, link, listing, section, warnings } from './dom.js';
import { from, paged } from './paged.js';
import { rangeChoices, rangeOf, timeForm } from './period.js';
import { askProblems, PROBLEMS, strikes } from './problems.js';
import { subnetOf } from './subnet.js';
import { CHANGES, DROPS, LOOKUPS, REGISTRATIONS, ROUTERS, SESSION_CHANGES, SESSIONS } from './tables.js';
import { escaped, meaning } from './words.js';

/** @typedef {import('./app.js').Show} Show */
/** @typedef {import('./dom.js').Child} Child */
/** @typedef {import('./api.js').Parameters} Parameters */

const HIDDEN_KEYS = ['type', 'age', 'first_seen', 'cut', 'name'];
const ADDRESS_KEYS = ['prefix', 'address', 'locator', 'group', 'source', 'destination'];

/** @type {Record<string, [text: string, parameters: Parameters]>} The history has only the first two. */
export const ROWS_SHOWN = {
	live: ['Live', {}], all: ['Also ended and refused', { all: 'true' }], trouble: ['Refused or unanswered', { refused: 'true', unanswered: 'true' }],
	refused: ['Refused', { refused: 'true' }], unanswered: ['Unanswered', { unanswered: 'true' }], lost: ['Expired', { expired: 'true' }], flapping: ['Flapping', { flapping: 'true' }],
};

/**
 * @param {string} words
 * @returns {() => HTMLElement}
 */
function faint(words) {
	return () => element('p', { class: 'faint' }, words);
}

/**
 * @param {URLSearchParams} query
 * @returns {Parameters} so that a subnet finds what is inside it
 */
function withinSubnet(query) {
	return { within: subnetOf(query.get('eid') ?? '') && 'true' };
}

/** @type {Show} */
export function registrations(query, daemon) {
	const at = query.get('at'), show = query.get('show') ?? 'live';
	const offered = Object.entries(ROWS_SHOWN).slice(0, at ? 2 : undefined);

	return paged(query, {
		title: 'Registrations', load: from('where', { ...ROWS_SHOWN[show]?.[1], ...withinSubnet(query), at }), columns: REGISTRATIONS,
		filters: ['eid', 'iid', 'sender', 'locator', 'server'], beside: daemon.history && timeForm(at),
		ifEmpty: show === 'flapping' ? 'Nothing is flapping.' : show in { live: 0, all: 0 } ?
			'There is no registration. Routers on UDP register once a minute, and those on TCP when their session opens.' : 'There is no such registration.',
		note: () => choices('show', offered.map(([name, [text]]) => [name, text])),
	});
}

/** @type {Show} */
export function changes(query) {
	const until = query.get('at'), beside = choices('show', [['rows', 'Registrations'], ['sessions', 'Sessions']]);
	const list = { title: 'History', isByTime: true, beside, ifEmpty: 'Nothing has changed.', filters: ['eid', 'iid', 'sender', 'server', 'since'] };

	if (query.get('show') !== 'sessions')
		return paged(query, { ...list, load: from('history', { until, ...withinSubnet(query) }), columns: CHANGES });
	return paged(query, { ...list, load: (parameters) => askSessionChanges({ ...parameters, until }), columns: SESSION_CHANGES });
}

/**
 * @param {Parameters} parameters
 * @returns {Promise<import('./api.js').Answer<import('./api.js').SessionChange>>}
 */
export async function askSessionChanges(parameters) {
	return /** @type {never} */ (await ask('history', { ...parameters, sessions: 'true' }));
}

/** @type {Show} */
export function problems(query) {
	const at = query.get('at'), range = rangeOf(query), show = query.get('show');

	return paged(query, {
		title: 'Problems', columns: PROBLEMS, filters: ['kind', 'device'], beside: !at && rangeChoices(),
		ifEmpty: at ? 'Nothing was wrong then.' : show === 'open' ? 'Nothing is wrong.' : `There was none in ${range.words}.`,
		note: () => !at && choices('show', [['all', `Open, or ended in ${range.words}`], ['open', 'Open'], ['ended', 'Ended']]),
		load: async ({ kind, device: struck, sort, offset, limit }) => {
			const answer = await askProblems(at, range.since, sort), end = Number(offset) + Number(limit);
			const lines = answer.lines.filter((line) => (!kind || line.kind.includes(String(kind))) && (!struck || strikes(line, String(struck))) &&
				(at || show !== (line.until ? 'open' : 'ended')));

			return { ...answer, lines: lines.slice(Number(offset), end), total: lines.length, next: end < lines.length ? end : null };
		},
	});
}

/** @type {Show} */
export function routers(query) {
	const silent = query.get('silent');

	return paged(query, {
		title: 'Routers', load: from('routers', { silent, devices: 'true' }), columns: ROUTERS, filters: ['sender'],
		ifEmpty: silent ? 'No router is silent.' : 'No router has been heard.', beside: choices('silent', [['false', 'All'], ['true', 'Silent']]),
		note: faint('Messages and drops are counted since each router was first heard.'),
	});
}

/** @type {Show} */
export function sessions(query) {
	return paged(query, {
		title: 'Sessions', load: from('sessions'), columns: SESSIONS, filters: ['sender', 'server'], ifEmpty: 'No router has talked to a server.',
		note: faint('Openings and questions are counted since the two were first seen together.'),
	});
}

/** @type {Show} */
export function lookups(query) {
	const all = query.get('show') === 'all';

	return paged(query, {
		title: all ? 'Lookups' : 'Failed lookups', load: from('lookups', { failed: String(!all) }), columns: LOOKUPS, filters: ['eid', 'iid', 'sender', 'since'],
		ifEmpty: all ? 'Nothing has been looked up.' : 'No lookup has failed.', beside: choices('show', [['failed', 'Failed'], ['all', 'All']]),
		note: faint('Each EID has its last answer, and is counted since it was first asked for.'),
	});
}

/**
 * @param {import('./api.js').Router[]} senders
 * @param {number} kept
 * @returns {Child} how many of their drops are gone
 */
export function forgottenDrops(senders, kept) {
	const counted = senders.reduce((sum, router) => sum + router.dropped + router.would_drop, 0);

	return counted > kept && element('p', { class: 'warning' },
		`Of its ${number(counted)} drops, ${number(counted - kept)} are no longer kept: the daemon has only the last 200 of each reason since it started.`);
}

/** @type {Show} */
export async function drops(query) {
	const sender = query.get('sender');
	const [stats, senders, kept] = await Promise.all([ask('stats'), sender && ask('routers', { sender }), sender && ask('events', { sender, action: 'drop', limit: 1 })]);
	const reasons = Object.entries(stats.lines[0]?.reasons ?? {}).filter(([, count]) => count);
	const gone = senders && kept && forgottenDrops(senders.lines, kept.total ?? 0);
	const counts = element('p', { class: 'faint' }, 'The last 200 of each reason are kept. Counted since the classifier was loaded: ',
		joined(reasons.map(([reason, count]) => element('span', {}, link(code('reason', reason), 'drops', { reason }), ` ${number(count)}`)), ', '), '.');

	return paged(query, {
		title: 'Recent drops', load: from('events', { action: 'drop' }), columns: DROPS, filters: ['sender', 'reason'], isByTime: true,
		ifEmpty: 'The daemon has seen no drop since it started.', ifFiltered: 'The daemon has kept no such drop.',
		note: () => element('div', {}, gone, reasons.length > 0 && [counts, legend(counts)]),
	});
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
	if (typeof value === 'string' && key === 'sender')
		return device(value);
	return typeof value === 'string' && ADDRESS_KEYS.includes(key) ? searchLink(value) : value !== null && value !== undefined && escaped(String(value));
}

/**
 * Each type has fields of its own.
 * @param {Record<string, unknown>[]} entries
 * @returns {import('./dom.js').Column<Record<string, unknown>>[]}
 */
function entryColumns(entries) {
	const keys = [...new Set(entries.flatMap(Object.keys))].filter((key) => !HIDDEN_KEYS.includes(key) && !key.endsWith('_name'));

	return keys.map((key) => [key.replaceAll('_', ' '), (entry) => field(key, entry[key]), null,
		entries.some((entry) => entry[key] && typeof entry[key] === 'object') ? undefined : key]);
}

/** @type {Show} */
export async function types(query) {
	const type = query.get('type');

	if (type)
		return paged(query, {
			title: `LCAF type ${escaped(type)}`, load: from('dump', { type }), columns: entryColumns, filters: ['iid', 'sender', 'since'], beside: link('All types', 'types'),
			ifEmpty: 'Its table is empty. Only what is registered or answered, and delivered, gets an entry.',
			note: faint(meaning('type', type) ? `It is ${meaning('type', type)}. Each entry is counted since it was first seen.` : ''),
		});
	const stats = await ask('stats');
	const seen = Object.entries(stats.lines[0]?.types ?? {}).filter(([, roles]) => roles.eid || roles.rloc);
	const unknown = Object.keys(stats.lines[0]?.unknown_types ?? {}).join(', ');

	return [
		heading('h1', 'LCAF types', element('span', { class: 'faint' }, 'Counted since the classifier was loaded')),
		...warnings(stats),
		section('', listing({ ...stats, lines: seen }, [
			['Type', ([name]) => name === 'unknown' ? `unknown: ${unknown}` : link(name, 'types', { type: name })],
			['What it is', ([name]) => meaning('type', name)],
			['As an EID', ([, roles]) => number(roles.eid), 'number'],
			['As a locator', ([, roles]) => number(roles.rloc), 'number'],
		], 'No address has been seen.')),
	];
}
