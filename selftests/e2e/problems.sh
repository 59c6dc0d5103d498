#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# `problems` and `explain`: each kind in a capture, and then the daemon.
# shellcheck source=selftests/lib/daemon.sh
. selftests/lib/daemon.sh
lines='map([.kind, .severity, .server, .routers[], (select(.until) | "ended")] | map(select(.) | sub("192.0.2.";"")) | join(" ")) | join(", ")'
told() { xdp-lcaf problems "$@" --all --json 2>warnings.txt | jq -sr "$lines"; }
# story TITLE EXPECTED SPEC...
story() {
	traffic pcap ethernet "${@:3}" other >story.pcap
	is "$1" "$2" "$(told -r story.pcap)"
}
verdict() { xdp-lcaf explain "$@" --json 2>/dev/null | jq -r .verdict | xargs; }
nonce=0
# round ROUTER[=ASKED[=ACCEPTED]]...: adds a Register of each to `steps`, its answer, and a minute.
round() {
	local router asked accepted
	for spec; do
		IFS='=' read -r router asked accepted <<<"$spec"
		steps+=("register,$router,$((++nonce)),${asked:=$router}")
		[ "$accepted" = none ] || steps+=("notify,$router,$nonce,${accepted:-$asked}")
	done
	steps+=(pause=60000)
}
# rounds TITLE EXPECTED ROUND...
rounds() {
	local one words
	steps=()
	for one in "${@:3}"; do
		read -ra words <<<"$one"
		round "${words[@]}"
	done
	story "$1" "$2" "${steps[@]}"
}

rounds "a healthy network" '' '1 2 3' '1 2 3' '1 2 3' '1 2 3'
is "... has a host registered, and knows no other" 'registered unknown' "$(verdict -r story.pcap 198.51.100.1) $(verdict -r story.pcap 198.51.100.9)"
works "... and passes --strict" xdp-lcaf problems -r story.pcap --strict
rounds "one lost answer" '' '1 2 3' '1=1=none 2 3' '1 2 3' '1 2 3'
rounds "anycast" '' '1=7 2=7 3=7' '1=7 2=7 3=7' '1=7 2=7 3=7' '1=7 2=7 3=7'
rounds "a move without a withdrawal" '' '1=1+7 2' '1 2=2+7' '1 2=2+7' '1 2=2+7' '1 2=2+7'
rounds "an outage is one line" 'server-down critical 254 1 2 3 ended' '1 2 3' '1=1=none 2=2=none 3=3=none' '1=1=none 2=2=none 3=3=none' '1 2 3' '1 2 3'
is "... which has ended" "no problem at the capture's end; --all shows 1 that had ended" "$(xdp-lcaf problems -r story.pcap)"
rounds "a wrong key" 'router-unanswered critical 254 1' '1 2 3' '1=1=none 2 3' '1=1=none 2 3' '1=1=none 2 3'
is "... leaves the host unconfirmed" unconfirmed "$(verdict -r story.pcap 198.51.100.1)"
is "... and fails --strict" 1 "$(xdp-lcaf problems -r story.pcap --strict >/dev/null; echo $?)"
is "... unless it is ignored" " 1" "$(told -r story.pcap -c - <<<'ignore: {kind: router-unanswered, router: 192.0.2.0/31}') $(grep -c 'hides 1 problem' warnings.txt)"
rounds "a stranger pages nobody" 'router-unanswered warning 254 1' '1=1=none 2 3' '1=1=none 2 3' '1=1=none 2 3'
is "... but one that the policy lists does" 'router-unanswered critical 254 1' "$(told -r story.pcap -c - <<<'sites: {from: 192.0.2.0/24, iid: 100, eids: any}')"
rounds "a record that is left out" 'registration-refused warning 254 1' '1=1+7=1 2' '1=1+7=1 2'
is "... is refused" refused "$(verdict -r story.pcap 198.51.100.7)"
rounds "a router that stops" 'router-silent critical 1' '1 2 3' '2 3' '2 3' '2 3' '2 3'
is "... has lost its host" 198.51.100.1/32 "$(xdp-lcaf where -r story.pcap --expired --json | jq -r .eid)"
rounds "a mirror that stops" 'blind-spot warning' '1 2 3' '' '' '' ''
rounds "a duplicate" 'duplicate-eid warning 1 2' '1=7 2' '1=7 2=2+7' '1=7 2=2+7' '1=7 2=2+7'
is "... is explained as one" duplicate "$(verdict -r story.pcap 198.51.100.7)"
story "a default route" 'default-route-lost critical 1' {register,notify}',1,1,0.0.0.0/0' pause=9000 {withdraw,notify}',1,2,0.0.0.0/0' pause=9000
story "two servers" 'servers-disagree warning 253 1' {register,notify}',1,1,1+7' register,1,2,1+7,253 notify,1,2,1,253 pause=9000
story "a negative answer for a host that is there" 'wrong-answer warning 254 1' {register,notify}',1,1,7' pause=9000 {request,negative}',2,2,7' pause=1000
story "... but not for one that is absent" '' {register,notify}',1,1,7' pause=9000 {request,negative}',2,2,8' pause=1000
mapfile -t strangers < <(seq -f 'register,%g,1,9' 10 60)
story "many strangers are one flood" 'flood warning' {register,notify}',1,1,1' "${strangers[@]}" pause=3000 "${strangers[@]/%/,254}" pause=9000 {register,notify}',1,2,1'
refuses "an unknown kind to ignore" 1 'input:1:16: unknown kind "duplicate"' xdp-lcaf policy check - <<<'ignore: {kind: duplicate}'
refuses "an unknown name to ignore" 1 '"edge-9" is not known' xdp-lcaf policy check - <<<'ignore: {kind: flood, router: edge-9}'

