// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// The columns of each verb's lines.
import { age, badge, code, device, deviceAt, eid, instance, joined, locators, moment, number, searchLink } from './cells.js';
import { element, link } from './dom.js';
import { namedDevice } from './words.js';

/**
 * @template T
 * @typedef {import('./dom.js').Column<T>} Column
 */
/** @typedef {import('./dom.js').Child} Child */

/**
 * @param {string} address
 * @returns {string} what a filter takes for the whole device
 */
export function wholeDevice(address) {
	return namedDevice(address)?.name ?? address;
}

/**
 * @param {string | null | undefined} reason
 * @param {string | null} [sender]
 * @returns {Child}
 */
function reasonLink(reason, sender) {
	return reason && link(code('reason', reason), 'drops', { reason, sender });
}

/**
 * Each server has its own only if they differ.
 * @param {import('./api.js').Registration} row
 * @returns {Child | Child[]}
 */
function answers({ servers = [], answer }) {
	if (new Set(servers.map((one) => one.answer)).size < 2)
		return badge('answer', answer);
	return servers.map((one) => element('div', {}, joined([device(one.server), badge('answer', one.answer), code('reason', one.reason)], ' ')));
}

/** @type {Column<import('./api.js').Registration>[]} */
export const REGISTRATIONS = [
	['EID', eid, null, 'eid'],
	['Instance', instance, null, 'iid'],
	['Router', (row) => device(row.sender), null, 'sender'],
	['Locators', (row) => locators(row.locators)],
	['State', (row) => joined([badge('state', row.state), code('reason', row.reason), row.stalled && badge('session', 'stalled')], ' '), null, 'state'],
	['Answer', answers, null, 'answer'],
	['Transport', (row) => row.transport?.toUpperCase(), null, 'transport'],
	['Last seen', (row) => age(row.last_seen), null, 'last_seen'],
	['Since', (row) => moment(row.since), null, 'since'],
];

/** @type {Column<import('./api.js').Change>[]} */
export const CHANGES = [
	['Time', (line) => [line.approximate && element('abbr', { title: 'Found afterwards; the time is a guess' }, 'about'), line.approximate && ' ', moment(line.time)]],
	['Change', (line) => badge('change', line.change)],
	['EID', eid],
	['Instance', instance],
	['Router', (line) => device(line.sender)],
	['Locators', (line) => locators(line.locators)],
	['Note', (line) => joined([code(line.change === 'refusal' ? 'reason' : 'cause', line.reason),
		line.until && element('span', {}, 'up to ', moment(line.until))], ', ')],
];

/**
 * @param {import('./api.js').Router} router
 * @returns {Child[]}
 */
function troubles(router) {
	return joined([router.silent && 'silent', router.refused > 0 && 'refused', router.never_answered && 'never answered', router.incomplete && 'incomplete']
		.map((word) => badge('trouble', word)), ' ');
}

/**
 * @param {string} address
 * @returns {Child[]} its name, and all its addresses
 */
function deviceWhole(address) {
	return joined([device(address), namedDevice(address) && element('span', { class: 'faint' }, namedDevice(address)?.addresses.join(', '))], ' ');
}

/** @type {Column<import('./api.js').Router>[]} */
export const ROUTERS = [
	['Router', (router) => deviceWhole(router.sender), null, 'sender'],
	['Trouble', troubles],
	['Live now', (router) => router.live ? link(number(router.live), 'registrations', { sender: wholeDevice(router.sender) }) : '0', 'number', 'live'],
	['Sessions', (router) => number(router.sessions), 'number', 'sessions'],
	['Messages', (router) => number(Object.values(router.messages).reduce((a, b) => a + b, 0)), 'number'],
	['Dropped', (router) => router.dropped > 0 && link(number(router.dropped), 'drops', { sender: wholeDevice(router.sender) }), 'number', 'dropped'],
	['Would drop', (router) => router.would_drop > 0 && link(number(router.would_drop), 'drops', { sender: wholeDevice(router.sender) }), 'number', 'would_drop'],
	['Last reason', (router) => reasonLink(router.last_reason, wholeDevice(router.sender)), null, 'last_reason'],
	['Last heard', (router) => age(router.last_seen), null, 'last_seen'],
];

/**
 * @param {import('./api.js').Questions} questions
 * @param {boolean} isVisible
 * @returns {string}
 */
function share(questions, isVisible) {
	return `${isVisible || questions.answered ? number(questions.answered) : '?'} of ${number(questions.asked)}`;
}

/**
 * @param {number | null} us
 * @returns {Child}
 */
