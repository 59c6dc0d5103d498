// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// Brings the page up to date in place, so that a click, the focus, a selection and what was typed outlive a refresh.

/**
 * @param {Node} node
 * @returns {string} what makes it the same node at the next refresh
 */
function identity(node) {
	return node instanceof Element ? `${node.nodeName} ${node.getAttribute('data-key') ?? node.getAttribute('href') ?? ''}` : '';
}

/**
 * The reader and Chart.js own the rest of a form, a canvas and a folded list.
 * @param {HTMLElement} old
 * @param {HTMLElement} fresh
 */
function patchAttributes(old, fresh) {
	const names = old instanceof HTMLCanvasElement ? ['aria-label'] : [...old.getAttributeNames(), ...fresh.getAttributeNames()];

	for (const name of names.filter((one) => one !== 'open' && old.getAttribute(one) !== fresh.getAttribute(one))) {
		const value = fresh.getAttribute(name);

		if (name === 'style')
			old.style.cssText = fresh.style.cssText;
		else if (value === null)
			old.removeAttribute(name);
		else
			old.setAttribute(name, value);
	}
}

/**
 * Makes the children of the one like those of the other, which it uses up.
 * @param {Node} old
 * @param {Node} fresh
 */
export function patch(old, fresh) {
	/** @type {Map<string, ChildNode[]>} */
	const spare = new Map();

	for (const child of old.childNodes)
		spare.set(identity(child), [...spare.get(identity(child)) ?? [], child]);
	const wanted = [...fresh.childNodes].map((child) => {
		const twin = spare.get(identity(child))?.shift();

		if (twin instanceof HTMLElement && child instanceof HTMLElement && !(twin instanceof HTMLFormElement)) {
			patchAttributes(twin, child);
			patch(twin, child);
		} else if (twin && twin.nodeValue !== child.nodeValue) {
			twin.nodeValue = child.nodeValue;
		}
		return twin ?? child;
	});

	[...spare.values()].flat().forEach((child) => child.remove());
	wanted.forEach((child, i) => old.childNodes[i] === child || old.insertBefore(child, old.childNodes[i] ?? null));
}

/**
 * @param {Element} old
 * @param {Element} fresh
 * @param {Element | null} inside
 * @returns {boolean} whether the row or the card that has this in it would move or go
 */
export function wouldMove(old, fresh, inside) {
	const keyed = [...old.querySelectorAll('[data-key]')], then = fresh.querySelectorAll('[data-key]');
	const place = keyed.findIndex((node) => node === inside?.closest('[data-key]'));

	return keyed.slice(0, place + 1).some((node, i) => !then[i] || identity(node) !== identity(then[i]));
}
