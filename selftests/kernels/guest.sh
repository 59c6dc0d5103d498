#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# What needs a kernel that allows the libxdp dispatcher, or a driver with a limit on its MTU.
# The guest is a private machine already, so the lab needs no namespaces.
if [ "$PPID" != 1 ] || [ "$PWD" != /top ]; then
	echo "this is for the guest of boot.sh; run make test-kernels" >&2
	exit 1
fi
LAB=$$ PATIENCE=120
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh
object=$BUILD/xdp-lcaf.bpf.o
own=192.0.2.1,100,198.51.100.0/25
theft=192.0.2.2,100,198.51.100.0/25
barred=192.0.2.3,100,198.51.100.0/25
echo '{mode: enforce, sites: [{from: [192.0.2.1, 192.0.2.3], iid: 100, eids: any}]}' >policy.yaml

chain() { xdp-loader status rx0 | awk '$1 == "=>" { print $3 }' | xargs; }
id_of() { xdp-loader status rx0 | awk -v name="$1" '$3 == name { print $4 }'; }
dispatchers() { find /sys/fs/bpf/xdp -name 'dispatch-*' | wc -l; }

# beside TITLE CHAIN SEEN: xdp-filter bars one sender, whose frames we see only if we run first.
beside() {
	local filter ours
	is "$1: the chain" "$2" "$(chain)"
	filter=$(id_of xdpfilt_alw_ip) ours=$(id_of xdp_lcaf)
	works "$1: policy apply" xdp-lcaf policy apply rx0 policy.yaml
	listen
	flood "$own" "$theft" "$barred"
	works "$1: --replace under traffic" xdp-lcaf load --replace rx0
	ebb
	heard
	is "$1: only what both programs pass has arrived" "$rounds $(traffic payloads "$own")" "$(uniq -c heard.txt | xargs)"
	is "$1: stats are exact" "[$(($3 * rounds)),$rounds]" "$(stats '[.lisp, .dropped]')"
	is "$1: --replace has changed our program alone" "$2 $filter 1 new" \
		"$(chain) $(id_of xdpfilt_alw_ip) $(dispatchers) $([ "$ours" = "$(id_of xdp_lcaf)" ] || echo new)"
	works "$1: unload" xdp-lcaf unload rx0
	is "$1: xdp-filter stays" "xdpfilt_alw_ip $filter" "$(chain) $(id_of xdpfilt_alw_ip)"
}

works "alone: load" xdp-lcaf load rx0
works "alone: --replace" xdp-lcaf load --replace rx0
send jumbo types
is "alone: behind the dispatcher, multi-buffer frames and all" 'true 20 181' \
	"$(xdp-lcaf status rx0 --json | jq .dispatcher) $(stats .lisp) $(entries iid length)"
refuses "alone: already loaded" 1 'already loaded' xdp-lcaf load rx0
refuses "alone: --replace without libxdp's dispatcher" 1 'no xdp-dispatcher.o in /nowhere' env LIBXDP_OBJECT_PATH=/nowhere xdp-lcaf load --replace rx0
refuses "alone: another bpffs is named as the cause" 1 'ip netns exec' \
	unshare -m --propagation unchanged sh -c 'mount -t bpf bpf /sys/fs/bpf && xdp-lcaf stats rx0'
works "alone: unload" xdp-lcaf unload rx0
is "alone: the dispatcher goes too" 'none 0' "$(program_on rx0) $(dispatchers)"

works "without a bpffs: load" unshare -m --propagation unchanged sh -c 'umount /sys/fs/bpf && xdp-lcaf load rx0'
is "... attaches alone" false "$(xdp-lcaf status rx0 --json | jq .dispatcher)"
xdp-lcaf unload rx0

# xdp-filter cannot take multi-buffer frames.
ip link set rx0 mtu 1500
ip link set tx0 mtu 1500
xdp-filter load rx0 -f ipv4,ipv6 && xdp-filter ip 192.0.2.3 -m src
xdp-loader load rx0 "$object" --prio 5
beside "before xdp-filter" 'xdp_lcaf xdpfilt_alw_ip' 3
xdp-loader load rx0 "$object" --prio 50
beside "after xdp-filter" 'xdpfilt_alw_ip xdp_lcaf' 2
works "load joins xdp-filter's dispatcher" xdp-lcaf load rx0
is "... and both run" 2 "$(chain | wc -w)"

