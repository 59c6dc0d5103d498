# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# shellcheck disable=SC2034 # for the tests
#
# The lab, with what the tests of upgrades and growth share.
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh

good=192.0.2.1,100,198.51.100.0/25
bad=192.0.2.2,100,198.51.100.0/25
echo '{mode: enforce, sites: [{name: one, from: [192.0.2.1], iid: 100, eids: [any]}]}' >policy.yaml
count() { entries iid 'map(select(.prefix == "198.51.100.0/25").count) | add'; }
scrape() { curl -sf --noproxy '*' --max-time 20 http://127.0.0.1:9342/metrics; }
metric() { scrape | awk -v name="xdp_lcaf_$1" '$1 == name { print $2 }'; }
registered() { xdp-lcaf where rx0 | grep -q live; }
capacity() { bpftool -j map show pinned "/sys/fs/bpf/pins/$1" | jq .max_entries; }

# from VERSION: sets `old` to that release's command, or ends the test with a skip.
from() {
	old=$BUILD/release-$1/xdp-lcaf
	[ ! -x "$old" ] || return 0
	skip "upgrades from $1" "it is built from the git history, which is not here"
	exit
}
