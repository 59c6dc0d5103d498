#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The daemon's history, and its readers.
# shellcheck source=selftests/lib/daemon.sh
. selftests/lib/daemon.sh
a=192.0.2.1 b=192.0.2.2 host=198.51.100.7

lines() { xdp-lcaf history --state state --json "$@" 2>warnings.txt; }
changes() { lines "$@" | jq -sr 'map([.change, .sender, .reason] | map(values) | join(" ")) | join(", ")'; }
has_lines() { [ "$(lines "${@:2}" | grep -cv '"gap"')" -ge "$1" ]; }
held() { xdp-lcaf where "$@" --json 2>warnings.txt | jq -sr 'map("\(.eid) \(.sender) \(.state)") | join(", ")'; }

refuses "no history yet" 1 'no history; run .*--state state' xdp-lcaf history --state state
refuses "--keep without --state" 2 'add --state' xdp-lcaf daemon rx0 --keep 1d
refuses "a size without its unit" 2 'such as 500M' xdp-lcaf daemon rx0 --state state --max-size 500
refuses "an interface is no EID" 2 'name no interface' xdp-lcaf history rx0
refuses "... also with --at" 2 'name no interface' xdp-lcaf where rx0 $host --at 5m
refuses "--state without --at" 2 'goes with --at' xdp-lcaf where rx0 --state state
refuses "a bad time" 2 'such as 2026' xdp-lcaf where --at noon

start --state state --metrics 9342
send "$a,100,$host/32" "$a,100,198.51.100.0/24" "$b,100,$host/32" "$a,100,$host/32,withdraw" "$b,100,$host/32,$a" lcaf-rows hostile "$a,100,00:00:5e:00:53:01"
eventually has_lines 1 0000.5e00.5301
is "a move, while the daemon runs" "arrival $a, arrival $a, arrival $b, withdrawal $a, locators $b" "$(changes $host --iid 100)"
is "... with nothing to warn of" '' "$(cat warnings.txt)"
is "a line" "[100,\"$host/32\",\"$b\",[\"$a\"]]" "$(lines $host --sender $b | jq -sc 'last | [.iid, .eid, .sender, (.locators | map(.address))]')"
is "each live row is as where shows it" "$(xdp-lcaf where rx0 --json | jq -c '[.iid, .eid, .eid_fields, .sender, .locators]')" \
	"$(xdp-lcaf where --at 0 --state state --json | jq -c '[.iid, .eid, .eid_fields, .sender, .locators]')"
is "a group finds its multicast EID" 1 "$(lines 233.252.0.1 | wc -l)"
is "what is from the wire stays text" '' "$(xdp-lcaf history --state state | tr -d '[:print:]\n')"
first=$(lines $host | jq -rs '.[1].time')
is "where --at gives the longest match of that time" "$host/32 $a live" "$(held $host --at "$first" --state state)"
refuses "... and nothing before the history" 1 'begins only at' xdp-lcaf where --at 1d --state state
has "a number without a unit may have been meant as a time of day" 'at 1405 has no unit.*14:05' "$(xdp-lcaf where --at 1405 --state state 2>&1)"
refuses "a slip in an EID is named" 2 'the letter O for a zero' xdp-lcaf history 198.51.1OO.7 --state state
refuses "where --at tells nothing of the future" 2 'has not come yet' xdp-lcaf where --at 2999-01-01 --state state
is "the metrics" "1 $(lines | wc -l)" "$(metric history_recording) $(metric history_changes_total)"
is "the file is SQLite's, in WAL mode" 'wal 1' "$(sqlite3 -readonly state/history.db 'PRAGMA journal_mode; PRAGMA user_version' | xargs)"
xdp-lcaf load --replace rx0 --table-size registry=200000 >/dev/null
send "$a,100,10.1.1.1/32"
eventually has_lines 1 10.1.1.1
stop $daemon
is "a table that grows loses no row" "0 arrival $a" "$(lines | grep -c expiry) $(changes 10.1.1.1)"
has "it is read without the daemon, which is said" 'nothing has been recorded since' "$(cat warnings.txt)"
chmod -R a+rX . && cp "$BUILD/xdp-lcaf" .
is "... and without the right to write" "$(lines | md5sum)" "$(setpriv --reuid 65534 ./xdp-lcaf history --state state --json 2>/dev/null | md5sum)"
mkdir copy && cp state/history.db copy
is "... and from a copy of the one file" "$(lines | md5sum) history.db" "$(xdp-lcaf history --state copy --json 2>/dev/null | md5sum) $(ls copy)"

