#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# From the real release 1.0.0 to this one, while frames arrive.
# shellcheck source=selftests/lib/upgrade.sh
. selftests/lib/upgrade.sh

from 1.0.0
if ! "$old" load rx0 -v >load.log 2>&1 && grep -q 'unbounded memory access' load.log; then
	skip "upgrades from 1.0.0" "this kernel's verifier refuses that release; make test-kernels runs them on 6.12"
	exit
fi
"$old" unload rx0
veth 1

"$old" daemon rx0 -c policy.yaml --pin /sys/fs/bpf/pins --table-size 4096 --metrics 9342 2>daemon.log &
daemon=$!
eventually scrape
send 'keys*1000' "$good"
for verb in stats dump 'policy show' 'policy learn'; do
	read -ra words <<<"$verb"
	is "$verb reads a program of 1.0.0 as 1.0.0 does" \
		"$("$old" "${words[@]}" rx0 --json 2>/dev/null | jq -c 'del(.age, .first_seen, .last_seen)')" \
		"$(xdp-lcaf "${words[@]}" rx0 --json 2>/dev/null | jq -c 'del(.age, .first_seen, .last_seen, .snapped, .evicted, .messages["pim-join-prune"], .reasons.busy, .reasons.auth, .reasons.tcp, .reasons.unasked, .reasons.flood, .tcp, (.reasons, .faults)["bad-registration"], .types_by_message["pim-join-prune"])')"
done
for verb in where routers; do
	refuses "$verb names the upgrade" 1 'load --replace' xdp-lcaf $verb rx0
done
refuses "so does a policy that it would ignore" 1 '"changes".*load --replace' xdp-lcaf policy apply rx0 - <<<'changes: log'
(umask 077 && echo secret >key)
refuses "... one with keys" 1 '"keys".*load --replace' xdp-lcaf policy apply rx0 - <<<'sites: {from: any, eids: any, keys: {file: key, algorithm: hmac-sha1}}'
refuses "... or one that it would misread" 1 'MACs and names.*load --replace' xdp-lcaf policy apply rx0 - <<<'sites: {from: any, eids: mac}'

flood "$good" "$bad"
works "--replace beside a daemon of 1.0.0, under traffic" xdp-lcaf load --replace rx0
eventually registered
ebb
sent=$((rounds + 1)) refused=$rounds
is "no count, row or verdict is lost" "$sent $refused 1001 {\"one\":$((1000 + sent))}" "$(count) $(stats .dropped) $(entries iid length) $(stats .sites)"
is "the old daemon counts on" "$refused" "$(metric dropped_total)"
is "learn keeps what only 1.0.0 has seen" 1001 "$(xdp-lcaf policy learn rx0 --json 2>/dev/null | jq '.sites[0].eids | length')"
works "the old command reads the new program" "$old" dump rx0
is "the new tables are pinned too" 120000 "$(capacity lcaf_registry)"
stop $daemon
xdp-lcaf unload rx0

"$old" load rx0 --pin /sys/fs/bpf/old -c policy.yaml >/dev/null
send "$good*2"
"$old" unload rx0
load rx0 --pin /sys/fs/bpf/old
send "$good" "$bad"
is "pins of 1.0.0 open whole" '3 1 "live"' "$(count) $(stats .dropped) $(xdp-lcaf where rx0 --json | jq .state)"
xdp-lcaf unload rx0

"$old" load rx0 rx1 -c - <<<'sites: {from: 192.0.2.1, iid: 1, eids: any}' >/dev/null
load --replace rx0
send 192.0.2.1,1,00:00:5e:00:53:01 192.0.2.1,1,printer
is "any, as 1.0.0 compiled it, still admits MACs and names" '[2,0]' "$(stats '[.lisp, .would_drop]')"
echo 'sites: {from: any, eids: mac}' >mac.yaml
refuses "a new key waits for every interface that shares the policy" 1 'load --replace' xdp-lcaf policy apply rx0 mac.yaml
works "... and can come with the last" xdp-lcaf load --replace rx1 -c mac.yaml
xdp-lcaf unload rx0 rx1
