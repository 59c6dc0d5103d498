#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# What can go wrong with the history, and its limits.
# shellcheck source=selftests/lib/daemon.sh
. selftests/lib/daemon.sh
a=192.0.2.1
echo '{mode: enforce, faults: {fragment: drop}}' >policy.yaml
mkdir state && mount -t tmpfs -o size=16m tmpfs state
trap 'umount -l state; finish' EXIT

lines() { xdp-lcaf history --state state --json "$@" 2>/dev/null; }
arrivals() { lines "$@" | grep -c '"arrival"'; }
has_arrivals() { [ "$(arrivals "${@:2}")" -ge "$1" ]; }
begin() { start --state state --metrics 9342 -c policy.yaml; }
# goes_on TITLE PATTERN
goes_on() {
	local dropped
	logged "$1 is named" "$2"
	dropped=$(stats .dropped)
	send malformed
	eventually grep -q lcaf-length log.txt
	is "... once, and the daemon filters and logs" "1 $((dropped + 1)) 0" "$(grep -cE -- "$2" log.txt) $(stats .dropped) $(metric history_recording)"
}

begin
send 'keys*100'
eventually has_arrivals 100
head -c 20M /dev/zero >state/filler 2>/dev/null
send 'keys*3000'
goes_on "a full disk" 'disk is full; free some space'
is "... what was stored is read" yes "$(has_arrivals 100 && echo yes)"
rm state/filler
logged "... with room, it records again" 'recorded again'
is "... a gap, and all that it missed" '1 3000' "$(lines | grep -c -m 1 '"gap"') $(arrivals)"

xdp-lcaf daemon rx0 --state other 2>other.txt &
other=$!
works "a second daemon on the classifier is told" eventually grep -q 'another daemon keeps the history of this classifier' other.txt
stop $other
xdp-lcaf daemon rx0 --state state 2>second.txt &
second=$!
works "... and one on the folder" eventually grep -q 'another daemon keeps its history there' second.txt
send "$a,7,10.0.0.0/8"
works "... the first goes on" eventually has_arrivals 1 --iid 7
stop $daemon
works "... and when that ends, the second takes over" eventually grep -q 'recorded again' second.txt
stop $second

mount -o remount,ro state
begin
goes_on "a read-only folder" 'Read-only file system; give --state'
is "... from which it is still read" 3001 "$(arrivals)"
stop $daemon
mount -o remount,rw state

sqlite3 state/history.db 'UPDATE era SET ended = ended + 3600000000; UPDATE change SET time = time + 3600000000'
begin
logged "a clock that was set back is named" 'clock has been set back by (59m|1h)'
send "$a,8,10.0.0.0/8"
eventually has_arrivals 1 --iid 8
is "... and loses nothing, nor the order" '3002 8' "$(arrivals) $(lines | tail -n 1 | jq .iid)"
stop $daemon

sqlite3 state/history.db 'PRAGMA user_version = 2'
stored=$(md5sum <state/history.db)
refuses "a newer schema is refused" 1 'version 2.*use the release that wrote it' xdp-lcaf history --state state
begin
goes_on "... also by the daemon: that" 'schema has version 2'
stop $daemon
is "... and is left as it is" "$stored" "$(md5sum <state/history.db)"
sqlite3 state/history.db 'PRAGMA user_version = 1'

for page in 0 2; do
	cp state/history.db whole.db
	head -c 16384 /dev/zero | tr '\0' x | dd of=state/history.db bs=4096 seek=$page conv=notrunc status=none
	stored=$(md5sum <state/history.db)
	refuses "a file that is damaged from page $page on is refused" 1 'damaged.*move it away' xdp-lcaf history --state state
	begin
	goes_on "... also by the daemon: that" 'file is damaged'
	is "... and is left as it is" "$stored" "$(md5sum <state/history.db)"
	[ $page = 2 ] || { stop $daemon && cp whole.db state/history.db; }
done
rm state/history.db*
logged "... once it is gone, a new one begins" 'recorded again'
is "... that only its owner's group may read" 640 "$(stat -c %a state/history.db)"
eventually has_arrivals 3002
mkdir state/moved && mv state/history.db state/moved
logged "a file that is moved away is named" 'has been moved or deleted'
is "... and is whole without its log" 3002 "$(xdp-lcaf history --state state/moved --json | grep -c '"arrival"')"
works "... and a new one begins" eventually has_arrivals 3002
rm -r state/moved
apply 'track: false'
goes_on_untracked() { grep -q 'track: false.*remove that key' log.txt; }
works "track: false is named" eventually goes_on_untracked
stop $daemon

rm state/* && xdp-lcaf unload rx0
begin
is_blind() { xdp-lcaf where --at 0 --state state 2>blind.txt >/dev/null && [ -s blind.txt ]; }
xdp-lcaf unload rx0
logged "a classifier that is unloaded is named" 'classifier is on no interface'
has "... and the time after it is not vouched for" 'after which nothing was recorded' "$(eventually is_blind && cat blind.txt)"
stop $daemon
