// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// The charts, drawn by Chart.js. Each is also told in words or in a table.
import { eidText } from './cells.js';
import { element } from './dom.js';
import { escaped, localTime, namedDevice, now } from './words.js';

/** @typedef {Record<string, unknown>} Dataset */
/** @typedef {{data: {labels?: string[], datasets: Dataset[]}, options: object}} Config */
/** @typedef {Config & {canvas: HTMLCanvasElement, destroy: () => void, update: (mode: string) => void}} Drawn */
/** @typedef {{from: number, to: number, tone: string, isOpen: boolean}} Band */
/** @typedef {{new (canvas: HTMLCanvasElement, config: object): Drawn, defaults: {color: string, borderColor: string, font: {family: string}}}} ChartLibrary */
/** @typedef {{time: string, seconds: number}} Sample */
/** @typedef {{y: string, x: [number, number]}} Stay */

const { Chart } = /** @type {{Chart: ChartLibrary}} */ (/** @type {unknown} */ (window));
const MINUTE = 60000, DAY = 1440 * MINUTE;
const TICK_STEPS = [1 / 6, 1, 2, 5, 10, 30, 60, 180, 360, 720, 1440, 2880, 10080, 43200].map((minutes) => minutes * MINUTE);
const OPEN_BAND_PIXELS = 10; // One that has lasted all day would hide the others.
const LANES_MAX = 12, LANE_PIXELS = 28;

/** @type {Map<string, () => Config>} by the key of the canvas */
const configs = new Map();
/** @type {Drawn[]} */
let drawn = [];

/**
 * @param {string} name
 * @returns {string} that colour of style.css
 */
function colour(name) {
	return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/** A plugin of Chart.js, which shades the times of the problems. */
const BANDS = {
	id: 'bands',
	/**
	 * @param {{ctx: CanvasRenderingContext2D, chartArea: DOMRect, scales: {x: {getPixelForValue: (ms: number) => number}}}} chart
	 * @param {unknown} _
	 * @param {{list?: Band[]}} options
	 */
	beforeDatasetsDraw({ ctx, chartArea, scales }, _, { list = [] }) {
		ctx.save();
		// Each tone is one path, so that problems at the same time do not make it darker.
		for (const tone of ['warn', 'bad']) {
			ctx.beginPath();
			for (const band of list.filter((one) => one.tone === tone)) {
				const left = Math.max(chartArea.left, scales.x.getPixelForValue(band.from));
				const width = Math.max(2, Math.min(chartArea.right, scales.x.getPixelForValue(band.to)) - left);

				ctx.rect(left, chartArea.top, width, band.isOpen ? OPEN_BAND_PIXELS : chartArea.height);
			}
			ctx.fillStyle = colour(tone);
			ctx.globalAlpha = tone === 'bad' ? 0.25 : 0.15;
			ctx.fill();
		}
		ctx.restore();
	},
};

/**
 * It keeps each series that it has, and so whether the reader has hidden that.
 * @param {Drawn} old
 * @param {Config} config
 * @returns {Drawn}
 */
function redraw(old, { data, options }) {
	old.data.labels = data.labels;
	old.data.datasets = data.datasets.map((set) => Object.assign(old.data.datasets.find((one) => one.label === set.label) ?? {}, set));
	old.options = options;
	old.update('none');
	return old;
}

/**
 * Comes after the view has been put on the page.
 * @param {Element} view
 */
export function drawCharts(view) {
	drawn.filter((old) => !old.canvas.isConnected).forEach((old) => old.destroy());
	Chart.defaults.color = colour('faint');
	Chart.defaults.borderColor = colour('line');
	Chart.defaults.font.family = 'system-ui, sans-serif';
	drawn = [...view.querySelectorAll('canvas')].flatMap((canvas) => {
		const config = configs.get(canvas.dataset.key ?? '')?.(), old = drawn.find((one) => one.canvas === canvas);

		return !config ? [] : old ? redraw(old, config) : new Chart(canvas, { ...config, plugins: [BANDS] });
	});
}

/**
 * @param {string} key tells it from the view's other charts
 * @param {string} description
 * @param {() => Config & {type: string}} config
 * @returns {HTMLElement}
 */
function chart(key, description, config) {
	configs.set(key, config);
	return element('div', { class: 'chart' }, element('canvas', { 'role': 'img', 'aria-label': description, 'data-key': key }));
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
 * @template {Sample} S
 * @param {S[]} samples
 * @param {(sample: S) => number | null} value
 * @returns {{x: number, y: number | null}[]}
 */
function points(samples, value) {
	return samples.flatMap((sample, i) => {
		const x = Date.parse(sample.time), point = { x, y: value(sample) };

		return i && x - Date.parse(samples[i - 1].time) > 1500 * sample.seconds + 1000 ? [{ x: x - 1, y: null }, point] : [point];
	});
}

/**
 * @template {Sample} S
 * @param {S[]} samples
 * @param {[label: string, tone: string, value: (sample: S) => number | null][]} series
 * @param {number} spanMs
 * @param {import('./api.js').Problem[]} problems which become bands
 * @returns {HTMLElement}
 */
export function timeChart(samples, series, spanMs, problems) {
	const words = series.map(([label, , value]) => `${label}: at most ${Math.max(...samples.map((sample) => value(sample) ?? 0)).toLocaleString()}`);
	const list = problems.map((problem) =>
		({ from: Date.parse(problem.since), to: problem.until ? Date.parse(problem.until) : now(), tone: problem.severity === 'critical' ? 'bad' : 'warn', isOpen: !problem.until }));
	const kindsAt = (/** @type {number} */ ms) => [...new Set(problems.filter((_, i) => list[i].from <= ms && ms <= list[i].to).map((problem) => problem.kind))];

	return chart(series[0][0], words.join('; '), () => ({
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
				bands: { list },
				tooltip: {
					callbacks: {
						title: (/** @type {{parsed: {x: number}}[]} */ items) => localTime(items[0].parsed.x),
						footer: (/** @type {{parsed: {x: number}}[]} */ items) => kindsAt(items[0].parsed.x),
					},
				},
			},
		},
	}));
}

