#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# A few stories of a small campus; `make test-campus` plays a large one.
status=0
for seed in 1 2 3 4; do
	for run in {host,kernel,two-cpus},{,lossy} {host,kernel},{nonce-0,on-server}; do
		place=${run%,*} variant=${run#*,}
		[[ $seed -le 2 || $variant != *-* ]] || continue
		if [ "$place" != host ] && [ "$(id -u)" != 0 ]; then
			echo "ok - campus, $place # SKIP needs root: run it with sudo"
		else
			SEED=$seed "$BUILD/campus" "$place" 12 600 4 ${variant:+"$variant"} || status=1
		fi
	done
done
exit $status
