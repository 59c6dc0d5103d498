#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# `replies: asked` between real sockets: this host is the xTR, and the router answers it.
# shellcheck source=selftests/lib/egress.sh
. selftests/lib/egress.sh
host=192.0.2.254 peer=192.0.2.1
ip link add rx1 address 02:00:00:00:00:02 type veth peer name second address 02:00:00:00:00:01 netns $router
ip link set rx1 up
ip address add 203.0.113.254/24 dev rx1
ip neighbour add 203.0.113.1 lladdr 02:00:00:00:00:01 dev rx1
on_router ip link set second up
on_router ip address add 203.0.113.1/24 dev second
on_router ip address add 192.0.2.77/24 dev uplink
on_router ip neighbour add 203.0.113.254 lladdr 02:00:00:00:00:02 dev second
echo '{mode: enforce, replies: asked}' >asked.yaml

# ask WHAT NONCE [PORT]
ask() { traffic say $host "${3:-4342}" $peer 4342 "$1,254,$2,7"; }
# arrive FROM TO PORT NONCE...: prints the nonces of the replies that reach a socket.
arrive() {
	local nonce
	traffic listen "$3" >heard.txt 2>listening.txt &
	listener=$!
	eventually grep -q listening listening.txt
	for nonce in "${@:4}"; do on_router traffic say "$1" 4342 "$2" "$3" "reply,254,$nonce,7"; done
	heard
	while read -r nonce; do echo $((16#${nonce:16:8})); done <heard.txt | xargs
}
replies() { xdp-lcaf status rx0 --json 2>warnings.txt | jq -r .replies; }
is_checked() { [ "$(replies)" = checked ]; }

refuses "it is refused with --no-egress" 1 'needs the egress program' xdp-lcaf load rx0 --no-egress -c asked.yaml
load rx0 --pin /sys/fs/bpf/pins
load rx1 --pin /sys/fs/bpf/pins --no-egress
refuses "... and in an apply, if one interface lacks it" 1 'on every interface, so the old policy stays' xdp-lcaf policy apply rx0 asked.yaml
refuses "... and on a mirror" 1 'mode: mirror.*remove one' xdp-lcaf policy check - <<<'{mode: mirror, replies: asked}'
load --replace rx1
apply "$(cat asked.yaml)"
is "policy show has it" asked "$(xdp-lcaf policy show rx0 --json | jq -r .replies)"
refuses "--replace does not take it away" 1 'needs the egress program' xdp-lcaf load --replace rx0 rx1 --no-egress

is "at first all replies pass" 'waiting 1' "$(replies) $(arrive $peer $host 4342 1)"
sleep 15 # to make that reply late
ask request 3
PATIENCE=60 eventually is_checked
is "then only those that were asked for: also late, and twice" '3 3' "$(arrive $peer $host 4342 4 3 3)"
is "the other is dropped for unasked" '[1,1] "unasked"' "$(stats '[.dropped, .reasons.unasked]') $(xdp-lcaf events rx0 -n 1 --json | jq .reason)"
ask probe 10
is "the reply to a probe" 10 "$(arrive $peer $host 4342 10 11)"
ask request 20 40000
is "... to an ECM's inner port" 20 "$(arrive $peer $host 40000 20 21)"
ask request 30
is "... from another address" 30 "$(arrive 192.0.2.77 $host 4342 30 31)"
is "... and family" 30 "$(arrive 2001:db8::1 2001:db8::fe 4342 30 31)"
is "... on a second interface" 30 "$(arrive 203.0.113.1 203.0.113.254 4342 30 31)"
traffic say $host 4342 $peer 4342 as-one probe,254,{40,41,42}',7'
is "... to each request of one send" '40 41 42' "$(arrive $peer $host 4342 40 41 42 43)"

on_router traffic say $peer 4342 $host 4342 request,1,50,7 probe,1,51,7
is "a request from outside opens nothing" '' "$(arrive $peer $host 4342 50 51)"
echo 1 | tee /proc/sys/net/ipv4/ip_forward >/dev/null
ip neighbour add 203.0.113.9 lladdr 02:00:00:00:00:01 dev rx1
on_router ip route add 203.0.113.9 via $host dev uplink
nft -f - <<<'table inet lab { chain routed { type filter hook forward priority 0; iifname rx0 udp dport 4342 counter; }; }'
on_router traffic say $peer 4342 203.0.113.9 4342 probe,1,52,7
is "... nor one that this host routes" 'packets 1 ' "$(settle && nft list ruleset | grep -o 'packets [0-9]*') $(arrive $peer $host 4342 52)"
on_router traffic say $peer 4342 203.0.113.9 5000 probe,1,53,7
is "... to whichever port" '' "$(settle && arrive $peer $host 4342 53)"

apply 'mode: enforce'
ask request 60
apply "$(cat asked.yaml)"
is "across an apply" 60 "$(arrive $peer $host 4342 60 61)"
ask request 70
load --replace rx0 rx1
is "... an upgrade" 70 "$(arrive $peer $host 4342 70 71)"
start_daemon() {
	xdp-lcaf daemon rx0 rx1 -c asked.yaml 2>daemon.log &
	daemon=$!
	eventually grep -q ready daemon.log
}
start_daemon
ask request 80
stop $daemon KILL
ask request 81
rm daemon.log
start_daemon
is "... and a daemon's restart" '80 81' "$(arrive $peer $host 4342 80 81 82)"

cut_in rx0
eventually grep -q 'runs first again' daemon.log
ask request 85
is "a program that cuts in costs no reply" '85 waiting' "$(arrive $peer $host 4342 85) $(replies)"
remove_egress rx1
eventually grep -q 'rx1: the egress filter has been removed' daemon.log
is "once the daemon has seen a filter go, all pass" 90 "$(arrive $peer $host 4342 90)"
is "... and status says so" unchecked "$(replies)"
has "... with the remedy" 'lets every reply through.*load --replace' "$(cat warnings.txt)"
load --replace rx1
is "... after which it waits again" waiting "$(replies)"
stop $daemon
remove_egress rx1
is "without a daemon, status of one interface notices that of another" unchecked "$(replies)"

traffic pcap ethernet other pause=31000 request,254,1,7,1 reply,254,{1,2}',7,1' >own.pcap
refuses "replay needs to know this host" 2 'with --local' xdp-lcaf replay own.pcap -c asked.yaml
is "... and then tries the key" '[null,null,null,"unasked"]' "$(xdp-lcaf replay own.pcap -c asked.yaml --local $host --json 2>/dev/null | jq -sc 'map(.reason)')"
