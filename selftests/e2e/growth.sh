#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# To larger tables, while frames arrive.
# shellcheck source=selftests/lib/upgrade.sh
. selftests/lib/upgrade.sh

load rx0 -c policy.yaml --pin /sys/fs/bpf/pins --table-size iid=4096
send 'keys*1000' "$good"
xdp-lcaf daemon rx0 --metrics 9342 --no-events 2>daemon.log &
daemon=$!
eventually scrape
before=$(xdp-lcaf routers rx0 --json | jq -s '.[0].messages["map-register"]')
flood "$good" "$bad"
for size in 8192 16384 200000; do
	works "the tables grow to $size under traffic" xdp-lcaf load --replace rx0 --table-size iid=$size --table-size registry=$((131072 + size)) --table-size router=$((32768 + size))
	apply "$(cat policy.yaml)"
done
ebb
sent=$((1 + rounds)) refused=$rounds
is "... and lose nothing" "$sent $refused 1001 {\"one\":$((1000 + sent))} {}" "$(count) $(stats .dropped) $(entries iid length) $(stats .sites) $(stats .evicted)"
is "... nor do the routers and registrations" "$((before + rounds)) 1" "$(xdp-lcaf routers rx0 --json | jq -s '.[0].messages["map-register"]') $(xdp-lcaf where rx0 --json | jq 'select(.eid == "198.51.100.0/25").arrivals')"
is "the pins follow" 200000 "$(capacity lcaf_iid)"
grown() { [ "$(metric 'table_capacity{table="iid"}')" = 200000 ]; }
works "the daemon follows" eventually grown
is "metrics of registrations and sites" "1001 1001 0 0 $((1000 + sent))" \
	"$(for name in 'registrations{state="live"}' arrivals_total withdrawals_total routers_silent 'site_hits_total{site="one"}'; do metric "$name"; done | xargs)"
stop $daemon
has "a table does not shrink" 'iid keeps its 200000' "$(xdp-lcaf load --replace rx0 --table-size iid=10 2>&1)"

veth 1
load rx1 --pin /sys/fs/bpf/pins
refuses "every interface that shares the tables must be named" 1 'name every interface' xdp-lcaf load --replace rx0 --table-size geo=9000
load --replace rx0 rx1 --table-size geo=9000
traffic send tx1 192.0.2.1,100,198.51.100.0/25 && settle
is "... and they still share" "9000 $((sent + 1))" "$(capacity lcaf_geo) $(count)"
xdp-lcaf unload rx0 rx1
