#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Other stacks' traffic, from the directory in CORPUS. It is not part of the project.
corpus=$(realpath "${CORPUS:?}")
# shellcheck source=selftests/lib/tap.sh
. selftests/lib/tap.sh

decoded() { xdp-lcaf decode "$corpus/$1.pcap" "${@:3}" --json 2>/dev/null | jq -sc "$2"; }
replayed() { xdp-lcaf replay "$corpus/$1.pcap" "${@:3}" -c enforce.yaml --json 2>/dev/null | jq -sc "map(select(.lisp)) | $2"; }
# rows FILE COLUMN VALUE: the frames of a table that have that value, as a JSON list.
rows() { awk -F '\t' -v column="$2" -v value="$3" '$column == value { print $1 }' "$corpus/$1.tsv" | jq -sc .; }
faults_among() { decoded "$1" "map(select(.fault and (.frame | IN($2[]))) | [.frame, .fault])"; }
# locked_out FILE: the frames that the policy learnt from it refuses without a fault.
locked_out() {
	xdp-lcaf policy learn -r "$1" 2>/dev/null | sed 's/^mode: monitor/mode: enforce\ntcp: listed/' >learnt.yaml
	xdp-lcaf replay "$1" -c learnt.yaml --json 2>/dev/null | jq -sc 'if . == [] then "no frames" else map(select(.reason | IN("site", "tcp", "auth")).frame) end'
}
bare='map(select(.wrappings == []))'
echo 'mode: enforce' >enforce.yaml

for pair in cisco-instance-id:4 cisco-vlan:19 lispmob:18 tcpdump-register:2 tcpdump-notify:4 oor:20 oor-nat-ddt:45 oor-keys:16 oor-outage:111; do
	name=${pair%:*}
	is "$name: ${pair#*:} messages, no fault" "[${pair#*:},[null]]" "$(decoded "$name" "$bare"' | [length, (map(.fault) | unique)]')"
	is "$name: enforcing drops none" "[${pair#*:},[\"pass\"]]" "$(replayed "$name" '[length, (map(.verdict) | unique)]')"
done

is "oor-nat-ddt: one more is behind a data header" '[[12,"map-notify",null]]' "$(decoded oor-nat-ddt 'map(select(.wrappings == ["lisp-data"]) | [.frame, .message, .fault])')"

asked() { xdp-lcaf "$1" -r "$2" --json 2>/dev/null | jq -sc "$3"; }
outage=$corpus/oor-outage.pcap
is "oor-outage: 4 of 55 Registers are answered, 2 not due; 7 of 19 Requests, 2 by forwarding" '[["192.0.2.254",55,4,49,19,7,12,2,false]]' \
	"$(asked servers "$outage" 'map([.server, (.registers | .asked, .answered, .unanswered), (.requests | .asked, .answered, .unanswered, .forwarded), .silent])')"
editcap -r "$outage" outage.pcap 1-66
is "... and it is silent at frame 66" '[true]' "$(asked servers outage.pcap 'map(.silent)')"
is "... when lookups have no answer" '["none","none","none","none",null,"forwarded","forwarded","negative","negative"]' "$(asked lookups outage.pcap 'map(.result)')"
is "oor-keys: the router with the wrong key has none" '["accepted","accepted","none"]' "$(asked where "$corpus/oor-keys.pcap" 'map(.answer)')"
has "... and policy learn marks it" '192.0.2.3/32 +# .*never answered' "$(xdp-lcaf policy learn -r "$corpus/oor-keys.pcap" 2>/dev/null)"
is "oor-nat-ddt: neither the RTR nor an ETR is a server" '[["192.0.2.2",0],["192.0.2.5",0]]' \
	"$(asked servers "$corpus/oor-nat-ddt.pcap" 'map([.server, .registers.unanswered + .requests.unanswered])')"

sound=$(rows lispers-net 4 yes | jq -c '. + [11, 12] | sort')
is "lispers-net: under deployed, exactly the wrong Lengths are faults" "$sound" "$(decoded lispers-net 'map(select(.fault == null).frame)')"
is "lispers-net: under its own profile all 50 pass" '[50,[null]]' "$(replayed lispers-net '[length, (map(.reason) | unique)]' --profile lispers-net)"
is "lispers-net: the types are those that were sent" "$(tail -n +2 "$corpus/lispers-net.tsv" | cut -f 3 | jq -Rsc 'split("\n")[:-1]')" \
	"$(decoded lispers-net 'map(.lcaf_types | map(tostring) | join(","))' --profile lispers-net)"
is "odl: only empty lists as EIDs are faults" '[[3,"eid-unusable"],[11,"eid-unusable"],[41,"eid-unusable"],[49,"eid-unusable"]]' \
	"$(faults_among odl-addresses "$(rows odl-addresses 4 no)")"
