#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#
# run.sh [PROGRAM...]: runs test programs that speak TAP, by default all of `make test`. Shows
# failures, skips and comments; the whole output stays in $BUILD/logs.
set -u
cd "$(dirname "$0")/.." || exit
export BUILD=${BUILD:-build} CMOCKA_MESSAGE_OUTPUT=TAP
[ $# -gt 0 ] || set -- "$BUILD/cases" selftests/e2e/*.sh
mkdir -p "$BUILD/logs"
passed=0 failed=0 skipped=0

for program; do
	log=$BUILD/logs/$(basename "$program" .sh).log
	start=$SECONDS
	timeout "${TIME_LIMIT:-900}" "$program" >"$log" 2>&1 </dev/null
	status=$?
	skips=$(grep -acE '^(not )?ok.*# SKIP' "$log")
	passes=$(grep -aE '^ok' "$log" | grep -avc '# SKIP')
	failures=$(grep -aE '^not ok' "$log" | grep -avc '# SKIP')
	grep -aE '^not ok|# SKIP|^# ' "$log" | grep -avE '^# (not )?ok - ' | head -n 200
	if [ "$failures" = 0 ] && { [ $status != 0 ] || [ $((passes + skips)) = 0 ]; }; then
		echo "not ok - $program ended early, with status $status:"
		tail -n 30 "$log"
		failures=1
	fi
	printf '%-32s %5d ok, %d not ok, %d skipped, %d s\n' "$program" "$passes" "$failures" "$skips" $((SECONDS - start))
	passed=$((passed + passes)) failed=$((failed + failures)) skipped=$((skipped + skips))
done

# After `sudo make test`, plain `make` must still work.
[ -z "${SUDO_UID:-}" ] || chown -R "$SUDO_UID:${SUDO_GID:-}" "$BUILD"
[ $skipped = 0 ] || echo "$skipped skipped"
echo "$passed passed, $failed failed"
[ $failed = 0 ]
