#!/bin/bash
# --keep and --max-size. selftests/cases/retention.c has what takes ten minutes.
# shellcheck source=selftests/lib/daemon.sh
. selftests/lib/daemon.sh
a=192.0.2.1
mkdir state && mount -t tmpfs -o size=16m tmpfs state
trap 'umount -l state; finish' EXIT

lines() { xdp-lcaf history --state state --json "$@" 2>/dev/null; }
has_arrived() { lines "$@" | grep -q '"arrival"'; }
records() { send "$a,$1,10.0.0.0/8" && eventually has_arrived --iid "$1"; }
is_at_most() { [ "$(stat -c %s state/history.db)" -le $(($1 << 20)) ]; }
begin() { start --state state "$@"; }

begin --keep 2s
records 1
is_empty() { [ -z "$(lines)" ]; }
works "--keep takes old lines off" eventually is_empty
is "... and who holds what is still known" "$a" "$(xdp-lcaf where --at 0 --state state --iid 1 --json | jq -r .sender)"
stop $daemon

rm state/* && xdp-lcaf unload rx0
begin --keep 1
has "a small number without a unit is named" 'keep 1 has no unit.*write 1d for days' "$(cat log.txt)"
send 'churn*30000'
records 2
sleep 1.1
records 3
stop $daemon
stored=$(lines | md5sum)
is "... and removes nothing" 30002 "$(lines | wc -l)"
begin --keep 1s --max-size 1M
has "a lowered --keep says what will go" 'in 10 minutes, --keep 1s will remove 30002 lines, from ' "$(cat log.txt)"
has "... and so does a lowered --max-size" 'in 10 minutes, --max-size will remove about the oldest [5-9][0-9] %' "$(cat log.txt)"
sleep 1.1
records 4
stop $daemon
is "... and they wait" "$stored" "$(lines | head -n 30002 | md5sum)"

rm state/* && xdp-lcaf unload rx0
begin --max-size 1M
for _ in 1 2 3 4; do send 'churn*10000'; done
records 5
logged "--max-size is named when it is reached" 'reached --max-size'
stop $daemon
works "... and holds" is_at_most 1
works "... with the newest lines" has_arrived --iid 5

is_full() { send 'churn*10000' && grep -q 'disk is full' log.txt; }
begin
PATIENCE=60 eventually is_full
stop $daemon
begin --max-size 4M
works "a disk that the history has filled recovers with a lower --max-size" records 6
stop $daemon
works "... to which the file shrinks" is_at_most 4
head -c 20M /dev/zero >state/filler 2>/dev/null
begin --max-size 1M
works "... also when something else has taken the last byte" records 7
stop $daemon
is "... and the file is sound" ok "$(is_at_most 1 && sqlite3 -readonly state/history.db 'PRAGMA integrity_check')"
