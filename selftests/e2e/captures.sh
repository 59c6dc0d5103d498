#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# `decode` and `audit`, on captures as people bring them. Needs no root.
# shellcheck source=selftests/lib/tap.sh
. selftests/lib/tap.sh

mix=(types messages "2001:db8::1,1,2001:db8:a::/48" other)
decoded() { xdp-lcaf decode "${@:2}" --json 2>summary.txt | jq -sc "$1"; }
audited() { xdp-lcaf audit "${@:2}" --json 2>summary.txt | jq -sc "$1"; }

traffic pcap ethernet "${mix[@]}" >plain.pcap
expected=$(decoded . plain.pcap)
findings=$(audited . plain.pcap)
is "a line for each LISP frame" '[30,[0],[255],true]' "$(jq -c '[length, .[0].lcaf_types, .[18].lcaf_types, .[28].ecm]' <<<"$expected")"
for form in big-endian nanoseconds sll sll2 raw null loop hdlc ppp frame-relay nflog; do traffic pcap $form "${mix[@]}" >$form.cap; done
editcap -F pcapng plain.pcap pcapng.cap
gzip <pcapng.cap >gzip.cap
{ head -c 999 plain.pcap | gzip && tail -c +1000 plain.pcap | gzip; } >two-gzip-members.cap
for form in big-endian nanoseconds sll sll2 raw null loop hdlc ppp frame-relay nflog pcapng gzip two-gzip-members; do
	is "$form" "$expected $findings" "$(decoded . $form.cap) $(audited . $form.cap)"
done
is "standard input, a byte at a time" "$expected" "$(dd if=gzip.cap bs=1 status=none | decoded . -)"

for tool in gzip zstd pzstd lz4 xz bzip2; do
	$tool -qc <pcapng.cap >packed.$tool
	is "$tool: from a file, a byte at a time, and padded" "$expected $expected $expected" \
		"$(decoded . packed.$tool) $(dd if=packed.$tool bs=1 status=none | decoded . -) $(dd if=packed.$tool bs=10240 conv=sync status=none | decoded . - || echo failed)"
	refuses "$tool: cut short" 1 'data is cut short' xdp-lcaf decode <(head -c -3 packed.$tool)
	refuses "$tool: other bytes after it" 1 'after frame 31: something else follows' xdp-lcaf decode <(cat packed.$tool plain.pcap)
done
for file in plain.pcap pcapng.cap; do
	is "$file with padding" "$expected" "$(dd if=$file bs=10240 conv=sync status=none | decoded . - || echo failed)"
done
editcap -s 999 hdlc.cap short-hdlc.cap
traffic pcap wifi other >wifi.cap
mergecap -a -w merged.pcapng plain.pcap nanoseconds.cap sll2.cap short-hdlc.cap wifi.cap
is "pcapng of several link types and snap lengths" 120 "$(decoded length merged.pcapng)"
has "... of which one is unknown" 'not read: 1 frame of 802.11' "$(cat summary.txt)"
is "two sections" 150 "$(cat merged.pcapng pcapng.cap | decoded length -)"

