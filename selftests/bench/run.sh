#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The figures of docs/performance.md. ONLY=streams, or another section's name, gives just that.
STATUS_WITHOUT_ROOT=1
# shellcheck source=selftests/lib/daemon.sh
. selftests/lib/daemon.sh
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
	for n in {1..6}; do veth "$n"; done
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

# asked TITLE COMMAND...: the median of five.
asked() {
	local begun
	for _ in 1 2 3 4 5; do
		begun=${EPOCHREALTIME/./}
		"${@:2}" >/dev/null 2>&1
		echo $(((${EPOCHREALTIME/./} - begun) / 1000))
	done | sort -n | sed -n "3s~.*~| $1 | & ms |~p"
}

# A tenth of a second at a time: 1,000 arrivals, in an instance of their own, and 50 malformed messages.
storm() {
	local begun=${EPOCHREALTIME/./} i
	for ((i = 1; i <= 100; i++)); do
		traffic send tx0 "192.0.2.1,$i,10.0."{0..3}.{0..249}/32 'malformed*50'
		while ((${EPOCHREALTIME/./} < begun + i * 100000)); do sleep 0.005; done
	done
	echo $(((${EPOCHREALTIME/./} - begun) / 1000))
}

histories() {
	local took route
	printf '| History | Result |\n|---|---|\n'
	start --state storm --web 9343
	took=$(storm)
	sleep 1
	printf '| A storm of 100,000 arrivals and 5,000 drops, in %s ms | %s lines and %s gaps; %s events logged, %s lost; %s s of CPU |\n' "$took" \
		"$(xdp-lcaf history --state storm | grep -c arrival)" "$(xdp-lcaf history --state storm | grep -c gap)" \
		"$(grep -c lcaf-length log.txt)" "$(stats .events_lost)" "$(awk -v hz="$(getconf CLK_TCK)" '{ print ($14 + $15) / hz }' "/proc/$daemon/stat")"
	for route in 'where?eid=10.0.0.7' 'where?limit=50' routers stats; do
		asked "\`/api/v1/$route\`, 100,000 rows" curl -f --noproxy '*' "http://127.0.0.1:9343/api/v1/$route"
	done
	stop "$daemon"
	xdp-lcaf unload rx0
	bench "$filters" history large
	echo "| 10,000,000 changes of 100,000 hosts | $(($(stat -c %s large/history.db) >> 20)) MiB |"
	asked "Among those, \`history EID\`" xdp-lcaf history 10.0.7.7 --state large
	asked "\`where EID --at 10d\`" xdp-lcaf where 10.0.7.7 --at 10d --state large
	asked "\`history --sender ROUTER\`" xdp-lcaf history --sender 198.18.0.7 --state large
	asked "\`history --since 1h\`" xdp-lcaf history --since 1h --state large
	asked "\`where --at 10d\`, of all hosts" xdp-lcaf where --at 10d --state large
	rm -r large
	echo
}

ticks() { awk '{ print $14 + $15 }' "/proc/$daemon/stat"; }
peak_mib() { awk '$1 == "VmHWM:" { printf "%.0f", $2 / 1024 }' "/proc/$daemon/status"; }
open_kinds() { xdp-lcaf problems "$@" --json 2>/dev/null | jq -r .kind | xargs; }

# The daemon's share is that of all its threads, in half a minute without traffic.
problems() {
	local span state before
	printf '| With 100,000 rows and 2,000 routers | Result |\n|---|---|\n'
	for span in 'a month:2592000' 'an hour:3600' 'a minute:60'; do
		bench "$filters" crowd "${span#*:}" >crowd.pcap
		asked "\`problems -r --all\`, 800,000 frames in ${span%:*}" xdp-lcaf problems -r crowd.pcap --all
		asked "\`history -r\`, the same" xdp-lcaf history -r crowd.pcap
	done
	load rx0 -c - <<<'mode: mirror'
	traffic replay tx0 crowd.pcap
	asked "\`problems\`" xdp-lcaf problems rx0
	asked "\`explain EID\`" xdp-lcaf explain rx0 10.0.0.5
	for state in '' watched; do
		start ${state:+--state "$state"}
		traffic replay tx0 crowd.pcap
		sleep 10
		before=$(ticks)
		sleep 30
		echo "| The daemon${state:+, with \`--state\`} | $(awk -v n=$(($(ticks) - before)) -v hz="$(getconf CLK_TCK)" 'BEGIN { printf "%.1f", n / hz / 0.3 }') % of a core, $(peak_mib) MiB |"
		[ -n "$state" ] || stop "$daemon"
	done
	bench "$filters" strangers 60 >strangers.pcap
	for _ in 1 2 3; do
		traffic replay tx0 strangers.pcap
		traffic replay tx0 crowd.pcap
	done
	sleep 15
	echo "| After 1,200,000 Registers of 60,000 forged senders | Lines: $(open_kinds rx0); the daemon has had $(peak_mib) MiB |"
	stop "$daemon"
	xdp-lcaf unload rx0
	echo
}

filters=$(dirname "$(find /usr/lib /usr/lib64 /usr/local/lib -maxdepth 3 -name xdpfilt_alw_all.o -print -quit 2>/dev/null)")
echo "Linux $(uname -r), $(nproc) x$(sed -n 's/^model name[^:]*://p;T;q' /proc/cpuinfo), family$(sed -n 's/^cpu family[^:]*://p;T;q' /proc/cpuinfo) model$(sed -n 's/^model\t[^:]*://p;T;q' /proc/cpuinfo). Times are best / median."
(cd /sys/devices/system/cpu/vulnerabilities && grep -v '^Not affected' -- *)
echo
[[ ${ONLY:-} =~ ^(veth|history|problems|commands)$ ]] || (cd "$BUILD" && ./bench "$filters" ${ONLY:+"$ONLY"})
[ "${ONLY:-veth}" != veth ] || floods
[ "${ONLY:-history}" != history ] || histories
[ "${ONLY:-problems}" != problems ] || problems
[ "${ONLY:-commands}" != commands ] || commands
