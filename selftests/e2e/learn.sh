#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The way in (watch, learn, replay), and choosing and clearing entries.
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh

one=192.0.2.1,100,198.51.100.0/25
twin=192.0.2.9,100,198.51.100.0/25
two=2001:db8::2,200,2001:db8:a::1/48
routers=("$one" "$twin" "$two" "192.0.2.1,100,198.51.100.64/26" layer2)
learnt() { xdp-lcaf policy learn rx0 --json 2>warnings.txt | jq -c "$1"; }
replayed() { xdp-lcaf replay "${@:2}" --json 2>summary.txt | jq -sc "$1"; }

load rx0 --table-size 1024 -c - <<<'profile: lispers-net'
is "nothing seen: no sites" '[]' "$(learnt .sites)"
has "... and a warning" 'would refuse them all' "$(cat warnings.txt)"

send "${routers[@]}" malformed
is "a site for each sender and instance" \
	'[["192.0.2.1/32",100,"198.51.100.0/25"],["192.0.2.2/32",4097,"mac"],["192.0.2.9/32",100,"198.51.100.0/25"],["2001:db8::2/128",200,"2001:db8:a::/48"]]' \
	"$(learnt '.sites | map([.from[], .iid, .eids[]])')"
is "the rest of the policy is kept" '["monitor","lispers-net"]' "$(learnt '[.mode, .profile]')"
for warning in 'wait three minutes' 'faulty, fragmented or encrypted \(1\)'; do
	has "a warning: $warning" "$warning" "$(cat warnings.txt)"
done

xdp-lcaf policy learn rx0 2>/dev/null >learnt.yaml
sed 's/^mode: monitor/mode: enforce/' learnt.yaml >enforced.yaml
traffic pcap ethernet "${routers[@]}" other 192.0.2.9,200,2001:db8:a::/48 fragment >capture.pcap
is "replay passes the routers and drops the rest" \
	'[[1,true,"pass",null],[5,true,"pass",null],[6,false,"pass",null],[7,true,"drop","site"],[8,true,"drop","site"]]' \
	"$(replayed 'map([.frame, .lisp, .verdict, .reason]) | [.[0], .[4:][]]' capture.pcap -c enforced.yaml)"
is "... names the EID" '"[200]2001:db8:a::/48"' "$(replayed '.[6].eid' capture.pcap -c enforced.yaml)"
has "... and sums up" 'reasons: site 2' "$(cat summary.txt)"
is "in monitor mode it gives the reason, and passes" '["pass","site",true]' "$(replayed '.[6] | [.verdict, .reason, .would_drop]' capture.pcap -c learnt.yaml)"
is "decode -c agrees" "$(replayed 'map(select(.lisp) | [.verdict, .reason])' capture.pcap -c enforced.yaml)" \
	"$(xdp-lcaf decode capture.pcap -c enforced.yaml --json 2>/dev/null | jq -sc 'map([.verdict, .reason])')"
is "replay has left the running classifier alone" 6 "$(stats .packets)"
echo 'mode: enforce
rate-limits: {map-register: {total: 100/s, burst: 1}}' >rate.yaml
for form in ethernet nanoseconds; do
	traffic pcap $form 'keys*1000' >timed.pcap
	is "rates follow the timestamps of a capture: $form" 100 "$(replayed 'map(select(.verdict == "pass")) | length' timed.pcap -c rate.yaml)"
done
editcap -s 60 capture.pcap snapped.pcap
is "a snapped frame is not judged" '["pass",null,true]' "$(replayed '.[6] | [.verdict, .reason, .snapped]' snapped.pcap -c enforced.yaml)"
traffic pcap sll2 messages malformed | gzip >cooked.gz
is "replay reads what decode reads" '[11,"lcaf-length"]' "$(replayed '[length, .[10].reason]' - <cooked.gz)"
refuses "replay without privileges" 1 'run as root' setpriv --bounding-set=-all xdp-lcaf replay capture.pcap

