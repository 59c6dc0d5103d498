#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#
# run.sh [PROGRAM...]: runs test programs that speak TAP, by default all of `make test`. Shows
# failures, skips and comments; the whole output stays in $BUILD/logs. They run JOBS at a time, each
# script in its own namespaces. Any other program has priority, so that its races get two CPUs.
set -u
cd "$(dirname "$0")/.." || exit
export BUILD=${BUILD:-build} CMOCKA_MESSAGE_OUTPUT=TAP
[ $# -gt 0 ] || set -- "$BUILD/cases" selftests/e2e/*.sh
mkdir -p "$BUILD/logs"
counts=$(mktemp)
trap 'rm -f "$counts"' EXIT

run() {
	local log start=$SECONDS status skips passes failures niceness=0
	log=$BUILD/logs/$(basename "$1" .sh).log
	[[ $1 == *.sh || $(id -u) != 0 ]] || niceness=-15
	nice -n $niceness timeout "${TIME_LIMIT:-900}" "$1" >"$log" 2>&1 </dev/null
	status=$?
	skips=$(grep -acE '^(not )?ok.*# SKIP' "$log")
	passes=$(grep -aE '^ok' "$log" | grep -avc '# SKIP')
	failures=$(grep -aE '^not ok' "$log" | grep -avc '# SKIP')
	grep -aE '^not ok|# SKIP|^# ' "$log" | grep -avE '^# (not )?ok - ' | head -n 200
	if [ "$failures" = 0 ] && { [ $status != 0 ] || [ $((passes + skips)) = 0 ]; }; then
		echo "not ok - $1 ended early, with status $status:"
		tail -n 30 "$log"
		failures=1
	fi
	printf '%-32s %5d ok, %d not ok, %d skipped, %d s\n' "$1" "$passes" "$failures" "$skips" $((SECONDS - start))
	echo "$passes $failures $skips" >>"$counts"
}

for program; do
	while [ "$(jobs -pr | wc -l)" -ge "${JOBS:-$(($(nproc) + 2))}" ]; do wait -n; done
	# In one piece, so that two reports do not mix.
	printf '%s\n' "$(run "$program")" &
done
wait
read -r passed failed skipped < <(awk -v programs=$# '{ p += $1; f += $2; s += $3 } END { print p + 0, f + programs - NR, s + 0 }' "$counts")

# After `sudo make test`, plain `make` must still work.
[ -z "${SUDO_UID:-}" ] || chown -R "$SUDO_UID:${SUDO_GID:-}" "$BUILD"
[ "$skipped" = 0 ] || echo "$skipped skipped"
echo "$passed passed, $failed failed"
[ "$failed" = 0 ]