/**
 * Where each row was, from its arrival to its end. A wireless client is where its locator says.
 * @param {import('./api.js').Change[]} changes oldest first
 * @param {number} from
 * @param {number} to
 * @returns {Stay[]}
 */
function stays(changes, from, to) {
	const lines = changes.filter((line) => line.change !== 'gap');
	const several = new Set(lines.map((line) => `${line.iid} ${eidText(line)}`)).size > 1;
	/** @type {Map<string, Stay>} */
	const last = new Map();
	/** @type {Stay[]} */
	const all = [];

	for (const line of lines) {
		const row = `${line.iid} ${eidText(line)} ${line.sender}`, time = Date.parse(line.time), before = last.get(row);
		const place = line.locators[0]?.address ?? line.sender;
		const y = escaped(`${several ? `[${line.iid}]${eidText(line)} at ` : ''}${namedDevice(place)?.name ?? place}`);
		const begins = line.change === 'arrival' || line.change === 'locators';

		if (before)
			before.x[1] = Math.min(before.x[1], time);
		if (begins || !before) {
			all.push({ y, x: begins ? [time, to] : [from, time] });
			last.set(row, all[all.length - 1]);
		}
	}
	return all;
}

/**
 * @param {import('./api.js').Change[]} changes oldest first
 * @param {number} to
 * @returns {HTMLElement | null}
 */
export function timeline(changes, to) {
	const from = Math.min(...changes.filter((line) => line.change !== 'gap').map((line) => Date.parse(line.time)));
	const data = stays(changes, from, to), labels = [...new Set(data.map((stay) => stay.y))];

	if (!labels.length || labels.length > LANES_MAX)
		return null;
	const box = chart('timeline', 'Where it was over time; the table below has the same', () => ({
		type: 'bar',
		data: { labels, datasets: [{ data, backgroundColor: colour('accent'), borderRadius: 3, borderSkipped: false, barThickness: 14, minBarLength: 3 }] },
		options: {
			animation: false, maintainAspectRatio: false, indexAxis: 'y',
			scales: { x: timeAxis(from, Math.max(to, from + MINUTE)), y: { grid: { display: false }, ticks: { autoSkip: false } } },
			plugins: {
				legend: { display: false },
				tooltip: { callbacks: { label: (/** @type {{raw: Stay}} */ item) => item.raw.x.map(localTime).join(' to ') } },
			},
		},
	}));

	box.style.height = `${labels.length * LANE_PIXELS + 44}px`;
	return box;
}