xdp-lcaf load --replace rx0 >/dev/null &
replacing=$! failures=''
works "xdp-loader load during --replace" xdp-loader load rx0 "$BUILD/count.bpf.o"
while [ -e /proc/$replacing/exe ]; do failures+=$(xdp-lcaf policy apply rx0 policy.yaml 2>&1 >/dev/null); done
wait $replacing
is "... which succeeds too, as does every policy apply meanwhile" '0  3 1' "$? $failures $(chain | wc -w) $(dispatchers)"
xdp-lcaf unload rx0
mapfile -t fillers < <(yes "$BUILD/count.bpf.o" | head -n 8)
xdp-loader load rx0 "${fillers[@]}"
refuses "a full dispatcher is named as the cause" 1 'all 10 slots.*xdp-loader unload rx0 --id' xdp-lcaf load rx0
xdp-loader unload rx0 --all

# with VERSION COMMAND...: with a libxdp whose dispatcher has that version.
with() {
	if [ "$1" = 2 ]; then "${@:2}" && return || return; fi
	LIBXDP_OBJECT_PATH=/newer/bpf /newer/ld-linux-x86-64.so.2 --library-path /newer \
		"$(PATH=/newer:$PATH type -P "$2")" "${@:3}"
}
chain_with() { with "$1" xdp-loader status rx0 | awk '$1 == "=>" { print $3 }' | xargs; }

# mixed THEIRS OURS: the versions of xdp-loader's libxdp and of ours.
mixed() {
	local title="dispatcher $1, libxdp for $2"
	with "$1" xdp-loader load rx0 "$BUILD/count.bpf.o"
	if [ "$1" = "$2" ]; then
		works "$title: load" with "$2" xdp-lcaf load rx0
	else
		refuses "$title: load gives libxdp's reason" 1 'dispatcher version [23].*xdp-loader load' with "$2" xdp-lcaf load rx0
		works "$title: ... and a way out" with "$1" xdp-loader load rx0 "$object"
	fi
	works "$title: --replace" with "$2" xdp-lcaf load --replace rx0 -c policy.yaml
	send "$theft"
	is "$title: ... filters, and xdp-loader reads it" '1 xdp_lcaf count_and_pass' "$(stats .dropped) $(chain_with "$1")"
	works "$title: unload" with "$2" xdp-lcaf unload rx0
	is "$title: ... leaves the other program" 'count_and_pass 1' "$(chain_with "$1") $(dispatchers)"
	works "$title: ... to its own tool" with "$1" xdp-loader unload rx0 --all
}
# Linux 6.1 takes such a neighbour into any dispatcher.
beside_a_resizer() {
	local title='beside a program that resizes, with libxdp 1.3'

	with 3 xdp-loader load rx0 "$BUILD/resize.bpf.o" "$object"
	if [[ $(uname -r) != 6.1.* ]]; then
		refuses "$title: --replace names the cause" 1 'nothing was changed.*libxdp 1.5.5' xdp-lcaf load --replace rx0
		is "$title: ... and has changed nothing" 'xdp_lcaf resize_and_pass 1' "$(chain_with 3) $(dispatchers)"
	fi
	works "$title: ... and its remedy works" env LIBXDP_OBJECT_PATH=/newer/bpf xdp-lcaf load --replace rx0
	with 3 xdp-loader unload rx0 --all
}
if [ -d /newer ]; then
	beside_a_resizer
	mixed 2 3
	mixed 3 2
	mixed 3 3
else
	skip "libxdp 1.6 beside 1.3" "Debian 14's packages are not at hand"
fi

for way in 'xdp-lcaf load rx0' "xdp-loader load rx0 $object"; do
	read -ra words <<<"$way"
	"${words[@]}" >/dev/null
	works "the egress program after ${words[0]}: --replace" xdp-lcaf load --replace rx0
	send register,1,7,1
	traffic say 192.0.2.254 4342 192.0.2.1 4342 as-one notify,1,6,2 notify,1,7,1
	is "... sees an answer among two in one send" '"accepted"' "$(xdp-lcaf where rx0 --json | jq .answer)"
	xdp-lcaf unload rx0
	is "... and leaves nothing behind" '' "$(tc qdisc show dev rx0 | grep clsact)$(traffic tcx rx0 list)"
done

# shellcheck source=selftests/lib/mirror.sh
. "$TOP/selftests/lib/mirror.sh"
through_mirror 'ERSPAN type II' erspan-2 erspan local 192.0.2.254 remote 203.0.113.1 oseq key 1 erspan_ver 1
through_mirror 'ERSPAN type III' erspan-3-bare erspan local 192.0.2.254 remote 203.0.113.1 oseq key 1 erspan_ver 2

# virtio-net has taken multi-buffer XDP since Linux 6.3.
ip link set eth0 mtu 9000
if [[ $(uname -r) == 6.1.* ]]; then
	refuses "MTU too large for native mode" 1 'eth0: the driver refuses native XDP at MTU 9000.*--mode skb' xdp-lcaf load eth0
	works "... and skb mode works" xdp-lcaf load eth0 --mode skb
else
	works "virtio-net at MTU 9000" xdp-lcaf load eth0
fi
