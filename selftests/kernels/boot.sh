#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Runs guest.sh on Debian's 6.1 and 6.12 kernels, side by side under QEMU's software emulation,
# and then some cases on a recent PREEMPT_RT kernel, on 64 CPUs, and against release 1.0.0.
# The kernels are fetched into $BUILD/kernels once, and never installed.
# shellcheck source=selftests/lib/tap.sh
. selftests/lib/tap.sh
declare -A packages=([6.1]=linux-image-cloud-amd64 [6.12]=linux-image-6.12-cloud-amd64)
# virtio and virtio_ring depend on each other in a different direction in each kernel.
modules=(veth virtio_ring virtio virtio_ring virtio_pci_modern_dev virtio_pci_legacy_dev virtio_pci failover net_failover virtio_net gre ip_tunnel ip_gre sch_ingress cls_bpf)
newer=$BUILD/kernels/newer
first=$BUILD/release-1.0.0

fetch() {
	local directory=$BUILD/kernels/$1 name
	[ ! -e "$directory/vmlinuz" ] || [ "$(cat "$directory/wanted")" != "${modules[*]}" ] || return 0
	mkdir -p "$directory/modules" "unpacked-$1"
	name=$(apt-cache depends "${packages[$1]}" | awk '/Depends: linux-image/ { print $2; exit }')
	apt-get download "$name" && dpkg-deb -x "$name"_*.deb "unpacked-$1" || return
	for name in "${modules[@]}"; do find "unpacked-$1" -name "$name.ko*" -exec cp {} "$directory/modules" \; ; done
	find "$directory/modules" -name '*.xz' -exec xz -df {} +
	cp "unpacked-$1"/boot/vmlinuz-* "$directory/vmlinuz"
	echo "${modules[*]}" >"$directory/wanted"
}

# From Debian 14, and not installed: its PREEMPT_RT kernel, and libxdp 1.6 with what that needs.
fetch_newer() {
	local apt=(-o Dir::Etc::sourcelist="$SCRATCH/newer.list" -o Dir::Etc::sourceparts=- -o Dir::State::lists="$SCRATCH/lists" -o Dir::Cache="$SCRATCH")
	local mirror package kernel
	[ ! -e "$BUILD/kernels/rt/vmlinuz" ] || return 0
	# shellcheck disable=SC2016 # apt's own variable
	mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
	echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror forky main" >newer.list
	mkdir -p lists/partial debs "$newer"
	apt-get "${apt[@]}" update || return
	kernel=$(apt-cache "${apt[@]}" depends linux-image-rt-amd64 | sed -n 's/.*Depends: linux-image-/linux-binary-/p')
	(cd debs && apt-get "${apt[@]}" download "$kernel" libc6 libbpf1 libbpf-dev libxdp1 libxdp-dev xdp-tools) || return
	for package in debs/*.deb; do dpkg-deb -x "$package" "$newer"; done
	mkdir -p "$BUILD/kernels/rt/modules" && cp "$newer"/usr/lib/modules/*/vmlinuz "$BUILD/kernels/rt"
}

# Copies programs into the guest's DIRECTORY, and the libraries that they need to where they are.
bring() {
	mkdir -p "root$1"
	cp -L "${@:2}" "root$1"
	ldd "${@:2}" 2>/dev/null | awk '/^\t/ { for (i = 1; i <= NF; i++) if ($i ~ /^\//) print $i }' | sort -u | xargs -r cp -Lu --parents -t root
}

pack() {
	local tools
	mapfile -t tools < <(type -P bash ip tc jq xdp-loader xdp-filter bpftool unshare realpath curl)
	bring /usr/bin "${tools[@]}"
	bring /top/build "$BUILD"/{xdp-lcaf,xdp-lcaf.bpf.o,count.bpf.o,resize.bpf.o,cases,traffic}
	bring /top/build/clang-19 "$BUILD"/clang-19/cases
	[ ! -x "$first/xdp-lcaf" ] || bring /top/build/release-1.0.0 "$first"/xdp-lcaf{,.bpf.o}
	mkdir -p root/{bin,dev,proc,run,sys,tmp} root/top/selftests
	cp "$(type -P busybox)" root/bin
	cp -r --parents /usr/lib/x86_64-linux-gnu/bpf root
	if [ -e "$newer/usr/sbin/xdp-loader" ]; then
		mkdir -p root/newer/bpf
		cp -L "$newer"/usr/sbin/xdp-loader "$newer"/usr/lib/*-gnu/{ld-linux*,libc.so.6,libm.so.6,libresolv.so.2,libbpf.so.1,libxdp.so.1} root/newer
		cp "$newer"/usr/lib/*-gnu/bpf/xdp-dispatcher.o root/newer/bpf
	fi
	cp -r "$TOP"/selftests/{lib,kernels,e2e} root/top/selftests
	cp "$TOP/selftests/kernels/init.sh" root/init
	(cd root && find . | cpio --quiet -o -H newc) >root.cpio
}

# boot KERNEL [CPUS NAME]. The one NIC hangs on a hub that leads nowhere.
boot() {
	local name=${3:-$1}
	(cd "$BUILD/kernels/$1" && find modules | cpio --quiet -o -H newc) | cat root.cpio - >"$name.cpio"
	timeout 1800 qemu-system-x86_64 -accel tcg -cpu max -smp "${2:-2}" -m 1536 -nodefaults -display none -no-reboot \
		-netdev hubport,id=nowhere,hubid=0 -device virtio-net-pci,netdev=nowhere,romfile= \
		-serial "file:$name.log" -kernel "$BUILD/kernels/$1/vmlinuz" -initrd "$name.cpio" \
		-append "console=ttyS0 quiet panic=-1 mitigations=off rcupdate.rcu_expedited=1 GUEST=$name MODULES=\"${modules[*]}\""
}

# report NAME RELEASE: the latter as a pattern.
report() {
	tr -d '\r' <"$1.log" | sed -E "s/^(ok|not ok)( [0-9]+)? /\1 $1 /; s/^# ([0-9])/# $1: \1/"
	has "$1: the guest ran to its end" "^finished on $2" "$(tail -n 20 "$1.log")"
}

if [ "$(id -u)" = 0 ]; then
	for version in "${!packages[@]}"; do
		apt-cache show "${packages[$version]}" >/dev/null 2>&1 || apt-get update >/dev/null
	done
fi
if fetch_newer >newer.log 2>&1; then
	mkdir include && cp -r "$newer"/usr/include/{bpf,xdp} include
	works "it builds with the headers of newer libbpf and libxdp" env -u MAKEFLAGS -u MAKELEVEL C_INCLUDE_PATH="$SCRATCH/include" \
		make -C "$TOP" -j"$(nproc)" BUILD="$SCRATCH/build" WERROR=1
else
	skip "it builds with the headers of newer libbpf and libxdp" "Debian 14's packages are not at hand"
fi
pack
for version in "${!packages[@]}"; do
	works "$version: the kernel is at hand" fetch "$version"
	boot "$version" &
done
wait
for version in "${!packages[@]}"; do report "$version" "$version\."; done
boot 6.1 64 many &
boot 6.12 2 first &
if [ -e "$BUILD/kernels/rt/vmlinuz" ]; then
	boot rt
	report rt '.*-rt-'
else
	skip "PREEMPT_RT" "Debian 14's packages are not at hand"
fi
wait
report many '6\.1\..*with 64 CPUs'
report first '6\.12\.'
echo "# this kernel, clang 19:"
"$BUILD/clang-19/cases" kernel:
is "this kernel: clang 19's object" 0 $?
