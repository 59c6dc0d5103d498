#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# No framing that Linux delivers takes a Map-Register past `sites: []`. SEED=N gives another run.
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh
variants=3000
printf 'mode: enforce\nsites: []\n' >policy.yaml
ip link set rx0 mtu 32000
ip link set tx0 mtu 32000

# Fragments that never complete must not fill the kernel's memory for those that do.
echo $((1 << 30)) | tee /proc/sys/net/ipv4/ipfrag_high_thresh /proc/sys/net/ipv6/ip6frag_high_thresh >/dev/null

# Plays the variants, and leaves the start of each that arrived in the file $1.
play() {
	listen
	send "framings*$variants"
	heard
	awk '{ print length, substr($0, 1, 300) }' heard.txt | sort >"$1"
}

# The later fragments pass and wait, so each run needs IDs of its own.
export FIRST_FRAGMENT_ID=0
afresh() { FIRST_FRAGMENT_ID=$((FIRST_FRAGMENT_ID + variants)); }

afresh
play unfiltered.txt
delivered=$(wc -l <unfiltered.txt)
echo "# Linux delivers $delivered of $variants framings"
works "without the classifier, most framings are delivered" test "$delivered" -gt $((variants / 2))

for mode in native skb; do
	load rx0 -m $mode -c - <<<'sites: []' 2>/dev/null
	afresh
	play monitored.txt
	works "$mode: in monitor mode the same arrive" cmp unfiltered.txt monitored.txt
	xdp-lcaf policy apply rx0 policy.yaml >/dev/null 2>&1
	afresh
	play enforced.txt
	is "$mode: enforcing, none arrives" '' "$(cat enforced.txt)"
	is "$mode: each was counted, as monitor mode foretold" true "$(stats ".dropped >= $delivered and .dropped == .would_drop")"
	xdp-lcaf unload rx0
done

# Plays the same over TCP, and prints how many segments reached Linux's TCP.
play_tcp() {
	local before
	before=$(awk '$1 == "Tcp:" { n = $11 } END { print n }' /proc/net/snmp)
	send "tcp-framings*$variants"
	awk -v before="$before" '$1 == "Tcp:" { n = $11 } END { print n - before }' /proc/net/snmp
}

afresh
delivered=$(play_tcp)
echo "# Linux delivers $delivered of $variants framings over TCP"
works "without the classifier, most framings reach TCP" test "$delivered" -gt $((variants / 2))
load rx0
for policy in 'tcp: drop' 'tcp: drop, faults: {too-deep: pass}' 'tcp: listed, sites: {from: 192.0.2.99, eids: any}'; do
	apply "{mode: enforce, $policy}"
	afresh
	is "$policy: none does" 0 "$(play_tcp)"
done
apply 'mode: enforce'
afresh
is "without that key, all do" "$delivered" "$(play_tcp)"
