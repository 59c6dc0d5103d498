#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The policy's `names`: where they are printed, and where they may be typed.
# shellcheck source=selftests/lib/daemon.sh
. selftests/lib/daemon.sh
cat >policy.yaml <<'END'
names:
  devices: {edge-1: [192.0.2.1, "2001:db8::1"], cp-1: 192.0.2.254, "<b>\"x\"\e[2J é": 192.0.2.2}
  instances: {corp: 100}
messages: {map-reply: log}
sites: {from: any, iid: 100, eids: any}
END
story=('register,1,1,7' 'notify,1,1,7' 'register,2001:db8::1,2,8' 'register,2,3,9' 'register,3,4,10' 'request,1,5,9' 'reply,1,5,9')
json() { xdp-lcaf "$1" "${@:3}" --json 2>/dev/null | jq -sc "$2"; }
api() { curl -sS --noproxy '*' --max-time 20 -g "http://127.0.0.1:9343/api/v1/$1"; }

start -c policy.yaml --web 9343
send "${story[@]}"
traffic pcap ethernet "${story[@]}" >story.pcap
is "a sorted list goes by the names" '["<b>","edg","edg"]' "$(api 'where?sort=sender' | jq -c 'map(.sender_name[:3] // empty)')"
send 192.0.2.3,9,2001:db8::{d,c1,bb6}/128
is "... and by the value of an IPv6 address" '2001:db8::d/128 2001:db8::c1/128 2001:db8::bb6/128' "$(api 'where?iid=9&all&sort=eid' | jq -r '.[].eid' | xargs)"
xdp-lcaf clear rx0 --iid 9 >/dev/null
for source in rx0 '-r story.pcap -c policy.yaml'; do
	read -ra from <<<"$source"
	is "$source: where" '[["corp","edge-1","edge-1"],["corp","edge-1","edge-1"],["corp",null,null]]' \
		"$(json where 'map([.iid_name, .sender_name, .locators[0].address_name]) | del(.[2])' "${from[@]}")"
	is "... a device has all its addresses, in any letter case" '["192.0.2.1","2001:db8::1"]' "$(json where 'map(.sender)' "${from[@]}" --sender EDGE-1 --iid corp)"
	is "... as a locator, and in an EID" '2 1' "$(json where length "${from[@]}" --locator edge-1) $(json where length "${from[@]}" '[corp]198.51.100.7')"
	is "... routers, servers, lookups and dump" '"edge-1" "cp-1" "edge-1" "corp"' \
		"$(json routers '.[0].sender_name' "${from[@]}") $(json servers '.[0].server_name' "${from[@]}") $(json lookups '.[0].asker_name' "${from[@]}") $(json dump '.[0].iid_name' "${from[@]}" iid)"
	is "... with --devices, one is one line, and a server none" '[["edge-1",2]] 3' \
		"$(json routers 'map([.sender_name, .live])' "${from[@]}" --devices --sender 2001:db8::1) $(json routers length "${from[@]}" --devices)"
	refuses "... an unknown device" 2 '--sender: unknown device "edge1" .did you mean "edge-1"' xdp-lcaf routers "${from[@]}" --sender edge1
	refuses "... an unknown instance" 2 'unknown instance "guest"' xdp-lcaf lookups "${from[@]}" '[guest]198.51.100.7'
done
is "a name stays text in JSON" '"<b>\"x\"\u001b[2J é"' "$(json where '.[0].sender_name' rx0 --sender 192.0.2.2)"
has "... and on a terminal" '<b>"x"\\x1b\[2J é \(192.0.2.2\)' "$(xdp-lcaf routers rx0)"
is "decode and replay" '["edge-1","cp-1"] "edge-1"' \
	"$(json decode '.[0] | [.sender_name, .destination_name]' story.pcap -c policy.yaml) $(json replay '.[0].sender_name' story.pcap -c policy.yaml --local cp-1)"
logged "the log" 'map-reply sender=192.0.2.254 sender_name=cp-1'
is "the API" '["edge-1","edge-1"] "cp-1"' "$(api 'where?sender=edge-1&iid=corp' | jq -c 'map(.sender_name)') $(api 'events?sender=cp-1' | jq '.[0].sender_name')"
is "policy learn keeps them" '{"corp":100}' "$(json policy '.[0].names.instances' learn rx0)"
is "clear takes one" 2 "$(json clear '.[0].registrations' rx0 --sender edge-1)"

apply 'names: {devices: {renamed: 192.0.2.3}}'
is "they follow the policy" '["renamed"]' "$(api where | jq -c 'map(.sender_name // empty)')"
apply 'mode: monitor'
is "without the key, no line has a key for one" '' "$(xdp-lcaf where rx0 --json | grep _name)"
refuses "... and none can be typed" 2 'give an IP address or prefix, or a name that the policy has' xdp-lcaf where rx0 --sender edge-1

check() { xdp-lcaf policy check - <<<"$1"; }
refuses "a name twice" 1 'input:4:5: the name "A" is on line 3 already' check $'names:\n  devices:\n    a: 192.0.2.1\n    A: 192.0.2.2'
refuses "an address twice" 1 'input:1:36: 192.0.2.1 is named on line 1 already' check 'names: {devices: {a: 192.0.2.1, b: 192.0.2.1}}'
refuses "an instance twice" 1 '7 is named on line 1 already' check 'names: {instances: {a: 7, b: 7}}'
refuses "the wrong way round" 1 'the name comes first' check 'names: {devices: {192.0.2.1: a}}'
refuses "a prefix" 1 'not one IP address' check 'names: {devices: {a: 192.0.2.0/24}}'
refuses "no address" 1 'has no address' check 'names: {devices: {a: []}}'
