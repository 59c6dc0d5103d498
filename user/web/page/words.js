// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// What the daemon knows of codes and names, and its messages in the page's own words.
import { ask } from './api.js';

const NAMES_LAST_MS = 60000;

/** @type {Map<string, string>} */
const meanings = new Map();
/** @type {Map<string, import('./api.js').Device>} by each address, and by the name in small letters */
let devices = new Map();
let skewMs = 0, namedMs = 0;

/**
 * @param {import('./api.js').Daemon} daemon
 * @param {boolean} isNewView
 * @returns {Promise<void>}
 */
export async function learn(daemon, isNewView) {
	skewMs = Date.parse(daemon.time) - Date.now();
	if (!meanings.size)
		(await ask('codes')).lines.forEach((line) => meanings.set(`${line.group} ${line.code}`, line.meaning));
	if (!isNewView && Date.now() < namedMs + NAMES_LAST_MS)
		return;
	devices = new Map((await ask('devices')).lines.flatMap((device) => [device.name.toLowerCase(), ...device.addresses].map((key) => [key, device])));
	namedMs = Date.now();
}

/**
 * @param {string} group
 * @param {string} code
 * @returns {string | undefined}
 */
export function meaning(group, code) {
	return meanings.get(`${group} ${code}`);
}

/**
 * @param {string} text a name, or an address
 * @returns {import('./api.js').Device | undefined}
 */
export function namedDevice(text) {
	return devices.get(text.toLowerCase());
}

/**
 * @param {string} text
 * @returns {import('./api.js').Device[]} those that have it in their name
 */
export function devicesLike(text) {
	return [...new Set(devices.values())].filter((device) => device.name.toLowerCase().includes(text.toLowerCase()));
}

/** @returns {number} by the daemon's clock */
export function now() {
	return Date.now() + skewMs;
}

/**
 * @param {number} ms
 * @returns {string} as 2026-12-21 14:05:00, in the browser's zone
 */
export function localTime(ms) {
	return new Date(ms - new Date(ms).getTimezoneOffset() * 60000).toISOString().slice(0, 19).replace('T', ' ');
}

/**
 * As the command does, so that no byte from the wire can hide, or turn the text around.
 * @param {string} text
 * @returns {string}
 */
export function escaped(text) {
	return text.replace(/[^ -~]/gu, (c) => {
		const point = (c.codePointAt(0) ?? 0).toString(16);

		return point.length <= 2 ? `\\x${point.padStart(2, '0')}` : `\\u{${point}}`;
	});
}

/**
 * A verb names its interface, its folder or its option first, and has its times in UTC.
 * @param {string} message
 * @returns {string}
 */
export function reworded(message) {
	const text = message.replace(/^[^\s"]+: /, '').replace(/"('.*')"$/, '$1')
		.replace(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, (time) => localTime(Date.parse(time)));

	return escaped(`${text.charAt(0).toUpperCase()}${text.slice(1)}.`);
}