# A reboot makes new maps.
start --state state
send tcp,$a,2000,0,{syn,up=1} tcp,$a,2000,1,up=2 controller
eventually has_lines 1 10.0.0.2
before=$(xdp-lcaf where rx0 --json | jq -c 'select(.transport == "tcp") | [.iid, .eid, .sender, .locators]')
stop $daemon
xdp-lcaf unload rx0
start --state state
is "after a reboot, the TCP rows are remembered" "$before" "$(xdp-lcaf where rx0 --json 2>/dev/null | jq -c 'select(.state == "remembered") | [.iid, .eid, .sender, .locators]')"
send tcp,$a,2000,2,up=1
is "... until their router speaks" "10.0.0.1/32 $a live, 10.0.0.2/32 $a remembered" "$(held rx0 --sender $a)"
has "... and what may have been missed is said" "reset the LISP sessions of $a" "$(cat warnings.txt)"
stop $daemon

# Each round flaps all hosts, and is killed at another moment.
rm -r state && xdp-lcaf unload rx0
for round in 0 1 2 3 4 5; do
	start --state state
	traffic send tx0 'churn*4000' "$a,$round,10.0.0.0/8" &
	sleep "0.$((round * 4))"
	stop $daemon KILL
	wait
	send "$b,$round,10.0.0.0/8"
done
start --state state
is "after kill -9: a gap for each, and no line twice" '6 0' "$(lines | jq -sr '[(map(select(.change == "gap")) | length),
	(map(select(.eid)) | group_by([.iid, .eid, .sender]) | map(map(.change == "arrival" or .change == "locators") as $live |
		[to_entries[] | select((.value.change == "arrival") == (.key > 0 and $live[.key - 1]))]) | flatten | length)] | join(" ")')"
is "... what was missed follows its gap" 'gap true' "$(lines --iid 5 --sender $b | jq -rs '"\(.[-2].change) \(.[-1].approximate)"')"
is "... and it agrees with the table" "$(held rx0)" "$(held --at 0 --state state)"
stop $daemon

traffic pcap ethernet "$a,100,$host/32" pause=60000 "$b,100,$host/32" "$a,100,$host/32,withdraw" pause=200000 other >move.pcap
chmod a+r move.pcap
is "from a capture, without root" "arrival $a 0, arrival $b 60, withdrawal $a 60, expiry $b 240" \
	"$(setpriv --reuid 65534 ./xdp-lcaf history -r move.pcap --json | jq -sr 'map(.time |= (.[:19] + "Z" | fromdate)) | .[0].time as $t | map("\(.change) \(.sender) \(.time - $t)") | join(", ")')"
is "... where an age counts from its end" "$host/32 $b live" "$(held -r move.pcap --at 100s)"
traffic pcap ethernet "$a,100,$host/32" 'keys*200000' lcaf-rows "$a,100,$host/32,withdraw" >many.pcap
among_all=$(xdp-lcaf history -r many.pcap --json)
is "one EID of a capture has the lines that it has among all" "$(grep -F "\"$host/32" <<<"$among_all")" "$(xdp-lcaf history $host --iid 100 -r many.pcap --json 2>&1)"
is "... also a group" "$(grep -F 233.252.0.1 <<<"$among_all")" "$(xdp-lcaf history 233.252.0.1 -r many.pcap --json 2>&1)"
peak_kib() { { command time -f %M xdp-lcaf history "$@" >/dev/null; } 2>&1; }
works "... and the others take no memory" test $(($(peak_kib $host -r many.pcap) - $(peak_kib $host -r move.pcap))) -lt 16000
