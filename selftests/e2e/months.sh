#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# What keeps `where` right over months: clear, warnings, events, growth and upgrades.
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh

a=192.0.2.1 b=192.0.2.2
held() { xdp-lcaf where rx0 "$@" --json 2>warnings.txt | jq -sr 'map("\(.eid) \(.state)") | join(", ")'; }
afresh() {
	xdp-lcaf unload rx0 2>/dev/null
	load rx0 "$@" 2>/dev/null
}
capacity() { bpftool -j map show id "$(map_on rx0 "$1")" | jq .max_entries; }

afresh
send tcp,$a,2000,0,{syn,up=1} tcp,$b,2000,0,{syn,up=2} tcp,$b,2000,1,fin "$b,7,10.9.9.9/32"
xdp-lcaf clear rx0 --older-than 0 >/dev/null
is "clear --older-than spares the rows of an open session, and its router" "10.0.0.1/32 live [\"$a\"]" "$(held --all) $(xdp-lcaf routers rx0 --json | jq -sc 'map(.sender)')"
has "clear --sender also removes its session" 'with 1 TCP session$' "$(xdp-lcaf clear rx0 --sender $a)"
is "... which is no eviction" '[0,0] ' "$(stats '[.tcp.sessions, .tcp.sessions_evicted]') $(held --all)"

afresh -c - <<<'changes: log'
send tcp,$a,2000,0,{syn,up=1,reject=1} tcp,$a,2000,1,reject=1
is "a Reject that ends a live row is an event, of the router's" "[[\"arrival\",\"$a\",\"[100]10.0.0.1/32\"],[\"refusal\",\"$a\",\"[100]10.0.0.1/32\"]] 2" \
	"$(timeout 20 xdp-lcaf events rx0 -n 2 --json | jq -sc 'map([.reason, .sender, .eid])') $(stats .events)"

afresh
send tcp,{$a,$b},2000,0,{syn,up=1} tcp,$b,2000,2,up=3
held >/dev/null
has "a warning of missed bytes names the router" "88 bytes .* session of $b\$" "$(cat warnings.txt)"
is "... which routers marks" '[false,true]' "$(xdp-lcaf routers rx0 --json 2>/dev/null | jq -sc 'map(.incomplete)')"
send tcp,$b,2000,1,up=2 tcp,$b,2000,4,up=5
held >/dev/null
has "... and counts only what is still missing" 'incomplete: 88 bytes' "$(cat warnings.txt)"
send tcp,$b,2001,0,{syn,up=1}
held >/dev/null
is "... and ends when its session has been reset" '' "$(cat warnings.txt)"

apply 'track: false'
send tcp,$a,2000,1,down=1 tcp,$b,2001,1,up=9
apply 'track: true'
is "after track was off, no row is stale" '10.0.0.1/32 withdrawn' "$(held --all --sender $a)"
has "... and the router whose row is missing is named" "track: false.* session of $b\$" "$(cat warnings.txt)"

(umask 077 && echo k >key)
afresh -c - <<<'sites: {from: any, iid: 100, eids: any, keys: {file: key, algorithm: hmac-sha1}}'
send tcp,$a,2000,0,{syn,up=1}
sent=$EPOCHSECONDS
a_second_later() { [ "$EPOCHSECONDS" -gt "$sent" ]; }
eventually a_second_later
apply '{}'
has "what an earlier policy's key has refused is named" "^10.0.0.1/32 refused .*keys of an earlier policy.* session of $a\$" "$(held --all) $(cat warnings.txt)"

afresh
send group layer2 "$a,100,10.1.0.0/16,$a,$b" "$b,100,10.2.0.0/16" "$b,8188,00:00:5e:00:53:09"
is "where --locator gives all that is behind a switch" '10.1.0.0/16 live, 10.2.0.0/16 live' "$(held --locator $b --iid 100)"
is "... or a prefix of them" '10.1.0.0/16 live' "$(held --locator 192.0.2.0/31 10.1.0.1)"
refuses "... and takes no typo" 2 'no address, prefix or MAC' xdp-lcaf where rx0 --locator 192.0.2.300
send lcaf-rows
is "where GROUP finds a multicast EID" '(192.0.2.7/32, 233.252.0.1/32) 192.0.2.7 + 192.0.2.8 rle' \
	"$(xdp-lcaf where rx0 233.252.0.1 --iid 5 | sed -nE 's/.*(\(.*\)).* 0s +(.*rle).*/\1 \2/p')"
