// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// The charts, drawn by Chart.js. Each is also told in words or in a table.
import { eidText, localTime, now } from './cells.js';
import { element, escaped } from './dom.js';

/** @typedef {{destroy: () => void}} Drawn */
/** @typedef {{new (canvas: HTMLCanvasElement, config: object): Drawn, defaults: {color: string, borderColor: string, font: {family: string}}}} ChartLibrary */
/** @typedef {import('./api.js').Sample} Sample */
/** @typedef {{y: string, x: [number, number]}} Stay */

const { Chart } = /** @type {{Chart: ChartLibrary}} */ (/** @type {unknown} */ (window));
const MINUTE = 60000, DAY = 1440 * MINUTE;
const TICK_STEPS = [1 / 6, 1, 2, 5, 10, 30, 60, 180, 360, 720, 1440, 2880, 10080, 43200].map((minutes) => minutes * MINUTE);
const LANES_MAX = 12, LANE_PIXELS = 28;

/** @type {WeakMap<Element, () => object>} */
const configs = new WeakMap();
/** @type {Drawn[]} */
let drawn = [];

/**
 * @param {string} name
 * @returns {string} that colour of style.css
 */
function colour(name) {
	return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/**
 * Those of a view that has just been put on the page, in place of the last one's.
 * @param {Element} view
 */
export function drawCharts(view) {
	drawn.forEach((old) => old.destroy());
	Chart.defaults.color = colour('faint');
	Chart.defaults.borderColor = colour('line');
	Chart.defaults.font.family = 'system-ui, sans-serif';
	drawn = [...view.querySelectorAll('canvas')].map((canvas) => new Chart(canvas, configs.get(canvas)?.() ?? {}));
}

/**
 * @param {string} description
 * @param {() => object} config
 * @returns {HTMLElement}
 */
function chart(description, config) {
	const canvas = element('canvas', { 'role': 'img', 'aria-label': description });

	configs.set(canvas, config);
	return element('div', { class: 'chart' }, canvas);
}

/**
 * With ticks at round local times.
 * @param {number} from
 * @param {number} to
 * @returns {object}
 */
function timeAxis(from, to) {
	const step = TICK_STEPS.find((size) => (to - from) / size <= 7) ?? 365 * DAY, zone = new Date(to).getTimezoneOffset() * MINUTE;
	const first = Math.ceil((from - zone) / step) * step + zone;

	return {
		type: 'linear', min: from, max: to,
		afterBuildTicks: (/** @type {{ticks: object[]}} */ axis) => {
			axis.ticks = Array.from({ length: Math.floor((to - first) / step) + 1 }, (_, i) => ({ value: first + i * step }));
		},
		ticks: { maxRotation: 0, callback: (/** @type {number} */ ms) => localTime(ms).slice(...(step >= DAY ? [5, 10] : [11, step < MINUTE ? 19 : 16])) },
	};
}

/**
 * The line breaks where nothing was recorded.
 * @param {Sample[]} samples
 * @param {(sample: Sample) => number} value
 * @returns {{x: number, y: number | null}[]}
 */
function points(samples, value) {
	return samples.flatMap((sample, i) => {
		const x = Date.parse(sample.time), point = { x, y: value(sample) };

		return i && x - Date.parse(samples[i - 1].time) > 1500 * sample.seconds + 1000 ? [{ x: x - 1, y: null }, point] : [point];
	});
}

/**
 * @param {Sample[]} samples
 * @param {number} spanMs
 * @param {[label: string, tone: string, value: (sample: Sample) => number][]} series
 * @returns {HTMLElement}
 */
export function timeChart(samples, spanMs, series) {
	const words = series.map(([label, , value]) => `${label}: at most ${Math.max(...samples.map(value)).toLocaleString()}`);

	return chart(words.join('; '), () => ({
		type: 'line',
		data: {
			datasets: series.map(([label, tone, value]) => ({
				label, data: points(samples, value), borderColor: colour(tone), backgroundColor: colour(tone),
				borderWidth: 1.5, pointRadius: samples.length < 3 ? 2 : 0,
			})),
		},
		options: {
			animation: false, maintainAspectRatio: false, interaction: { mode: 'index', intersect: false },
			scales: { x: timeAxis(now() - spanMs, now()), y: { beginAtZero: true, ticks: { maxTicksLimit: 5 } } },
			plugins: {
				legend: { display: series.length > 1, position: 'bottom', labels: { boxWidth: 12, boxHeight: 2 } },
				tooltip: { callbacks: { title: (/** @type {{parsed: {x: number}}[]} */ items) => localTime(items[0].parsed.x) } },
			},
		},
	}));
}

/**
 * Where each row was, from its arrival to its end. A wireless client is where its locator says.
 * @param {import('./api.js').Change[]} changes oldest first
 * @param {number} from
 * @returns {Stay[]}
 */
function stays(changes, from) {
	const lines = changes.filter((line) => line.change !== 'gap');
	const several = new Set(lines.map((line) => `${line.iid} ${eidText(line)}`)).size > 1;
	/** @type {Map<string, Stay>} */
	const last = new Map();
	/** @type {Stay[]} */
	const all = [];

	for (const line of lines) {
		const row = `${line.iid} ${eidText(line)} ${line.sender}`, time = Date.parse(line.time), before = last.get(row);
		const y = escaped(`${several ? `[${line.iid}]${eidText(line)} at ` : ''}${line.locators[0]?.address ?? line.sender}`);
		const begins = line.change === 'arrival' || line.change === 'locators';

		if (before)
			before.x[1] = Math.min(before.x[1], time);
		if (begins || !before) {
			all.push({ y, x: begins ? [time, now()] : [from, time] });
			last.set(row, all[all.length - 1]);
		}
	}
	return all;
}

/**
 * @param {import('./api.js').Change[]} changes oldest first
 * @returns {HTMLElement | null}
 */
export function timeline(changes) {
	const from = Math.min(...changes.filter((line) => line.change !== 'gap').map((line) => Date.parse(line.time)));
	const data = stays(changes, from), labels = [...new Set(data.map((stay) => stay.y))];

	if (!labels.length || labels.length > LANES_MAX)
		return null;
	const box = chart('Where it was over time; the table below has the same', () => ({
		type: 'bar',
		data: { labels, datasets: [{ data, backgroundColor: colour('accent'), borderRadius: 3, borderSkipped: false, barThickness: 14, minBarLength: 3 }] },
		options: {
			animation: false, maintainAspectRatio: false, indexAxis: 'y',
			scales: { x: timeAxis(from, Math.max(now(), from + MINUTE)), y: { grid: { display: false }, ticks: { autoSkip: false } } },
			plugins: {
				legend: { display: false },
				tooltip: { callbacks: { label: (/** @type {{raw: Stay}} */ item) => item.raw.x.map(localTime).join(' to ') } },
			},
		},
	}));

	box.style.height = `${labels.length * LANE_PIXELS + 44}px`;
	return box;
}
