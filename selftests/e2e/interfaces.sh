#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Interfaces on which XDP cannot see everything are refused, or warned of.
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh
printf 'mode: enforce\nsites: [{from: 192.0.2.9, eids: any}]\n' >policy.yaml

ip tuntap add tun0 mode tun
for mode in native skb; do
	refuses "tun: load in $mode mode" 1 'tun0: .*no Ethernet header.*use a tap' xdp-lcaf load tun0 -m $mode -c policy.yaml
done
refuses "tun: the daemon" 1 'no Ethernet header' xdp-lcaf daemon tun0 -m skb
is "tun: nothing is attached" none "$(program_on tun0)"
ip link set tun0 xdpgeneric obj "$BUILD/xdp-lcaf.bpf.o" sec xdp.frags 2>/dev/null
has "tun, attached by ip: status warns" 'warning: tun0: .*filters nothing' "$(xdp-lcaf status 2>&1)"
is "... and says so in JSON" false "$(xdp-lcaf status tun0 --json 2>/dev/null | jq .filtering)"
has "... policy apply warns" 'filters nothing' "$(xdp-lcaf policy apply tun0 policy.yaml 2>&1)"
refuses "... the daemon does not adopt it" 1 'no Ethernet header' xdp-lcaf daemon tun0
refuses "... nor is it replaced" 1 'no Ethernet header' xdp-lcaf load --replace tun0
works "... but unloaded" xdp-lcaf unload tun0

has "skb mode: load warns of GSO" 'warning: rx0: in skb mode.*UDP GSO' "$(xdp-lcaf load rx0 -m skb 2>&1)"
xdp-lcaf unload rx0
is "native mode on a veth: no warning" '' "$(xdp-lcaf load rx0 -c policy.yaml 2>&1 >/dev/null)"
ip tuntap add tap0 mode tap vnet_hdr
has "tap: load warns of GSO in native mode too" 'warning: tap0: .*UDP GSO.*on a veth' "$(xdp-lcaf load tap0 2>&1)"
xdp-lcaf unload tap0

# The remedy that the warning gives.
ip link add br0 type bridge
for port in tap0 tx0; do ip link set $port master br0 up; done
ip link set br0 up
listen
if traffic gso tap0 2>gso.err; then
	heard
	is "behind a veth each datagram is judged: the Map-Notify arrives, the Map-Register does not" '4 1' \
		"$(cut -c 1 heard.txt | xargs) $(stats .reasons.site)"
else
	skip "behind a veth each datagram is judged" "no UDP GSO on a tap: $(cat gso.err)"
fi
