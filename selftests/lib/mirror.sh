# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# After lab.sh: the Linux side of docs/mirror.md.

# through_mirror TITLE WRAPPING TYPE [OPTION...]: a remote mirror that ends in a device of that type.
# ERSPAN's sequence number is always 1, as if the switch had restarted before each frame.
through_mirror() {
	local rows='map(.eid) | sort'

	ip route add 203.0.113.1 dev rx0
	works "$1: the device" ip link add mirror0 type "${@:3}"
	ip link set mirror0 up
	load mirror0 --mode skb -c - <<<'{mode: mirror, sites: {from: 192.0.2.0/24, iid: 100, eids: any}}' 2>/dev/null
	send "wrap=$2" 192.0.2.1,100,198.51.100.1/32
	send "wrap=$2" in-fragments 192.0.2.1,100,198.51.100.2/32
	is "$1: whole, and in outer fragments" '["198.51.100.1/32","198.51.100.2/32"]' "$(xdp-lcaf where mirror0 --json | jq -sc "$rows")"
	send "wrap=$2+cut" 192.0.2.1,100,198.51.100.3/32 two-in-one
	is "$1: what was cut is snapped, and no fault" '[2,0,0,0]' "$(stats '[.snapped, (.faults | add), .would_drop, .events]' mirror0)"
	is "$1: ... and its whole TCP message is read" '["10.0.0.7/32","198.51.100.1/32","198.51.100.2/32"]' \
		"$(xdp-lcaf where mirror0 --json 2>warnings.txt | jq -sc "$rows")"
	has "$1: ... with a warning" '2 frames cut short by the mirror' "$(cat warnings.txt)"
	ip link delete mirror0
	ip route delete 203.0.113.1 dev rx0
}
