#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#
# against-tshark.sh CAPTURE [FILTER]: wherever tshark reads a message whole and has a value for
# one of the fields below, `decode` must have the same. FILTER, in jq, picks decode's frames.
set -eu -o pipefail

# shellcheck disable=SC2016 # jq's variables
ours='
def lcaf($type): .. | objects | select(.type? == $type and .afi == 16387);
def ipv4: select(.afi == 1).address;
def ipv6: select(.afi == 2).address;
{
	"lisp.mapping.ttl": [.records[].ttl],
	"lisp.mapping.eid.masklen": [.records[].mask_len],
	"lisp.mapping.eid.ipv4": [.records[].eid | ipv4],
	"lisp.mapping.eid.ipv6": [.records[].eid | ipv6],
	"lisp.loc.priority": [.records[].locators[].priority],
	"lisp.loc.weight": [.records[].locators[].weight],
	# tshark gives no fields for the EID of an Info message.
	"lisp.lcaf.type": (if .info then [.info.address | .. | .type? | numbers] else .lcaf_types end),
	"lisp.lcaf.iid": [lcaf(2).iid],
	"lisp.lcaf.iid.ipv4": [lcaf(2).address | ipv4],
	"lisp.lcaf.iid.ipv6": [lcaf(2).address | ipv6],
	"lisp.lcaf.afi_list.ipv4": [lcaf(1).members[] | ipv4],
	"lisp.lcaf.asn": [lcaf(3).asn],
	"lisp.lcaf.geo.lat.deg": [lcaf(5).latitude | fabs | floor],
	"lisp.lcaf.natt.msport": [lcaf(7).ms_port],
	"lisp.lcaf.natt.etrport": [lcaf(7).etr_port],
	"lisp.lcaf.mcinfo.grp.ipv4": [lcaf(9).group | ipv4],
	"lisp.lcaf.elp_hop.ipv4": [lcaf(10).hops[] | ipv4],
	"lisp.lcaf.elp_hop.ipv6": [lcaf(10).hops[] | ipv6],
	"lisp.lcaf.srcdst.src.masklen": [lcaf(12).source_mask_len],
	"lisp.lcaf.srcdst.dst.ipv4": [lcaf(12).destination | ipv4],
	"lisp.lcaf.rle_entry.level": [lcaf(13).entries[].level],
	"lisp.lcaf.kv_key.ipv4": [lcaf(15).key | ipv4],
	"lisp.lcaf.kv_value.ipv4": [lcaf(15).value | ipv4]
}'
mapfile -t fields < <(grep -oE 'lisp\.[a-z_.46]+' <<<"$ours" | sed 's/^/-e/')

jq -nr --slurpfile mine <(xdp-lcaf decode "$1" --json 2>/dev/null | jq "select(.fault == null and (${2:-true}))") \
	--slurpfile theirs <(tshark -r "$1" -Y 'lisp && !_ws.expert && !icmp && !icmpv6' -T json -e frame.number "${fields[@]}" 2>/dev/null) '
	[$theirs[0][]._source.layers as $shark | $mine[] | select(.frame == ($shark["frame.number"][0] | tonumber)) |
		.frame as $frame | '"$ours"' | to_entries[] | select($shark[.key]) |
		{$frame, field: .key, decode: (.value | map(tostring)), tshark: $shark[.key]}] |
	if length == 0 then error("nothing to compare")
	elif any(.decode != .tshark) then error(map(select(.decode != .tshark)) | tojson)
	else "\(length) values agree" end'
