#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The shipped unit, with all its restrictions, under a real systemd. In a guest of boot.sh.
if [ "$PPID" != 1 ] || [ "$PWD" != /top ]; then
	echo "this is for the guest of boot.sh; run make test-kernels" >&2
	exit 1
fi
LAB=$$ PATIENCE=120
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh
umount /run # the lab has covered that of systemd
mkdir -p /etc/default /etc/xdp-lcaf
printf 'INTERFACES=rx0\nOPTIONS="--web 9343"\n' >/etc/default/xdp-lcaf
echo 'mode: monitor' >/etc/xdp-lcaf/policy.yaml
cp "$BUILD/xdp-lcaf" /usr/bin
changes() { xdp-lcaf history --json | jq -r .change | xargs; }
has_changes() { [ "$(changes)" = "$1" ]; }

works "the unit starts" systemctl start xdp-lcaf
send 192.0.2.1,100,198.51.100.7/32
works "... and keeps a history where the verb looks for it" eventually has_changes arrival
is "... that only root may read" 750 "$(stat -c %a /var/lib/xdp-lcaf)"
is "... and serves it" '"198.51.100.7/32"' "$(curl -sS http://127.0.0.1:9343/api/v1/history | jq '.[].eid')"
works "it reloads" systemctl reload xdp-lcaf
works "it stops" systemctl stop xdp-lcaf
send 192.0.2.1,100,198.51.100.7/32,withdraw
works "it starts again" systemctl start xdp-lcaf
eventually has_changes 'arrival gap withdrawal'
is "... with a gap, and what it has missed" 'arrival gap withdrawal' "$(changes)"
