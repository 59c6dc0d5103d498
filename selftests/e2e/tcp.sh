#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Real sessions, from a router in a namespace of its own, through a bridge that can lose segments.
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh
size=88 # of a Registration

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
# register SERVER COUNT: succeeds if the server has got every byte.
register() {
	local server
	rm -f serving.txt
	traffic serve >received 2>serving.txt &
	server=$!
	eventually grep -q listening serving.txt
	on_router traffic register "$1" "$2" >sent || kill $server
	wait $server && settle && cmp sent received
}
# lose FAMILY HOOK
lose() {
	nft -f - <<<"flush ruleset; table $1 lab { chain lose { type filter hook $2 priority 0; tcp dport 4342 tcp flags & syn == 0 numgen inc mod 40 == 20 counter drop; }; }"
}
where() { xdp-lcaf where "${@:2}" --json 2>warnings.txt | jq -sc "$1"; }

for way in 'native 192.0.2.254' 'native 2001:db8::fe' 'skb 192.0.2.254'; do
	afresh -m "${way% *}" -c - <<<'{mode: enforce, tcp: listed, sites: {from: [192.0.2.1, "2001:db8::1"], iid: 100, eids: any}}'
	works "$way: 10,000 registrations arrive" register "${way#* }" 10000
	is "$way: ... and each is filed once" '[10000,[1]] [10000,["tcp"]] [10000,0,1,0,0]' \
		"$(entries iid '[length, (map(.count) | unique)]') $(where '[length, (map(.transport) | unique)]' rx0) $(stats '[.messages["map-register"], .tcp.unread_bytes, .tcp.sessions_opened, .tcp.sessions, .dropped]')"
done

afresh
lose inet input
works "segments that are lost behind the classifier arrive in the end" register 192.0.2.254 10000
is "... and count once" '[10000,0,true]' "$(stats '[.lisp, .tcp.unread_bytes, .tcp.retransmitted_bytes > 0]')"
afresh
lose bridge forward
works "so do those that are lost on the way" register 192.0.2.254 10000
filed=$(where length rx0) unread=$(stats .tcp.unread_bytes)
echo "# with one segment in 40 lost, $filed of 10,000 registrations were filed"
is "... and what was filed and what is unread add up" "$((10000 * size)) true" "$((filed * size + unread)) $(jq -n "$unread > 0")"
has "... and where says so" "incomplete: $unread bytes" "$(cat warnings.txt)"
nft flush ruleset

afresh -c - <<<'{mode: enforce, tcp: listed, sites: {from: 192.0.2.1, iid: 100, eids: 10.0.0.0/31}}'
works "an admitted session loses nothing to a refused Registration" register 192.0.2.254 3
is "... which is a would-drop event" '["would-drop","map-register","tcp","site","[100]10.0.0.2/32"]' \
	"$(xdp-lcaf events rx0 -n 1 -w event.pcap --json | jq -c '[.action, .message, .transport, .reason, .eid]')"
is "... whose frame holds it alone" '[2]' "$(xdp-lcaf decode event.pcap --json 2>/dev/null | jq -sc 'map(.message_id)')"
refuses "an unlisted router gets no session" 1 connect on_router traffic register 2001:db8::fe 1
is "... and routers says why" '"tcp"' "$(xdp-lcaf routers rx0 --sender 2001:db8::1 --json | jq .last_reason)"
apply '{mode: enforce, tcp: drop}'
refuses "tcp: drop admits none" 1 connect on_router traffic register 192.0.2.254 1
apply 'tcp: drop'
works "... but monitor mode does" register 192.0.2.254 3
has "sites without tcp draw a warning" 'add "tcp: listed"' "$(xdp-lcaf policy check - <<<'sites: []' 2>&1)"
has "... as does listed, if a site lists everyone" 'write "tcp: drop"' "$(xdp-lcaf policy check - <<<'{tcp: listed, sites: {from: any, eids: any}}' 2>&1)"
refuses "listed needs sites" 1 '"sites", which is missing' xdp-lcaf policy check - <<<'tcp: listed'

veth 1
ip link set rx1 address 02:00:00:00:00:99 promisc on
load rx1
traffic send tx1 session && settle
traffic pcap ethernet session >session.pcap
for source in rx1 '-r session.pcap'; do
	read -ra words <<<"$source"
	is "$source: a mirror shows the server's Reject" '[["live",null],["refused","rejected-locators"]]' "$(where 'map([.state, .reason])' "${words[@]}" --all)"
	is "$source: ... and who has a session" '[["192.0.2.1",1,1]]' "$(xdp-lcaf routers "${words[@]}" --json | jq -sc 'map([.sender, .sessions, .live])')"
done
editcap -r session.pcap start.pcap 1-3
has "a capture that ends in a message" '30 bytes of TCP sessions are in unfinished' "$(xdp-lcaf where -r start.pcap 2>&1)"
editcap session.pcap late.pcap 1
has "one that lacks the router's SYN" 'start of 1 TCP session was not seen' "$(xdp-lcaf where -r late.pcap 2>&1)"
has "learn says what it leaves out" 'has rejected are left out \(1\)' "$(xdp-lcaf policy learn rx1 2>&1)"
is "messages by type" '[2,2,1,1]' "$(stats '.tcp.messages | [.registration, .["registration-refresh"], .["membership-add"], .unknown]' rx1)"
xdp-lcaf daemon rx1 --metrics 9342 2>/dev/null &
daemon=$!
scrape() { curl -sf --noproxy '*' --max-time 20 http://127.0.0.1:9342/metrics; }
eventually scrape
is "the metrics have them" 3 "$(scrape | grep -cE '^xdp_lcaf_tcp_(sessions 1|unread_bytes_total 0|messages_total\{message="registration"\} 2)$')"
stop $daemon
is "replay gives each segment's verdict" '[["drop","tcp",0],["pass",null,0],["drop","tcp",0],["drop","tcp",2],["pass",null,16]]' \
	"$(xdp-lcaf replay session.pcap -c - --json <<<'{mode: enforce, tcp: drop}' 2>/dev/null | jq -sc 'map([.verdict, .reason, .messages])')"
is "... and the Registration that would be refused" '["pass",true,"site","[100]10.0.0.1/32"]' \
	"$(xdp-lcaf replay session.pcap -c - --json <<<'{mode: enforce, sites: {from: any, iid: 100, eids: 10.0.0.0/32}}' 2>/dev/null | jq -sc '.[3] | [.verdict, .would_drop, .reason, .eid]')"
stop $router || true
