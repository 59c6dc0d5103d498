#!/bin/busybox sh
# shellcheck shell=sh
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The guest's first and only process.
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
with_clang_19() {
	echo "# 19: with clang 19"
	some_cases build/clang-19/cases
}
case $GUEST in
many) build/cases room: || echo "not ok - the cases, with status $?" ;;
first)
	build/cases 'release: emulated' || echo "not ok - the cases, with status $?"
	PATIENCE=120 selftests/e2e/upgrade-1.0.sh || echo "not ok - the upgrade, with status $?"
	;;
rt)
	some_cases build/cases
	with_clang_19
	;;
*)
	build/cases kernel: || echo "not ok - the cases, with status $?"
	bash selftests/kernels/guest.sh || echo "not ok - guest.sh, with status $?"
	with_clang_19
	;;
esac
echo "finished on $(uname -r), with $(nproc) CPUs"
reboot -f
