#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The figures of docs/performance.md. ONLY=mix, or another section's name, gives just that.
STATUS_WITHOUT_ROOT=1
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh
set -e

# timed TITLE COMMAND...
timed() {
	/usr/bin/time -o time.txt -f '%e %M' "${@:2}" >/dev/null 2>&1
	awk -v title="$1" '{ printf "| %s | %s | %.0f |\n", title, $1, $2 / 1024 }' time.txt
}

commands() {
	printf '| Command | s | Peak MiB |\n|---|---|---|\n'
	for frames in 100000 1000000; do
		traffic pcap ethernet "keys*$frames" >frames.pcap
		timed "decode --json, $frames frames" xdp-lcaf decode frames.pcap --json
		timed "tshark -T fields -e lisp.lcaf.type, $frames frames" tshark -r frames.pcap -T fields -e lisp.lcaf.type
	done
	for verb in where 'where 10.0.0.7' routers dump stats 'policy learn'; do
		read -ra words <<<"$verb"
		timed "$verb -r, 1000000 frames" xdp-lcaf "${words[@]}" -r frames.pcap
	done
	load rx0
	send 'keys*100000'
	timed "dump, 100000 entries" xdp-lcaf dump rx0
	timed "dump --json, 100000 entries" xdp-lcaf dump rx0 --json
	timed "where EID, 100000 rows" xdp-lcaf where rx0 10.0.0.7
	load --replace rx0 --table-size registry=1100000
	send 'keys*1000000'
	timed "where EID, 1000000 rows" xdp-lcaf where rx0 10.0.0.7
	awk -v sites=10000 -v each=10 -f "$TOP/selftests/lib/sites.awk" >large.yaml
	timed "policy apply, 10000 sites, 100000 prefixes" xdp-lcaf policy apply rx0 large.yaml
}

# Each filter admits the same 200 senders. bench/veth.c names the columns.
floods() {
	local n senders
	senders=$(seq -s , -f 192.0.2.%g 200)
	for n in {1..6}; do veth $n; done
	for n in all rx{1..6}; do echo 0 >"/proc/sys/net/ipv4/conf/$n/rp_filter"; done
	ip link set rx0 xdpdrv obj "$BUILD/drop.bpf.o" sec xdp.frags
	for n in 1:2000 2:1; do
		load "rx${n%:*}" -c - <<<"{mode: enforce, sites: {from: [$senders], iid: 100, eids: any}, flood: {others: ${n#*:}/s}}"
	done
	nft -f - <<-END
		table inet guard { chain input { type filter hook input priority 0; iif rx3 udp dport 4342 ip saddr != { $senders } drop; }; }
		table netdev guard { chain ingress { type filter hook ingress device rx4 priority 0; udp dport 4342 ip saddr != { $senders } drop; }; }
	END
	ip link set rx5 mtu 1500 && ip link set tx5 mtu 1500 # it has no multi-buffer support
	xdp-filter load rx5 --policy deny --features ipv4 2>/dev/null
	for n in ${senders//,/ }; do xdp-filter ip --mode src "$n"; done
	timeout 300 bench "$filters" veth
	echo
	ip link set rx0 xdpdrv off
	for n in {1..6}; do ip link delete "rx$n"; done
}

filters=$(dirname "$(find /usr/lib /usr/lib64 /usr/local/lib -maxdepth 3 -name xdpfilt_alw_all.o -print -quit 2>/dev/null)")
echo "Linux $(uname -r), $(nproc) x$(sed -n 's/^model name[^:]*://p;T;q' /proc/cpuinfo), family$(sed -n 's/^cpu family[^:]*://p;T;q' /proc/cpuinfo) model$(sed -n 's/^model\t[^:]*://p;T;q' /proc/cpuinfo). Times are best / median."
(cd /sys/devices/system/cpu/vulnerabilities && grep -v '^Not affected' -- *)
echo
[ "${ONLY:-}" = veth ] || (cd "$BUILD" && ./bench "$filters" ${ONLY:+"$ONLY"})
[ "${ONLY:-veth}" != veth ] || floods
[ "${ONLY:-commands}" != commands ] || commands