chosen() { xdp-lcaf dump rx0 "$@" --json | jq -sc 'map(.sender) | sort'; }
is "dump by instance" '["192.0.2.2","2001:db8::2"]' "$(chosen --iid 101-5000)"
is "dump by sender" '["192.0.2.1","192.0.2.2"]' "$(chosen 2 --sender 192.0.2.0/29)"
sleep 3
send "$one"
is "dump by age" '["192.0.2.1"]' "$(chosen --since 2s)"
is "clear by age" '{"cleared":3,"registrations":4,"routers":3}' "$(xdp-lcaf clear rx0 --older-than 2s --json)"
is "... forgets their registrants too" '["192.0.2.1/32"]' "$(learnt '[.sites[].from[]]')"
send "$twin" "$one"
xdp-lcaf clear rx0 --sender 192.0.2.9 >/dev/null
is "clear by sender" '["192.0.2.1/32"] 1' "$(learnt '[.sites[].from[]]') $(entries '' length)"
send types
is "clear one table" 'cleared 1 entry 20' "$(xdp-lcaf clear rx0 geo) $(entries '' length)"
xdp-lcaf clear rx0 >/dev/null
is "clear all; the counters stay" 'no entries [] 28' "$(xdp-lcaf dump rx0) $(learnt .sites) $(stats .lisp)"
send "$one"
is "what was cleared is learnt again" 1 "$(learnt '.sites | length')"

xdp-lcaf unload rx0
load rx0 --table-size 1024
for round in $(seq 15); do send "$two" "192.0.2.$((100 + round)),1,10.0.0.0/8" "keys*$((200 * round))"; done
send "$two"
is "a steady router is learnt although others have overflowed the table" 1 "$(learnt '.sites | map(select(.iid == 200)) | length')"
has "a warning when the table overflowed" 'evicted from a full table' "$(cat warnings.txt)"
send pim
is "a PIM Join/Prune that was seen stays allowed" '{"pim-join-prune":"pass"}' "$(learnt .messages)"

xdp-lcaf clear rx0 >/dev/null
send 192.0.2.1,100,10.1.1.7/32 192.0.2.2,100,10.1.2.0/23 192.0.2.2,100,2001:db8:a::7/128 192.0.2.3,8188,00:00:5e:00:53:01 \
	192.0.2.4,8188,00:00:5e:00:53:02 192.0.2.1,7,printer
is "--roaming: a site for each instance, with host routes widened" \
	'[[7,1,"name"],[100,2,"10.1.1.0/24","10.1.2.0/23","2001:db8:a::/64"],[8188,2,"mac"]]' \
	"$(xdp-lcaf policy learn rx0 --roaming --json 2>/dev/null | tee roaming.json | jq -c '.sites | map([.iid, (.from | length), .eids[]])')"
traffic pcap ethernet 192.0.2.2,100,10.1.1.7/32 192.0.2.1,100,10.1.1.8/32 192.0.2.3,8188,02:00:00:00:00:09 192.0.2.3,8188,0.0.0.0/0 192.0.2.3,100,10.1.1.7/32 >moves.pcap
is "... admits a move and new hosts, and no more" '[null,null,null,"site","site"]' "$(replayed 'map(.reason)' moves.pcap -c roaming.json)"
send group
is "an EID of another kind gets any" '["any"]' "$(learnt '.sites | map(select(.iid == 9).eids[])')"
has "... and a warning" 'admits every prefix' "$(cat warnings.txt)"

apply '{mode: enforce, messages: {map-reply: drop}, sites: {from: 192.0.2.1, eids: none}}'
send "$one" "$one,reply" malformed
is "none admits no EID" 1 "$(stats .reasons.site)"
has "only a dropped Map-Register is reason to learn in monitor mode" 'were dropped \(1\)' "$(xdp-lcaf policy learn rx0 2>&1)"
