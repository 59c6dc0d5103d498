#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Runs each of FUZZERS for FUZZ_SECONDS, JOBS at a time. What they learn and find stays in $BUILD/fuzz.
# With FUZZ_RUNS, each tries that many inputs instead, and the same ones every time.
# shellcheck source=selftests/lib/tap.sh
. selftests/lib/tap.sh
cd "$BUILD/fuzz" || exit

# fuzz FUZZER
fuzz() {
	local options=(-max_len=9400 -close_fd_mask=2 -artifact_prefix="$1-")
	if [ -z "${FUZZ_RUNS:-}" ]; then
		"./fuzz-$1" "corpus-$1" -max_total_time="$FUZZ_SECONDS" -timeout=20 "${options[@]}"
		return
	fi
	# libFuzzer also learns from the order of a directory, and from the pointers that are compared.
	env -i setarch -R "./fuzz-$1" -seed_inputs="$(printf '%s,' "corpus-$1"/* | head -c -1)" \
		-seed=1 -runs="$FUZZ_RUNS" -reload=0 -use_cmp=0 "${options[@]}"
}

try() {
	if fuzz "$1" >"$1.log" 2>&1; then
		pass "$1"
		echo "# $1: $(tail -n 1 "$1.log")"
	else
		flunk "$1" "$(grep -aE -A 12 'ERROR|runtime error' "$1.log")" "$(tail -n 2 "$1.log")"
	fi
}

for fuzzer in $FUZZERS; do
	[ -z "${FUZZ_RUNS:-}" ] || rm -rf "corpus-$fuzzer"
	mkdir -p "corpus-$fuzzer"
	if [ "$fuzzer" = policy ]; then
		cp "$TOP"/selftests/released/policy-*.yaml "$TOP/user/dist/policy.yaml" corpus-policy
		for size in 1 64 65 4096; do
			printf 'sites: {from: any, eids: any, keys: [{file: a, algorithm: hmac-sha1}, {file: b, algorithm: hmac-sha256, id: 2}]}\n--key--%0*d\r\n' \
				$size 7 >corpus-policy/key-$size
		done
	elif [ "$fuzzer" = stream ]; then
		for scenario in tcp session controller; do
			{ printf '\3\7\20\1' && traffic pcap ethernet $scenario | tail -c "+$([ $scenario = controller ] && echo 165 || echo 95)"; } >"corpus-stream/$scenario"
		done
	elif [ "$fuzzer" = classifier ]; then
		for scenario in types messages session controller layer2 hostile fragments unpublished; do
			traffic story $scenario >"corpus-classifier/$scenario"
		done
		traffic story register,1,7,1+2 notify,1,7,2 request,1,8,3 forward,1,8,3 reply,1,8,3 >corpus-classifier/answers
		traffic story syn,1 {registration,ack}',1,0,1' {registration,reject}',1,0,2' >corpus-classifier/acks
	elif [ "$fuzzer" = history ]; then
		printf 2026-01-02T03:04:05.6+01:00 >corpus-history/time
		# A struct stored_line of zeros, but for instance 1, the start of its EID, and the name at its end.
		for eid in 'ipv4 01000400' 'mac 06000600' 'name 11000100' 'multicast 034000000000000009'; do
			{ xxd -r -p <<<"0100000020000000 ${eid#* }" | cat - /dev/zero | head -c 424; echo "$eid"; } >"corpus-history/${eid% *}"
		done
	elif [ "$fuzzer" = api ]; then
		rm -rf api-state
		for request in 'where eid=198.51.100.0/24 within sort=-eid offset=1 limit=3' 'where at=0s sender=edge-1 iid=corp all=true locator=192.0.2.1' \
			'history since=1h order=newest moves' 'history sessions server=192.0.2.254 from=14:05 until=1s' 'problems all' 'explain eid=[corp]198.51.100.2' \
			'routers devices silent=no' 'servers since=1d' 'sessions sender=2001:db8::/32' 'lookups eid=0200.0000.0004 failed' \
			'dump type=iid older-than=1m' 'events action=drop reason=site' samples server-samples stats daemon devices codes; do
			tr ' ' '\n' <<<"$request" >"corpus-api/$(cksum <<<"$request" | cut -d ' ' -f 1)"
		done
	elif [ "$fuzzer" = capture ]; then
		for wrapping in gre+mpls+pppoe erspan-3+sgt+vn-tag geneve+tzsp+ah vxlan+lisp-data gpe+nsh ttag; do
			traffic pcap ethernet wrap=$wrapping keys >"corpus-capture/$wrapping"
		done
		for form in nflog frame-relay ppp; do traffic pcap $form keys | editcap - "corpus-capture/$form"; done
		traffic pcap ethernet fragments >corpus-capture/fragments
		for codec in gzip bzip2 xz lz4 zstd; do $codec -c <corpus-capture/fragments >corpus-capture/$codec; done
		traffic pcap ethernet keys | tail -c +41 | hexdump -C >corpus-capture/dump
	else
		traffic seeds "corpus-$fuzzer" 'types*114' 'messages*60' malformed fragment unusable layer2 \
			wrong-length hostile gre 2001:db8::1,1,2001:db8:a::/48
	fi
	while [ "$(jobs -pr | wc -l)" -ge "${JOBS:-$(nproc)}" ]; do wait -n; done
	try "$fuzzer" &
done
wait
