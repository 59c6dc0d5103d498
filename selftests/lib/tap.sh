# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#
# Checks for the shell tests. Sourced from the top of the tree; it then changes to a scratch
# directory, and puts the build directory first in PATH.
set -u -o pipefail
TOP=$PWD
BUILD=$(realpath "${BUILD:-build}")
PATH=$BUILD:$PATH:/usr/sbin:/sbin
export TOP BUILD LC_ALL=C
SCRATCH=$(mktemp -d)
cd "$SCRATCH" || exit

finish() {
	local job
	for job in $(jobs -p); do kill -9 "$job" 2>/dev/null; done
	wait 2>/dev/null
	rm -rf "$SCRATCH"
}
trap finish EXIT

pass() { echo "ok - $1"; }
skip() { echo "ok - $1 # SKIP $2"; }
flunk() {
	echo "not ok - $1"
	printf '%s\n' "${@:2}" | head -n 40 | cut -c 1-300 | sed 's/^/#   /'
}

# is TITLE EXPECTED ACTUAL
is() {
	if [ "$2" = "$3" ]; then pass "$1"; else flunk "$1" "expected: $2" "     got: $3"; fi
}

# has TITLE PATTERN TEXT
has() {
	if grep -qE -- "$2" <<<"$3"; then pass "$1"; else flunk "$1" "expected: $2" "      in: $3"; fi
}

# works TITLE COMMAND...
works() {
	if "${@:2}" >works.out 2>&1; then pass "$1"; else flunk "$1" "status $? of: ${*:2}" "$(cat works.out)"; fi
}

# refuses TITLE STATUS PATTERN COMMAND...: with one line on standard error.
refuses() {
	local status=0
	"${@:4}" >refuses.out 2>refuses.err || status=$?
	if [ $status = "$2" ] && [ "$(wc -l <refuses.err)" = 1 ] && grep -qE -- "$3" refuses.err; then
		pass "$1"
	else
		flunk "$1" "expected status $2 and: $3" "got status $status and: $(cat refuses.err)"
	fi
}

# eventually COMMAND...: tries for PATIENCE seconds, which no passing test comes near.
eventually() {
	local deadline=$((SECONDS + ${PATIENCE:-20}))
	until "$@" >/dev/null 2>&1; do
		[ $SECONDS -lt $deadline ] || return 1
		sleep 0.05
	done
}

# stop PID [SIGNAL]: returns the status of that job.
stop() {
	kill "-${2:-TERM}" "$1"
	wait "$1" 2>/dev/null
}
