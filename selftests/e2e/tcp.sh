#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Real sessions, from a router in a namespace of its own, through a bridge that can lose segments.
# shellcheck source=selftests/lib/router.sh
. selftests/lib/router.sh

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
is "... and each is filed once, when it comes again" '10000 [10000,0] ' "$(where length rx0) $(stats '[.lisp, .tcp.unread_bytes]') $(cat warnings.txt)"
has "... though some were lost" 'packets [1-9]' "$(nft list ruleset)"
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
has "learn keeps what was rejected beside the accepted, marks it, and says so" \
	'- 10.0.0.0/32 +- 10.0.0.1/32  # rejected by the Map-Server .*rejected are kept and marked \(1\)' "$(xdp-lcaf policy learn rx1 2>&1 | tr '\n' ' ')"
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

traffic pcap ethernet controller >controller.pcap
is "a wireless controller's registration is decoded" \
	'["map-register",31,null,"00:00:5e:00:53:01",[{"type":1,"length":12,"address":"198.51.100.7","iid":4099},{"type":2,"length":6,"group_tag":16},{"type":3,"length":12,"data":"0000000000000000"}]]' \
	"$(xdp-lcaf decode controller.pcap --json 2>/dev/null | jq -sc '.[0] | [.message, .tcp_type, .fault, .records[0].eid.address.address, .tlvs[0].tlvs]')"
for pair in 'k ["live",null,true]' 'other ["refused","auth",false]'; do
	(umask 077 && echo "${pair% *}" >key)
	echo '{mode: enforce, sites: {from: 192.0.2.40, iid: 8188, eids: mac, keys: {file: key, algorithm: hmac-sha256}}}' >keyed.yaml
	is "... and verified with the key ${pair% *}" "${pair#* }" "$(where '.[] | [.state, .reason, .authenticated]' -r controller.pcap -c keyed.yaml --all)"
done
xdp-lcaf unload rx1
load rx1
traffic send tx1 controller && settle
is "... and filed under the controller, with the edge as locator" '[[8188,"00:00:5e:00:53:01","192.0.2.40","192.0.2.1"]]' \
	"$(where 'map([.iid, .eid, .sender, .locators[].address])' rx1)"
has "where names the types that were not read" '2 TCP messages .* not read, of types 33, 40;' "$(cat warnings.txt)"
is "... as does stats" '{"33":1,"40":1,"41":1}' "$(stats .tcp.unread_types rx1)"
has "... and learn, which lists the controller" 'types 33, 40;.*"192.0.2.40/32",8188,"mac"' \
	"$({ xdp-lcaf policy learn rx1 --json | jq -c '.sites[] | [.from[], .iid, .eids[]]'; } 2>&1 | sort -r | tr -d '\n')"
stop $router || true