function latency(us) {
	return us !== null && `${(us / 1000).toFixed(us < 10000 ? 2 : 0)} ms`;
}

/**
 * A named server is one line. It is down if any address is, and has the times of its slowest.
 * @param {import('./api.js').Server[]} lines
 * @returns {import('./api.js').Server[]}
 */
export function byDevice(lines) {
	/** @type {Map<string, import('./api.js').Server>} */
	const devices = new Map();
	const sum = (/** @type {import('./api.js').Questions} */ a, /** @type {import('./api.js').Questions} */ b) =>
		({ asked: a.asked + b.asked, answered: a.answered + b.answered, unanswered: a.unanswered + b.unanswered });
	const slower = (/** @type {number | null} */ a, /** @type {number | null} */ b) => (a ?? -1) > (b ?? -1) ? a : b;

	for (const line of lines) {
		const first = devices.get(wholeDevice(line.server));

		devices.set(wholeDevice(line.server), first ? {
			server: first.server, silent: first.silent || line.silent, visible: first.visible || line.visible,
			registers: sum(first.registers, line.registers), requests: sum(first.requests, line.requests),
			latency_us: { p50: slower(first.latency_us.p50, line.latency_us.p50), p99: slower(first.latency_us.p99, line.latency_us.p99) },
			last_answer: (first.last_answer ?? '') > (line.last_answer ?? '') ? first.last_answer : line.last_answer,
		} : line);
	}
	return [...devices.values()];
}

/** @type {Column<import('./api.js').Server>[]} */
export const SERVERS = [
	['Server', (server) => deviceWhole(server.server)],
	['State now', (server) => badge('server', server.silent ? 'down' : server.last_answer ? 'answering' : server.visible ? 'no answer yet' : 'out of sight')],
	['Registers answered', (server) => share(server.registers, server.visible), 'number'],
	['Requests answered', (server) => share(server.requests, server.visible), 'number'],
	['Unanswered', (server) => server.visible && number(server.registers.unanswered + server.requests.unanswered), 'number'],
	['Median', (server) => latency(server.latency_us.p50), 'number'],
	['99th percentile', (server) => latency(server.latency_us.p99), 'number'],
	['Last answer', (server) => age(server.last_answer)],
];

/** @type {Column<import('./api.js').Session>[]} */
export const SESSIONS = [
	['Router', (session) => deviceAt(session.router), null, 'router'],
	['Server', (session) => deviceAt(session.server), null, 'server'],
	['Transport', (session) => session.transport.toUpperCase(), null, 'transport'],
	['State', (session) => badge('session', session.state), null, 'state'],
	['Since', (session) => age(session.since), null, 'since'],
	['Openings', (session) => session.opens > 0 && number(session.opens), 'number', 'opens'],
	['Last ended by', (session) => session.ended_by],
	['Registers answered', (session) => session.registers.asked > 0 && share(session.registers, session.state !== null), 'number'],
	['Requests answered', (session) => session.requests.asked > 0 && share(session.requests, session.state !== null), 'number'],
];

/** @type {Column<import('./api.js').SessionChange>[]} */
export const SESSION_CHANGES = [
	['Time', (line) => moment(line.time)],
	['Change', (line) => badge('change', line.change)],
	['Router', (line) => device(line.router)],
	['Server', (line) => device(line.server)],
	['Ended by', (line) => line.ended_by],
];

/** @type {Column<import('./api.js').Lookup>[]} */
export const LOOKUPS = [
	['EID', eid, null, 'eid'],
	['Instance', instance, null, 'iid'],
	['Result', (lookup) => badge('result', lookup.result), null, 'result'],
	['Leads to', (lookup) => lookup.locator && joined([device(lookup.locator), lookup.prefix !== lookup.eid && lookup.prefix], ', for ')],
	['Server', (lookup) => device(lookup.server), null, 'server'],
	['Times asked', (lookup) => number(lookup.asked), 'number', 'asked'],
	['Last asked by', (lookup) => device(lookup.asker), null, 'asker'],
	['Last asked', (lookup) => age(lookup.last_seen), null, 'last_seen'],
];

/** @type {Column<import('./api.js').Drop>[]} */
export const DROPS = [
	['Time', (drop) => moment(drop.time)],
	['Action', (drop) => badge('action', drop.action)],
	['Reason', (drop) => reasonLink(drop.reason)],
	['Sender', (drop) => device(drop.sender)],
	['Message', (drop) => drop.message],
	['EID', (drop) => searchLink(drop.eid)],
];
