# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Fetches what the guests need into $BUILD/kernels, once. Nothing is installed.
# virtio and virtio_ring depend on each other in a different direction in each kernel.
modules=(veth virtio_ring virtio virtio_ring virtio_pci_modern_dev virtio_pci_legacy_dev virtio_pci failover net_failover virtio_net gre ip_tunnel ip_gre sch_ingress cls_bpf)
newer=$BUILD/kernels/newer
arm64=$BUILD/kernels/arm64

# fetch NAME PACKAGE [OPTION OF APT...]
fetch() {
	local directory=$BUILD/kernels/$1 name
	[ ! -e "$directory/vmlinuz" ] || [ "$(cat "$directory/wanted")" != "${modules[*]}" ] || return 0
	mkdir -p "$directory/modules" "unpacked-$1"
	name=$(apt-cache "${@:3}" depends "$2" | awk '/Depends: linux-image/ { print $2; exit }')
	apt-get "${@:3}" download "$name" && dpkg-deb -x "$name"_*.deb "unpacked-$1" || return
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

# The kernel, and a tree with busybox and the libraries to build against.
fetch_arm64() {
	local apt=(-o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Dir::State::status=/dev/null
		-o Dir::State::lists="$SCRATCH/arm64/lists" -o Dir::Cache="$SCRATCH/arm64")
	local wanted package link
	read -ra wanted < <("$TOP/debian/packages.sh" list build demo test | grep -e '-dev$' | xargs)
	[ "$(cat "$arm64/fetched" 2>/dev/null)" != "${wanted[*]}" ] || return 0
	mkdir -p arm64/{lists,archives}/partial "$arm64"
	apt-get "${apt[@]}" update && fetch arm64 linux-image-cloud-arm64 "${apt[@]}" &&
		apt-get "${apt[@]}" install -y --download-only --no-install-recommends busybox-static libgcc-12-dev "${wanted[@]}" || return
	for package in arm64/archives/*.deb; do dpkg-deb -x "$package" "$arm64/tree" || return; done
	find "$arm64/tree" -type l -lname '/*' | while read -r link; do ln -sfnr "$arm64/tree$(readlink "$link")" "$link"; done
	echo "${wanted[*]}" >"$arm64/fetched"
}
