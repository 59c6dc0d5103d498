# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# A lab with a daemon on rx0, which has no more capabilities than its unit gives it.
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh
capabilities=$(sed -n 's/^CapabilityBoundingSet=//p' "$TOP/user/dist/xdp-lcaf.service" | tr '[:upper:]' '[:lower:]' | sed 's/ *cap_/,+/g')

start() {
	: >log.txt
	setpriv --bounding-set="-all$capabilities" xdp-lcaf daemon rx0 "$@" 2>log.txt &
	# shellcheck disable=SC2034 # for the test
	daemon=$!
	eventually grep -q 'ready: ' log.txt
}
logged() { works "$1" eventually grep -qE -- "$2" log.txt; }
scrape() { curl -sS --noproxy '*' --max-time 20 "http://127.0.0.1:9342${1:-/metrics}" "${@:2}"; }
metric() { scrape /metrics | awk -v name="xdp_lcaf_$1" '$1 == name { print $2 }'; }
