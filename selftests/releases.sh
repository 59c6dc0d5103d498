#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The sweeps against the earlier releases' programs, side by side.
"$BUILD/cases" 'release: 1.0.0' >"$BUILD/logs/release-1.0.0.log" &
"$BUILD/cases" 'release: 1.1.0'
status=$?
wait $! || status=$?
cat "$BUILD/logs/release-1.0.0.log"
exit $status
