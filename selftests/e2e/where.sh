#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Who holds an EID and which routers are alive: stories, played on a veth.
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh

a=192.0.2.1 b=192.0.2.2 stranger=203.0.113.9
host=100,198.51.100.7/32
where() { xdp-lcaf where "${@:2}" --json | jq -sc "$1"; }
held() { where 'map("\(.eid) \(.sender) \(.state)")' rx0 "$@"; }
routers() { xdp-lcaf routers "${@:2}" --json | jq -sc "$1"; }
events() { timeout 20 xdp-lcaf events rx0 "${@:2}" --json 2>/dev/null | jq -sc "$1"; }
afresh() {
	xdp-lcaf unload rx0
	load rx0 "$@"
}

ip link set rx0 xdpdrv obj "$BUILD/xdp-lcaf.bpf.o" sec xdp.frags 2>/dev/null
is "nothing yet" 'no registration no routers' "$(xdp-lcaf where rx0) $(xdp-lcaf routers rx0)"
send "$a,$host" "$b,$host" "$a,$host,withdraw"
is "a host that has moved is at its new router, after a plain attach" "[\"198.51.100.7/32 $b live\"]" "$(held 198.51.100.7)"
is "... and --all tells where it was" "[\"198.51.100.7/32 $a withdrawn\",\"198.51.100.7/32 $b live\"]" "$(held 198.51.100.7 --all)"
if unshare -T true 2>/dev/null; then
	is "in a time namespace that is ten days ahead, the row is live and was seen just now" '["live",true]' \
		"$(unshare -f -T --monotonic 864000 xdp-lcaf where rx0 --all --sender $b --json | jq -c '[.state, now - (.last_seen[:19] + "Z" | fromdate) < 600]')"
else
	skip "in a time namespace" "this kernel has none"
fi
send "$stranger,$host,reply"
is "a stranger's Map-Reply changes nothing" "[[\"$b\",\"$b\"]]" "$(where 'map([.sender, .locators[].address])' rx0)"
for map in $(bpftool -j prog show id "$(program_on rx0)" | jq '.map_ids[]'); do
	case $(bpftool -j map show id "$map" | jq -r .name) in
	lcaf_registry) is "bpftool reads lcaf_registry" '["STATE_LIVE","STATE_WITHDRAWN"]' "$(bpftool map dump id "$map" | jq -c 'map(.value.state) | sort')" ;;
	lcaf_router) is "bpftool reads lcaf_router" 3 "$(bpftool map dump id "$map" | jq length)" ;;
	esac
done

send "$a,100,198.51.100.0/24,$a,$b,down" "$b,100,198.51.100.0/24" "$a,200,198.51.0.0/16"
is "the most specific prefix of each instance, at both ETRs" \
	"[\"198.51.100.0/24 $a live\",\"198.51.100.0/24 $b live\",\"198.51.0.0/16 $a live\"]" "$(held 198.51.100.9)"
is "every locator, and which is down" "[[\"$a\",1,100,true],[\"$b\",1,100,false]]" \
	"$(where '.[0].locators | map([.address, .priority, .weight, .reachable])' rx0 198.51.100.9 --sender $a)"
has "... for people too" "$a 1/100, $b 1/100 down" "$(xdp-lcaf where rx0 198.51.100.9)"
is "--all adds the wider prefixes" '[32,32,24,24]' "$(where 'map(.eid | split("/")[1] | tonumber)' rx0 198.51.100.7 --all --iid 100)"
is "a narrower prefix covers nothing wider" "[\"198.51.0.0/16 $a live\"]" "$(held 198.51.100.0/23)"
is "an EID as events write it" "[\"198.51.0.0/16 $a live\"]" "$(held '[200]198.51.100.7/32')"
is "two ETRs do not flap" '[]' "$(held --flapping)"
send "$a,$host" "$b,$host,withdraw"
is "a host that comes back does" "[[\"$a\",2]]" "$(where 'map([.sender, .arrivals])' rx0 --flapping)"

send "$a,8188,00:00:5e:00:53:01" "$b,7,printer-7.example"
for mac in 00:00:5e:00:53:01 00-00-5E-00-53-01 0000.5e00.5301 00005e-005301 00005e005301; do
	is "a MAC as $mac" "[\"00:00:5e:00:53:01 $a live\"]" "$(held $mac)"
done
is "a name" "[\"printer-7.example $b live\"]" "$(held printer-7.example)"
is "dump gives the name as plain text" '["printer-7.example"]' "$(entries iid 'map(.name // empty)')"
for typo in 198.51.100.300 198.51.100.0/33 00:00:5e:00:53; do
	refuses "$typo is no name" 2 'no address, prefix or MAC' xdp-lcaf where rx0 $typo
done
refuses "where needs a source" 2 'name an interface' xdp-lcaf where
refuses "-c goes with a capture" 2 'go with -r FILE' xdp-lcaf routers rx0 -c policy.yaml

afresh
send "$a,$host" "$b,$host" "$stranger,$host,withdraw"
is "learn lists no sender that only withdrew" "[\"$a/32\",\"$b/32\"]" "$(xdp-lcaf policy learn rx0 --json 2>/dev/null | jq -c '[.sites[].from[]]')"
is "clear tells what it has removed" 'cleared 0 entries, 1 registration and 1 router' "$(xdp-lcaf clear rx0 --sender $a)"
is "... and that is gone" "[\"198.51.100.7/32 $b live\"]" "$(held)"

