#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# With -r, the verbs need no privileges, and print what the kernel's program gives for the same frames.
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh

frames=(types messages layer2 hostile malformed unusable unpublished group other 'keys*300' session controller
	'192.0.2.2,100,198.51.100.7/32*2' '203.0.113.9,7,printer' '192.0.2.2,100,198.51.100.7/32,withdraw')
traffic pcap ethernet "${frames[@]}" >frames.pcap
echo '{changes: log, types: {geo: drop}, sites: {from: 192.0.2.0/24, iid: 0-9000, eids: any}}' >policy.yaml
cp "$BUILD/xdp-lcaf" . && chmod -R a+rX .
unprivileged() { setpriv --reuid=65534 --regid=65534 --clear-groups --bounding-set=-all ./xdp-lcaf "$@"; }
timeless() { jq -c 'del(.. | .first_seen?, .last_seen?, .age?)' | sort; }

refuses "(without privileges, BPF is refused)" 1 'run as root' unprivileged replay frames.pcap
for policy in '' policy.yaml; do
	load rx0 ${policy:+-c "$policy"} 2>/dev/null
	send "${frames[@]}"
	for verb in 'where --all' routers dump stats 'policy learn'; do
		read -ra words <<<"$verb"
		xdp-lcaf "${words[@]}" rx0 --json 2>/dev/null | timeless >live.json
		unprivileged "${words[@]}" -r frames.pcap ${policy:+-c "$policy"} --json 2>/dev/null | timeless >read.json
		is "$verb -r, under ${policy:-the defaults}" '' "$(diff live.json read.json)$([ "$(wc -c <live.json)" -gt 500 ] || echo 'nothing to compare')"
	done
	xdp-lcaf unload rx0
done

is "dump -r takes a type, and the options that select" '["printer"]' "$(unprivileged dump -r frames.pcap iid --iid 7 --sender 203.0.113.9 --json 2>/dev/null | jq -sc 'map(.name)')"
is "... and ages count from the last frame" 0 "$(unprivileged dump -r frames.pcap --older-than 5s --json 2>/dev/null | wc -l)"
is "learn -r keeps --profile" bis "$(unprivileged policy learn -r frames.pcap --profile bis --json 2>/dev/null | jq -r .profile)"
is "... and needs no tracking" true "$(unprivileged policy learn -r frames.pcap -c - --json 2>/dev/null <<<'track: false' | jq '.sites | length > 3')"
refuses "a capture cannot be watched" 2 'need an interface' unprivileged stats -r frames.pcap -w
editcap -s 60 frames.pcap cut.pcap
is "stats -r counts the frames that a capture has cut" "$(capinfos -TMrc cut.pcap | cut -f 2)" "$(xdp-lcaf stats -r cut.pcap --json 2>warning.txt | jq .packets)"
has "... and says that they are" 'snap length' "$(cat warning.txt)"

traffic pcap ethernet 'keys*150000' >many.pcap
is "a large capture loses no row" '150000 150000' "$(xdp-lcaf where -r many.pcap --json | wc -l) $(xdp-lcaf dump -r many.pcap --json | wc -l)"
is "... not even a refused one" 150000 "$(xdp-lcaf where -r many.pcap --all -c - --json <<<'sites: {from: 203.0.113.1, eids: any}' 2>/dev/null | wc -l)"
has "... unless --table-size says so" '^8.. .*has evicted 1491.. rows' "$(xdp-lcaf where -r many.pcap --table-size registry=1000 --json 2>warning.txt | wc -l) $(cat warning.txt)"

# rounds N COMMAND...: the same frames N times over.
rounds() {
	local i
	for ((i = 0; i < $1; i++)); do tail -c "+$((i ? 25 : 1))" few.pcap; done | "${@:2}"
}
traffic pcap ethernet 'keys*20000' >few.pcap
is "memory follows the rows, and not the file" 20000 "$(rounds 25 prlimit --data=$((48 << 20)) xdp-lcaf where -r - --json | wc -l)"
slowly="{ head -c 99999 few.pcap; sleep 1; tail -c +100000 few.pcap; } | xdp-lcaf routers -r -"
has "a long run shows progress on a terminal" 'read [0-9]+ MB' "$(script -qec "$slowly" /dev/null)"
