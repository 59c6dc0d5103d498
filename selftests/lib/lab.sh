# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#
# Starts the sourcing script again in network and mount namespaces of its own, which end with it.
# Frames go into tx0, and the classifier sits on rx0, at the other end of that veth.
if [ "${LAB:-}" != $$ ]; then
	if [ "$(id -u)" != 0 ]; then
		echo "ok - $0 # SKIP needs root: run it with sudo"
		exit "${STATUS_WITHOUT_ROOT:-0}"
	fi
	LAB=$$ exec unshare -n -m "$0" "$@"
fi
# shellcheck source=selftests/lib/tap.sh
. selftests/lib/tap.sh
mount -t bpf bpf /sys/fs/bpf && mount -t tmpfs tmpfs /run && ip link set lo up || exit

# veth N [OPTION...]: the pair txN and rxN, on which nothing speaks unasked.
veth() {
	ip link add "rx$1" "${@:2}" address 02:00:00:00:00:02 mtu 9000 type veth peer name "tx$1" mtu 9000
	echo 1 >"/proc/sys/net/ipv6/conf/tx$1/disable_ipv6"
	ip link set "tx$1" arp off up
	ip link set "rx$1" arp off up
}
veth 0
ip address add 192.0.2.254/24 dev rx0
ip address add 2001:db8::fe/64 dev rx0 nodad

# stats FILTER [IFACE], entries TYPE FILTER
stats() { xdp-lcaf stats "${2:-rx0}" --json | jq -c "$1"; }
entries() { xdp-lcaf dump rx0 ${1:+"$1"} --json | jq -sc "$2"; }
load() { xdp-lcaf load "$@" >/dev/null; }
apply() { xdp-lcaf policy apply rx0 - <<<"$1" >/dev/null; }
program_on() { ip -j link show "$1" | jq -r '.[0].xdp.attached[0].prog.id // "none"'; }
# map_on IFACE NAME: its ID.
map_on() {
	local id
	for id in $(bpftool -j prog show id "$(xdp-lcaf status "$1" --json | jq .program)" | jq '.map_ids[]'); do
		bpftool -j map show id "$id" | jq --arg name "$2" 'select(.name == $name).id'
	done
}

settle() { traffic settle; }
send() { traffic send tx0 "$@" && settle; }

# A UDP socket behind the classifier; `heard` ends it, and leaves what it got in heard.txt.
listen() {
	traffic listen >heard.txt 2>listening.txt &
	listener=$!
	eventually grep -q listening listening.txt
}
heard() {
	settle
	stop "$listener"
	rm listening.txt
}

# Frames without end; `ebb` ends them, and sets `rounds` to how many of each were sent.
flood() {
	traffic flood tx0 "$@" >rounds.txt 2>sending.txt &
	flooder=$!
	eventually grep -q sending sending.txt
}
ebb() {
	stop "$flooder"
	rm sending.txt
	settle
	# shellcheck disable=SC2034 # for the test
	rounds=$(cat rounds.txt)
}
