#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The web page on a simulated campus. All runs in a private namespace, but for a relay on
# 127.0.0.1, by which a browser gets in.
port=${PORT:-9343}
if [ "${1:-}" = inside ]; then
	STATUS_WITHOUT_ROOT=1
	# shellcheck source=selftests/lib/show.sh
	. selftests/lib/show.sh
	trap exit TERM
	show_campus || { echo "the simulated campus did not come up" >&2 && exit 1; }
	socat "UNIX-LISTEN:$2,fork" TCP:127.0.0.1:9343 2>/dev/null &
	while [ -e "/proc/$campus" ] && [ -e "/proc/$daemon" ]; do
		sleep 10 &
		wait $!
		mischief
	done
	exit
fi

if [ "$(id -u)" != 0 ]; then
	echo "this needs root: run it with sudo" >&2
	exit 1
fi
folder=$(mktemp -d)
finish() {
	local job
	for job in $(jobs -p); do kill "$job" 2>/dev/null; done
	wait
	rm -rf "$folder"
}
trap finish EXIT
trap 'exit 0' INT TERM
socat "TCP-LISTEN:$port,bind=127.0.0.1,reuseaddr,fork" "UNIX-CONNECT:$folder/page" 2>"$folder/relay.txt" &
relay=$!
echo "Playing the last six hours of a campus of 14 routers, 3,000 hosts and two Map-Servers..."
"$0" inside "$folder/page" &
inside=$!
until [ -S "$folder/page" ]; do
	if ! kill -0 $relay 2>/dev/null; then
		echo "cannot listen on port $port; choose another, as in: make demo-web PORT=8080" >&2
		exit 1
	fi
	kill -0 $inside 2>/dev/null || exit 1
	sleep 0.1
done
echo "The page is at http://127.0.0.1:$port/ ; try a search for 10.0.5.150, 0200.0000.0009 or cp-2. Ctrl-C ends."
if [ -n "${SUDO_USER:-}" ] && [ -n "${DISPLAY:-}${WAYLAND_DISPLAY:-}" ] && command -v xdg-open >/dev/null; then
	setsid -f runuser -u "$SUDO_USER" -- xdg-open "http://127.0.0.1:$port/" >/dev/null 2>&1
fi
wait $inside
