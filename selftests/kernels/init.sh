#!/bin/busybox sh
# shellcheck shell=sh
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The guest's first process.
/bin/busybox --install -s /bin
ln -s /usr/bin/bash /bin/bash
export PATH=/usr/bin:/bin CMOCKA_MESSAGE_OUTPUT=TAP
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs dev /dev
ln -s /proc/self/fd /dev/fd
for module in $MODULES; do
	[ ! -e "/modules/$module.ko" ] || insmod "/modules/$module.ko" 2>/dev/null
done

cd /top || exit
some_cases() {
	for cases in JIT deployed 'sites: random' preemption; do
		"$1" "kernel: $cases" || echo "not ok - $1, with status $?"
	done
}
all_cases() {
	if [ -n "$BRIEF" ] && [ "$GUEST" != 6.1 ]; then
		echo "ok - the other cases # SKIP with BRIEF=1, only Linux 6.1 on x86-64 emulates them all"
		some_cases build/cases
	else
		build/cases kernel: || echo "not ok - the cases, with status $?"
	fi
}
with_clang_19() {
	echo "# 19: with clang 19"
	some_cases build/clang-19/cases
}
# The command from end to end, with what busybox has: there is no bash for guest.sh.
on_a_veth() {
	ip link add type veth && ip link set veth0 up && ip link set veth1 up &&
		build/xdp-lcaf load veth0 && build/traffic send veth1 192.0.2.1,100,198.51.100.7/32 && build/traffic settle &&
		build/xdp-lcaf where veth0 198.51.100.7 | grep '192.0.2.1  *live' && build/xdp-lcaf unload veth0
}
case $GUEST in
arm64)
	all_cases
	on_a_veth && echo "ok - the command, on a veth" || echo "not ok - the command, on a veth"
	;;
unit) exec env -i /usr/bin/systemd --unit=unit-test.service --default-standard-output=null --show-status=no ;;
many) build/cases eviction: || echo "not ok - the cases, with status $?" ;;
first)
	build/cases 'release: emulated' || echo "not ok - the cases, with status $?"
	PATIENCE=120 selftests/e2e/upgrade-1.0.sh || echo "not ok - the upgrade, with status $?"
	;;
rt)
	some_cases build/cases
	with_clang_19
	;;
*)
	all_cases
	bash selftests/kernels/guest.sh || echo "not ok - guest.sh, with status $?"
	with_clang_19
	;;
esac
echo "finished on $(uname -rm), with $(nproc) CPUs"
reboot -f
