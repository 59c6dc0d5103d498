#!/bin/sh
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#
# packages.sh list|check|install GROUP...
#
# Finds the Debian packages that GROUPs need and this machine lacks. `check` names them and fails.
# `install` installs them, as root on Debian; anywhere else it does as `check` does.
# `list` prints all that they need.
set -eu
PATH=$PATH:/usr/sbin:/sbin

# PACKAGE:PROOF, where the proof is a command, a pkg-config module (name.pc) or a file pattern.
needs() {
	case $1 in
	build)
		echo "clang:${CLANG:-clang} pkg-config:pkg-config bpftool:${BPFTOOL:-bpftool}" \
			libbpf-dev:libbpf.pc libxdp-dev:libxdp.pc libmnl-dev:libmnl.pc libpcap-dev:libpcap.pc \
			libyaml-dev:yaml-0.1.pc zlib1g-dev:zlib.pc libmicrohttpd-dev:libmicrohttpd.pc \
			libsystemd-dev:libsystemd.pc libzstd-dev:libzstd.pc liblz4-dev:liblz4.pc \
			liblzma-dev:liblzma.pc libbz2-dev:/usr/include/bzlib.h libsqlite3-dev:sqlite3.pc \
			"libjs-chart.js:${CHART_JS:-/usr/share/javascript/chart.js/chart.min.js}" ;;
	demo) echo iproute2:ip util-linux:unshare mount:mount libssl-dev:libcrypto.pc ;;
	demo-web) echo socat:socat jq:jq ;;
	web) echo nodejs:node npm:npm chromium:chromium fonts-dejavu-core:/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf ;;
	test)
		echo libcmocka-dev:cmocka.pc libjson-c-dev:json-c.pc xdp-tools:xdp-loader jq:jq \
			tshark:tshark curl:curl prometheus:promtool prometheus-alertmanager:prometheus-alertmanager socat:socat \
			systemd:systemd-analyze \
			man-db:man tcpdump:tcpdump nftables:nft zstd:zstd lz4:lz4 xz-utils:xz bzip2:bzip2 \
			openssl:openssl sqlite3:sqlite3 xxd:xxd bsdextrautils:hexdump time:/usr/bin/time ;;
	bench) echo xdp-tools:xdp-filter nftables:nft curl:curl jq:jq tshark:tshark time:/usr/bin/time ;;
	deb) echo debhelper:dh dpkg-dev:dpkg-buildpackage build-essential:/usr/share/build-essential ;;
	package) echo lintian:lintian git:git ;;
	lint) echo clang-format:clang-format clang-tidy:clang-tidy shellcheck:shellcheck ;;
	sanitizers) echo llvm:llvm-cov 'libclang-rt-dev:/usr/lib/llvm-*/lib/clang/*/lib/linux/libclang_rt.fuzzer-*' ;;
	kernels)
		echo qemu-system-x86:qemu-system-x86_64 qemu-system-arm:qemu-system-aarch64 lld:ld.lld \
			busybox-static:busybox cpio:cpio xz-utils:xz clang-19:clang-19 ;;
	*) echo "packages.sh: no group $1" >&2 && exit 2 ;;
	esac
}

present() {
	case $1 in
	*.pc) pkg-config --exists "${1%.pc}" 2>/dev/null ;;
	# Ubuntu has a wrapper of that name, also where it lacks the program.
	*bpftool) "$1" version >/dev/null 2>&1 ;;
	/*) for file in $1; do [ -e "$file" ] && return; done && false ;;
	*) command -v "$1" >/dev/null ;;
	esac
}

action=$1
shift
missing=$(for group; do needs "$group"; done | tr ' ' '\n' | while IFS=: read -r package proof; do
	{ [ "$action" != list ] && present "$proof"; } || echo "$package"
done | sort -u | xargs)
[ -n "$missing" ] || exit 0
if [ "$action" = list ]; then
	echo "$missing" | tr ' ' '\n'
	exit
fi

if [ "$action" != install ] || [ "$(id -u)" != 0 ] || ! grep -qs '^ID=debian' /etc/os-release; then
	echo "These Debian packages, or their equivalents, are missing:" >&2
	echo "  sudo apt-get install $missing" >&2
	exit 1
fi

echo "Installing the missing Debian packages: $missing"
# The tests start a Prometheus and an Alertmanager of their own, so those services are not to run.
unwanted=$(echo "$missing" | tr ' ' '\n' | grep '^prometheus' || true)
export DEBIAN_FRONTEND=noninteractive
log=$(mktemp)
trap 'rm -f "$log"' EXIT
# shellcheck disable=SC2086 # a list of words
if ! { apt-get update && apt-get install -y --no-install-recommends $missing; } >"$log" 2>&1; then
	cat "$log" >&2
	exit 1
fi
if [ -n "$unwanted" ] && [ -d /run/systemd/system ]; then
	echo "$unwanted" | xargs systemctl disable --now
fi
