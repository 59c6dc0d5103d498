#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# `--hex`, on what the real tools print. Needs no root.
# shellcheck source=selftests/lib/tap.sh
. selftests/lib/tap.sh
decoded() { xdp-lcaf decode "${@:2}" --json 2>summary.txt | jq -sc "$1"; }

reply=200000010102030405060708000005a00018000000000001c6336400
for bytes in $reply "0x$reply" "$(sed -E 's/../& /g' <<<$reply)" "$(sed -E 's/../&:/g; s/:$//' <<<$reply)" "$(sed -E 's/../0x&, /g; s/0x0/0x/g' <<<$reply)"; do
	is "--hex ${bytes:0:14}" '["map-reply","198.51.100.0",[]]' "$(decoded '.[0] | [.message, .records[0].eid.address, .notes]' --hex "$bytes")"
done
frame=$(traffic pcap ethernet malformed | tail -c +41 | od -An -v -tx1)
packet=$(traffic pcap raw malformed | tail -c +41 | od -An -v -tx1)
# The Length is 6 bytes into the EID, which follows 36 bytes of header and 10 of record.
is "--hex takes a frame, a packet or a message, and counts offsets in what was given" '94 80 52' \
	"$(for bytes in "$frame" "$packet" "$(traffic payloads malformed)"; do decoded '.[0].offset' --hex "$bytes"; done | xargs)"
has "a fault has its offset and cause" 'fault lcaf-length offset=94 cause="an LCAF of type iid has Length 200,' "$(xdp-lcaf decode --hex "$frame" 2>&1)"
for dump in "0x0000:  ${reply:0:32}"$'\n'"0x0010:  ${reply:32}" "0000   ${reply:0:32}"$'\n'"0010   ${reply:32}"; do
	is "--hex leaves out a dump's offsets, and invents no sender: ${dump:0:7}" '[null,"198.51.100.0"]' "$(decoded '.[0] | [.sender, .records[0].eid.address]' --hex "$dump")"
done
refuses "--hex without quotes" 2 'in quotes' xdp-lcaf decode --hex 20 00 00
refuses "--hex with an odd digit" 1 'odd number' xdp-lcaf decode --hex 200
refuses "--hex with no hex" 1 'character 4' xdp-lcaf decode --hex '20 zz'

# Each ends in a short row: the first of text that looks like hex, the second of an odd length.
traffic pcap ethernet 192.0.2.1,100,198.51.100.0/24,97.98.99.100 >one.pcap
traffic pcap ethernet 192.0.2.1,100,"$(printf 'abcdef12%.0s' 1 2 3 4 5 6 7 8)ab" >name.pcap
content='map([.sender, .fault, .notes, .records])'
like_a_router() {
	echo '*Dec 20 14:23:01.123: IP: s=192.0.2.1 (Ethernet0/0), d=192.0.2.254, len 104, rcvd 3'
	{ head -c 6 /dev/zero && cat; } | xxd -u -g4 -o $((0x0f4019c0)) | sed '1s/: .\{13\}/:              /; s/$/\r/'
}
for capture in one name; do
	expected=$(decoded "$content" $capture.pcap)
	tail -c +41 $capture.pcap >frame
	for tool in "tshark -r $capture.pcap "{-x,'-P -x'} "tcpdump -nr $capture.pcap "{-x,-xx,-X,-XX,'-v -X'} \
		xxd 'xxd -g1' 'xxd -p' 'xxd -c 32 -u' 'xxd -i' 'xxd -e'{,' -g2',' -g8'} 'hexdump -C' hexdump \
		'od -Ax -tx1'{,z} 'od -tx1' 'od -Ad -tx1' 'od -x' 'od -Ax -tx4' like_a_router; do
		is "$capture: $tool" "$expected" "$($tool <frame 2>/dev/null | decoded "$content" --hex -)"
	done
done
has "it says how it has read them" 'read as an Ethernet frame, in a dump with offsets' "$(cat summary.txt)"
for size in 1 2 3 4; do
	traffic pcap ethernet "192.0.2.1,100,$(head -c $size <<<wxyz)" >short.pcap
	is "xxd -e, with a name of $size bytes" "$(decoded "$content" short.pcap)" "$(tail -c +41 short.pcap | xxd -e | decoded "$content" --hex -)"
done
for prompt in ' --More-- \b\b\b\b\b\b\b\b\b        \b\b\b\b\b\b\b\b\b' ' --More--         ' '<--- More --->\r              \r' '---(more 45%)---\n' '  ---- More ----\e[16D                \e[16D'; do
	for tool in xxd 'xxd -p'; do
		is "$tool through a pager: ${prompt:0:12}" "$expected" "$({ $tool frame | head -n 3 && printf %b "$prompt" && $tool frame | tail -n +4; } | decoded "$content" --hex -)"
	done
