#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The daemon, with no more capabilities than its unit gives it, and a real Prometheus.
# shellcheck source=selftests/lib/daemon.sh
. selftests/lib/daemon.sh

own=192.0.2.1,100,198.51.100.0/25
theft=192.0.2.2,100,198.51.100.0/25
printf 'mode: enforce\nsites: [{from: 192.0.2.1, iid: 100, eids: any}]\n' >policy.yaml

resident_kib() { awk '/^RssAnon/ { print $2 }' "/proc/$daemon/status"; }
wakeups() { awk '/^voluntary_ctxt/ { sum += $2 } END { print sum }' "/proc/$daemon/task/"*/status; }

refuses "a bad policy at the start" 1 'cannot open the policy' xdp-lcaf daemon rx0 -c missing.yaml
is "... attaches nothing" none "$(program_on rx0)"

for option in '' --log-all; do
	start -c policy.yaml --unload-on-exit $option
	send '192.0.2.66,100,198.51.100.0/25*500' 192.0.2.67,100,198.51.100.0/25
	eventually grep -q 192.0.2.67 log.txt
	stop $daemon
	awk -F count= '/192.0.2.66/ { lines++; events += $2 ? $2 : 1 } END { print events, lines < 50 ? "few" : lines }' log.txt
done >floods.txt
is "a flood's lines say how many they stand for, and --log-all writes each" '500 few 500 500' "$(xargs <floods.txt)"

start -c policy.yaml --metrics 9342
send "$own*40" unusable "$theft"
logged "an unusable EID is logged" 'rx0 drop map-register sender=192.0.2.1 reason=eid-unusable type=afi-list'
refuses "events is refused beside the daemon" 1 'another reader' xdp-lcaf events rx0
refuses "a port in use" 1 'cannot listen' xdp-lcaf daemon rx0 --metrics 9342
is "a port alone means loopback" '127.0.0.1:9342' "$(ss -Hltn | awk '{ print $4 }')"
is "promtool check metrics is clean" '0' "$(scrape | promtool check metrics 2>&1; echo $?)"
is "metrics" '42 1 1 1 131072 1' "$(for name in 'messages_total{message="map-register"}' 'reasons_total{reason="site"}' \
	'rules_total{rule="eid-unusable"}' 'table_entries{table="iid"}' 'table_capacity{table="iid"}' policy_load_success; do metric "$name"; done | xargs)"
is "other paths and methods" '404 405' "$(scrape / -o /dev/null -w '%{http_code}') $(scrape /metrics -X POST -o /dev/null -w '%{http_code}')"

printf 'scrape_configs:\n- {job_name: t, scrape_interval: 1s, static_configs: [{targets: ["127.0.0.1:9342"]}]}\n' >prometheus.yaml
prometheus --config.file=prometheus.yaml --storage.tsdb.path=tsdb --web.listen-address=127.0.0.1:9090 2>prometheus.log &
prometheus=$!
query() { curl -sS --noproxy '*' "http://127.0.0.1:9090/api/v1/query?query=$1" | jq -er '.data.result[0].value[1]'; }
eventually query xdp_lcaf_packets_total
is "Prometheus returns the exact number of frames sent" 42 "$(query xdp_lcaf_packets_total)"
stop $prometheus

exec 3<>/dev/tcp/127.0.0.1/9342
printf 'GET /metr' >&3
send malformed
logged "a stalled client does not stall the log" 'reason=lcaf-length'
is "... or another client" 43 "$(metric packets_total)"
exec 3>&-
slow=()
for _ in $(seq 600); do
	exec {client}<>/dev/tcp/127.0.0.1/9342
	printf 'GET /metr' >&"$client"
	slow+=("$client")
done
works "... nor do 600 of them, well before they time out" scrape /metrics --fail --max-time 5
for client in "${slow[@]}"; do exec {client}>&-; done

