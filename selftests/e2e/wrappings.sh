#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Messages in tunnels, mirrors, tags and fragments.
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh
decoded() { xdp-lcaf decode "${@:2}" --json 2>summary.txt | jq -sc "$1"; }
pair=(keys "2001:db8::1,1,2001:db8:a::/48")
content='map([.sender, .fault, .records])'
expected=$(traffic pcap ethernet "${pair[@]}" | decoded "$content" -)

for wrapping in gre{,-ethernet} erspan-{1,2,3} vxlan geneve tzsp ip-in-ip{,v6} mpls{,-ethernet} pppoe ah qinq vlan vn-tag sgt ttag nsh lisp-data; do
	traffic pcap ethernet wrap="$wrapping" "${pair[@]}" >wrapped.pcap
	name=${wrapping%-ethernet}
	is "$wrapping" "$expected [\"${name%v6}\",\"${name%v6}\"]" "$(decoded "$content" wrapped.pcap) $(decoded 'map(.wrappings[])' wrapped.pcap)"
	is "... in which tshark finds them too" 2 "$(tshark -r wrapped.pcap -d mpls.label==18,pwethcw -d ethertype==0x8988,ttag -Y 'lisp.type == 3' 2>/dev/null | wc -l)"
done
for form in erspan-2-unnumbered:erspan-2 erspan-3-{as-2,unnumbered}:erspan-3 erspan-1-odd-mac:erspan-1 gpe:vxlan gpe+nsh:vxlan+nsh gpe+mpls:vxlan+mpls; do
	traffic pcap ethernet wrap="${form%:*}" "${pair[@]}" >wrapped.pcap
	is "${form%:*}" "$expected [\"${form#*:}\"]" "$(decoded "$content" wrapped.pcap) $(decoded 'map(.wrappings | join("+")) | unique' wrapped.pcap)"
done
has "GPE around another protocol is counted" 'not read: 1 frame of GPE or NSH' "$(traffic pcap ethernet wrap=gpe-other keys | xdp-lcaf decode -)"
eight=sgt+erspan-2+vxlan+mpls+gre+ip-in-ipv6+geneve+qinq
traffic pcap ethernet wrap=$eight keys session wrap=gre+$eight keys >nested.pcap
is "eight deep, UDP and TCP" "[19,[\"${eight/v6/}\"]]" "$(decoded '[length, (map(.wrappings | join("+")) | unique)]' nested.pcap)"
has "... and no deeper" 'not read: 1 frame of more than 8 wrappings' "$(cat summary.txt)"
has "200 deep" 'more than 8' "$(traffic pcap ethernet "wrap=$(printf 'gre+%.0s' $(seq 200))gre" keys | xdp-lcaf decode -)"
is "a fault's offset is in the frame as it is" $((94 + 50)) "$(traffic pcap ethernet wrap=vxlan malformed | decoded '.[0].offset' -)"
# cut_by CAUSE WORDS FORM [WRAPPING]
cut_by() {
	traffic pcap "${@:3}" keys tcp >cut.pcap
	is "what $2 has cut is no fault: ${*:3}" "[[null,true,\"$1\"]]" "$(decoded 'map([.fault, .snapped, .snapped_by])' cut.pcap)"
	is "... and the summary and where name that cause" "4 0" \
		"$(xdp-lcaf where -r cut.pcap 2>&1 | cat - summary.txt | tee said.txt | grep -cE "1 (message|TCP segment) cut short by $2;") $(grep -c 'snap length' said.txt)"
}
for inside in '' +sgt +mpls +vxlan; do cut_by mirror 'the mirror' ethernet wrap=erspan-2-cut$inside; done
cut_by nflog NFLOG nflog-cut
traffic pcap ethernet wrap=esp keys wrap=unknown 'keys*2' wrap=vxlan other >opaque.pcap
is "what cannot be looked into is counted" 'not read: 1 frame of IPsec ESP not read: 2 frames of an unknown EtherType' "$(xdp-lcaf decode opaque.pcap | grep 'not read' | xargs)"
refuses "audit --strict warns when it has found nothing" 0 'nothing has been checked' xdp-lcaf audit --strict opaque.pcap

traffic pcap ethernet keys wrap=erspan-2 192.0.2.2,7,10.0.0.0/8 >mirror.pcap
for verb in replay decode; do
	is "$verb: the driver would not see it" '[["drop","site",null,null],["pass",null,true,"site"]]' \
		"$(xdp-lcaf $verb mirror.pcap -c - --json <<<'{mode: enforce, sites: []}' 2>/dev/null | jq -sc 'map([.verdict, .reason, .unseen, .reason_if_seen])')"
done
is "where -r looks inside" '["192.0.2.2","192.0.2.1"]' "$(xdp-lcaf where -r mirror.pcap --json | jq -sc 'map(.sender)')"
has "... and says what it could not" 'IPsec ESP' "$(xdp-lcaf where -r opaque.pcap 2>&1)"

traffic pcap ethernet fragments >all.pcap
# in_order FRAME...
in_order() {
	for frame; do editcap -r all.pcap "$frame.pcap" "$frame"; done
	mergecap -a -w - "${@/%/.pcap}"
}
summary='map([.frame, .fragments, .fault, (.records | length)])'
is "fragments of both families" '[[3,3,null,60],[6,3,null,60]]' "$(in_order 1 2 3 4 5 6 | decoded "$summary" -)"
is "... mixed, backwards and doubled" '[[7,3,null,60],[9,3,null,60]] 1' "$(in_order 3 3 6 2 5 5 1 1 4 4 | decoded "$summary" -) $(wc -l <summary.txt)"
is "... and in a mirror" '[[3,3,null,60]]' "$(traffic pcap ethernet wrap=erspan-2 'fragments*3' | decoded "$summary" -)"
is "one is missing" '[[1,"fragment","some of its fragments are missing from the capture"]]' "$(in_order 1 3 5 | decoded 'map([.frame, .fault, .cause])' -)"
has "... and is counted" '2 datagrams with fragments missing' "$(cat summary.txt)"
has "they overlap" 'fragments overlap.* 1 datagram with overlapping' "$(in_order 1 7 2 3 | xdp-lcaf decode - | tr '\n' ' ')"
in_order 1 2 3 >three.pcap
is "the verdict is that of the first fragment" '["drop","site"]' "$(decoded '.[0] | [.verdict, .reason]' three.pcap -c - <<<'{mode: enforce, sites: {from: any, iid: 100, eids: any}}')"
has "audit notes them" 'note fragment' "$(xdp-lcaf audit three.pcap)"

# The same from Linux's own VXLAN, fragments and NFLOG, as dumpcap records them.
ip address add 203.0.113.1/24 dev tx0
ip link add name tunnel mtu 1400 type vxlan id 1 dstport 4789 remote 203.0.113.2
ip link set tunnel arp off up
ip address add 198.18.0.1/24 dev tunnel
nft -f - <<<'table ip lab { chain out { type filter hook output priority 0; udp dport 4342 log group 7; }; }'
{ traffic payloads keys | xxd -r -p && head -c 3000 /dev/zero; } >message
dumpcap -q -i tx0 -i any -i nflog:7 -w live.pcapng 2>/dev/null &
dumper=$!
has_each_form() {
	cat message >/dev/udp/198.18.0.2/4342
	[ "$(decoded 'map(select(.fault == null) | [.wrappings, .fragments]) | unique' live.pcapng)" = '[[[],null],[[],3],[["vxlan"],3]]' ]
}
works "one pcapng with NFLOG, cooked fragments, and fragments in VXLAN" eventually has_each_form
stop $dumper
