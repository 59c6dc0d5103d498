// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// How problems are shown, and where each leads.
import { ask } from './api.js';
import { badge, device, duration, joined, moment, number } from './cells.js';
import { element, keyOf, link } from './dom.js';
import { wholeDevice } from './tables.js';
import { escaped, now } from './words.js';

/** @typedef {import('./api.js').Problem} Problem */
/** @typedef {import('./dom.js').Child} Child */

const ROUTERS_SHOWN = 5, CARDS_SHOWN = 6;
const LOOK_MS = 5000; // The daemon has seen the cure within that.

/**
 * @param {string | null} at
 * @param {string} since the age within which those that have ended are wanted too
 * @param {string | number | null} [sort]
 * @returns {Promise<import('./api.js').Answer<Problem>>} those that were open then, if a time is given
 */
export async function askProblems(at, since, sort) {
	const ms = Date.parse(at ?? ''), answer = await ask('problems', { since: at ? `${Math.ceil((now() - ms) / 1000) + 10}s` : since, sort });
	const warnings = answer.next === null ? answer.warnings : [...answer.warnings, `only the latest ${number(answer.lines.length)} problems are known to this page`];

	return { ...answer, warnings, lines: answer.lines.filter((line) => !at || (Date.parse(line.since) <= ms && !(Date.parse(line.until ?? '') < ms))) };
}

/**
 * @param {Problem} problem
 * @param {string} text a name or an address
 * @returns {boolean}
 */
export function strikes(problem, text) {
	return [problem.server, ...problem.routers].some((address) => address && wholeDevice(address) === wholeDevice(text));
}

/**
 * The hosts of one that has ended are those of its last moment.
 * @param {Problem} problem
 * @returns {Child[]}
 */
function hostLinks(problem) {
	const sender = problem.routers.length === 1 ? wholeDevice(problem.routers[0]) : null;
	const first = problem.eid && !problem.eid.startsWith('<') && link(escaped(problem.eid), 'search', { q: `[${problem.iid}]${problem.eid}` });
	const isPast = Boolean(problem.until) || new URLSearchParams(location.search).has('at');
	const atItsEnd = problem.until ? { at: new Date(Date.parse(problem.until) - LOOK_MS).toISOString() } : {};
	const ofAnswers = ['server-down', 'router-unanswered', 'registration-refused', 'servers-disagree'].includes(problem.kind);

	if (problem.eid && (problem.count === 1 || !ofAnswers))
		return [first];
	if (!isPast && ofAnswers)
		return [first, link(problem.eid ? `all ${number(problem.count)}` : 'those without an answer', 'registrations', { sender, server: problem.server, show: 'trouble' })];
	if (problem.kind === 'server-down')
		return [link('all of that time', 'registrations', atItsEnd)];
	return [first, sender && link('all of that router', 'registrations', { sender, show: 'all', ...atItsEnd })];
}

/**
 * @param {Problem} problem
 * @returns {Child[]} links to those whom it strikes
 */
function struck(problem) {
	const routers = [...new Map(problem.routers.map((address) => [wholeDevice(address), address])).values()].map(device);
	const hosts = hostLinks(problem).filter(Boolean);

	return [
		problem.server && element('span', {}, 'Server: ', device(problem.server)),
		routers.length > 0 && element('span', {}, routers.length > 1 ? 'Routers: ' : 'Router: ', joined(routers.slice(0, ROUTERS_SHOWN), ', ')),
		routers.length > ROUTERS_SHOWN && element('details', {}, element('summary', {}, `${number(routers.length - ROUTERS_SHOWN)} more`), joined(routers.slice(ROUTERS_SHOWN), ', ')),
		hosts.length > 0 && element('span', {}, 'Hosts: ', joined(hosts, ', ')),
	];
}

/**
 * @param {Problem} problem one that is open at the view's time
 * @returns {HTMLElement}
 */
export function problemCard(problem) {
	const lasted = duration((Date.parse(new URLSearchParams(location.search).get('at') ?? '') || now()) - Date.parse(problem.since));

	return element('article', { 'class': problem.severity === 'critical' ? 'problem critical' : 'problem', 'data-key': keyOf({ ...problem, eid: null, iid: null }) },
		element('div', {}, badge('severity', problem.severity), ' ', element('strong', {}, problem.kind), ' ',
			element('span', { class: 'faint' }, 'since ', moment(problem.since), `, for ${lasted}`)),
		element('p', {}, escaped(problem.summary)),
		element('p', { class: 'faint' }, escaped(problem.advice)),
		element('div', { class: 'struck' }, struck(problem)));
}

/**
 * @param {Problem[]} problems
 * @param {import('./api.js').Parameters} filter gives them all in the list of problems
 * @returns {Child[]}
 */
export function problemCards(problems, filter) {
	return [
		...problems.slice(0, CARDS_SHOWN).map(problemCard),
		problems.length > CARDS_SHOWN && element('p', {}, link(`All ${number(problems.length)} open problems`, 'problems', { ...filter, show: 'open' })),
	];
}

/** @type {import('./dom.js').Column<Problem>[]} */
export const PROBLEMS = [
	['Began', (problem) => moment(problem.since), null, 'since'],
	['Lasted', (problem) => problem.until ? duration(Date.parse(problem.until) - Date.parse(problem.since)) : badge('', 'open'), 'number'],
	['Severity', (problem) => badge('severity', problem.severity)],
	['Kind', (problem) => element('span', { class: 'word' }, problem.kind), null, 'kind'],
	['What', (problem) => [escaped(problem.summary), element('div', { class: 'struck' }, struck(problem))]],
];
