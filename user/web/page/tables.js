// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// The columns of each verb's lines.
import { age, badge, eid, instance, joined, locators, moment, number, searchLink } from './cells.js';
import { element, link } from './dom.js';

/**
 * @template T
 * @typedef {import('./dom.js').Column<T>} Column
 */

/** @type {Column<import('./api.js').Registration>[]} */
export const REGISTRATIONS = [
	['EID', eid],
	['Instance', instance],
	['Router', (row) => searchLink(row.sender)],
	['Locators', (row) => locators(row.locators)],
	['State', (row) => joined([badge(row.state), row.reason], ' ')],
	['Answer', (row) => badge(row.answer)],
	['Transport', (row) => row.transport?.toUpperCase()],
	['Last seen', (row) => age(row.last_seen)],
	['Since', (row) => moment(row.since)],
];

/** @type {Column<import('./api.js').Change>[]} */
export const CHANGES = [
	['Time', (line) => [line.approximate && element('abbr', { title: 'Found afterwards; the time is a guess' }, 'about'), line.approximate && ' ', moment(line.time)]],
	['Change', (line) => badge(line.change)],
	['EID', eid],
	['Instance', instance],
	['Router', (line) => searchLink(line.sender)],
	['Locators', (line) => locators(line.locators)],
	['Note', (line) => line.until ? ['Changes may be missing up to ', moment(line.until)] : line.reason],
];

/**
 * @param {import('./api.js').Router} router
 * @returns {import('./dom.js').Child[]}
 */
function troubles(router) {
	return joined([router.silent && 'silent', router.refused > 0 && 'refused', router.never_answered && 'never answered', router.incomplete && 'incomplete'].map(badge), ' ');
}

/** @type {Column<import('./api.js').Router>[]} */
export const ROUTERS = [
	['Router', (router) => searchLink(router.sender)],
	['Trouble', troubles],
	['Live', (router) => router.live ? link(number(router.live), 'registrations', { sender: router.sender }) : '0', 'number'],
	['Sessions', (router) => number(router.sessions), 'number'],
	['Messages', (router) => number(Object.values(router.messages).reduce((a, b) => a + b, 0)), 'number'],
	['Dropped', (router) => router.dropped > 0 && link(number(router.dropped), 'drops', { sender: router.sender }), 'number'],
	['Would drop', (router) => router.would_drop > 0 && link(number(router.would_drop), 'drops', { sender: router.sender }), 'number'],
	['Last reason', (router) => router.last_reason && link(router.last_reason, 'drops', { reason: router.last_reason })],
	['Last heard', (router) => age(router.last_seen)],
];

/**
 * @param {import('./api.js').Server} server
 * @param {import('./api.js').Questions} questions
 * @returns {string}
 */
function share(server, questions) {
	return `${server.visible || questions.answered ? number(questions.answered) : '?'} of ${number(questions.asked)}`;
}

/**
 * @param {number | null} us
 * @returns {import('./dom.js').Child}
 */
function latency(us) {
	return us !== null && `${(us / 1000).toFixed(us < 10000 ? 2 : 0)} ms`;
}

/** @type {Column<import('./api.js').Server>[]} */
export const SERVERS = [
	['Server', (server) => searchLink(server.server)],
	['State', (server) => badge(server.silent ? 'silent' : server.last_answer ? 'answering' : server.visible ? 'no answer yet' : 'out of sight')],
	['Registers answered', (server) => share(server, server.registers), 'number'],
	['Requests answered', (server) => share(server, server.requests), 'number'],
	['Unanswered', (server) => server.visible && number(server.registers.unanswered + server.requests.unanswered), 'number'],
	['Median', (server) => latency(server.latency_us.p50), 'number'],
	['99th percentile', (server) => latency(server.latency_us.p99), 'number'],
	['Last answer', (server) => age(server.last_answer)],
];

/** @type {Column<import('./api.js').Lookup>[]} */
export const LOOKUPS = [
	['EID', eid],
	['Instance', instance],
	['Result', (lookup) => badge(lookup.result)],
	['Times asked', (lookup) => number(lookup.asked), 'number'],
	['Last asked by', (lookup) => searchLink(lookup.asker)],
	['Last asked', (lookup) => age(lookup.last_seen)],
];

/** @type {Column<import('./api.js').Drop>[]} */
export const DROPS = [
	['Time', (drop) => moment(drop.time)],
	['Action', (drop) => badge(drop.action)],
	['Reason', (drop) => link(drop.reason, 'drops', { reason: drop.reason })],
	['Sender', (drop) => searchLink(drop.sender)],
	['Message', (drop) => drop.message],
	['EID', (drop) => searchLink(drop.eid)],
];
