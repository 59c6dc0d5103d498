// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// The search box takes a host or a device, and the same address may be both.
import { device as deviceLink, joined } from './cells.js';
import { asDevice } from './device.js';
import { element, FEW, heading, warnings } from './dom.js';
import { asHost } from './host.js';
import { timeForm } from './period.js';
import { devicesLike, escaped, namedDevice } from './words.js';

/** @typedef {{isKnown: boolean, sections: import('./dom.js').Child[], answers: import('./api.js').Answer<unknown>[]}} Part */

/**
 * @param {string} text that nothing is known of
 * @returns {import('./dom.js').Child}
 */
function suggestions(text) {
	const like = devicesLike(text).slice(0, FEW).map((one) => deviceLink(one.addresses[0]));

	return !namedDevice(text) && !/^[\d[]|:/.test(text) && element('p', { class: 'warning' },
		'No device has this name, so it was taken for an EID. ', like.length > 0 && 'Did you mean: ', joined(like, ', '));
}

/** @type {import('./app.js').Show} */
export async function search(query, daemon) {
	const text = (query.get('q') ?? '').trim(), at = query.get('at'), named = namedDevice(text);

	if (!text)
		return [heading('h1', 'Search'), element('p', { class: 'empty' }, 'Type an address, a MAC, a name or a router into the box above.')];
	const [host, device] = await Promise.all([asHost(text, at), asDevice(text, query, daemon)]);
	// A time before the history is the same error for both, and the host's part has it.
	const isHost = host.isKnown || !device.isKnown || host.answers.some((answer) => answer.error?.includes('history begins'));
	const parts = [device.isKnown && device, isHost && host].filter((part) => part !== false);

	return [
		heading('h1', escaped(named ? `${named.name} (${named.addresses.join(', ')})` : text), daemon.history && timeForm(at)),
		...warnings(...parts.flatMap((part) => part.answers)),
		!host.isKnown && !device.isKnown && suggestions(text),
		...(named || !host.isKnown ? parts : parts.reverse()).flatMap((part) => part.sections),
	];
}