is "--locator finds a member, a name, and the addresses of a MAC" '2 1 10.3.0.1/32 live' \
	"$(xdp-lcaf where rx0 --locator 192.0.2.8 --json | wc -l) $(xdp-lcaf where rx0 --locator edge-1 --json | wc -l) $(held --locator 0000.5e00.5301 --iid 8189)"
is "a MAC is found in a prefix" '00:00:5e:00:00:00/24' "$(xdp-lcaf where rx0 00:00:5e:00:53:77 | awk 'NR == 2 { print $2 }')"
xdp-lcaf clear rx0 >/dev/null
is "clear leaves no members behind" 0 "$(bpftool -j map dump id "$(map_on rx0 lcaf_members)" | jq length)"

afresh --table-size 4096 --table-size session=3000
is "the session table's size can be set" 3000 "$(capacity lcaf_session)"
send tcp,$b,2000,0,{syn,up=1} lcaf-rows 'session*3'
strangers=$(capacity lcaf_guests)
flood "$a,100,10.9.0.1/32" "$a,100,10.9.0.1/32,withdraw"
for size in 8192 16384 32768; do load --replace rx0 --table-size $size --table-size session=$size; done
ebb
is "growing tables under traffic loses no arrival" "$rounds" "$(xdp-lcaf where rx0 10.9.0.1 --all --json 2>/dev/null | jq .arrivals)"
is "... and the strangers' share grows with them" true "$(jq -n "$(capacity lcaf_guests) > 7 * $strangers")"
send session tcp,$b,2000,1,up=2
is "... and sessions go on, in the middle of a message too" '32768 [2,0,0] 3' "$(capacity lcaf_session) $(stats '.tcp | [.sessions, .unread_bytes, .sessions_evicted]') $(xdp-lcaf where rx0 --json --iid 100 2>warnings.txt | jq -s 'map(select(.transport == "tcp")) | length')"
is "... with nothing to warn of" '' "$(cat warnings.txt)"

old=$BUILD/release-1.1.0/xdp-lcaf
if [ ! -x "$old" ]; then
	skip "the maps of 1.1.0" "it is built from the git history, which is not here"
	exit
fi
for way in running pinned; do
	xdp-lcaf unload rx0
	"$old" load rx0 --pin /sys/fs/bpf/$way --table-size registry=2048 >/dev/null
	send tcp,$b,2000,0,{syn,up=7} lcaf-rows 'session*3'
	"$old" where rx0 --json 2>/dev/null | jq -c 'del(.first_seen, .last_seen)' >before.json
	if [ $way = running ]; then load --replace rx0; else "$old" unload rx0 && load rx0 --pin /sys/fs/bpf/$way; fi
	is "$way maps of 1.1.0 open whole" '' "$(xdp-lcaf where rx0 --json 2>warnings.txt | jq -c 'del(.first_seen, .last_seen, .answer, .stalled, .servers)' | diff before.json -)"
	has "... and where says which LCAFs it cannot show yet" 'LCAFs of 3 rows is not known' "$(cat warnings.txt)"
	send session lcaf-rows
	is "... a message that was under way is finished" '10.0.0.0/32 live 0' "$(held 10.0.0.0) $(stats .tcp.unread_bytes)$(cat warnings.txt)"
	send 'churn*20000'
	is "... and its quiet rows outlast dead ones" '10.0.0.7/32 live null' "$(held 10.0.0.7) $(stats .evicted.registry)"
	send tcp,$b,2001,0,{syn,up=8}
	is "... and a router's next session ends that of before" 1 "$(xdp-lcaf routers rx0 --sender $b --json 2>/dev/null | jq .sessions)"
	is "... and the command of 1.1.0 still reads the counts" "$(stats '[.lisp, .types.iid.eid]')" "$("$old" stats rx0 --json 2>/dev/null | jq -c '[.lisp, .types.iid.eid]')"
done
