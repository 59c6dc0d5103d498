#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Under QEMU's software emulation, runs the kernel cases and guest.sh on Debian's 6.1 and 6.12, the
# cases on arm64, and some on a recent PREEMPT_RT kernel, on 64 CPUs, and against release 1.0.0;
# and the unit under systemd.
# shellcheck source=selftests/lib/tap.sh
. selftests/lib/tap.sh
# shellcheck source=selftests/kernels/fetch.sh
. "$TOP/selftests/kernels/fetch.sh"
declare -A packages=([6.1]=linux-image-cloud-amd64 [6.12]=linux-image-6.12-cloud-amd64)
first=$BUILD/release-1.0.0
# With ERMS or FSRM, Linux copies and clears memory by instructions that QEMU emulates a byte at a time.
# A fifth level of page tables is slow too.
cpu=max,-erms,-fsrm,-la57

# Copies programs into the guest's DIRECTORY, and the libraries that they need to where they are.
bring() {
	mkdir -p "root$1"
	cp -L "${@:2}" "root$1"
	ldd "${@:2}" 2>/dev/null | awk '/^\t/ { for (i = 1; i <= NF; i++) if ($i ~ /^\//) print $i }' | sort -u | xargs -r cp -Lu --parents -t root
}

pack() {
	local tools
	mapfile -t tools < <(type -P bash ip tc jq xdp-loader xdp-filter bpftool unshare realpath curl systemctl)
	bring /usr/bin "${tools[@]}" /lib/systemd/systemd
	bring /top/build "$BUILD"/{xdp-lcaf,xdp-lcaf.bpf.o,count.bpf.o,resize.bpf.o,cases,traffic}
	bring /top/build/clang-19 "$BUILD"/clang-19/cases
	[ ! -x "$first/xdp-lcaf" ] || bring /top/build/release-1.0.0 "$first"/xdp-lcaf{,.bpf.o}
	mkdir -p root/{bin,dev,etc/systemd/system,proc,run,sys,tmp,var/{lib,tmp}} root/top/selftests
	cp "$TOP"/{user/dist/xdp-lcaf,selftests/kernels/unit-test}.service /lib/systemd/system/{sysinit,basic}.target root/etc/systemd/system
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

# The BPF object is the same for every architecture, so this machine's serves.
build_arm64() {
	env -u MAKEFLAGS -u MAKELEVEL PKG_CONFIG_SYSROOT_DIR="$arm64/tree" \
		PKG_CONFIG_LIBDIR="$arm64/tree/usr/lib/aarch64-linux-gnu/pkgconfig:$arm64/tree/usr/share/pkgconfig" \
		make -C "$TOP" -j"$(nproc)" BUILD="$BUILD/arm64" BPF_BUILD="$BUILD" WERROR=1 \
		CC="clang --target=aarch64-linux-gnu --sysroot=$arm64/tree" LDFLAGS=-fuse-ld=lld all "$BUILD"/arm64/{cases,traffic}
}

pack_arm64() {
	mkdir -p arm/{bin,dev,lib,proc,run,sys,tmp} arm/top/build
	cp "$arm64/tree/bin/busybox" arm/bin
	cp -P "$arm64"/tree/{,usr/}lib/aarch64-linux-gnu/*.so* arm/lib
	(cd "$arm64/tree" && cp -r --parents usr/lib/aarch64-linux-gnu/bpf "$SCRATCH/arm")
	cp "$BUILD"/arm64/{xdp-lcaf,cases,traffic} arm/top/build
	cp "$TOP/selftests/kernels/init.sh" arm/init
	(cd arm && find . | cpio --quiet -o -H newc) >arm.cpio
}

# boot KERNEL [CPUS NAME]. The one NIC hangs on a hub that leads nowhere.
# The CPUs take turns on one thread. With a thread each, QEMU 7.2 can run code that another CPU has
# patched since, which panics the guest; and on a busy machine they spin waiting for each other.
boot() {
	local name=${3:-$1} root=root.cpio console=ttyS0 machine=(qemu-system-x86_64 -cpu "$cpu") start=$SECONDS
	[ "$1" != arm64 ] || root=arm.cpio console=ttyAMA0 machine=(qemu-system-aarch64 -machine virt -cpu neoverse-n1)
	(cd "$BUILD/kernels/$1" && find modules | cpio --quiet -o -H newc) | cat $root - >"$name.cpio"
	timeout 3000 "${machine[@]}" -accel tcg,thread=single -smp "${2:-2}" -m 1536 -nodefaults -display none -no-reboot \
		-netdev hubport,id=nowhere,hubid=0 -device virtio-net-pci,netdev=nowhere,romfile= \
		-serial "file:$name.log" -kernel "$BUILD/kernels/$1/vmlinuz" -initrd "$name.cpio" \
		-append "console=$console quiet panic=-1 mitigations=off rcupdate.rcu_expedited=1 GUEST=$name BRIEF=${BRIEF:-} MODULES=\"${modules[*]}\""
	echo "# $name: $((SECONDS - start)) s"
}

# Runs a command in the background, once a CPU is free.
queue() {
	while [ "$(jobs -pr | wc -l)" -ge "$(nproc)" ]; do wait -n; done
	"$@" &
}

with_clang_19() {
	"$BUILD/clang-19/cases" kernel: >clang-19.log 2>&1
	is "this kernel: clang 19's object" 0 $?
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
	works "clang 19 builds it with the headers of newer libbpf and libxdp" env -u MAKEFLAGS -u MAKELEVEL C_INCLUDE_PATH="$SCRATCH/include" \
		make -C "$TOP" -j"$(nproc)" BUILD="$SCRATCH/build" WERROR=1 CLANG="$(type -P clang-19)" CFLAGS=-O0
else
	skip "clang 19 builds it with the headers of newer libbpf and libxdp" "Debian 14's packages are not at hand"
fi
for version in "${!packages[@]}"; do works "$version: the kernel is at hand" fetch "$version" "${packages[$version]}"; done
works "arm64: the kernel and the libraries are at hand" fetch_arm64
works "arm64: the command and the cases build" build_arm64
pack
pack_arm64
# The longest first, so that the last ones end together.
queue boot 6.1
queue boot 6.12
queue boot arm64
queue boot 6.12 2 first
queue boot 6.1 64 many
queue with_clang_19
[ ! -e "$BUILD/kernels/rt/vmlinuz" ] || queue boot rt
queue boot 6.12 2 unit
wait
for version in "${!packages[@]}"; do report "$version" "$version\..*x86_64"; done
report arm64 '6\.1\..*aarch64'
report many '6\.1\..*with 64 CPUs'
report first '6\.12\.'
report unit '6\.12\..*under systemd'
if [ -e rt.log ]; then report rt '.*-rt-'; else skip "PREEMPT_RT" "Debian 14's packages are not at hand"; fi
echo "# this kernel, clang 19:"
cat clang-19.log
