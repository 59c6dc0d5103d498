#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The egress program: what it reads from real sockets, and how it comes and goes.
# shellcheck source=selftests/lib/router.sh
. selftests/lib/router.sh
object=$BUILD/xdp-lcaf.bpf.o
veth 1

json() { xdp-lcaf "$1" rx0 "${@:3}" --json 2>warnings.txt | jq -sc "$2"; }
answers() { json where 'map(.answer)' "$@"; }
answer() { traffic say 192.0.2.254 4342 192.0.2.1 4342 "$@"; }
egress() { xdp-lcaf status "${1:-rx0}" --json 2>warnings.txt | jq .egress; }
tc_state() { tc qdisc show dev "${1:-rx0}" && tc filter show dev "${1:-rx0}" ingress && tc filter show dev "${1:-rx0}" egress; }
filter_on() { tc -j filter show dev "$1" egress | jq '.[].options.prog.id // empty'; }
# A classic BPF filter that gives this verdict; 4294967295 takes the packet without one.
other_filter() { tc filter add dev rx0 "$1" prio "$2" "${@:3}" bpf bytecode '1,6 0 0 4294967295'; }
bare=$(tc_state)

load rx0
is "load attaches it" true "$(egress)"
send register,1,7,1+2 register,1,8,3 request,1,9,4 request,1,10,5
answer notify,1,7,1 negative,1,9,4
is "a Map-Notify from a socket" '["accepted","rejected"]' "$(json where 'map(.answer)[:2]' --all)"
is "... and a Map-Reply" '"negative"' "$(json lookups '.[0].result')"
is "... add nothing to stats, dump or routers" '[4,0,0,5] ["map-register"] ["192.0.2.1"]' \
	"$(stats '[.lisp, .messages["map-notify", "map-reply"], .types.iid.eid]') $(entries '' 'map(.message) | unique') $(json routers 'map(.sender)')"
has_none() { [[ $(answers --all) == *none* ]]; }
eventually has_none
is "what gets nothing has none" '["accepted","rejected","none"] ["none"] [[2,1,1,2,1,1]]' \
	"$(answers --all) $(json lookups 'map(.result)' --failed 198.51.100.5) $(json servers 'map([.registers, .requests | .asked, .answered, .unanswered])')"
send register,1,11,0/24
answer notify,1,11,0/24
is "... and hides no wider prefix, as an accepted row does" '["none","accepted"] ["accepted"]' "$(answers 198.51.100.3) $(answers 198.51.100.1)"
is "clear takes lookups, which then do not look evicted" '2 0 ' "$(json clear '.[0].lookups' --iid 100) $(json lookups length) $(cat warnings.txt)"
is "... and a server only by its address" '1 1 0' "$(json servers length) $(json clear '.[0].servers' --sender 192.0.2.254) $(json servers length)"
send request,1,12,4
is "... which starts afresh" '[[0,1]]' "$(json servers 'map([.registers.asked, .requests.asked])')"

afresh
mapfile -t hosts < <(seq 10 69)
send "${hosts[@]/#/register,1,0,}"
answer as-one "${hosts[@]/#/notify,1,0,}"
is "60 datagrams in one send" '[60,["accepted"]]' "$(json where '[length, (map(.answer) | unique)]')"
send register,2001:db8::1,7,1
traffic say 2001:db8::fe 4342 2001:db8::1 4342 as-one notify,2001:db8::1,{6,7}',1'
is "... and over IPv6" '["accepted"]' "$(answers 198.51.100.1)"
afresh
works "a session of 10,000 registrations, answered in one write" register 192.0.2.254 10000 answer
is "... has each Ack and Reject read" '{"accepted":9000,"rejected":1000} [[10000,10000]] ' \
	"$(json where 'group_by(.answer) | map({ (.[0].answer // "null"): length }) | add' --all) $(json servers 'map(.registers | [.asked, .answered])') $(cat warnings.txt)"
is "... and none counted" 0 "$(stats '.tcp.messages["registration-ack"]')"

send tcp,192.0.2.9,2000,0,{syn,up=7}
is "the RST of a host that is not the server ends no session" 1 "$(stats .tcp.sessions)"

old=$(filter_on rx0)
load --replace rx0 --table-size registry=200000
works "--replace renews it" test "$(filter_on rx0)" -gt "$old"
send register,1,7,200
answer notify,1,7,200
is "... with the tables that have grown" '["accepted"]' "$(answers 198.51.100.200)"
load --replace rx0 --no-egress
is "--replace --no-egress removes it" "false $bare" "$(egress) $(tc_state)"
afresh --no-egress
is "--no-egress" "false $bare" "$(egress) $(tc_state)"
send register,1,7,1
is "... and servers says what it cannot see" '[false]' "$(json servers 'map(.visible)')"
has "... with the remedy" 'nothing has been seen from 1 server.*load --replace' "$(cat warnings.txt)"
afresh --pin /sys/fs/bpf/pins
xdp-lcaf unload rx0
is "unload leaves tc as it was" "$bare" "$(tc_state)"
load rx0 --pin /sys/fs/bpf/pins
send register,1,7,1
answer notify,1,7,1
is "pinned maps get a new one" '["accepted"]' "$(answers)"

