// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// Asks the daemon. docs/commands.md describes the lines of each verb.

/** @typedef {Record<string, string | number | null | undefined>} Parameters */
/** @typedef {{address: string | null, type?: string, reachable: boolean, members?: {address: string | null}[]}} Locator */
/** @typedef {{iid: number, iid_name?: string, iid_last?: number, eid: string | null, eid_is_name?: boolean, eid_cut?: boolean, eid_fields?: Record<string, string>}} Eid */
/** @typedef {{server: string | null, answer: string | null, reason: string | null}} ServerAnswer */
/** @typedef {Eid & {sender: string, locators: Locator[], reason: string | null}} Row */
/** @typedef {Row & {state: string, answer?: string | null, servers?: ServerAnswer[], stalled?: boolean, transport?: string, last_seen?: string | null, since?: string | null}} Registration */
/** @typedef {Row & {time: string, change: string, approximate: boolean, until?: string}} Change */
/** @typedef {{sender: string, role: string, live: number, refused: number, sessions: number, silent: boolean, incomplete: boolean, never_answered: boolean, messages: Record<string, number>, dropped: number, would_drop: number, last_reason: string | null, last_seen: string}} Router */
/** @typedef {{asked: number, answered: number, unanswered: number}} Questions */
/** @typedef {{server: string, silent: boolean, visible: boolean, registers: Questions, requests: Questions, latency_us: {p50: number | null, p99: number | null}, last_answer: string | null}} Server */
/** @typedef {Eid & {result: string | null, asked: number, asker: string, last_seen: string, server: string | null, prefix: string | null, locator: string | null}} Lookup */
/** @typedef {{router: string, server: string, transport: string, state: string | null, since: string | null, opens: number, ended_by: string | null, registers: Questions, requests: Questions}} Session */
/** @typedef {{time: string, router: string, server: string, change: string, ended_by: string | null}} SessionChange */
/** @typedef {{kind: string, severity: string, since: string, until: string | null, server: string | null, routers: string[], iid: number | null, eid: string | null, count: number, summary: string, advice: string}} Problem */
/** @typedef {{iid: number | null, verdict: string, summary: string, drops: {sender: string, reason: string, last_seen: string}[], problems: Problem[]}} Explanation */
/** @typedef {{time: string, seconds: number, server: string, registers: Questions, requests: Questions, latency_us: Server['latency_us']}} ServerSample */
/** @typedef {{name: string, addresses: string[]}} Device */
/** @typedef {{time: string, action: string, message: string | null, sender: string | null, reason: string, eid: string | null}} Drop */
/** @typedef {{time: string, seconds: number, messages: number, dropped: number, would_drop: number, live: number}} Sample */
/** @typedef {{lisp: number, dropped: number, would_drop: number, events_lost: number, reasons: Record<string, number>, types: Record<string, {eid: number, rloc: number}>, unknown_types: Record<string, number>}} Stats */
/** @typedef {{version: string, time: string, mode: string, interfaces: {name: string, attached: boolean}[], history: {recording: boolean, problem: string | null} | null}} Daemon */
/** @typedef {{where: Registration, history: Change, routers: Router, servers: Server, lookups: Lookup, events: Drop, samples: Sample, stats: Stats, daemon: Daemon, dump: Record<string, unknown>,
 *   sessions: Session, problems: Problem, explain: Explanation, 'server-samples': ServerSample, devices: Device, codes: {group: string, code: string, meaning: string}}} Routes */

/**
 * @template T
 * @typedef {object} Answer
 * @property {T[]} lines
 * @property {number | null} total of all pages, if that is known
 * @property {number | null} next the offset of the next page
 * @property {string[]} warnings
 * @property {string | null} error why the daemon has given no lines
 */

const PATIENCE_MS = 20000;

/** The daemon does not answer at all. */
export class Lost extends Error {}

/**
 * @param {string} path
 * @param {Parameters} parameters those that are null or empty are left out
 * @returns {string} an address that is relative to the page
 */
export function address(path, parameters = {}) {
	const query = new URLSearchParams();

	for (const [name, value] of Object.entries(parameters))
		if (value !== null && value !== undefined && value !== '')
			query.set(name, String(value));
	return query.toString() ? `${path}?${query}` : path;
}

/**
 * @param {Response} response
 * @param {string} name
 * @returns {number | null}
 */
function numberIn(response, name) {
	return response.headers.has(name) ? Number(response.headers.get(name)) : null;
}

/**
 * @template {keyof Routes} R
 * @param {R} route
 * @param {Parameters} parameters
 * @returns {Promise<Answer<Routes[R]>>}
 */
export async function ask(route, parameters = {}) {
	// From the location, since fetch() refuses a base that was opened with a password in it.
	const url = new URL(address(`api/v1/${route}`, parameters), location.origin + location.pathname);
	let response, body;

	try {
		response = await fetch(url, { signal: AbortSignal.timeout(PATIENCE_MS) });
		body = await response.json();
	} catch {
		throw new Lost();
	}
	return {
		lines: response.ok ? body : [],
		total: numberIn(response, 'X-Total-Count'),
		next: numberIn(response, 'X-Next-Offset'),
		warnings: JSON.parse(response.headers.get('X-Warnings') ?? '[]'),
		error: response.ok ? null : String(body.error),
	};
}
