#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Enforcement, seen from a UDP socket behind the classifier.
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh

own=192.0.2.1,100,198.51.100.0/25
own6=2001:db8::1,100,2001:db8:a::/48
theft=192.0.2.2,100,198.51.100.0/25
rules='
messages: {map-referral: drop}
types: {geo: drop, nonce: log}
sites:
  - {name: one, from: [192.0.2.1, "2001:db8::1"], iid: [0, 100], eids: [198.51.100.0/24, "2001:db8:a::/48"]}
rate-limits: {extension: {per-source: 1/h}}'
everything=("$own" "$theft" malformed messages "$own6" types messages)
traffic payloads "${everything[@]}" >sent.txt

load rx0
apply "mode: enforce$rules"
listen
send "${everything[@]}"
heard
# The theft, the malformed one, a referral, the position, a referral, the second extension.
is "each kind of drop stays away, and the rest arrives byte for byte" "$(sed '2,3d;9d;20d;39d;42d' sent.txt)" "$(cat heard.txt)"
is "drops are counted by reason" '[6,0,{"lcaf-length":1,"message":2,"type":1,"site":1,"rate":1}]' \
	"$(stats '[.dropped, .would_drop, (.reasons | with_entries(select(.value > 0)))]')"
is "hits are counted by site" '{"one":22}' "$(stats .sites)"
is "what was dropped is not filed" '0 ["192.0.2.1"]' "$(entries geo length) $(entries iid 'map(select(.prefix == "198.51.100.0/25").sender)')"

install -m 644 /dev/null events.pcap
xdp-lcaf events rx0 -n 7 --json -w events.pcap >events.json
is "raw frames are for their owner alone" 600 "$(stat -c %a events.pcap)"
is "events say what and why" \
	'drop site [100]198.51.100.0/25 drop lcaf-length iid drop message drop type geo 198.51.100.0/24 log type nonce 198.51.100.0/24 drop message drop rate' \
	"$(jq -r '.action, .reason, .type // empty, .eid // empty' events.json | xargs)"
is "events say where and from whom" '["rx0","192.0.2.2","map-register",true]' \
	"$(jq -sc '.[0] | [.interface, .sender, .message, (now - (.time[:19] + "Z" | fromdate) | . > -2 and . < 600)]' events.json)"
is "Wireshark opens their capture, frame for frame" "$(sed -n '2,3p;9p;20p;23p;39p;42p' sent.txt)" \
	"$(tshark -r events.pcap -T fields -e udp.payload 2>/dev/null)"

xdp-lcaf events rx0 >first.txt &
reader=$!
send malformed
eventually grep -q lcaf-length first.txt
refuses "a second reader is refused" 1 'another reader' xdp-lcaf events rx0
stop $reader
is "a reader ends cleanly on a signal" 0 $?
refuses "a full disk ends a reader" 1 'cannot write the capture: No space' xdp-lcaf events rx0 -w /dev/full

mkfifo slow
while read -r _; do sleep 0.005; done <slow &
xdp-lcaf events rx0 >slow 2>/dev/null &
reader=$!
flood malformed
sleep 1
kill $reader
works "a reader with a slow output stops in a flood" eventually test ! -e /proc/$reader/exe
ebb
dropped=$(stats .dropped)

apply "mode: monitor$rules"
listen
send "${everything[@]}"
heard
is "in monitor mode all of it arrives" "$(cat sent.txt)" "$(cat heard.txt)"
is "... and is counted as would-drop" "[$dropped,7]" "$(stats '[.dropped, .would_drop]')"

xdp-lcaf policy show rx0 >shown.yaml
refuses "a bad file is refused" 1 'standard input:2:9: unknown LCAF type "goe"' apply $'mode: enforce\ntypes: {goe: drop}'
refuses "so is an empty one" 1 'the policy is empty' apply '# nothing'
is "... and the old policy stays" "$(cat shown.yaml)" "$(xdp-lcaf policy show rx0)"
xdp-lcaf policy show rx0 --json >shown.json
apply '{}'
xdp-lcaf policy apply rx0 shown.json >/dev/null
is "what show prints applies again" "$(cat shown.yaml)" "$(xdp-lcaf policy show rx0)"

apply 'types: {unknown: drop, 99: pass, 5: pass}'
is "... with the exceptions from unknown" '{"99":"pass","5":"pass","unknown":"drop"}' "$(xdp-lcaf policy show rx0 --json | jq -c .types)"

awk -v sites=10000 -v each=10 -f "$TOP/selftests/lib/sites.awk" >large.yaml
works "10,000 sites and 100,000 prefixes apply" xdp-lcaf policy apply rx0 large.yaml
send 172.16.39.15,9999,10.1.134.159/32 172.16.39.15,9999,10.0.0.0/32
is "... and the last site has its last prefix, but not the first site's" "[1,$((dropped + 1))]" "$(stats '[.sites["site-10000"], .dropped]')"

# The two policies differ in everything that a mixture could get wrong.
printf 'mode: enforce\nsites:\n- {from: 192.0.2.1, iid: 100, eids: 198.51.100.0/24}\n' >a.yaml
printf 'mode: enforce\nprofile: bis\ntypes: {geo: drop}\nsites:\n- {from: 10.0.0.0/8, eids: any}\n- {from: 192.0.2.2, iid: 7, eids: any}\n- {from: 192.0.2.0/31, iid: 64-127, eids: 198.0.0.0/8}\n' >b.yaml
xdp-lcaf unload rx0
load rx0 -c a.yaml
listen
flood "$own" "$theft"
appliers=()
for _ in 1 2; do
	for _ in $(seq 250); do xdp-lcaf policy apply rx0 a.yaml && xdp-lcaf policy apply rx0 b.yaml; done >>applied.txt &
	appliers+=($!)
done
wait "${appliers[@]}"
ebb
heard
is "1,000 applies, two at a time" 1000 "$(grep -c ^applied applied.txt)"
is "... give no wrong verdict" "$rounds $(traffic payloads "$own") $rounds" "$(uniq -c heard.txt | xargs) $(stats .dropped)"
