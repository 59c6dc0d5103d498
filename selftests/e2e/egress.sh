#!/bin/bash
# What the egress program reads from real sockets.
# shellcheck disable=SC2119 # afresh takes options, and needs none here
# shellcheck source=selftests/lib/egress.sh
. selftests/lib/egress.sh

load rx0
is "load attaches it" true "$(egress rx0)"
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

traffic pcap ethernet register,1,7,1 notify,1,7,1 register,1,8,2,253 pause=6000 other >own.pcap
from_capture() { xdp-lcaf "$1" -r own.pcap "${@:3}" --json 2>/dev/null | jq -sc "$2"; }
is "-r takes both directions as arriving" '["accepted",null] [3]' "$(from_capture where 'map(.answer)') $(from_capture stats 'map(.lisp)')"
is "... and with --local, one as outgoing" '["accepted","none"] [2]' \
	"$(from_capture where 'map(.answer)' --local 192.0.2.252/30) $(from_capture stats 'map(.lisp)' --local 192.0.2.9 --local 192.0.2.254)"
is "replay --local judges only what arrives" '["drop","pass","drop","pass"] [false,true,false,false]' \
	"$(xdp-lcaf replay own.pcap --local 192.0.2.254 -c - --json 2>/dev/null <<<'{mode: enforce, messages: {map-register: drop, map-notify: drop}}' | jq -sc 'map(.verdict), map(.outgoing)' | xargs -d '\n')"
refuses "--local needs a capture" 2 'goes with -r' xdp-lcaf servers rx0 --local 192.0.2.254
