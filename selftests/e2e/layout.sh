#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# What a release has stored stays readable, and another layout is refused.
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh
released=$TOP/selftests/released

compile() {
	"${CLANG:-clang}" -target bpf -mcpu=v3 -O2 -g -idirafter "/usr/include/$(uname -m)-linux-gnu" -I"$TOP/bpf" "$@"
}

version=$(xdp-lcaf --version | sed -E 's/.*layout ([0-9]+).*/\1/')
compile -I"$TOP/headers" -c "$released/types.bpf.c" -o types.o
bpftool -j btf dump file types.o | jq -rf "$released/layout.jq" >"$BUILD/layout.txt"
cat "$released/layout-$version".*.txt >recorded.txt
is "every line that a release of layout $version has recorded still holds" '' "$(grep -vxFf "$BUILD/layout.txt" recorded.txt 2>&1)"
is "... and what has been added is recorded" '' "$(grep -vxFf recorded.txt "$BUILD/layout.txt" 2>&1)"

load rx0 -c "$released/policy-1.yaml"
is "a policy of the first release opens whole" "$(grep -v '^#' "$released/policy-1.yaml")" "$(xdp-lcaf policy show rx0)"
refuses "--replace keeps the mode" 1 'cannot change the XDP mode' xdp-lcaf load --replace rx0 -m skb
old=$(program_on rx0)
refuses "--replace needs a classifier on each" 1 'tx0: .*not loaded' xdp-lcaf load --replace rx0 tx0
is "... or swaps none" "$old" "$(program_on rx0)"
load --replace rx0 -c - <<<'profile: bis'
is "--replace -c" '"bis"' "$(xdp-lcaf status rx0 --json | jq .profile)"
xdp-lcaf unload rx0

cp -R "$TOP/headers" future
sed -i -E 's/(define LCAF_LAYOUT_VERSION) .*/\1 999/' future/abi/state.h
compile -Ifuture -c "$TOP/bpf/xdp-lcaf.bpf.c" -o future.o
ip link set rx0 xdpdrv obj future.o sec xdp.frags 2>/dev/null
for command in 'load --replace' stats dump 'policy show' daemon; do
	read -ra words <<<"$command"
	refuses "another layout is refused by $command" 1 'layout version 999.*xdp-lcaf unload' xdp-lcaf "${words[@]}" rx0
done
works "... but can be unloaded" xdp-lcaf unload rx0
