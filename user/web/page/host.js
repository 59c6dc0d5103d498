// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// What has become of one address, prefix, MAC or name.
import { ask } from './api.js';
import { age, badge, code, device } from './cells.js';
import { timeline } from './charts.js';
import { element, excerpt, FEW, keyOf, link, listing, more, PAGE_SIZE, section, table } from './dom.js';
import { askProblems, problemCard } from './problems.js';
import { subnetOf } from './subnet.js';
import { CHANGES, LOOKUPS, REGISTRATIONS } from './tables.js';
import { escaped, now } from './words.js';

/** @typedef {import('./api.js').Explanation} Explanation */
/** @typedef {import('./dom.js').Child} Child */

const NOT_SEEN = ['covered', 'unknown'];
const VERDICTS = ['dropped', 'refused', 'duplicate', 'unconfirmed', 'registered', 'left', ...NOT_SEEN];

/** @type {import('./dom.js').Column<Explanation['drops'][number]>[]} */
const DROPPED = [['Router', (drop) => device(drop.sender)], ['Reason', (drop) => code('reason', drop.reason)], ['Last dropped', (drop) => age(drop.last_seen)]];

/**
 * What is wrong in one instance comes before what is well in another.
 * @param {Explanation[]} lines
 * @returns {Child[]}
 */
function explanations(lines) {
	const problems = new Map(lines.flatMap((line) => line.problems).map((problem) => [keyOf(problem), problem])), drops = lines.flatMap((line) => line.drops);

	return [
		...[...lines].sort((a, b) => VERDICTS.indexOf(a.verdict) - VERDICTS.indexOf(b.verdict)).map((line) =>
			element('p', { 'class': 'explanation', 'data-key': keyOf(line) }, badge('verdict', line.verdict), ' ', escaped(line.summary))),
		...[...problems.values()].map(problemCard),
		drops.length > 0 && section('Dropped by the policy', table(drops, DROPPED)),
	];
}

/**
 * @param {import('./api.js').Answer<import('./api.js').Change>} changes
 * @param {import('./api.js').Parameters} filter
 * @param {string | null} at
 * @returns {HTMLElement}
 */
function history(changes, filter, at) {
	const hasChanged = changes.lines.some((line) => line.change !== 'gap');

	return section('Timeline', [
		timeline([...changes.lines].reverse(), at ? Date.parse(at) : now()),
		listing(hasChanged ? changes : { ...changes, lines: [] }, CHANGES, 'The history has no registration of it.'),
	], hasChanged && more(changes, 'history', filter));
}

/**
 * @param {string} text
 * @param {string | null} at
 * @returns {Promise<import('./search.js').Part>}
 */
export async function asHost(text, at) {
	const subnet = subnetOf(text), eid = subnet?.host ?? text, within = subnet && !subnet.host ? 'true' : null;
	const [holders, rows, changes, explained, lookups, problems] = await Promise.all([
		ask('where', { eid, at, within, limit: within ? FEW : PAGE_SIZE }), ask('where', { eid, at, within, all: 'true', sort: '-state', limit: FEW }),
		ask('history', { eid, within, until: at, order: 'newest', limit: within ? FEW : PAGE_SIZE }),
		at ? null : ask('explain', { eid }), at ? null : ask('lookups', { eid, limit: FEW }), at ? askProblems(at, '') : null,
	]);
	const ended = rows.lines.filter((row) => !['live', 'remembered'].includes(row.state));
	const said = (explained?.lines ?? []).filter((line) => !(within && holders.lines.length && NOT_SEEN.includes(line.verdict)));
	const title = within ? 'Its hosts' : at ? 'Who held it then' : 'Who holds it';

	return {
		isKnown: rows.lines.length > 0 || changes.lines.some((line) => line.change !== 'gap') || said.some((line) => line.verdict !== 'unknown' || line.iid !== null),
		answers: [holders, changes],
		sections: [
			subnet?.host && element('p', { class: 'faint' }, `This is the host ${escaped(eid)}. `, link('All of its subnet', 'registrations', { eid: text })),
			...explanations(said),
			...(problems?.lines ?? []).filter((problem) => rows.lines.some((row) => problem.eid === row.eid && problem.iid === row.iid)).map(problemCard),
			section(title, listing(holders, REGISTRATIONS, at ? 'No router held it.' : 'No router holds it.'), more(holders, 'registrations', { eid })),
			ended.length > 0 && section('Refused, withdrawn or expired', table(ended, REGISTRATIONS), ended.length === FEW && link('All', 'registrations', { eid, show: 'all' })),
			(changes.error !== holders.error || !changes.error) && history(changes, { eid }, at),
			lookups && excerpt('Lookups', lookups, LOOKUPS, ['lookups', { eid, show: 'all' }]),
		],
	};
}
