// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// All that is known of one router, server or locator.
import { ask } from './api.js';
import { number } from './cells.js';
import { timeChart } from './charts.js';
import { element, excerpt, FEW, heading, link, listing, more, section, table } from './dom.js';
import { askSessionChanges, forgottenDrops } from './lists.js';
import { rangeChoices, rangeOf } from './period.js';
import { askProblems, problemCards, PROBLEMS, strikes } from './problems.js';
import { byDevice, CHANGES, DROPS, LOOKUPS, REGISTRATIONS, ROUTERS, SERVERS, SESSION_CHANGES, SESSIONS, wholeDevice } from './tables.js';

/** @typedef {import('./dom.js').Child} Child */
/** @typedef {import('./api.js').Problem} Problem */
/** @typedef {import('./api.js').ServerSample} ServerSample */
/** @typedef {import('./period.js').Range} Range */

/**
 * @param {ServerSample[]} lines of any of a server's addresses
 * @returns {{time: string, seconds: number, answered: number, unanswered: number, ms: number | null}[]}
 */
function steps(lines) {
	/** @type {Map<number, ReturnType<typeof steps>[number]>} */
	const all = new Map();

	for (const { time, seconds, registers, requests, latency_us: { p99 } } of lines) {
		const key = Math.floor(Date.parse(time) / 1000 / seconds), step = all.get(key) ?? { time, seconds, answered: 0, unanswered: 0, ms: null };

		step.answered += registers.answered + requests.answered;
		step.unanswered += registers.unanswered + requests.unanswered;
		step.ms = p99 === null ? step.ms : Math.max(step.ms ?? 0, p99 / 1000);
		all.set(key, step);
	}
	return [...all.values()];
}

/**
 * @param {string} server
 * @param {Range} range
 * @param {Problem[]} problems
 * @param {boolean} hasHistory
 * @returns {Promise<Child[]>}
 */
async function asServer(server, range, problems, hasHistory) {
	const [servers, samples, sessions] = await Promise.all([
		ask('servers', { since: hasHistory ? range.since : null }), ask('server-samples', { server, since: range.since }), ask('sessions', { server, sort: 'state', limit: FEW }),
	]);
	const past = steps(samples.lines);

	return [
		section('Map-Server', listing({ ...servers, lines: byDevice(servers.lines.filter((line) => wholeDevice(line.server) === server)) }, SERVERS, ''),
			element('span', { class: 'faint' }, hasHistory ? `Counted in ${range.words}` : 'Counted since the classifier was loaded')),
		past.length > 0 && element('div', { class: 'pair' },
			section('Questions a second', timeChart(past, [['Answered', 'accent', (step) => step.answered / step.seconds],
				['Unanswered', 'bad', (step) => step.unanswered / step.seconds]], range.ms, problems)),
			section('The slowest hundredth of its answers, in ms', timeChart(past, [['Time', 'accent', (step) => step.ms]], range.ms, problems))),
		excerpt('Its routers', sessions, SESSIONS, ['sessions', { server }]),
	];
}

/**
 * @param {string} sender
 * @param {import('./api.js').Answer<import('./api.js').Router>} routers
 * @returns {Promise<Child[]>} what is known only of the present
 */
async function asRouter(sender, routers) {
	const hosts = (/** @type {string} */ kind) => ask('where', { sender, [kind]: 'true', limit: FEW });
	const [sessions, refused, unanswered, lost, lookups, drops] = await Promise.all([
		ask('sessions', { sender, limit: FEW }), hosts('refused'), hosts('unanswered'), hosts('expired'),
		ask('lookups', { sender, sort: '-last_seen', limit: FEW }), ask('events', { sender, action: 'drop', order: 'newest', limit: FEW }),
	]);
	const gone = forgottenDrops(routers.lines, drops.total ?? 0);

	return [
		routers.lines.length > 0 && section('Router', listing(routers, ROUTERS, ''),
			more(routers, 'routers', { sender }) || element('span', { class: 'faint' }, 'Counted since it was first heard')),
		excerpt('Its sessions', sessions, SESSIONS, ['sessions', { sender }]),
		excerpt('Its refused hosts', refused, REGISTRATIONS, ['registrations', { sender, show: 'refused' }]),
		excerpt('Its unanswered hosts', unanswered, REGISTRATIONS, ['registrations', { sender, show: 'unanswered' }]),
		excerpt('Its lost hosts', lost, REGISTRATIONS, ['registrations', { sender, show: 'lost' }]),
		(drops.lines.length > 0 || gone) && section('Its recent drops', [gone, drops.lines.length > 0 && table(drops.lines, DROPS)], more(drops, 'drops', { sender })),
		excerpt('Its latest lookups', lookups, LOOKUPS, ['lookups', { sender, show: 'all' }]),
	];
}

