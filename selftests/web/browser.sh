#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The page's linters; then the page in headless Chromium, against a real daemon and real frames.
# The screenshots stay in $BUILD/screenshots.
# shellcheck source=selftests/lib/show.sh
. selftests/lib/show.sh
export SCREENSHOTS=$BUILD/screenshots
rm -rf "$SCREENSHOTS" && mkdir "$SCREENSHOTS"
cp "$TOP"/selftests/web/*.js "$BUILD/node"
at_top() { (cd "$TOP" && "$@"); }

# browse SCENE [SCRIPT]
browse() { node "$BUILD/node/${2:-page.js}" "$1" "$daemon" || flunk "$1: the browser's test ran to its end"; }

works ESLint at_top "$BUILD/node/node_modules/.bin/eslint" -c "$BUILD/node/eslint.config.js" user/web/page selftests/web
works tsc at_top "$BUILD/node/node_modules/.bin/tsc" -p selftests/web

start --web 9343
browse empty
kill "$daemon" 2>/dev/null # The scene has done that, unless it has failed.
wait "$daemon"
xdp-lcaf unload rx0

echo '{mode: enforce, sites: {from: [192.0.2.0/24], iid: 0-9999, eids: any}}' >policy.yaml
start -c policy.yaml --state small --web 9343
browse hosts
stop "$daemon"
xdp-lcaf unload rx0

cat >named.yaml <<-END
	mode: enforce
	names: {devices: {edge-1: [192.0.2.1, 192.0.2.101], edge-2: 192.0.2.2, cp-1: 192.0.2.254}}
	sites: {from: [192.0.2.0/24], iid: 0-9999, eids: any}
END
start -c named.yaml --state oncall --web 9343
browse oncall oncall.js
stop "$daemon"
xdp-lcaf unload rx0

show_campus
browse campus
stop "$campus"
stop "$daemon"

# In this namespace, so that not even its relay is on the machine's own loopback.
(cd "$TOP" && PORT=8343 exec selftests/demo-web.sh) >demo.txt &
demo=$!
PATIENCE=120 eventually grep -q 'The page is at' demo.txt
has "make demo-web serves the campus where it says" '"eid":"10.0.0.30/32"' \
	"$(curl -sS --noproxy '*' "$(grep -o 'http://[^ ]*' demo.txt)api/v1/history?eid=10.0.0.30")"
works "... and ends when told to" stop $demo
