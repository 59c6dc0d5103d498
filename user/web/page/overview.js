// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// The first view: what is wrong, and then the figures of the chosen range.
import { ask } from './api.js';
import { number } from './cells.js';
import { timeChart } from './charts.js';
import { addressOf, element, FEW, heading, link, listing, more, section, table, warnings } from './dom.js';
import { rangeChoices, rangeOf, timeForm } from './period.js';
import { askProblems, problemCards, PROBLEMS } from './problems.js';
import { byDevice, CHANGES, SERVERS } from './tables.js';
import { reworded } from './words.js';

/** @typedef {import('./api.js').Problem} Problem */
/** @typedef {import('./api.js').Sample} Sample */
/** @typedef {import('./dom.js').Child} Child */
/** @typedef {import('./period.js').Range} Range */

/**
 * @param {number} count
 * @param {string} what
 * @returns {string}
 */
function counted(count, what) {
	return count ? `${number(count)} ${what}${count === 1 ? '' : 's'}` : '';
}

/**
 * @param {import('./api.js').Answer<Problem>} answer
 * @param {boolean} hasTraffic
 * @param {boolean} isPast its lines are those that were open then
 * @returns {Child[]}
 */
function verdict({ lines, error }, hasTraffic, isPast) {
	const open = lines.filter((line) => isPast || !line.until), critical = open.filter((line) => line.severity === 'critical').length;
	const words = [counted(critical, 'critical problem'), counted(open.length - critical, 'warning')].filter(Boolean).join(' and ');
	const [tone, text] = error ? ['warn', 'It is not known what is wrong'] : words ? [critical ? 'bad' : 'warn', words] :
		hasTraffic ? ['good', isPast ? 'No problem is recorded for that time' : 'Nothing is wrong'] : ['warn', 'No LISP message has been seen yet'];

	return [
		element('h1', { class: `verdict ${tone}` }, text),
		error && element('p', { class: 'error' }, reworded(error)),
		...problemCards(open, {}),
	];
}

/**
 * @param {number | null | undefined} count
 * @param {[what: string, period: string]} words
 * @param {string} href
 * @param {boolean} alarms whether any at all is bad
 * @returns {HTMLElement}
 */
function tile(count, [what, period], href, alarms = false) {
	return element('a', { 'href': href, 'class': alarms && count ? 'alarming' : null, 'data-key': what },
		element('strong', {}, typeof count === 'number' ? number(count) : '?'), what, element('small', {}, period));
}

/**
 * @param {import('./api.js').Answer<Sample>} answer
 * @param {Range} range
 * @param {Problem[]} problems
 * @returns {HTMLElement}
 */
function charts({ lines, error }, range, problems) {
	if (!lines.length)
		return section('Over time', element('p', { class: error ? 'error' : 'empty' }, error ? reworded(error) : 'Nothing has been recorded in this time yet.'));
	/** @type {[string, string, (sample: Sample) => number][]} */
	const rates = [
		['Messages', 'accent', (sample) => sample.messages / sample.seconds],
		['Dropped', 'bad', (sample) => sample.dropped / sample.seconds],
		['Would drop', 'warn', (sample) => sample.would_drop / sample.seconds],
	];
	const bands = problems.length > 0 && 'A red band is a critical problem, and a beige one a warning. One that is still open runs along the top.';

	return element('div', { class: 'pair' },
		section('Messages and drops a second', [timeChart(lines, rates.filter(([, , value], i) => i < 2 || lines.some(value)), range.ms, problems),
			element('p', { class: 'legend' }, bands)]),
		section('Live registrations', timeChart(lines, [['Live', 'good', (sample) => sample.live]], range.ms, problems)));
}

/**
 * @param {Problem[]} problems
 * @param {Range} range
 * @returns {HTMLElement}
 */
function ended(problems, range) {
	const lines = problems.filter((line) => line.until);

	return section(`Problems that ended in ${range.words}`, lines.length ? table(lines.slice(0, FEW), PROBLEMS) : element('p', { class: 'empty' }, 'There are none.'),
		lines.length > FEW && link(`All ${number(lines.length)}`, 'problems', { range: range.since, show: 'ended' }));
}

/**
 * @param {string} at
 * @returns {Promise<Child[]>}
 */
async function overviewThen(at) {
	const [problems, changes] = await Promise.all([askProblems(at, ''), ask('history', { until: at, order: 'newest', limit: 8 })]);

	return [
		...verdict(problems, true, true),
		...warnings(problems, changes),
		section('The last changes before that', listing(changes, CHANGES, 'The history has none.'), more(changes, 'history')),
		heading('h2', 'Another time', timeForm(at)),
	];
}

/** @type {import('./app.js').Show} */
export async function overview(query, daemon) {
	if (query.get('at'))
		return overviewThen(query.get('at') ?? '');
	const range = rangeOf(query), since = daemon.history && range.since;
	const [problems, live, troubled, routers, failed, stats, servers, samples, changes] = await Promise.all([
		askProblems(null, range.since), ask('where', { limit: 1 }), ask('where', { refused: 'true', unanswered: 'true', limit: 1 }),
		ask('routers', { devices: 'true', limit: 1 }), ask('lookups', { failed: 'true', since: range.since, limit: 1 }), ask('stats'),
		ask('servers', { since }), ask('samples', { since }), ask('history', { since, order: 'newest', limit: 8 }),
	]);
	const drops = daemon.mode === 'enforce' ? 'dropped' : 'would_drop', period = since ? `in ${range.words}` : 'since the classifier was loaded';
	const sum = (/** @type {'messages' | typeof drops} */ key) => samples.error ? null : samples.lines.reduce((all, sample) => all + sample[key], 0);

	return [
		...verdict(problems, Boolean(stats.lines[0]?.lisp || routers.total), false),
		...warnings(problems, live, routers, stats, changes),
		heading('h2', 'Figures', rangeChoices()),
		element('div', { class: 'tiles' },
			tile(live.total, ['live registrations', 'now'], addressOf('registrations')),
			tile(troubled.total, ['refused or unanswered', 'now'], addressOf('registrations', { show: 'trouble' }), true),
			tile(routers.total, ['routers', 'heard so far'], addressOf('routers')),
			tile(failed.total, ['EIDs looked up in vain', `in ${range.words}`], addressOf('lookups', { since: range.since })),
			tile(since ? sum('messages') : stats.lines[0]?.lisp, ['messages', period], addressOf('types')),
			tile(since ? sum(drops) : stats.lines[0]?.[drops], [drops === 'dropped' ? drops : 'would be dropped', period], addressOf('drops'))),
		charts(samples, range, problems.lines),
		section('Map-Servers', [listing({ ...servers, lines: byDevice(servers.lines) }, SERVERS, 'No server has been asked anything.'),
			...servers.warnings.map((text) => element('p', { class: 'legend' }, reworded(text)))], element('span', { class: 'faint' }, `Counted ${period}`)),
		since && ended(problems.lines, range),
		since && heading('h2', 'An earlier time', timeForm(null)),
		since && section('Latest changes', listing(changes, CHANGES, `Nothing has changed in ${range.words}.`), more(changes, 'history')),
	];
}
