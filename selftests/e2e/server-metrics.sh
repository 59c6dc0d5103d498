#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The metrics of a Map-Server that answers, and then stops.
# shellcheck source=selftests/lib/upgrade.sh
. selftests/lib/upgrade.sh

of() {
	local name
	for name in "${@:2}"; do metric "$name{server=\"192.0.2.254\"${1:+,$1}}"; done | xargs
}
is_silent() { [ "$(of '' server_silent)" = 1 ]; }
xdp-lcaf daemon rx0 --metrics 9342 2>daemon.log &
daemon=$!
eventually grep -q ready daemon.log

traffic send tx0 register,1,1,1 request,1,2,2 request,1,3,3 register,3,4,4
traffic say 192.0.2.254 4342 192.0.2.1 4342 notify,1,1,1 reply,1,2,2 negative,1,3,3
is "an answering server" '2 1 2 2 1 0' \
	"$(of 'kind="register"' server_{asked,answered}_total) $(of 'kind="request"' server_{asked,answered}_total) $(of 'result="negative"' server_results_total) $(of '' server_silent)"
is "... has each answer in its histogram" '3 3' "$(of '' server_latency_seconds_count) $(of 'le="+Inf"' server_latency_seconds_bucket)"
send register,1,5,1
works "one that stops is silent" eventually is_silent
is "... and has questions unanswered" '2 0' "$(of 'kind="register"' server_{unanswered,forgotten}_total)"
is "only the router that never had an answer is counted as such" 1 "$(metric routers_never_answered)"
is "promtool check metrics is clean" '0' "$(scrape | promtool check metrics 2>&1; echo $?)"

series=$(scrape | wc -l)
mapfile -t forged < <(for i in {0..499}; do echo "request,9,$((100 + i)),9,10.0.$((i / 256)).$((i % 256))"; done)
send "${forged[@]}"
is "forged destinations get no label" "$series" "$(scrape | wc -l)"
others=$(metric 'server_asked_total{server="other",kind="request"}')
send "${forged[@]//10.0/10.1}"
works "... and their sum does not step back" test "$(metric 'server_asked_total{server="other",kind="request"}')" -gt "$others"
is "the egress program is there" 1 "$(metric 'egress_attached{interface="rx0"}')"
stop $daemon
