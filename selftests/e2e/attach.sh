#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The three ways to attach, and what goes wrong in attaching.
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh
object=$BUILD/xdp-lcaf.bpf.o

# By id, since a name would also find the maps of a classifier outside this namespace.
bpftool_dump() {
	local ids
	ids=$(bpftool -j prog show id "$(xdp-lcaf status rx0 --json | jq .program)" | jq -c .map_ids)
	bpftool map dump id "$(bpftool -j map show | jq ".[] | select(.name == \"$1\" and (.id | IN(${ids}[]))).id")"
}

# Three rounds of the 19 types as locators of one plain EID, and the ten messages once.
check_counts() {
	send 'types*57' messages other
	is "$1: frames" '[68,67,1,0]' "$(stats '[.packets, .lisp, .ecm, .dropped]')"
	is "$1: messages" '[0,2,1,58,1,1,1,1,1,1,0]' "$(stats '[.messages[]]')"
	is "$1: each type as a locator" '[19,[3]]' "$(stats '.types | del(.unknown, .plain) | [length, ([.[].rloc] | unique)]')"
	is "$1: EIDs" '[57,7]' "$(stats '[.types.plain.eid, .types.iid.eid]')"
	is "$1: an entry in each table" '[20,21,[3]]' \
		"$(entries '' '[(map(.type) | unique | length), length, (map(select(.type != "plain").count) | unique)]')"
	is "$1: bpftool names the fields" '[[100,48,"AFI_IPV6",3,"MSG_MAP_NOTIFY"],[200,32,"AFI_IPV4",3,"MSG_MAP_REGISTER"]]' \
		"$(bpftool_dump lcaf_iid | jq -c 'map([.key.iid, .key.mask_len, .key.address.afi, .value.seen.count, .value.seen.message]) | sort')"
	is "$1: bpftool shows text as text" '{"rack":7}' "$(bpftool_dump lcaf_json | jq -r '.[0].value.text')"
	is "$1: native mode" native "$(xdp-lcaf status rx0 --json | jq -r .xdp)"
	works "$1: unload" xdp-lcaf unload rx0
	is "$1: the hook is free" none "$(program_on rx0)"
}

works "ip attaches" ip link set rx0 xdpdrv obj "$object" sec xdp.frags
check_counts ip
works "xdp-loader attaches" xdp-loader load rx0 "$object"
check_counts xdp-loader
works "load attaches" xdp-lcaf load rx0
check_counts load

veth 1
load rx0 rx1
send jumbo
traffic send tx1 jumbo && settle
is "interfaces share maps, and a multi-buffer frame is read to its end" '[180,[2]]' "$(entries iid '[length, (map(.count) | unique)]')"
is "status lists both" 'rx0 rx1' "$(xdp-lcaf status --json | jq -r .interface | xargs)"
has "dump shows ages and prefixes" '^100 +10\.0\.0\.0/32 +192\.0\.2\.1 .* [0-9]+s$' "$(xdp-lcaf dump rx0 iid)"
has "stats -w shows rates" 'PER-SECOND' "$(xdp-lcaf stats rx0 -w -n 1)"
refuses "already loaded" 1 'rx0: .*already loaded.*--replace' xdp-lcaf load rx0
refuses "unload with a wrong name" 1 'tx0: .*not loaded' xdp-lcaf unload rx0 tx0
refuses "stats without privileges" 1 'run as root' setpriv --bounding-set=-all xdp-lcaf stats rx0
works "... has unloaded nothing" xdp-lcaf unload rx0 rx1

refuses "no such interface" 1 'nope: no such interface' xdp-lcaf load rx0 nope
refuses "no privileges" 1 'run as root' setpriv --bounding-set=-all xdp-lcaf load rx0
refuses "nothing loaded" 1 'rx0: .*not loaded.*xdp-lcaf load rx0' xdp-lcaf stats rx0
refuses "libxdp without its dispatcher" 1 'no xdp-dispatcher.o in /nowhere.*LIBXDP_OBJECT_PATH' env LIBXDP_OBJECT_PATH=/nowhere xdp-lcaf load rx0
# shellcheck disable=SC2016 # for the inner shell
refuses "... also in its own folder" 1 'cannot find its xdp-dispatcher.o; install libxdp' \
	unshare -m sh -c 'for folder in /usr/lib/bpf /usr/lib*/*/bpf /usr/lib64/bpf; do [ ! -d $folder ] || mount -t tmpfs none $folder; done; xdp-lcaf load rx0'
refuses "an interface named twice" 2 'named twice' xdp-lcaf load rx0 rx0
refuses "a bad policy" 1 'cannot open the policy' xdp-lcaf load rx0 -c missing.yaml
refuses "no native mode, and no silent fall-back" 1 'lo: .*no native XDP.*--mode skb' xdp-lcaf load rx0 rx1 lo -p /sys/fs/bpf/p
is "after those, none stays attached or pinned" 'none none no' \
	"$(program_on rx0) $(program_on rx1) $([ -e /sys/fs/bpf/p/lcaf_iid ] || echo no)"

ip link set rx1 xdpdrv obj "$BUILD/count.bpf.o" sec xdp.frags
other=$(program_on rx1)
refuses "another program in the way" 1 'rx1: another program, count_and_pass' xdp-lcaf load rx0 rx1
refuses "unload leaves another program" 1 'not loaded' xdp-lcaf unload rx1
is "... which still runs" "none $other" "$(program_on rx0) $(program_on rx1)"

load rx0 -m skb 2>/dev/null
send types jumbo
is "skb mode" '"skb" 20' "$(xdp-lcaf status rx0 --json 2>/dev/null | jq .xdp) $(stats .lisp)"
xdp-lcaf unload rx0

refuses "pins need a BPF file system" 1 'BPF file system' xdp-lcaf load rx0 -p "$SCRATCH/pins"
load rx0 -p /sys/fs/bpf/p --table-size 512 --table-size iid=1024 -c - <<<'profile: bis'
send keys
xdp-lcaf unload rx0
load rx0 -p /sys/fs/bpf/p
is "pinned maps keep counts, tables and policy" '1 1 "bis"' "$(stats .lisp) $(entries iid length) $(xdp-lcaf status rx0 --json | jq .profile)"
is "--table-size" '1024 512' "$(for map in iid geo; do bpftool -j map show pinned /sys/fs/bpf/p/lcaf_$map | jq .max_entries; done | xargs)"