/**
 * @param {string} sender
 * @param {string} locator
 * @param {string | null} at
 * @returns {Promise<Child[]>} what the history has too
 */
async function rowsOf(sender, locator, at) {
	const [rows, behind, changes, sessions] = await Promise.all([
		ask('where', { sender, at, limit: FEW }), ask('where', { locator, at, limit: FEW }),
		ask('history', { sender, until: at, order: 'newest', limit: FEW }), askSessionChanges({ sender, until: at, order: 'newest', limit: FEW }),
	]);
	const isBehindMore = behind.lines.length > 0 && behind.total !== rows.total;

	return [
		rows.lines.length > 0 && section(at ? 'What it had registered then' : 'What it has registered', [listing(rows, REGISTRATIONS, ''),
			isBehindMore && element('p', {}, link(`All ${number(behind.total ?? 0)} with it as a locator`, 'registrations', { locator }), ', whoever registered them')],
		more(rows, 'registrations', { sender })),
		rows.lines.length === 0 && excerpt('With it as a locator', behind, REGISTRATIONS, ['registrations', { locator }]),
		changes.lines.some((line) => line.change !== 'gap') && excerpt('Its latest changes', changes, CHANGES, ['history', { sender }]),
		excerpt('Openings and ends of its sessions', sessions, SESSION_CHANGES, ['history', { sender, show: 'sessions' }]),
	];
}

/**
 * Has no sections unless it is a router, a server or a locator.
 * @param {string} text
 * @param {URLSearchParams} query
 * @param {import('./api.js').Daemon} daemon
 * @returns {Promise<import('./search.js').Part>}
 */
export async function asDevice(text, query, daemon) {
	const at = query.get('at'), range = rangeOf(query), [servers, heard] = await Promise.all([ask('servers'), ask('routers', { sender: text, limit: 2 })]);
	const address = heard.lines.length === 1 && !text.includes('/') ? heard.lines[0].sender : text, name = wholeDevice(address);
	const isServer = servers.lines.some((line) => wholeDevice(line.server) === name);
	const [routers, all] = await Promise.all([ask('routers', { sender: name, devices: 'true', limit: FEW }), askProblems(at, range.since)]);
	const problems = all.lines.filter((problem) => strikes(problem, name)), ended = problems.filter((problem) => problem.until && !at);
	const [ofServer, ofRouter, rows, served] = await Promise.all([
		isServer && !at ? asServer(name, range, problems, Boolean(daemon.history)) : [], at || routers.error ? [] : asRouter(name, routers), rowsOf(name, address, at),
		isServer ? askSessionChanges({ server: name, until: at, order: 'newest', limit: FEW }) : null,
	]);
	const isKnown = isServer || routers.lines.length > 0 || problems.length > 0 || [...ofRouter, ...rows].some(Boolean);
	const hasPast = Boolean(daemon.history) && !at && (isServer || routers.lines.length > 0);

	return {
		isKnown,
		answers: isKnown ? [routers, all] : [],
		sections: [
			...problemCards(problems.filter((problem) => at || !problem.until), { device: name }),
			hasPast && heading('h2', problems.length ? `Now, and in ${range.words}` : `It has had no problem in ${range.words}`, rangeChoices()),
			ended.length > 0 && section('Its problems that have ended', table(ended.slice(0, FEW), PROBLEMS),
				ended.length > FEW && link(`All ${number(ended.length)}`, 'problems', { device: name, range: range.since, show: 'ended' })),
			...ofServer, ...ofRouter, ...rows,
			served && excerpt('Openings and ends of the sessions with it', served, SESSION_CHANGES, ['history', { server: name, show: 'sessions' }]),
		],
	};
}
