# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#
# The lab, with a router at 192.0.2.1 and 2001:db8::1, in a namespace of its own behind a bridge.
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh

unshare -n sleep 900 &
router=$!
on_router() { nsenter -t $router -n "$@"; }
has_namespace() { [ "$(readlink "/proc/$router/ns/net")" != "$(readlink /proc/$$/ns/net)" ]; }
eventually has_namespace
ip link add edge type veth peer name uplink address 02:00:00:00:00:01 netns $router
ip link add name wire type bridge
ip link set wire arp off up
ip link set edge master wire arp off up
ip link set tx0 master wire
on_router ip link set uplink up
for pair in '192.0.2.1/24 192.0.2.254' '2001:db8::1/64 2001:db8::fe'; do
	read -r own server <<<"$pair"
	on_router ip address add "$own" dev uplink nodad 2>/dev/null
	on_router ip neighbour add "$server" lladdr 02:00:00:00:00:02 dev uplink
	ip neighbour replace "${own%/*}" lladdr 02:00:00:00:00:01 dev rx0
done

afresh() {
	xdp-lcaf unload rx0 2>/dev/null
	load rx0 "$@" 2>/dev/null
}
# register SERVER COUNT [answer]: succeeds if the server has got every byte.
register() {
	local server
	rm -f serving.txt
	traffic serve "${@:3}" >received 2>serving.txt &
	server=$!
	eventually grep -q listening serving.txt
	on_router traffic register "$1" "$2" >sent || kill $server
	wait $server && settle && cmp sent received
}