done
refuses "a row behind something unknown is not passed over" 1 'offset on line 5' xdp-lcaf decode --hex "$(xxd frame | sed '4s/^/Press any key /')"
is "bare digits between a heading and a prompt" "$expected" "$(printf 'Packet Copy In\n%s\nedge-1#\n' "$(xxd -p frame)" | decoded "$content" --hex -)"
is "... and two such packets" '[null,null]' "$(for i in 1 2; do echo "Packet $i" && xxd -p frame; done | decoded 'map(.fault)' --hex -)"
refuses "... but bytes behind a label are no heading" 1 'character 1' xdp-lcaf decode --hex "Bytes: $(xxd -p frame)"
traffic pcap ethernet "192.0.2.1,100,$(printf 'a%.0s' {1..60})" >runs.pcap
tail -c +41 runs.pcap >runs
for tool in 'od -tx1' 'od -Ad -tx1' 'od -Ax -tx1z' 'od -x' hexdump 'hexdump -C'; do
	is "the * of $tool, indented" "$(decoded "$content" runs.pcap)" "$($tool runs | sed 's/^/    /; s/$/\r/' | decoded "$content" --hex -)"
done
for tool in 'od -An -tx1' 'od -An -x' 'od -An -tx4'; do
	refuses "the * of $tool" 1 'the \* on line .* -v' xdp-lcaf decode --hex "$($tool runs)"
done
refuses "... and one that ends a dump" 1 'the \* on line' xdp-lcaf decode --hex "$(od -tx1 runs | sed '/^\*/q')"
is "from a Windows editor" "$expected" "$(xxd frame | sed 's/$/\r/' | iconv -t UTF-16 | decoded "$content" --hex -)"
is "one row with its offset" '"map-reply"' "$(decoded '.[0].message' --hex '000000 20 00 00 00 01 02 03 04 05 06 07 08')"
is "... and one whose first word looks like an offset" '["map-reply",[]]' "$(decoded '.[0] | [.message, .notes]' --hex '20000000 01 02 03 04 05 06 07 08')"
traffic pcap ethernet messages >many.pcap
for tool in 'tshark -x' 'tshark -Vx' 'tcpdump -nX'; do
	is "several packets from $tool" "$(decoded "$content" many.pcap)" "$($tool -r many.pcap 2>/dev/null | decoded "$content" --hex -)"
done
for other in other 'wrap=ip-in-ipv6 other'; do
	read -ra words <<<"$other"
	is "a byte after each packet makes no message of $other" '["map-register"]' \
		"$(for packet in "${words[*]}" keys; do xargs traffic pcap raw <<<"$packet" | tail -c +41 | cat - <(printf '\0') | xxd; done | decoded 'map(.message)' --hex -)"
done
arp='0001 0800 0604 0001 020000000001 c0000201 000000000000 c00002fe'
is "an ARP frame is no message" '[]' "$(decoded . --hex "ffffffffffff 020000000001 0806 $arp")"
is "among packets, nor is what cannot be told" '[null] 1' \
	"$({ xxd -r -p <<<"$arp" | xxd && xxd frame; } | decoded 'map(.fault)' --hex -) $(grep -c 'not read: 1 frame of an unknown form' summary.txt)"
refuses "a row is missing" 1 'offset on line 3' xdp-lcaf decode --hex "$(xxd frame | sed 3d)"
refuses "a capture is no hex" 1 'no text' xdp-lcaf decode --hex - <one.pcap
for form in sll sll2 hdlc ppp; do
	is "a frame of $form" '["192.0.2.1",null]' "$(traffic pcap $form keys | tail -c +41 | xxd -p | decoded '.[0] | [.sender, .fault]' --hex -)"
done
is "a Map-Referral of 40 bytes is no IPv6 header" '"map-referral"' \
	"$(decoded '.[0].message' --hex '60000001 0000000000000000 000005a0 01180000 0000 0001 cb007100 0164ff00 0001 0001 c0000209')"
is "a Registration of a TCP session" '["map-register","tcp"]' "$(traffic pcap ethernet tcp | tail -c +95 | xxd | decoded '.[0] | [.message, .transport]' --hex -)"
is "... and three of them" 3 "$(for _ in 1 2 3; do traffic pcap ethernet tcp | tail -c +95 | xxd; done | decoded length --hex -)"
has "audit takes it too" 'lcaf-length' "$(xdp-lcaf audit --hex "$(traffic payloads malformed)" 2>&1)"
