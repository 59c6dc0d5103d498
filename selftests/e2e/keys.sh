#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Key files, and forgers on a veth.
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh
umask 077
mkdir etc
printf 'first-secret\n' >etc/old
printf 'second-secret\r\n' >etc/new
own=192.0.2.1,100,198.51.100.0/25
old=$own,key=first-secret new=$own,key=second-secret forged=$own,192.0.2.66,key=guess

# keyed MODE FILE...
keyed() {
	echo "{mode: $1, tcp: drop, sites: [{name: one, from: any, iid: 100, eids: [198.51.100.0/24], keys: ["
	printf '{file: %s, algorithm: hmac-sha1},\n' "${@:2}"
	echo ']}]}'
}
rows() { xdp-lcaf where rx0 --all --json | jq -sc 'map([.sender, .state, .reason, .authenticated])'; }
warnings() { { xdp-lcaf policy check - >/dev/null; } 2>&1; }

keyed monitor old >etc/policy.yaml
load rx0 -c etc/policy.yaml
send "$old" "$forged" 192.0.2.3,100,198.51.100.128/25,key=guess
is "monitor mode: the forger is refused, and displaces nothing" '[["192.0.2.1","live",null,true],["192.0.2.3","refused","auth",false]]' "$(rows)"
is "... nor is it in the tables" '["192.0.2.1"]' "$(entries iid 'map(.locator)')"
is "an event says what was wrong" '["auth","mac","[100]198.51.100.0/25"]' "$(xdp-lcaf events rx0 -n 1 --json | jq -c '[.reason, .wrong, .eid]')"
is "routers gives the reason" '"auth"' "$(xdp-lcaf routers rx0 --sender 192.0.2.3 --json | jq .last_reason)"
is "learn keeps the keys, and leaves the forger out" "[[\"any\",\"192.0.2.1/32\",\"$PWD/etc/old\"]]" \
	"$(xdp-lcaf policy learn rx0 --json 2>/dev/null | jq -c '.sites | map([.from[], .keys[].file])')"
xdp-lcaf policy show rx0 >shown.yaml
works "policy show applies again, from anywhere" env -C / xdp-lcaf policy apply rx0 "$PWD/shown.yaml"
xdp-lcaf clear rx0 >/dev/null
is "learn keeps a site with keys of which nothing was seen" '["one"]' "$(xdp-lcaf policy learn rx0 --json 2>/dev/null | jq -c '.sites | map(.name)')"
pages=$(bpftool -j map lookup id "$(map_on rx0 lcaf_policy)" key 0 0 0 0 | jq -r '.value | reverse | map(.[2:]) | "0x" + add')
is "(the pages are those that hold the site)" 1 "$(bpftool -j map dump id "$pages" | jq -r '.[].value[]' | tr -d '\n' | grep -c 0x6f0x6e0x65)"
is "the key is in no map" 0 "$(bpftool -j map dump id "$pages" | jq -r '.[].value[]' | tr -d '\n' | grep -c 0x730x650x630x720x650x74)"

: >etc/empty
for file in missing empty .; do
	keyed enforce new "$file" >etc/bad.yaml
	refuses "a key file that is $file fails the apply" 1 "key file $PWD/etc/$file: " xdp-lcaf policy apply rx0 etc/bad.yaml
done
chown 1 etc/new
refuses "... and one that is unreadable" 1 'etc/new: Permission denied' setpriv --bounding-set=-all xdp-lcaf policy check etc/bad.yaml
is "... and the old policy stays" "$(cat shown.yaml)" "$(xdp-lcaf policy show rx0)"
install -m 644 etc/old etc/open
printf 'secret \n' >etc/spaced
has "a file that others can read" 'etc/open: others can read' "$(keyed monitor etc/open | warnings)"
has "a key that ends in a space" 'trailing white space' "$(keyed monitor etc/spaced | warnings)"
for pair in ' secret\n:leading white space' '\xef\xbb\xbfsecret:byte order mark' 'secret\xe2\x80\x8b:trailing white space' '# campus\r\nsecret\r\n:several lines' \
	's\0e\0c\0\n\0:in UTF-16' '\0s\0e\0c\0\n:in UTF-16' '\xff\xfes\0e\0c\0:in UTF-16'; do
	printf %b "${pair%:*}" >etc/odd
	has "a key file of ${pair%:*}" "etc/odd: .*${pair##*:}" "$(keyed monitor etc/odd | warnings)"
