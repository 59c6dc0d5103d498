#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The history with the oldest SQLite that it supports, that of RHEL 9. Debian 12 has a later one.
set -u -o pipefail
version=3.34.0
old=$(realpath "${BUILD:-build}")/sqlite-$version
if [ ! -e "$old/bin/sqlite3" ] && ! command -v micromamba >/dev/null; then
	echo "ok - SQLite $version # SKIP it is fetched from conda-forge with micromamba, which is not here"
	exit
fi
[ -e "$old/bin/sqlite3" ] || micromamba create -q -y -p "$old" -c conda-forge "sqlite=$version" || exit

# Its other libraries and programs are not wanted.
mkdir -p "$old/only" && ln -sf ../lib/libsqlite3.so.0 ../bin/sqlite3 "$old/only"
export LD_LIBRARY_PATH=$old/only PATH=$old/only:$PATH
ldd "${BUILD:-build}/xdp-lcaf" | grep "$old" >/dev/null || exit
{ "${BUILD:-build}/cases" ': history:' && selftests/e2e/history.sh && selftests/e2e/history-limits.sh; } |
	sed -E "s/^(ok|not ok)( [0-9]+)? /\1 SQLite $version /"
