// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// All that is known of one address, MAC, name or router.
import { ask } from './api.js';
import { localTime, now } from './cells.js';
import { timeline } from './charts.js';
import { element, escaped, heading, here, link, listing, more, PAGE_SIZE, section, warnings } from './dom.js';
import { CHANGES, DROPS, LOOKUPS, REGISTRATIONS, ROUTERS, SERVERS } from './tables.js';

/** @typedef {import('./dom.js').Child} Child */
/** @typedef {{sections: Child[], answers: import('./api.js').Answer<unknown>[]}} Part */

const FEW = 10;

/**
 * @param {string} text
 * @param {string | null} at
 * @returns {HTMLElement}
 */
function timeForm(text, at) {
	return element('form', { action: 'search' },
		element('input', { type: 'hidden', name: 'q', value: text }),
		element('label', { for: 'at' }, 'As it was at'),
		element('input', { id: 'at', name: 'at', type: 'datetime-local', step: '1', required: '', value: localTime(Date.parse(at ?? '') || now()).replace(' ', 'T') }),
		element('button', {}, 'Show'),
		at && element('a', { href: here({ at: null }) }, 'Now'));
}

/**
 * @param {string} text
 * @param {string | null} at
 * @returns {Promise<Part & {isKnown: boolean}>}
 */
async function asEid(text, at) {
	const [holders, changes, lookups] = await Promise.all([
		ask('where', { eid: text, at, limit: PAGE_SIZE }), ask('history', { eid: text, order: 'newest', limit: PAGE_SIZE }),
		ask('lookups', { eid: text, limit: FEW }),
	]);
	const ended = holders.lines.length || holders.error ? holders : await ask('where', { eid: text, at, all: 'true', limit: FEW });
	const hasMoved = changes.lines.some((line) => line.change !== 'gap');

	return {
		isKnown: ended.lines.length > 0 || hasMoved || lookups.lines.length > 0,
		answers: [holders, changes],
		sections: [
			section(at ? 'Who held it then' : 'Who holds it', [
				listing(holders, REGISTRATIONS, at ? 'No router held it.' : 'No router holds it.'),
				ended !== holders && ended.lines.length > 0 && listing(ended, REGISTRATIONS, ''),
			], more(holders, 'registrations', { eid: text, at })),
			changes.error !== holders.error || !changes.error ? section('Timeline', [
				timeline([...changes.lines].reverse()),
				listing(hasMoved ? changes : { ...changes, lines: [] }, CHANGES, 'The history has nothing of it.'),
			], hasMoved && more(changes, 'history', { eid: text })) : null,
			lookups.lines.length > 0 && section('Lookups', listing(lookups, LOOKUPS, ''), more(lookups, 'lookups', { eid: text, show: 'all' })),
		],
	};
}

/**
 * Has no sections unless it is a router, a server or a locator.
 * @param {string} text
 * @param {string | null} at
 * @returns {Promise<Part>}
 */
async function asRouter(text, at) {
	const [routers, servers, rows, behind, changes, drops] = await Promise.all([
		ask('routers', { sender: text, limit: FEW }), ask('servers'), ask('where', { sender: text, at, limit: FEW }),
		ask('where', { locator: text, at, limit: FEW }), ask('history', { sender: text, order: 'newest', limit: FEW }),
		ask('events', { sender: text, action: 'drop', order: 'newest', limit: FEW }),
	]);
	const server = { ...servers, lines: servers.lines.filter((line) => line.server === routers.lines[0]?.sender || line.server === text) };

	return {
		answers: routers.lines.length ? [routers, rows, changes, drops] : [],
		sections: [
			routers.lines.length > 0 && section('Router', listing(routers, ROUTERS, ''), more(routers, 'routers', { sender: text })),
			server.lines.length > 0 && section('Map-Server', listing(server, SERVERS, '')),
			drops.lines.length > 0 && section('Its recent drops', listing(drops, DROPS, ''), more(drops, 'drops', { sender: text })),
			(rows.lines.length > 0 || (routers.lines.length > 0 && rows.error)) && section(at ? 'What it had registered then' : 'What it has registered', [
				listing(rows, REGISTRATIONS, ''),
				behind.lines.length > 0 && behind.total !== rows.total &&
					element('p', {}, link(`All ${behind.total?.toLocaleString()} with it as a locator`, 'registrations', { locator: text, at }), ', whoever registered them'),
			], more(rows, 'registrations', { sender: text, at })),
			rows.lines.length === 0 && behind.lines.length > 0 &&
				section('With it as a locator', listing(behind, REGISTRATIONS, ''), more(behind, 'registrations', { locator: text, at })),
			changes.lines.some((line) => line.change !== 'gap') && section('Its latest changes', listing(changes, CHANGES, ''), more(changes, 'history', { sender: text })),
		].filter(Boolean),
	};
}

/** @type {import('./app.js').View} */
export async function search(query, daemon) {
	const text = (query.get('q') ?? '').trim(), at = query.get('at');

	if (!text)
		return [heading('h1', 'Search'), element('p', { class: 'empty' }, 'Type an address, a MAC, a name or a router into the box above.')];
	const [eid, router] = await Promise.all([asEid(text, at), asRouter(text, at)]);

	return [
		heading('h1', escaped(text), daemon.history && timeForm(text, at)),
		...warnings(...eid.answers, ...router.answers),
		...(eid.isKnown || !router.sections.length ? eid.sections : []),
		...router.sections,
	];
}
