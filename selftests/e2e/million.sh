#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# A million mixed frames, with 600,000 distinct EIDs for tables of 60,000.
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh

map_bytes() {
	bpftool -j prog show id "$(xdp-lcaf status rx0 --json | jq .program)" | jq '.map_ids[]' |
		xargs -n 1 bpftool -j map show id | jq -s 'map(.bytes_memlock) | add'
}

load rx0 --table-size iid=60000 -c - <<<'mode: enforce'
before=$(map_bytes)
send 'mixed*1000000'
is "frames" '[1000000,900000,100000,100000]' "$(stats '[.packets, .lisp, .dropped, .reasons["lcaf-length"]]')"
is "messages" '[0,20000,10000,810000,10000,10000,10000,10000,10000,10000,0]' "$(stats '[.messages[]]')"
is "types" '[770000,100000,100000]' "$(stats '[.types.iid.eid, .types.plain.eid, ([.types[].rloc] | add)]')"
is "every drop is an event, or counted as lost" 100000 "$(stats '.events + .events_lost')"
is "the table is full, and no more than that" true "$(entries iid 'length | . > 54000 and . <= 60000')"
is "an entry that stays in use is not evicted" '[30000]' "$(entries iid 'map(select(.prefix == "2001:db8:a::/48").count)')"
is "the maps have not grown" "$before" "$(map_bytes)"