# block TYPE BODY: a big-endian pcapng block, in hex.
block() {
	local body=$2
	while ((${#body} % 8)); do body+=00; done
	printf '%s%08x%s%08x' "$1" $((${#body} / 2 + 12)) "$body" $((${#body} / 2 + 12))
}
# With an IP length of 0, the packet ends where the frame does.
unsized=$(traffic pcap ethernet tcp | tail -c +41 | xxd -p | tr -d '\n' | sed -E 's/^(.{32}).{4}/\10000/')deadbeef
packet=$(block 00000006 "$(printf '%024x%08x%08x' 0 $((${#unsized} / 2)) $((${#unsized} / 2)))$unsized")
for fcs in 04 20; do
	{
		block 0a0d0d0a 1a2b3c4d00010000ffffffffffffffff
		block 00000001 "0001000000000000000d0001${fcs}00000000000000"
		block 00000bad 00007ed90001 && block 40000bad 00007ed9 && echo "$packet"
	} | xxd -r -p >blocks.pcapng
	is "if_fcslen $fcs is honoured, and custom blocks are numbered as in Wireshark" \
		"[$(tshark -r blocks.pcapng -Y tcp -T fields -e frame.number 2>/dev/null)] 0" "$(decoded 'map(.frame)' blocks.pcapng) $(grep -c 'not read' summary.txt)"
done

capped() { (ulimit -v 400000 -t 20 && "$@" >/dev/null); }
for file in plain.pcap pcapng.cap; do
	{ cat $file && head -c 1G /dev/zero; } | zstd -q >zeros.zst
	refuses "a bomb of zeros after $file" 1 'zeros stand where' capped xdp-lcaf audit zeros.zst
done
traffic pcap ethernet other | tail -c +25 >record
for _ in $(seq 20); do cat record record >twice && mv twice record; done
{ head -c 24 plain.pcap && for _ in $(seq 20); do cat record; done; } | zstd -q >frames.zst
refuses "a bomb of frames" 1 'grows more than 1000 times' capped xdp-lcaf audit frames.zst
refuses "a window that is too large" 1 'too much memory' capped xdp-lcaf audit <(zstd -q --long=30 <plain.pcap)
refuses "... or dictionary" 1 'too much memory' capped xdp-lcaf audit <(xz --lzma2=dict=256M <plain.pcap)
refuses "a block that is too large" 1 'impossible length' capped xdp-lcaf audit <(cat pcapng.cap && printf '\6\0\0\0\0\0\0\177abcd')

editcap -s 70 plain.pcap snapped.pcap
is "a short snap length is no fault" '[[null],true]' "$(decoded '[(map(.fault) | unique), .[0].snapped]' snapped.pcap)"
has "... and is named" '27 messages cut short by the capture.s snap length' "$(cat summary.txt)"
works "... and is no finding" xdp-lcaf audit snapped.pcap --strict
editcap -s 34 plain.pcap headers.pcap
has "a snap length that hides the ports" '31 frames cut by the snap length' "$(xdp-lcaf decode headers.pcap)"

head -c 1000 plain.pcap >cut.pcap
head -c -30 gzip.cap >cut.gz
is "a file cut short gives the frames before the cut" "$(tshark -r cut.pcap 2>/dev/null | wc -l)" "$(decoded length cut.pcap)"
for file in cut.pcap cut.gz; do
	for verb in decode audit; do refuses "... and then an error: $verb $file" 1 'cut short.* after frame [1-9]' xdp-lcaf $verb $file; done
done

traffic pcap ethernet session >session.pcap
is "TCP: a line for each message, under the frame that completes it" \
	'[[4,"map-register"],[4,"map-register"],[5,"error"],[5,"registration-ack"],[5,"membership-refresh-end"],[5,null]]' \
	"$(decoded 'map([.frame, .message]) | .[:4] + .[-2:]' session.pcap)"
# same_as_tshark FIELD FILTER
same_as_tshark() {
	is "TCP: $1 agrees with tshark" "$(tshark -r session.pcap -T fields -e "lisp-tcp.message.$1" 2>/dev/null | tr , ' ' | xargs)" \
		"$(decoded "map($2 | values) | join(\" \")" session.pcap | xargs)"
}
for pair in type:.tcp_type length:.tcp_length id:.message_id err.code:.error_code err.offending_msg.type:.offending_type \
	err.offending_msg.len:.offending_length err.offending_msg.id:.offending_id registration_reject.reason:.reject_code \
	registration_refresh.scope:.scope eid.prefix.length:.mask_len xtrid:.xtr_id; do
	same_as_tshark "${pair%:*}" "${pair#*:}"
done
is "TCP: prefixes, and the record of a notification" '["10.0.0.0","10.0.0.1","10.0.0.0"] "192.0.2.2"' \
	"$(decoded 'map(.eid.address.address | values)' session.pcap) $(decoded '.[7].records[0].locators[0].address.address' session.pcap)"
is "TCP: a Registration must have one record" '"bad-registration"' \
	"$(decoded '.[0].fault' --hex '0011 001c 00000001 30000000 0000000000000000 00000000 9facade9')"
editcap session.pcap gap.pcap 3
has "TCP: what a capture lacks is counted" 'not read: 88 bytes over TCP' "$(xdp-lcaf audit gap.pcap)"

traffic pcap ethernet 'framings*500' tcp other >framings.pcap
echo 'sites: []' >sites.yaml
filter=$(grep -ho "'ip\[.*4342'" "$TOP/docs/how-to.md" <(xdp-lcaf decode --help) | uniq | tr -d "'")
tcpdump -r - -w - "$filter" <framings.pcap >filtered.pcap 2>/dev/null
is "the capture filter of the docs and the help keeps every message, and TCP" \
	"$(decoded 'map(del(.frame))' framings.pcap -c sites.yaml | cksum) $(tshark -r framings.pcap -Y tcp.port==4342 2>/dev/null | wc -l)" \
	"$(decoded 'map(del(.frame))' filtered.pcap -c sites.yaml | cksum) $(tshark -r filtered.pcap -Y tcp.port==4342 2>/dev/null | wc -l)"
is "... and not other traffic" '' "$(tshark -r filtered.pcap -Y udp.port==5353 2>/dev/null)"

echo 'mode: enforce' >text
: >empty
refuses "not a capture file" 1 'text: not a capture file' xdp-lcaf decode text
for format in snoop netmon1 netmon2; do editcap -F $format plain.pcap foreign.$format; done
# A record of Ethernet: the first frame, at the same time.
size=$(tshark -r plain.pcap -c 1 -T fields -e frame.len 2>/dev/null)
{ printf '0000000000f15365 0204 %04x 0000 %04x 0000' $((18 + size)) "$size" | xxd -r -p && tail -c +41 plain.pcap | head -c "$size"; } >foreign.erf
for pair in snoop:snoop netmon1:NetMon netmon2:NetMon erf:ERF; do
	refuses "${pair%:*} is named" 1 "this is .* ${pair#*:} capture; convert it" xdp-lcaf decode "foreign.${pair%:*}"
	cut -d '`' -f 2 refuses.err | sh
	is "... with a command that makes it readable" "$(jq -c '.[0]' <<<"$expected")" "$(decoded '.[0]' new.pcapng)"
done
lz4 -ql <plain.pcap >legacy
refuses "legacy lz4 is named" 1 'legacy lz4.*lz4 -dc legacy' xdp-lcaf decode legacy
{ printf '\0\0\1\0' && head -c 68 /dev/zero && printf '\2\0\2\300' && head -c 999 /dev/zero; } >trace
refuses "pktmon's trace is named" 1 'pktmon etl2pcap trace' xdp-lcaf decode trace
refuses "an empty file" 1 'empty: not a capture file' xdp-lcaf audit empty
refuses "a directory" 1 'not a capture file' xdp-lcaf decode .
refuses "no such file" 1 'missing: cannot open' xdp-lcaf decode missing
refuses "another link type" 1 'link type "802.11"' xdp-lcaf decode wifi.cap

traffic pcap ethernet 'mixed*20000' >long.pcap
xdp-lcaf decode long.pcap 2>pipe.err | head -n 1 >/dev/null
is "a closed pipe ends cleanly" '0 ' "${PIPESTATUS[0]} $(cat pipe.err)"
to_full_disk() { "$@" >/dev/full; }
refuses "a full disk is an error" 1 'No space left' to_full_disk xdp-lcaf decode long.pcap
slowly="{ head -c 99999 long.pcap; sleep 1; tail -c +100000 long.pcap; } | xdp-lcaf audit -"
has "progress on a terminal" 'read [0-9]+ MB' "$(script -qec "$slowly" /dev/null)"
is "... and only there" '' "$(sh -c "$slowly" 2>&1 >/dev/null)"

traffic pcap ethernet keys 'layer2*3' wrong-length hostile >audit.pcap
is "a fault that another profile lacks says so" '["lcaf-length",true]' \
	"$(decoded '.[4] | [.fault, (.passes_under | index("lispers-net") != null)]' audit.pcap)"
is "decode --profile" '[null,"eid-unusable",[2]]' "$(decoded '[.[0].fault, .[1].fault, .[1].ignored]' audit.pcap --profile bis)"
is "audit: sender, rule, count, first frame" \
	'[["192.0.2.2","iid-afi",3,2],["192.0.2.2","eid-unusable",3,2],["192.0.2.2","iid-mask-len",3,2],["192.0.2.3","lcaf-length",1,5]]' \
	"$(audited 'map([.sender, .name, .count, .first_frame])' audit.pcap)"
is "audit: section, receiver, other profiles" '["rfc8060bis-04 4.2","drops the message and logs it",["deployed","lispers-net","rfc8060","lcaf-02"]]' \
	"$(audited '[.[0].section, .[1].receiver, .[1].passes_under]' audit.pcap)"
status() { "$@" >/dev/null && echo 0 || echo $?; }
is "audit exits 0; with --strict 1 for a finding, but 0 for a note" '0 1 0' \
	"$(status xdp-lcaf audit audit.pcap) $(status xdp-lcaf audit audit.pcap --strict) $(status xdp-lcaf audit audit.pcap --strict --profile lispers-net)"
is "hostile names leave only printable ASCII" '' "$(xdp-lcaf decode audit.pcap | tr -d ' -~\n')"

traffic pcap ethernet types >types.pcap
works "values agree with tshark" "$TOP/selftests/lib/against-tshark.sh" types.pcap
