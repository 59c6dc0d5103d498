#!/bin/bash
# From the real release 1.2.0 to this one: its egress filter, its nonces, its pins and its history.
# shellcheck source=selftests/lib/upgrade.sh
. selftests/lib/upgrade.sh

from 1.2.0
ip neighbour add 192.0.2.1 lladdr 02:00:00:00:00:01 dev rx0
echo '{mode: enforce, flood: {trusted: [192.0.2.1, 192.0.2.2], others: 1/h}, sites: [{name: one, from: 192.0.2.1, iid: 100, eids: any}]}' >policy.yaml
"$old" daemon rx0 -c policy.yaml --pin /sys/fs/bpf/pins --state state 2>daemon.log &
daemon=$!
eventually grep -q ready daemon.log
send 'keys*1000' "$good" tcp,192.0.2.1,2000,0,{syn,up=9999} 192.0.2.1,100,10.0.0.1/32,withdraw 192.0.2.99,100,10.0.0.1/32
traffic say 192.0.2.254 4342 192.0.2.1 4342 request,254,7,7
rows() { "$1" where rx0 --json 2>/dev/null | jq -c '[.eid, .sender, .state, .arrivals, .locators]' | md5sum; }
before=$(rows "$old")
is "where reads a program of 1.2.0 as 1.2.0 does" "$before" "$(rows xdp-lcaf)"
is "... and status finds its egress filter" 'true ' "$(xdp-lcaf status rx0 --json 2>warnings.txt | jq .egress) $(cat warnings.txt)"

listen
flood "$good" "$bad"
works "--replace beside a daemon of 1.2.0, under traffic" xdp-lcaf load --replace rx0
ebb
heard
is "every admitted frame has arrived, and no other" "$rounds $(traffic payloads "$good")" "$(uniq -c heard.txt | xargs)"
is "no count, row or verdict is lost" "$((rounds + 1)) $((rounds + 1)) $before" "$(count) $(stats .dropped) $(rows xdp-lcaf)"
send reply,254,{7,8}',7,77'
is "a request from before is still answered" 1 "$(stats .reasons.flood)"
is "one egress program is left" 1 "$({ traffic tcx rx0 list; tc filter show dev rx0 egress; } | grep -c xdp_lcaf_egress)"
is "the new maps are pinned too, and the former working space is let go" 'lcaf_subscribed lcaf_work' \
	"$(cd /sys/fs/bpf/pins && shopt -s nullglob && echo lcaf_{subscribed,work,questions,answered,nonces,egress,room,locks,shares}*)"
stop $daemon

stored() { "$1" history --state state --json 2>/dev/null | head -n "${2:--0}" | md5sum; }
lines=$("$old" history --state state 2>/dev/null --json | wc -l) whole=$(stored "$old")
is "its history reads the same" "$whole" "$(stored xdp-lcaf)"
is "... also as moves, and has no sessions" '0 0' "$(for kind in moves sessions; do xdp-lcaf history --state state --$kind --json 2>/dev/null | wc -l; done | xargs)"
is "the session that 1.2.0 has seen open is up" '"up"' "$(xdp-lcaf sessions rx0 --sender 192.0.2.1 --json 2>/dev/null | jq .state)"
for delay in 0.02 0.05 0.1 0.2; do
	rm -rf killed && cp -r state killed
	timeout --signal KILL $delay xdp-lcaf daemon rx0 --state killed 2>/dev/null
	is "a daemon that is killed after $delay s has lost nothing of it" "$whole" "$(xdp-lcaf history --state killed --json 2>/dev/null | head -n "$lines" | md5sum)"
done 2>/dev/null
xdp-lcaf unload rx0
is "unload leaves no qdisc" '' "$(tc qdisc show dev rx0 | grep clsact)"
xdp-lcaf daemon rx0 -c policy.yaml --state state 2>new.log &
daemon=$!
eventually grep -q ready new.log
is "... and after a reboot it is continued, and its TCP row is remembered" "$whole remembered" \
	"$(stored xdp-lcaf "$lines") $(xdp-lcaf where rx0 --json 2>/dev/null | jq -r .state)"
stop $daemon
is "... and 1.2.0 still reads it" "$(stored xdp-lcaf)" "$(stored "$old")"
xdp-lcaf unload rx0

"$old" load rx0 --pin /sys/fs/bpf/old -c policy.yaml >/dev/null
send 'keys*10' "$good*2"
before=$(rows "$old")
"$old" unload rx0
load rx0 --pin /sys/fs/bpf/old
send "$good" "$bad"
is "pins of 1.2.0 open whole" "3 1 $before" "$(count) $(stats .dropped) $(rows xdp-lcaf)"
"$old" load --replace rx0 >/dev/null
is "1.2.0 can take its place again" "$before" "$(rows "$old")"
load --replace rx0
is "... and be replaced once more" "$before" "$(rows xdp-lcaf)"
xdp-lcaf unload rx0

# Two interfaces that share their maps, and are upgraded one at a time.
echo '{mode: enforce, replies: asked}' >asked.yaml
"$old" load rx0 tx0 -c asked.yaml >/dev/null
send 'request,1,7,7'
requests() { "$1" servers rx0 --json 2>/dev/null | jq -c '.requests | [.asked, .unanswered + .forgotten]'; }
replies() { xdp-lcaf status "$1" --json 2>/dev/null | jq -r .replies; }
has "one of two is warned of" 'another interface shares these maps and still runs an earlier release' "$(xdp-lcaf load --replace rx0 2>&1)"
is "... and neither checks replies meanwhile" 'unchecked unchecked' "$(replies rx0) $(replies tx0)"
is "the other is upgraded in silence" '' "$(xdp-lcaf load --replace tx0 2>&1 >/dev/null | grep 'earlier release')"
is "... and then both are about to check again" 'waiting waiting' "$(replies rx0) $(replies tx0)"
is "a question that 1.2.0 has left open is counted once" '[1,1]' "$(requests xdp-lcaf)"
