#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# `sessions` on real sockets, and what the history keeps of sessions, servers and moves.
# shellcheck disable=SC2119 # afresh takes options, and needs none here
# shellcheck source=selftests/lib/egress.sh
. selftests/lib/egress.sh
api() { curl -sS --noproxy '*' --max-time 20 -g "http://127.0.0.1:9343/api/v1/$1"; }
past() { xdp-lcaf history --state state "${@:2}" --json 2>/dev/null | jq -sc "$1"; }
has_past() { [ "$(past length "${@:2}")" -ge "$1" ]; }
standing='map([.router, .transport, .state, .opens, .ended_by, .registers.asked, .registers.rejected])'

echo 'names: {devices: {edge-1: 192.0.2.1, cp-1: 192.0.2.254}}' >policy.yaml
xdp-lcaf daemon rx0 -c policy.yaml --state state --web 9343 2>log.txt &
daemon=$!
eventually grep -q ready log.txt
on_router traffic register 192.0.2.254 1 2>/dev/null
is "a SYN to a closed port" '[["192.0.2.1","tcp","connecting",0,null,0,0]]' "$(json sessions "$standing")"
works "a session of 20 registrations" register 192.0.2.254 20 answer
is "... which the router has closed" '[["192.0.2.1","tcp","down",1,"router",20,2]]' "$(json sessions "$standing")"
load --replace rx0
works "another, after --replace" register 192.0.2.254 20 answer
is "... is counted on" '[["192.0.2.1","tcp","down",2,"router",40,4]]' "$(json sessions "$standing" --sender edge-1 --server cp-1)"
is "... and is in the API" '[2] []' "$(api 'sessions?server=cp-1' | jq -c 'map(.opens)') $(api 'sessions?server=192.0.2.9' | jq -c .)"
is "... and in bpftool, by name" '[2,40]' \
	"$(bpftool -j map dump id "$(map_on rx0 lcaf_pair)" | jq -c '.[].formatted.value | select(.tcp.opens > 0) | [.tcp.opens, .tcp_registers.asked]')"
is "where --refused" '[2,["rejected-site"]]' "$(json where '[length, (map(.servers[].reason) | unique)]' --refused)"
is "where --within" '["10.0.0.8/32","10.0.0.9/32","10.0.0.11/32"]' "$(json where 'map(.eid)' 10.0.0.8/30 --within)"
refuses "... needs a prefix" 2 'needs an IP prefix' xdp-lcaf where rx0 --within

send 192.0.2.2,100,10.9.0.7/32 192.0.2.1,100,10.9.0.7/32 192.0.2.2,100,10.9.0.7/32,withdraw
eventually has_past 4 --sessions
is "the history has each opening and end" '[["opening",1,null],["end",1,"router"],["opening",2,null],["end",2,"router"]]' \
	"$(past 'map([.change, .number, .ended_by])' --sessions --sender edge-1)"
is "... and the move, with the names" '[["192.0.2.2","edge-1",true]]' "$(past 'map([.from, .to_name, .withdrawn])' --moves --sender edge-1)"
is "... within a prefix, and a period" '3 0 3' \
	"$(past length 10.9.0.0/16 --within) $(past length 10.9.0.7 --until 2001-01-01) $(past length 10.9.0.7 --from 1h --until 2999-01-01)"
refuses "a period that runs backwards" 2 'is before the start' xdp-lcaf history --state state --from 1m --until 2m
is "servers --since finds the history" '[[40,40,true]]' "$(json servers 'map([.registers.asked, .registers.answered, .latency_us.p99 > 0])' --since 1h)"
is "... and so do the samples" '40 "cp-1"' "$(api server-samples | jq '(map(.registers.answered) | add), .[0].server_name' | xargs -d '\n')"
stop $daemon
xdp-lcaf daemon rx0 --state state 2>again.txt &
daemon=$!
eventually grep -q ready again.txt
stop $daemon
is "a restart writes no session twice" 4 "$(past length --sessions)"

afresh
refuses "servers --since without a history" 1 'needs a history' xdp-lcaf servers rx0 --since 1h
xdp-lcaf unload rx0
ip link set rx0 xdpdrv obj "$BUILD/xdp-lcaf.bpf.o" sec xdp.frags
register 192.0.2.254 3
is "attached by ip, only the router's side is seen" '[["192.0.2.1","tcp","down",1,"router",3,0]]' "$(json sessions "$standing")"

traffic pcap ethernet register,1,1,7 notify,1,1,7 register,254,2,8,253 register,1,3,9,253 notify,1,3,9,253 >roles.pcap
is "routers has the roles" '["router","server","both"]' "$(xdp-lcaf routers -r roles.pcap --json | jq -sc 'map(.role)')"
# One segment to port 4342, with a message of type 42 that has four bytes of data.
segment='45000038 00000000 40060000 c0000201 c00002fe c35010f6 00000001 00000001 5010ffff 00000000 002a0010 00000001 cafef00d 9facade9'
is "decode --raw" 'null "cafef00d"' "$(xdp-lcaf decode --hex "$segment" --json 2>/dev/null | jq .data) $(xdp-lcaf decode --hex "$segment" --raw --json 2>/dev/null | jq .data)"
