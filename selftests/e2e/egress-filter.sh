#!/bin/bash
# egress-hook.sh as on a kernel without tcx, where the egress program is a tc filter.
if [ "$(id -u)" != 0 ]; then
	echo "ok - $0 # SKIP needs root: run it with sudo"
	exit
fi
exec "${BUILD:-build}/traffic" without-tcx selftests/e2e/egress-hook.sh