is "vpp: no fault" '[]' "$(faults_among vpp-addresses "$(rows vpp-addresses 4 no)")"

for file in "$corpus"/*.pcap; do
	name=$(basename "$file" .pcap)
	for profile in deployed bis; do
		is "$name: decode and the kernel agree under $profile" "$(decoded "$name" "$bare"' | map([.frame, .message, .fault])' --profile $profile)" \
			"$(replayed "$name" 'map([.frame, .message, .reason])' --profile $profile)"
	done
	is "$name: what is learnt from it, enforced, refuses only what is malformed" '[]' "$(locked_out "$file")"
	# tshark knows type 5 only in the form of RFC 8060, which lispers.net does not send.
	works "$name: values agree with tshark" "$TOP/selftests/lib/against-tshark.sh" "$file" '.lcaf_types | index(5) == null'
done

# keyed KEY ALGORITHM
keyed() {
	(umask 077 && echo "$1" >key)
	echo "{mode: enforce, sites: {from: any, iid: 0-4294967295, eids: any, keys: {file: key, algorithm: $2}}}" >enforce.yaml
}
keyed example-key hmac-sha1
verdicts='map(select(.message == "map-register") | [.sender, .reason]) | [unique, (map(select(.[1])) | length)]'
expected='[[["192.0.2.1",null],["192.0.2.2",null],["192.0.2.3","auth"]],8]'
is "oor-keys: the router with the wrong key is refused" "$expected" "$(replayed oor-keys "$verdicts")"
is "... by decode too" "$expected" "$(decoded oor-keys "$verdicts" -c enforce.yaml)"
while IFS=$'\t' read -r origin _ algorithm key message validity; do
	keyed "$key" "$([ "${algorithm%% *}" = 1 ] && echo hmac-sha1 || echo hmac-sha256)"
	fold -w 2 <<<"$message" | xargs | sed 's/^/0 /' | text2pcap -q -4 192.0.2.1,192.0.2.254 -u 4342,4342 - one.pcap >/dev/null 2>&1
	is "odl-auth: ${origin##* } with $key is $validity" "$([ "$validity" = valid ] && echo null null || echo auth auth)" \
		"$(for verb in decode replay; do xdp-lcaf $verb one.pcap -c enforce.yaml --json 2>/dev/null | jq -r .reason; done | xargs)"
done < <(tail -n +2 "$corpus/odl-auth.tsv")

inputs=$corpus/../inputs
if [ ! -d "$inputs" ]; then
	skip "the small inputs" "there is no folder inputs beside the corpus"
	exit
fi
first_record='map([.message, .fault, (.records[0] | (.eid | .address.address? // .address), .mask_len)] | join(" ")) | .[]'
for file in ios-dump.hex tshark-verbose.hex erspan-no-sequence.pcap; do
	[[ $file == *.hex ]] && source=(--hex -) || source=(-)
	is "$file" 'map-register  198.51.100.0 24' "$(xdp-lcaf decode "${source[@]}" --json <"$inputs/$file" 2>/dev/null | jq -sr "$first_record")"
done
is xxd-e.hex '"192.0.2.1"' "$(xdp-lcaf decode --hex - --json <"$inputs/xxd-e.hex" 2>/dev/null | jq '.records[0].locators[0].address.address')"
for file in pager-prompt.hex heading.hex; do
	is "$file" 'map-register  198.51.100.7 32' "$(xdp-lcaf decode --hex - --json <"$inputs/$file" 2>/dev/null | jq -sr "$first_record")"
done
refuses register.snoop 1 'snoop.*editcap' xdp-lcaf decode "$inputs/register.snoop"
echo 'mode: enforce' >enforce.yaml
is arp-lookup.pcap '["pass","pass"]' "$(xdp-lcaf replay "$inputs/arp-lookup.pcap" -c enforce.yaml --json 2>/dev/null | jq -sc 'map(.verdict)')"
is learn-rejected.pcap '[]' "$(locked_out "$inputs/learn-rejected.pcap")"
# held FILE FILTER OPTION...
held() { xdp-lcaf where -r "$inputs/$1.pcap" --all "${@:3}" --json 2>/dev/null | jq -sc "map($2)"; }
keyed example-key hmac-sha256
is wlc.pcap '[[8188,"00:00:5e:00:53:01","192.0.2.40","192.0.2.1",true]]' "$(held wlc '[.iid, .eid, .sender, .locators[0].address, .authenticated]' -c enforce.yaml)"
states='"\(.eid | split(".")[3]) \(.state)"'
is swapped-segments.pcap '["7/32 withdrawn","8/32 live"]' "$(held swapped-segments "$states")"
is router-reboots.pcap '["7/32 expired","8/32 live"]' "$(held router-reboots "$states")"
is two-servers.pcap '["7/32 live"]' "$(held two-servers "$states")"
is lcaf-eids.pcap '["198.51.100.0/24 203.0.113.0/24 192.0.2.7 edge-1","192.0.2.7/32 233.252.0.1/32 192.0.2.7 192.0.2.8","192.0.2.7 192.0.2.8"]' \
	"$(held lcaf-eids '[(.eid_fields // {} | del(.type)[]), (.locators[].members[] | .name // .address)] | join(" ")')"
# dropped FILE LOCAL POLICY: the frames that are dropped.
dropped() { xdp-lcaf replay "$inputs/$1.pcap" --local "$2" -c - --json 2>/dev/null <<<"$3" | jq -sc 'if . == [] then "no frames" else map(select(.verdict == "drop").frame) end'; }
is dns-answer.pcap '[2,4,5,6]' "$(dropped dns-answer 192.0.2.1 '{mode: enforce, replies: asked}')"
is smr-nonce.pcap '[]' "$(dropped smr-nonce 192.0.2.1 '{mode: enforce, replies: asked}')"
is ddt-referral.pcap '[2]' "$(dropped ddt-referral 192.0.2.254 '{mode: enforce, flood: {trusted: [192.0.2.1], others: 1/h}}')"
is "publication.pcap, at its subscriber" '[4]' "$(dropped publication 192.0.2.21 '{mode: enforce, flood: {others: 1/h}}')"
is shed-notify.pcap '[false]' "$(xdp-lcaf servers -r "$inputs/shed-notify.pcap" --local 192.0.2.1 -c - --json 2>/dev/null <<<'{mode: enforce, flood: {others: 1/s}}' | jq -sc 'map(.silent)')"
is ipv6-servers.pcap '[["live","accepted"]]' "$(held ipv6-servers '[.state, .answer]')"
is nonce-0.pcap '[["live","accepted"],["live","none"],["live","accepted"]]' "$(held nonce-0 '[.state, .answer]')"
is late-notify.pcap '["live","live"]' "$(held late-notify .state)"

# told VERB FILE FILTER OPTION...
told() { xdp-lcaf "$1" -r "$inputs/$2.pcap" "${@:4}" --json 2>warnings.txt | jq -sc "map($3)"; }
is default-etr.pcap '[["found","198.51.100.0/26","192.0.2.21"]]' "$(told lookups default-etr '[.result, .prefix, .locator]')"
is publication.pcap '["found"]' "$(told lookups publication .result)"
is group-lookup.pcap '["found"]' "$(told lookups group-lookup .result 233.252.0.1)"
is resolver-apart.pcap '[["none","192.0.2.254"]]' "$(told lookups resolver-apart '[.result, .server]')"
is capability.pcap '["live"] ' "$(told where capability .state) $(cat warnings.txt)"
is servers-disagree.pcap '[["accepted","rejected"]]' "$(told where servers-disagree '.servers | map(.answer)')"
is dead-edge.pcap '[true,false]' "$(told where dead-edge .stalled)"
for expected in 'key-one-server unanswered' 'session-refused connecting' 'mtu-to-border stalled'; do
	is "${expected% *}.pcap" "[\"${expected#* }\"]" "$(told sessions "${expected% *}" 'select(.state != "up").state')"
done
is session-flap.pcap '[[6,"server"]]' "$(told sessions session-flap '[.opens, .ended_by]')"
moves() { xdp-lcaf history --moves -r "$corpus/incidents/$1.pcap" --json 2>/dev/null | wc -l; }
is "the moves of flapping, duplicate and one-move" '9 0 1' "$(moves flapping) $(moves duplicate) $(moves one-move)"

# Each capture, its one problem, and the first router that it strikes.
while read -r file expected; do
	is "problems: $file" "$expected" "$(xdp-lcaf problems --all -r "$corpus/$file.pcap" --json 2>/dev/null | jq -r '"\(.kind) \(.routers[0])"')"
done <<'END'
incidents/server-stopped server-down 192.0.2.1
incidents/wrong-key router-unanswered 192.0.2.1
incidents/no-site registration-refused 192.0.2.1
incidents/duplicate duplicate-eid 192.0.2.1
incidents/flapping eid-flapping 192.0.2.1
incidents/server-restarted wrong-answer 192.0.2.3
incidents/router-dead router-silent 192.0.2.1
incidents/one-move wrong-answer 192.0.2.1
../inputs/servers-disagree servers-disagree 192.0.2.11
../inputs/key-one-server router-unanswered 192.0.2.11
../inputs/session-flap session-flapping 192.0.2.11
../inputs/session-refused session-down 192.0.2.31
../inputs/mtu-to-border session-stalled 192.0.2.21
../inputs/dead-edge session-stalled 192.0.2.11
../inputs/capability
END
is "explain: default-etr.pcap" '[["left",true]]' "$(told explain default-etr '[.verdict, (.summary | test("192.0.2.21"))]' 198.51.100.7)"