sites="sites: [{name: one, from: [$a], iid: 100, eids: [198.51.100.0/24]}"
afresh -c - <<<"$sites]"
send "$a,$host" "$b,$host" "$b,8188,00:00:5e:00:53:01" "$b,7,printer"
is "monitor mode: what the policy is against is refused" '[["live",null],["refused","site"]]' "$(where 'map([.state, .reason])' rx0 198.51.100.7 --all)"
is "events name a MAC and a name" "[\"[8188]00:00:5e:00:53:01\",\"[7]'printer'\"]" "$(events 'map(.eid)[1:]' -n 3)"
apply "{mode: enforce, $sites, {name: two, from: [192.0.2.3], iid: 5, eids: [any]}]}"
send "$a,$host" "$b,$host*2" "$b,$host,reply"
is "a reload keeps the hits of an unchanged site" '{"one":2,"two":0}' "$(stats .sites)"
is "drops by sender" '[[1,{"map-register":2},0,0,null],[0,{"map-reply":1,"map-register":5},2,3,"site"]]' \
	"$(routers 'map([.live, .messages, .dropped, .would_drop, .last_reason])' rx0)"
apply "{mode: enforce, ${sites/24/25}]}"
is "... and not those of a changed one" '{"one":0}' "$(stats .sites)"

afresh --table-size router=2048 -c - <<<"{mode: enforce, $sites]}"
send "$a,$host" 'forged*30000'
is "forged sources do not push a router out" '[[1,{"map-register":1}]]' "$(routers 'map([.live, .messages])' rx0 --sender $a 2>warning.txt)"
has "... and routers says that it does not list them all" 'too fast' "$(cat warning.txt)"
is "... which is no eviction" '{}' "$(stats .evicted)"

afresh -c - <<<'changes: log'
send "$a,$host*3" "$a,$host,$b*2" "$a,$host,withdraw*2" "$b,$host"
is "changes are logged, and refreshes are not" '["arrival","locators","withdrawal","arrival"] 4' "$(events 'map(.reason)' -n 4) $(stats .events)"
send "$a,$host" "$a,$host,withdraw" "$b,$host,withdraw"
is "events --sender --reason" "[[\"$b\",\"withdrawal\"]]" "$(events 'map([.sender, .reason])' --sender $b --reason withdrawal -n 1)"
send "$a,1,10.0.0.0/8"
events 'map(.eid)' --new -n 1 >new.txt &
waiter=$!
for ((instance = 2; instance < 200; instance++)); do
	kill -0 $waiter 2>/dev/null || break
	send "$a,$instance,10.1.0.0/16"
done
wait $waiter
has "events --new skips those that waited" '10.1.0.0/16' "$(cat new.txt)"
refuses "events --reason takes a name" 2 'did you mean "site"' xdp-lcaf events rx0 --reason sit

apply 'track: false'
send "$stranger,$host"
refuses "track: false is said" 1 'track: false' xdp-lcaf where rx0
apply 'track: true'
is "... and nothing was followed meanwhile" '[] []' "$(held --all --sender $stranger) $(routers . rx0 --sender $stranger)"
refuses "changes need tracking" 1 'remove one of the two' xdp-lcaf policy check - <<<'{track: false, changes: log}'

traffic pcap ethernet "$a,$host" "$b,100,198.51.100.8/32" "$stranger,$host" "$stranger,$host,withdraw" >first.pcap
traffic pcap ethernet "$b,100,198.51.100.8/32" | editcap -t 181 - later.pcap
mergecap -w both.pcap first.pcap later.pcap
is "a capture, as of its last frame" "[[\"$a\",\"expired\",\"2023-11-14T22:13:20\"],[\"$stranger\",\"withdrawn\",\"2023-11-14T22:13:20\"],[\"$b\",\"live\",\"2023-11-14T22:16:21\"]]" \
	"$(TZ=UTC where 'map([.sender, .state, .last_seen[:19]])' -r both.pcap --all)"
is "a router is silent once its rows have expired, and not if it withdrew them" "[\"$a\"]" "$(routers 'map(.sender)' -r both.pcap --silent)"
has "no live row: where points to the others" '--all shows 2' "$(xdp-lcaf where -r both.pcap 198.51.100.7)"
is "a capture under a policy" "[\"$a\"]" "$(where 'map(.sender)' -r first.pcap -c - <<<"$sites]")"

afresh -c - <<<'mode: enforce'
send unpublished
has "an EID of unknown type passes, and where says that it has no row" '^0 no registration .*not shown: 1 registered record with an EID of unknown' \
	"$(stats .dropped) $(xdp-lcaf where rx0 2>&1 | xargs -d '\n')"

afresh --table-size 1024
send 'keys*3000'
for verb in dump where stats status; do
	has "$verb says that a table has evicted" 'evicted [0-9]+ entries.*load --replace rx0 --table-size' "$(xdp-lcaf $verb rx0 2>&1 >/dev/null)"
done

send types messages malformed unusable fragment hostile wrong-length
flood "$b,$host*3" "$a,$host"
script -qec 'stty rows 24 cols 80; xdp-lcaf stats rx0 -n 1' /dev/null </dev/null | tr -d '\r' | sed 's/^.*\[2J//' >screen.txt
is "stats -w names the noisiest senders" "[\"$b\",\"$a\"]" "$(xdp-lcaf stats rx0 -n 1 --json | jq -c '.noisiest | map(.sender)')"
ebb
is "... and fits 80x24, with the totals first" 'TOTAL 24 0' "$(head -c 5 screen.txt) $(grep -c '' screen.txt) $(grep -c '.\{81\}' screen.txt)"
has "... the senders too" "^$b " "$(cat screen.txt)"