cp policy.yaml good.yaml
echo 'mode: enfroce' >policy.yaml
kill -HUP $daemon
logged "a bad file on SIGHUP is reported" 'old policy stays'
is "... and the old policy stays" '0 1' "$(metric policy_load_success) $(metric policy_enforcing)"
{ cat good.yaml && echo 'profile: bis'; } >policy.yaml
kill -HUP $daemon
logged "a good file is reloaded" 'policy reloaded: mode enforce, profile bis, sites 1'
is "... and is in force" '1 "bis"' "$(metric policy_load_success) $(xdp-lcaf status rx0 --json | jq .profile)"

before=$(wakeups)
sleep 2
works "idle, it sleeps" test $(($(wakeups) - before)) -le 4
send 'malformed*20000'
before=$(resident_kib)
send 'malformed*300000' 'unusable*100000' "$theft*100000"
works "its memory is flat under a flood of events" test $(($(resident_kib) - before)) -le 256
logged "lost events are reported" 'events were lost'

index=$(ip -j link show rx0 | jq '.[0].ifindex')
counted=$(stats .packets)
ip link del rx0
logged "it notices that the interface is gone" 'interface is gone'
is "... and says so in a metric" 0 "$(metric 'attached{interface="rx0"}')"
veth 0 index "$index"
ip address add 192.0.2.254/24 dev rx0
logged "it attaches to the interface made anew" 'rx0: attached again'
is "... with its counts" "$counted" "$(stats .packets)"

dropped=$(stats .dropped)
listen
flood "$own" "$theft"
stop $daemon KILL
start -c policy.yaml --no-events
logged "after kill -9 it adopts the classifier" 'rx0: adopted'
is "without --metrics it does not listen" '' "$(ss -Hltn)"
old=$(program_on rx0)
for _ in 1 2 3; do load --replace rx0; done
works "--replace has swapped the program" test "$old" != "$(program_on rx0)"
stop $daemon
is "it stops cleanly" 0 $?
ebb
heard
is "through all that, only the permitted flow arrived, and all of it" "$rounds $(traffic payloads "$own")" "$(uniq -c heard.txt | xargs)"
is "... and no count was lost" "[$((counted + 2 * rounds)),$((dropped + rounds))] [$((40 + rounds))]" "$(stats '[.packets, .dropped]') $(entries iid 'map(.count)')"

install -m 600 -o nobody policy.yaml private.yaml
works "it reads a policy of another owner, and listens on a low port" start -c private.yaml --metrics 80
stop $daemon
refuses "without the capability for that, it names it" 1 CAP_NET_BIND_SERVICE setpriv --bounding-set=-all xdp-lcaf daemon rx0 --metrics 80

traffic notifications "$SCRATCH/notify" >notified.txt &
eventually test -S notify
NOTIFY_SOCKET=$SCRATCH/notify start -c policy.yaml --unload-on-exit
kill -HUP $daemon
eventually grep -q reloaded log.txt
stop $daemon
eventually grep -q STOPPING notified.txt
is "systemd is notified" 'READY=1 RELOADING=1 READY=1 STOPPING=1' "$(grep '=1$' notified.txt | xargs)"
is "--unload-on-exit" none "$(program_on rx0)"

start --table-size iid=1024 --metrics 9342
evictions() { metric 'table_evictions_total{table="iid"}'; }
send 'keys*500'
xdp-lcaf clear rx0 >/dev/null
is "what was cleared is not counted as evicted" 0 "$(evictions)"
send 'keys*3000'
is "what was evicted is" $((3000 - $(entries iid length))) "$(evictions)"
xdp-lcaf unload rx0
logged "an unload by the operator stands" 'was unloaded'
load rx0
eventually grep -q apart log.txt && eventually test ! -e "/proc/$daemon/exe"
stop $daemon 2>/dev/null
has "it does not pretend to govern other maps" '^1 .*loaded apart' "$? $(tail -n 1 log.txt)"
