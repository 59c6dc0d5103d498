#!/bin/bash
# How the egress program comes and goes, and keeps its place among others.
# shellcheck source=selftests/lib/egress.sh
. selftests/lib/egress.sh
object=$BUILD/xdp-lcaf.bpf.o
veth 1
bare=$(tc_state)

xdp-lcaf load rx0 >/dev/null 2>said.txt
if has_tcx; then
	works "after load, others can add an ingress qdisc" tc qdisc add dev rx0 ingress
	tc qdisc delete dev rx0 ingress
	is "... and nothing needs saying" '' "$(cat said.txt)"
else
	has "load says that it is in the way of an ingress qdisc" 'tc qdisc add dev rx0 ingress. will fail' "$(cat said.txt)"
	works "... and its remedy works" other_filter ingress 1
	tc filter delete dev rx0 ingress
fi

old=$(egress_programs rx0)
load --replace rx0 --table-size registry=200000
works "--replace renews it" test "$(egress_programs rx0)" -gt "$old"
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
is "--replace adds it after ip" 'true 1' "$(egress) $(egress_programs rx0 | wc -l)"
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
tc qdisc replace dev rx0 clsact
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
xdp-lcaf load rx0 -c - >/dev/null 2>said.txt <<<'replies: asked'
if has_tcx; then
	is "it runs before a filter of any kind" '"waiting" ' "$(json status '.[0].replies') $(cat said.txt)"
else
	has "one that stays ahead is warned of" 'an earlier tc filter' "$(cat said.txt)"
	is "... and no reply is refused" '"unchecked"' "$(json status '.[0].replies')"
fi
xdp-lcaf unload rx0
tc qdisc delete dev rx0 clsact

if has_tcx; then
	traffic tcx rx0 last
	load rx0
	send register,1,7,1
	answer notify,1,7,1
	is "it runs before a tcx program that ends the chain" '["accepted"]' "$(answers)"
	xdp-lcaf unload rx0
	is "... and leaves that" passer "$(traffic tcx rx0 list | cut -d ' ' -f 1)"
	traffic tcx rx0 empty
fi
load rx0 -c - <<<'replies: asked'
cut_in rx0
is "status notices what has come before it since" '[[true,"unchecked"]]' "$(json status 'map([.egress, .replies])')"
has "... and says so" 'runs before the egress program.*load --replace rx0' "$(cat warnings.txt)"
load --replace rx0
send register,1,7,1
answer notify,1,7,1
is "... which puts it first" '["accepted"] "waiting" 2' "$(answers) $(json status '.[0].replies') $(tc_state | grep -cE 'passer|bytecode|xdp_lcaf_egress')"
xdp-lcaf unload rx0
remove_egress rx0

tc qdisc add dev rx1 ingress
theirs=$(tc_state rx1)
if has_tcx; then
	load rx0 rx1
	is "it needs no qdisc" 'true true' "$(egress) $(egress rx1)"
else
	has "where it cannot be attached, load warns" 'rx1: cannot attach the egress program \(the ingress qdisc' "$(xdp-lcaf load rx0 rx1 2>&1)"
	is "... goes on, and has it on none" "false false $bare $theirs" "$(egress) $(egress rx1) $(tc_state) $(tc_state rx1)"
	xdp-lcaf unload rx0 rx1
	refuses "... unless the policy needs it" 1 'rx1: cannot attach the egress program.*the policy needs' xdp-lcaf load rx0 rx1 -c - <<<'replies: asked'
	is "... and then nothing stays" "none none $bare" "$(program_on rx0) $(program_on rx1) $(tc_state)"
fi
xdp-lcaf unload rx0 rx1 2>/dev/null
tc qdisc delete dev rx1 ingress
refuses "a load that fails" 1 'wire: the driver has no native XDP' xdp-lcaf load rx0 wire
is "... leaves no filter" "$bare $bare" "$(tc_state) $(tc_state wire)"

ip link set rx0 xdpdrv obj "$object" sec xdp.frags 2>/dev/null
rm -f daemon.log
xdp-lcaf daemon rx0 --unload-on-exit 2>daemon.log &
daemon=$!
eventually grep -q ready daemon.log
is "the daemon adds it to what it adopts" true "$(egress)"
cut_in rx0
works "... goes first again when another has cut in" eventually grep -q 'runs first again' daemon.log
send register,1,7,1
answer notify,1,7,1
is "... and sees again" '["accepted"]' "$(answers)"
remove_egress rx0
works "... and notices that it is removed" eventually grep -q 'egress filter has been removed' daemon.log
is "... after which nothing is visible" '[false]' "$(json servers 'map(.visible)')"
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
remove_egress rx0
is "status notices too" false "$(egress)"
has "... and says so" 'egress filter has been removed.*load --replace rx0' "$(cat warnings.txt)"
