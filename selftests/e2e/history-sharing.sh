#!/bin/bash
# The history beside other programs that read, lock, copy and overwrite its file.
# shellcheck source=selftests/lib/daemon.sh
. selftests/lib/daemon.sh
a=192.0.2.1

lines() { xdp-lcaf history --state "${FOLDER:-state}" --json "$@" 2>/dev/null; }
has_arrived() { lines "$@" | grep -q '"arrival"'; }
# records N: a new host is written.
records() { send "$a,$1,10.0.0.0/8" && eventually has_arrived --iid "$1"; }
gaps() { lines --iid 999 | grep -c '"gap"'; }
log_mib() { echo $(($(stat -c %s state/history.db-wal) >> 20)); }
# holding SQL COMMAND...: runs that while sqlite3 is in a transaction.
holding() {
	rm -f held && mkfifo orders
	sqlite3 -cmd '.timeout 9000' state/history.db <orders >/dev/null &
	exec 3>orders
	printf '%s;\n.shell touch held\n' "$1" >&3
	eventually test -e held
	"${@:2}"
	exec 3>&-
	wait $!
	rm orders
}
# from_manual FIRST-WORDS: runs the block of docs/history.md that starts so, on the folder state.
from_manual() {
	awk -v start="    $1" 'index($0, start) == 1 { on = 1 } on && !/^    / { exit } on { print substr($0, 5) }' "$TOP/docs/history.md" |
		sed 's|/var/lib/xdp-lcaf|state|g; s|/var/backups|backups|g' | bash -e
}

start --state state --web 9343
send 'keys*20000'
records 1
meanwhile() { send "$a,2,10.0.0.0/8" && sleep 1; }
holding 'BEGIN IMMEDIATE' meanwhile
works "another program's lock delays a line" eventually has_arrived --iid 2
sqlite3 state/history.db 'PRAGMA wal_checkpoint' >/dev/null
records 3
touch state/history.db
records 4
is "... and neither that, its checkpoint nor a touch is a gap" '0 0' "$(gaps) $(grep -c history.db log.txt)"

readers=()
for _ in 1 2; do
	curl -s --noproxy '*' "http://127.0.0.1:9343/api/v1/where?at=0&limit=1&offset=[1-9999]" >/dev/null &
	readers+=($!)
done
longest=0
for round in $(seq 40); do
	traffic send tx0 "$a,100,10.0."{0..70..7}.{0..240..12}"/32,192.0.2.$round"
	sleep 0.1
	[ "$(log_mib)" -le "$longest" ] || longest=$(log_mib)
done
records 5
for reader in "${readers[@]}"; do stop "$reader"; done
is "readers that never pause keep SQLite's log short, and cause no gap" 'true 0' "$(jq -n "$longest < 16") $(gaps)"

mkdir backups
flood 'churn*20'
works "the manual's backup ends under writes" from_manual 'sqlite3 -readonly'
ebb
records 6
mkdir restored && cp backups/history.db restored
is "... and is a history" "$(lines --iid 1)" "$(FOLDER=restored lines --iid 1)"

cp backups/history.db state/history.db
logged "a file that is overwritten is named" 'has been overwritten'
logged "... and if it is a history, that goes on" 'recorded again'
records 7
is "... after a gap, with what it has missed" '1 true ok' "$(gaps) $(lines --iid 6 | jq 'select(.eid).approximate') $(sqlite3 -readonly state/history.db 'PRAGMA integrity_check')"
head -c 1M /dev/zero | tr '\0' x >state/history.db
logged "... and if it is none, that is said" 'file is damaged'
is "... and it is left as it is" '' "$(tr -d x <state/history.db)"
stop $daemon
cp backups/history.db state/history.db
start --state state
records 8
kill -9 $daemon && wait $daemon 2>/dev/null
cp backups/history.db state/history.db
start --state state
logged "a log that was left beside a backup is set aside" 'not its own'
records 9
is "... and does no harm" 'true ok' "$(lines --iid 8 | jq 'select(.eid).approximate') $(sqlite3 -readonly state/history.db 'PRAGMA integrity_check')"
stop $daemon

rm state/* && cp backups/history.db state
whole=$(lines | wc -l)
page=$(sqlite3 state/history.db "SELECT pageno FROM dbstat WHERE name = 'change' AND pagetype = 'leaf' LIMIT 1 OFFSET 100")
head -c 8192 /dev/zero | tr '\0' x | dd of=state/history.db bs=4096 seek=$((page - 1)) conv=notrunc status=none
refuses "a file with two damaged pages" 1 'damaged.*mend it as docs/history.md says' xdp-lcaf history --state state
works "... is mended as the manual says" from_manual 'cd /var/lib'
is "... with the loss of those alone" true "$(jq -n "$(lines | wc -l) | . > $whole - 300 and . < $whole")"
has "... which a question about the past is warned of" 'may be wrong.*damaged' "$(xdp-lcaf where --at "$(lines --iid 1 | jq -r 'select(.eid).time')" --state state 2>&1 >/dev/null)"
start --state state
works "... and the daemon goes on with it" records 8

fill_log() { for _ in $(seq 30); do grep -q 'log is full' log.txt || { send 'churn*100000' && sleep 1; }; done; }
holding 'BEGIN; SELECT count(*) FROM era' fill_log
has "a reader that never ends stops the recording" "SQLite's log is full; end that one" "$(cat log.txt)"
works "... which goes on after it" records 9
stop $daemon
