#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# `flood` on a veth, in each way of attaching.
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh
object=$BUILD/xdp-lcaf.bpf.o
policy='{mode: enforce, flood: {trusted: 192.0.2.1, others: 1/h}}'
stranger=192.0.2.99,100,198.51.100.99/32

check_shedding() {
	apply "$policy"
	send 192.0.2.98,100,198.51.100.98/32
	listen
	flood "$stranger*20" tcp,192.0.2.99,50000,0,syn
	send 'keys*500'
	send "$stranger*3000"
	ebb
	heard
	is "$1: the trusted router loses nothing, and no stranger is heard" "$(traffic payloads 'keys*500' | md5sum)" "$(md5sum <heard.txt)"
	is "$1: each shed frame is counted, and reported or counted as lost" "[$((21 * rounds + 3000))]" \
		"$(stats '[.dropped, .reasons.flood, .events + .events_lost] | unique')"
	is "$1: it has no row" '192.0.2.1 192.0.2.98' "$(xdp-lcaf routers rx0 --json | jq -r .sender | xargs)"
	is "$1: its event" '["drop",null,"192.0.2.99","flood",null]' \
		"$(xdp-lcaf events rx0 -n 1 --reason flood --json 2>/dev/null | jq -c '[.action, .message, .sender, .reason, .eid]')"
}

ip link set rx0 xdpdrv obj "$object" sec xdp.frags
check_shedding ip
xdp-lcaf unload rx0
xdp-loader load rx0 "$object" 2>/dev/null
check_shedding xdp-loader
xdp-lcaf unload rx0
load rx0
check_shedding load

xdp-lcaf daemon rx0 --metrics 9342 --no-events 2>daemon.log &
eventually grep -q ready daemon.log
has "the metric" "^xdp_lcaf_reasons_total\{reason=\"flood\"\} $(stats .dropped)$" "$(curl -s http://127.0.0.1:9342/metrics)"
stop $!
is "policy show has it" '{"trusted":["192.0.2.1/32"],"others":"1/h"}' "$(xdp-lcaf policy show rx0 --json | jq -c .flood)"
is "policy learn keeps it, offers no second one, and says what it lacks" '1 1' \
	"$(xdp-lcaf policy learn rx0 2>warnings.txt | grep -c flood:) $(grep -c 'flood. has dropped' warnings.txt)"
has "trusting nobody draws a warning" 'trusts nobody' "$(xdp-lcaf policy check - 2>&1 <<<'flood: {others: 1/s}')"
has "... and so does trusting all" 'trusts every IPv4' \
	"$(xdp-lcaf policy check - 2>&1 <<<'{flood: {others: 1/s}, sites: {from: 0.0.0.0/0, eids: any}}')"

# 1 is accepted, 2 only asks and is answered, and 3 and 4 get nothing.
traffic pcap ethernet register,1,1,1 notify,1,1,1 request,2,2,1 reply,2,2,1 register,3,3,3 request,4,4,1 >mirror.pcap
xdp-lcaf policy learn -r mirror.pcap >draft.yaml 2>/dev/null
is "the draft only offers it" null "$(xdp-lcaf policy apply rx0 draft.yaml >/dev/null && xdp-lcaf policy show rx0 --json | jq .flood)"
apply "$(sed '/^# flood:/,$ s/^# //' draft.yaml)"
is "... with those who were answered, and their server" '["192.0.2.1/32","192.0.2.2/32","192.0.2.254/32"]' \
	"$(xdp-lcaf policy show rx0 --json | jq -c .flood.trusted)"
