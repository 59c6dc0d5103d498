// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// The views, and the parameters that each takes from its address.
import { element } from './dom.js';
import { changes, drops, lookups, problems, registrations, routers, ROWS_SHOWN, sessions, types } from './lists.js';
import { overview } from './overview.js';
import { PAGING } from './paged.js';
import { faultOfTime, RANGE_NAMES, timeNotice } from './period.js';
import { search } from './search.js';
import { escaped, localTime } from './words.js';

/** @typedef {import('./dom.js').Child} Child */
/** @typedef {{show: import('./app.js').Show, takes: string[], choices?: Record<string, string[]>, past?: string}} View */

/** @type {Record<string, View>} One with `past` can be of an earlier time, and says that then. */
const VIEWS = {
	'': { show: overview, takes: [], choices: { range: RANGE_NAMES }, past: 'Its figures are left out.' },
	'search': { show: search, takes: ['q'], choices: { range: RANGE_NAMES }, past: 'Answers, lookups, drops and counts are known only of the present, and are left out.' },
	'problems': { show: problems, takes: ['kind', 'device', ...PAGING], choices: { range: RANGE_NAMES, show: ['all', 'open', 'ended'] }, past: '' },
	'registrations': { show: registrations, takes: ['eid', 'iid', 'sender', 'locator', 'server', ...PAGING], choices: { show: Object.keys(ROWS_SHOWN) },
		past: 'A live row was claimed by its router; what the servers answered is not kept.' },
	'history': { show: changes, takes: ['eid', 'iid', 'sender', 'server', 'since', ...PAGING], choices: { show: ['rows', 'sessions'] }, past: '' },
	'routers': { show: routers, takes: ['sender', ...PAGING], choices: { silent: ['false', 'true'] } },
	'sessions': { show: sessions, takes: ['sender', 'server', ...PAGING] },
	'lookups': { show: lookups, takes: ['eid', 'iid', 'sender', 'since', ...PAGING], choices: { show: ['failed', 'all'] } },
	'drops': { show: drops, takes: ['sender', 'reason', ...PAGING] },
	'types': { show: types, takes: ['type', 'iid', 'sender', 'since', ...PAGING] },
};

/** @returns {string} */
export function viewName() {
	return location.pathname.slice(location.pathname.lastIndexOf('/') + 1);
}

/**
 * Takes out of the query what the view cannot apply.
 * @param {View} view
 * @param {URLSearchParams} query
 * @returns {Child} a notice of that
 */
function unapplied(view, query) {
	const takes = view.show === types && !query.get('type') ? ['type'] : view.takes;
	const strays = [...query].filter(([name, value], i, all) => value && (all.findIndex(([other]) => other === name) < i ||
		!(name === 'at' || takes.includes(name) || view.choices?.[name]?.includes(value))));

	strays.filter(([name]) => query.getAll(name).length === 1).forEach(([name]) => query.delete(name));
	return strays.length > 0 && element('p', { class: 'warning' }, escaped(`This view cannot apply ${strays.map((pair) => pair.join('=')).join(' or ')}, and is shown without.`));
}

/**
 * @param {import('./api.js').Daemon} daemon
 * @returns {Promise<Child[]>} the view that the address names
 */
export async function build(daemon) {
	const view = VIEWS[viewName()], query = new URLSearchParams(location.search), notice = unapplied(view, query), at = query.get('at');
	const fault = at && (daemon.history ? faultOfTime(at) : 'The daemon keeps no history, so no earlier time can be shown.');

	if (fault)
		return [element('h1', {}, 'No such time'), timeNotice(fault)];
	if (!at)
		return [notice, ...await view.show(query, daemon)];
	const time = localTime(Date.parse(at));

	query.set('at', Date.parse(at) > Date.parse(daemon.time) ? daemon.time : new Date(at).toISOString());
	return [
		timeNotice(view.past === undefined ? `This view has no past: its figures are today's, and not those of ${time}.` : `You are looking back at ${time}. ${view.past}`),
		notice, ...await view.show(query, daemon),
	];
}
