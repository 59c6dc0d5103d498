#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The routes, metrics and history schema that a release has recorded still hold.
# shellcheck source=selftests/lib/daemon.sh
. selftests/lib/daemon.sh
released=$TOP/selftests/released
a=192.0.2.1 b=192.0.2.2
echo '{mode: enforce, sites: [{name: one, from: 192.0.2.0/28, iid: 0-9999, eids: any}],
  names: {devices: {edge-1: 192.0.2.1, edge-9: 192.0.2.9}}}' >policy-1.3.yaml
sed 's/,$/}/; 2d' policy-1.3.yaml >policy-1.2.yaml

api() { curl -sSf --noproxy '*' --max-time 20 -g "http://127.0.0.1:9343/api/v1/$1"; }
# Each key of a route's lines, and its type.
keys() {
	api "$1" | jq -r --arg route "$1" '.[] | paths as $path | getpath($path) | select(. != null)
		| "\($route) \($path | map(if type == "number" then "[]" else . end) | join(".")) \(type)"'
}
serves_all_of() {
	local route
	# The last to come are the samples, which have what was asked between two sweeps.
	send {register,notify},1,1,1
	sleep 0.5
	[ "$(api "$(grep -o '^[a-z-]*samples[^ ]*' "$released/routes-$1.txt" | head -n 1)")" != '[]' ] || return
	cut -d' ' -f1 "$released/routes-$1.txt" | uniq | while read -r route; do keys "$route"; done | LC_ALL=C sort -u >routes.txt
	scrape | sed -E '/^#/d; s/="[^"]*"//g; s/ [^ ]*$//' | LC_ALL=C sort -u >metrics.txt
	! grep -qvxF -f routes.txt -f metrics.txt "$released"/{routes,metrics}-"$1".txt
}

# describe VERSION COMMAND: writes what its daemon serves and stores, for the routes of that release.
describe() {
	rm -rf state log.txt
	"$2" daemon rx0 -c "policy-$1.yaml" --state state --web 9343 --metrics 9342 --unload-on-exit 2>log.txt &
	daemon=$!
	eventually grep -q 'ready: ' log.txt
	send $a,100,10.0.0.1/32 $b,100,10.0.0.1/32 $a,100,10.0.0.1/32,withdraw 192.0.2.99,7,10.0.0.0/8 types lcaf-rows malformed \
		{register,notify},1,1,1 {request,negative},1,2,7 syn,5 {registration,reject},5,0,51
	eventually serves_all_of "$1"
	stop $daemon
	sqlite3 state/history.db 'PRAGMA application_id' 'PRAGMA user_version' 'SELECT sql FROM sqlite_master WHERE sql NOT NULL' >history.txt
}

for version in 1.2 1.3; do
	describe $version xdp-lcaf
	for kind in routes metrics history; do
		cp $kind.txt "$BUILD/$kind-$version.txt" # for a release to record
		is "what $version has recorded of its $kind still holds" '' "$(grep -vxFf $kind.txt "$released/$kind-$version.txt" 2>&1)"
	done
done
is "... and every route is recorded" '' \
	"$(sed -nE '/^\| Route/,/^$/ s/^\| .([a-z-]+)[^a-z ] \|.*/\1/p' "$TOP/docs/web.md" | grep -vxFf <(sed 's/[ ?].*//' "$released"/routes-*.txt))"

old=$BUILD/release-1.2.0/xdp-lcaf
if [ -x "$old" ]; then
	describe 1.2 "$old"
	for kind in routes metrics history; do
		is "the record of its $kind is what release 1.2.0 gives" '' "$(diff $kind.txt "$released/$kind-1.2.txt")"
	done
else
	skip "the records are what release 1.2.0 gives" "it is built from the git history, which is not here"
fi
