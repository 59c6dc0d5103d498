#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The way in (load, watch, learn, enforce), on a veth in a private namespace.
STATUS_WITHOUT_ROOT=1
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh
set -e

say() { printf '\n=== %s\n' "$*"; }
show() {
	printf '\n$ %s\n' "$*"
	"$@"
}
branch1=192.0.2.1,100,198.51.100.0/25
branch2=192.0.2.2,100,198.51.100.128/25

say "Attach to rx0, and play every message, every LCAF type and one malformed frame"
show xdp-lcaf load rx0
send "$branch1*3" "$branch2*2" messages types malformed other
show xdp-lcaf stats rx0
for table in iid plain elp geo json; do show xdp-lcaf dump rx0 $table; done
printf '\nIn all, %d tables have entries.\n' "$(xdp-lcaf dump rx0 | grep -cE '^[a-z-]+: ')"

say "bpftool reads the same maps"
maps=$(bpftool prog show id "$(xdp-lcaf status rx0 | awk 'NR == 2 { print $(NF - 5) }')" | sed -n 's/.*map_ids //p')
for id in ${maps//,/ }; do
	if [[ $(bpftool map show id "$id") == *" lcaf_svc_path "* ]]; then show bpftool map dump id "$id"; fi
done

show xdp-lcaf events rx0 -n 1

say "A host moves: the first branch registers it, then the second, and the first withdraws it"
send 192.0.2.1,100,198.51.100.7/32 192.0.2.2,100,198.51.100.7/32 192.0.2.1,100,198.51.100.7/32,withdraw
show xdp-lcaf where rx0 198.51.100.7 --iid 100
show xdp-lcaf where rx0 198.51.100.7 --iid 100 --all
show xdp-lcaf routers rx0

say "Start afresh, let two branches register, and learn a policy from that"
show xdp-lcaf clear rx0
send "$branch1" "$branch2"
show xdp-lcaf policy learn rx0 2>/dev/null
say "Save that as policy.yaml, with mode: enforce"
xdp-lcaf policy learn rx0 2>/dev/null | sed 's/^mode: monitor/mode: enforce/' >policy.yaml
show xdp-lcaf policy apply rx0 policy.yaml

say "Both branches register again, the second claims the first one's prefix, and a frame is malformed"
listen
send "$branch1" "$branch2" 192.0.2.2,100,198.51.100.0/25 malformed
heard
show xdp-lcaf events rx0 -n 2
printf '\nOf those 4 messages, %d reached the socket behind the classifier.\n' "$(wc -l <heard.txt)"

say "A Map-Server on this host answers both branches, and then stops"
apply 'mode: monitor'
xdp-lcaf clear rx0 >/dev/null
answer() { traffic say 192.0.2.254 4342 "192.0.2.$1" 4342 "${@:2}"; }
traffic send tx0 register,1,1,0/25 register,2,2,128/25 request,1,3,200
answer 1 notify,1,1,0/25 reply,2,3,128/25
answer 2 notify,2,2,128/25
show xdp-lcaf servers rx0
send register,1,4,0/25 register,2,5,128/25 request,2,6,7
echo "The branches ask again, and five seconds go by."
is_silent() { [[ $(xdp-lcaf lookups rx0 --failed) == *none* ]]; }
eventually is_silent
show xdp-lcaf servers rx0
show xdp-lcaf where rx0
show xdp-lcaf lookups rx0

show xdp-lcaf unload rx0
say "Done. The namespace and its interfaces end here."
