#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# A wrong key and an outage each make one notification leave a real Prometheus and Alertmanager.
# shellcheck source=selftests/lib/daemon.sh
. selftests/lib/daemon.sh

# The rules are the shipped ones. Those of problems lose their delays, which alerts.yaml tests.
sed -E '/alert: XdpLcaf(ServerSilent|Router.*|Problem)$/,/ for: /{/ for: /d}' "$TOP/user/dist/alerts.yaml" >rules.yaml
cat >prometheus.yaml <<-EOF
	global: {scrape_interval: 500ms, evaluation_interval: 500ms}
	rule_files: [rules.yaml]
	scrape_configs: [{job_name: xdp-lcaf, static_configs: [{targets: ["127.0.0.1:9342"]}]}]
	alerting: {alertmanagers: [{static_configs: [{targets: ["127.0.0.1:9093"]}]}]}
EOF
cat >alertmanager.yaml <<-EOF
	route: {receiver: hook, group_by: ["..."], group_wait: 0s, group_interval: 1s}
	receivers: [{name: hook, webhook_configs: [{url: "http://127.0.0.1:9094"}]}]
EOF
cat >hook.sh <<-'EOF'
	while read -r line && [ "$line" != $'\r' ]; do
		[[ $line != Content-Length:* ]] || length=${line//[^0-9]/}
	done
	head -c "$length" | jq -c '.alerts[]' >>notified.json
	printf 'HTTP/1.1 200 OK\r\nContent-Length: 0\r\nConnection: close\r\n\r\n'
EOF
: >notified.json
echo 'names: {devices: {edge-1: 192.0.2.1, cp-1: 192.0.2.254}}' >policy.yaml
start -c policy.yaml --metrics 9342 --state state
socat TCP-LISTEN:9094,bind=127.0.0.1,reuseaddr,fork EXEC:'bash hook.sh' &
hook=$!
prometheus-alertmanager --config.file alertmanager.yaml --storage.path alerts --cluster.listen-address= --web.listen-address 127.0.0.1:9093 2>alertmanager.log &
alertmanager=$!
prometheus --config.file prometheus.yaml --storage.tsdb.path data --web.listen-address 127.0.0.1:9090 --rules.alert.resend-delay 1s 2>prometheus.log &
prometheus=$!

notified() {
	jq -r '"\(.status) \(.labels.severity) \(.annotations.summary | sub(", as seen.*"; ""))"' notified.json
}
nonce=0
# until_notified COUNT ROUTER...: all three routers keep registering, and those that are named get an answer.
until_notified() {
	local router steps
	for _ in {1..60}; do
		[ "$(notified | wc -l)" -lt "$1" ] || return 0
		steps=()
		for router in 1 2 3; do
			steps+=("register,$router,$((++nonce)),$router")
			[[ " ${*:2} " != *" $router "* ]] || steps+=("notify,$router,$nonce,$router")
		done
		send "${steps[@]}"
		sleep 1
	done
}

send {register,notify},1,1001,1 {register,notify},2,1002,2 {register,notify},3,1003,3
until_notified 1 2 3
is "a wrong key names the router and the server" 'firing critical cp-1 takes no Register of edge-1' "$(notified)"
until_notified 2 1 2 3
until_notified 3
until_notified 4 1 2 3
is "... and then an outage names the server, and each is notified once and resolved" \
	"$(printf '%s\n' {firing,resolved}' critical cp-1 takes no Register of edge-1' {firing,resolved}' critical The Map-Server cp-1 has stopped answering')" \
	"$(notified)"
for process in $prometheus $alertmanager $hook $daemon; do stop "$process"; done