echo '{mode: enforce, names: {devices: {edge-1: 192.0.2.1}}, sites: {from: 192.0.2.0/24, iid: 100, eids: 198.51.100.0/28}}' >policy.yaml
load rx0 -c policy.yaml
send {register,notify}',1,1,1' register,1,2,99
is "without a daemon" 'dropping critical 1' "$(told rx0)"
has "... it says what it cannot judge" 'not judged: eid-flapping' "$(cat warnings.txt)"
is "... and explains the drop" dropped "$(verdict rx0 198.51.100.99)"
start --state state --metrics 9342 --web 9343
send {register,notify}',2,9,2'
for nonce in 3 4 5; do send "register,1,$nonce,7" "withdraw,1,$nonce,7" "register,2,$nonce,7" "withdraw,2,$nonce,7" notify,{1,2}",$nonce,7"; done
logged "the daemon logs a flapping host" 'problem: eid-flapping \(warning\): 198.51.100.7/32 in instance 100 has moved'
is_stored() { [[ $(told rx0) == *eid-flapping* ]]; }
works "... which the command then has too" eventually is_stored
is "... and the API" "$(told rx0)" "$(curl -sS --noproxy '*' http://127.0.0.1:9343/api/v1/problems | jq -r "$lines")"
has_metric() { [ "$(metric 'problems{kind="eid-flapping"}')" = 1 ]; }
works "... and the metrics" eventually has_metric
is "... which name the router" 1 "$(metric 'problem{kind="dropping",severity="critical",server="",router="192.0.2.1",router_name="edge-1"}')"
before=$(xdp-lcaf problems rx0 --all --json | jq -c '[.kind, .since, .until]')
stop "$daemon"
start --state state
after=$(xdp-lcaf problems rx0 --all --json | jq -c '[.kind, .since, .until]')
stop "$daemon"
is "a restart opens and ends nothing" "$before 0" "$after $(grep -cE 'problem:|ended after' log.txt)"
xdp-lcaf unload rx0
start --state state -c policy.yaml --metrics 9342
has_looked() { [ -n "$(metric 'problems{kind="dropping"}')" ]; }
eventually has_looked
is "... nor do the empty maps after a reboot, until the evidence has had its time" "1 0" "$(metric 'problems{kind="dropping"}') $(grep -cE 'problem:|ended after' log.txt)"
stop "$daemon"

load --replace rx0 -c - <<<'{}'
start --metrics 9342
send {register,notify}',1,20,1' register,1,21,1
servers_down() { [ "$(metric 'problems{kind="server-down"}')" = "$1" ]; }
works "a server that is gone for good is down" eventually servers_down 1
apply 'ignore: {kind: server-down, server: 192.0.2.254}'
works "... until it is ignored" eventually servers_down 0
stop "$daemon"
