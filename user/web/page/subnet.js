// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
// Tells a subnet from a host that is written with its subnet's length, as in 10.0.0.30/24.

/**
 * @param {string} address
 * @returns {string | null} its bits, or null if it is no IP address
 */
function bitsOf(address) {
	const [head, tail = []] = address.split('::').map((half) => half ? half.split(':') : []);
	const isIpv4 = /^\d{1,3}(\.\d{1,3}){3}$/.test(address);

	if (!isIpv4 && !(/^[\da-f:]+$/i.test(address) && (address.includes('::') ? head.length + tail.length < 8 : head.length === 8)))
		return null;
	return isIpv4 ? address.split('.').map((part) => Number(part).toString(2).padStart(8, '0')).join('') :
		[...head, ...Array(8 - head.length - tail.length).fill('0'), ...tail].map((part) => parseInt(part, 16).toString(2).padStart(16, '0')).join('');
}

/**
 * @param {string} text as the search box takes it
 * @returns {{host: string | null} | null} null unless it has a length that is shorter than a host's
 */
export function subnetOf(text) {
	const [, instance = '', address = '', length] = /^\s*(\[[^\]]*\])?\s*([^/]+)\/(\d+)\s*$/.exec(text) ?? [];
	const rest = bitsOf(address)?.slice(Number(length));

	return rest ? { host: rest.includes('1') ? instance + address : null } : null;
}