ip link set rx0 xdp off 2>/dev/null || xdp-loader unload rx0 --all
has "status finds a filter that is left behind" 'rx0: the egress filter .* is still here.*xdp-lcaf unload rx0' "$(xdp-lcaf status 2>&1)"
ip link set rx0 xdpdrv obj "$object" sec xdp.frags 2>/dev/null
is "... and does not take it for a new classifier's" false "$(egress)"
has "... but says so" 'of an earlier classifier.*load --replace' "$(cat warnings.txt)"
load --replace rx0
is "--replace adds it after ip" 'true 1' "$(egress) $(filter_on rx0 | wc -l)"
ip link set rx0 xdp off
works "unload removes one that is left behind" xdp-lcaf unload rx0
is "... whole" "$bare" "$(tc_state)"

tc qdisc add dev rx0 clsact
other_filter egress 1
other_filter ingress 1
theirs=$(tc_state)
load rx0
send register,1,7,1
answer notify,1,7,1
is "beside other filters it comes first" '["accepted"] true ' "$(answers) $(egress) $(cat warnings.txt)"
xdp-lcaf unload rx0
is "... and leaves them and their qdisc" "$theirs" "$(tc_state)"
tc qdisc delete dev rx0 clsact
load rx0
nft -f - <<<'table netdev lab { chain seen { type filter hook ingress device tx0 priority 0; udp dport 4342 counter; }; }'
answer notify,1,7,1
tc filter add dev rx0 egress prio 2 bpf bytecode '1,6 0 0 2' da
answer notify,1,7,1
settle
has "it drops nothing, and hands on to a later filter that does" 'packets 1 ' "$(nft list table netdev lab)"
xdp-lcaf unload rx0
has "a filter that has come since keeps the qdisc" 'pref 2 bpf' "$(tc_state)"
tc filter delete dev rx0 egress
other_filter egress 1 protocol ip
has "one that stays ahead is warned of" 'an earlier tc filter' "$(xdp-lcaf load rx0 2>&1)"
xdp-lcaf unload rx0
tc qdisc delete dev rx0 clsact

tc qdisc add dev rx1 ingress
theirs=$(tc_state rx1)
has "where it cannot be attached, load warns" 'rx1: cannot attach the egress program \(the ingress qdisc' "$(xdp-lcaf load rx0 rx1 2>&1)"
is "... goes on, and has it on none" "false false $bare $theirs" "$(egress) $(egress rx1) $(tc_state) $(tc_state rx1)"
xdp-lcaf unload rx0 rx1
tc qdisc delete dev rx1 ingress
refuses "a load that fails" 1 'wire: the driver has no native XDP' xdp-lcaf load rx0 wire
is "... leaves no filter" "$bare $bare" "$(tc_state) $(tc_state wire)"

ip link set rx0 xdpdrv obj "$object" sec xdp.frags 2>/dev/null
rm -f daemon.log
xdp-lcaf daemon rx0 --unload-on-exit 2>daemon.log &
daemon=$!
eventually grep -q ready daemon.log
is "the daemon adds it to what it adopts" true "$(egress)"
send register,1,7,1
tc filter delete dev rx0 egress
works "... and notices that it is removed" eventually grep -q 'egress filter has been removed' daemon.log
is "... after which nothing is visible" '[false]' "$(json servers 'map(.visible)')"
tc qdisc delete dev rx0 clsact
load --replace rx0
stop $daemon
is "--unload-on-exit removes it" "$bare" "$(tc_state)"
rm -f daemon.log
xdp-lcaf daemon rx0 rx1 --unload-on-exit 2>daemon.log &
daemon=$!
eventually grep -q ready daemon.log
ip link delete rx1
ip link add name rx1 type bridge
eventually grep -q 'rx1: the driver has no native XDP' daemon.log
is "a daemon that cannot attach again leaves tc alone" '' "$(timeout 1 tc monitor)"
ip link delete rx1
veth 1
eventually grep -q 'rx1: attached again' daemon.log
is "... and one that can adds the filter too" true "$(egress rx1)"
stop $daemon
load rx0
tc qdisc delete dev rx0 clsact
is "status notices too" false "$(egress)"
has "... and says so" 'egress filter has been removed.*load --replace rx0' "$(cat warnings.txt)"

traffic pcap ethernet register,1,7,1 notify,1,7,1 register,1,8,2,253 pause=6000 other >own.pcap
from_capture() { xdp-lcaf "$1" -r own.pcap "${@:3}" --json 2>/dev/null | jq -sc "$2"; }
is "-r takes both directions as arriving" '["accepted",null] [3]' "$(from_capture where 'map(.answer)') $(from_capture stats 'map(.lisp)')"
is "... and with --local, one as outgoing" '["accepted","none"] [2]' \
	"$(from_capture where 'map(.answer)' --local 192.0.2.252/30) $(from_capture stats 'map(.lisp)' --local 192.0.2.9 --local 192.0.2.254)"
is "replay --local judges only what arrives" '["drop","pass","drop","pass"] [false,true,false,false]' \
	"$(xdp-lcaf replay own.pcap --local 192.0.2.254 -c - --json 2>/dev/null <<<'{mode: enforce, messages: {map-register: drop, map-notify: drop}}' | jq -sc 'map(.verdict), map(.outgoing)' | xargs -d '\n')"
refuses "--local needs a capture" 2 'goes with -r' xdp-lcaf servers rx0 --local 192.0.2.254
