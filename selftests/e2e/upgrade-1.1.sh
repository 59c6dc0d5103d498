#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# From the real release 1.1.0 to this one, also while frames arrive.
# shellcheck source=selftests/lib/upgrade.sh
. selftests/lib/upgrade.sh

from 1.1.0
(umask 077 && echo k >key)
cat >policy.yaml <<<'{mode: enforce, tcp: listed, changes: log, types: {53: log}, sites: [{from: 192.0.2.0/24, iid: [0, 100], eids: any},
  {from: 192.0.2.40, iid: 8188, eids: mac, keys: {file: key, algorithm: hmac-sha256}}]}'
"$old" load rx0 --pin /sys/fs/bpf/last -c policy.yaml >/dev/null
send "$good" 'session*3' unpublished
for verb in where routers stats dump 'policy show'; do
	read -ra words <<<"$verb"
	is "$verb reads a program of 1.1.0 as 1.1.0 does" \
		"$("$old" "${words[@]}" rx0 --json 2>/dev/null | jq -c 'del(.age, .first_seen, .last_seen)')" \
		"$(xdp-lcaf "${words[@]}" rx0 --json 2>/dev/null | jq -c 'del(.age, (select(has("live")).role), .first_seen, .last_seen, .tcp.unread_types?, .incomplete, .snapped, .answer, .stalled, .servers, .never_answered, .refused, .reasons.unasked?, .reasons.flood?)')"
done
refuses "a policy that 1.1.0 would ignore names the upgrade" 1 '"unknown".*load --replace' xdp-lcaf policy apply rx0 - <<<'types: {unknown: drop}'
for key in 'mode: mirror' 'replies: asked' 'flood: {trusted: 192.0.2.1, others: 1/s}'; do
	refuses "... also with $key" 1 'earlier release.*load --replace' xdp-lcaf policy apply rx0 - <<<"$key"
done
refuses "... and so does servers" 1 'servers and lookups.*load --replace' xdp-lcaf servers rx0
load --replace rx0
send session controller unpublished
is "after --replace, its policy holds, and a message that was under way is finished" '4 1 0 true' \
	"$(xdp-lcaf where rx0 --all --json 2>/dev/null | jq -s length) $(stats .dropped) $(stats .tcp.unread_bytes) $(xdp-lcaf where rx0 --iid 8188 --json 2>/dev/null | jq .authenticated)"
is "... and the new maps are pinned too" 'lcaf_tcp_queue lcaf_tcp_unread' "$(cd /sys/fs/bpf/last && echo lcaf_tcp_*)"
works "the command of 1.1.0 reads the new program's counts and per-type tables" "$old" dump rx0
xdp-lcaf unload rx0

echo '{mode: enforce, sites: [{name: one, from: 192.0.2.1, iid: 100, eids: any}]}' >policy.yaml
"$old" daemon rx0 -c policy.yaml --pin /sys/fs/bpf/pins --metrics 9342 2>daemon.log &
daemon=$!
eventually scrape
send 'keys*1000' "$good"
rows() { "$1" where rx0 --json | jq -c '[.eid, .sender, .state, .arrivals, .locators]' | md5sum; }
before=$(rows "$old")
listen
flood "$good" "$bad"
works "--replace beside a daemon of 1.1.0, under traffic" xdp-lcaf load --replace rx0
ebb
heard
is "every admitted frame has arrived, and no other" "$rounds $(traffic payloads "$good")" "$(uniq -c heard.txt | xargs)"
is "no count, row or verdict is lost" "$((rounds + 1)) $rounds $before" "$(count) $(stats .dropped) $(rows xdp-lcaf)"
is "the old daemon counts on" "$rounds" "$(metric dropped_total)"
stop $daemon
xdp-lcaf daemon rx0 -c policy.yaml --state state 2>new.log &
daemon=$!
eventually grep -q ready new.log
is "the new daemon begins its history with the rows of 1.1.0" 1001 "$(xdp-lcaf history --state state --json | grep -c '"arrival"')"
stop $daemon
xdp-lcaf unload rx0

"$old" load rx0 --pin /sys/fs/bpf/old -c policy.yaml >/dev/null
send 'keys*10' "$good*2"
before=$(rows "$old")
"$old" unload rx0
load rx0 --pin /sys/fs/bpf/old
send "$good" "$bad"
is "pins of 1.1.0 open whole" "3 1 $before" "$(count) $(stats .dropped) $(rows xdp-lcaf)"