done
traffic pcap ethernet "$own,key= secret" >spaced.pcap
printf ' secret\n' >etc/odd
is "... is still the key that it was" null "$(keyed enforce etc/odd | xdp-lcaf decode spaced.pcap -c - --json 2>/dev/null | jq .reason)"
printf '\x01\x9c\n\x00\xd3' >etc/binary
is "a binary key draws no warning" '' "$(keyed monitor etc/binary | warnings)"
is "a sound one draws no warning" '' "$(keyed monitor etc/old | warnings)"
has "a site without keys that overlaps" 'site "two" has no keys and overlaps site "one"' \
	"$(keyed monitor etc/old | sed '$s|.*|]}, {name: two, from: 192.0.2.7, iid: 99-100, eids: any}]}|' | warnings)"
is "... and one that does not" '' "$(keyed monitor etc/old | sed '$s|.*|]}, {from: any, iid: 100, eids: [mac, 198.51.101.0/24]}]}|' | warnings)"
has "a network without its length" '"10.1.0.0" is one address, /32' "$(warnings <<<'sites: {from: any, eids: 10.1.0.0}')"
for i in $(seq 33); do
	echo "key $i" >"etc/$i"
	echo "- {from: any, eids: mac, keys: {file: etc/$i, algorithm: hmac-sha1}}"
done | sed '1i sites:' >many.yaml
refuses "too many keys for one record" 1 '33 keys, and at most 32' xdp-lcaf policy check many.yaml
sed -i 's|etc/33|etc/old|; 2d' many.yaml
traffic pcap ethernet 192.0.2.1,0,00:00:5e:00:53:01,key={first-secret,'key 2',guess} >many.pcap
for verb in decode replay; do
	is "$verb tries all 32" '[[null,null],[null,null],["auth","mac"]]' "$(xdp-lcaf $verb many.pcap -c many.yaml --json 2>/dev/null | jq -sc 'map([.reason, .wrong])')"
done

keyed enforce old >etc/policy.yaml
xdp-lcaf daemon rx0 -c etc/policy.yaml --metrics 9342 2>daemon.log &
daemon=$!
scrape() { curl -sf --noproxy '*' --max-time 20 http://127.0.0.1:9342/metrics; }
eventually scrape
listen
flood "$old" "$forged"
for _ in 1 2 3 4 5; do
	apply "$(keyed enforce etc/new etc/old)"
	apply "$(keyed enforce etc/old)"
done
apply "$(keyed enforce etc/old etc/new)"
ebb
before=$rounds
flood "$new" "$forged"
apply "$(keyed enforce etc/new)"
ebb
heard
is "while a key is changed, every real message arrives and no forged one" \
	"$before $(traffic payloads "$old") $rounds $(traffic payloads "$new")" "$(uniq -c heard.txt | xargs)"
is "learn warns of the forged ones once" 'failed authentication' "$(xdp-lcaf policy learn rx0 2>&1 | grep -oE 'failed authentication|were dropped')"
has "the metrics count them" "^xdp_lcaf_reasons_total\\{reason=\"auth\"\\} $((2 + before + rounds))\$" "$(scrape)"
echo third-secret >etc/old
kill -HUP $daemon
reloaded() { xdp-lcaf policy show rx0 | grep -q etc/old; }
eventually reloaded
dropped=$(stats .dropped)
send "$own,key=third-secret" "$old"
is "a reload reads the file anew" $((dropped + 1)) "$(stats .dropped)"
is "no log or metric has a key" 0 "$(scrape | cat - daemon.log shown.yaml | grep -c secret)"
memory() {
	local range
	grep -E '\[(heap|stack)\]|^\S+ rw-p 0+ 00:00 0 *$' "/proc/$daemon/maps" | while read -r range _; do
		dd if="/proc/$daemon/mem" bs=4096 skip=$((0x${range%-*} / 4096)) count=$(((0x${range#*-} - 0x${range%-*}) / 4096)) status=none
	done
}
is "... nor has the daemon's memory" 'policy.yaml' "$(memory | grep -aoE 'd-secret|t-secret|policy.yaml' | sort -u | xargs)"
stop $daemon
