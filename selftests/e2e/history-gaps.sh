#!/bin/bash
# Whatever the daemon could not see is a gap in its history.
# shellcheck source=selftests/lib/daemon.sh
. selftests/lib/daemon.sh
a=192.0.2.1
veth 1

lines() { xdp-lcaf history --state state --json "$@" 2>/dev/null; }
gaps() { lines | jq -sr 'map(select(.change == "gap").reason) | join(" ")'; }
doubts() { { xdp-lcaf where --at "${1:-0}" --state state "${@:2}" >/dev/null; } 2>&1; }
doubts_for() { doubts | grep -q "may be wrong.*($1)"; }
is_sure() { [ -z "$(doubts)" ]; }

start rx1 --state state
ip link set tx1 down
works "a link without carrier is warned of while that lasts" eventually doubts_for link-down
logged "... and named in the log" 'rx1: the link is down'
send "$a,100,10.0.0.1/32"
has_arrived() { lines "$1" | grep -q arrival; }
works "... and the other interface is still recorded" eventually has_arrived 10.0.0.1
ip link set tx1 up
works "... and then no longer" eventually is_sure
has "... but for that time" 'missed from .* to 2.*link-down' "$(doubts "$(lines 10.0.0.1 | jq -r 'select(.eid).time')")"
ip -batch - <<<$'link set rx0 down\nlink set rx0 up'
has_gaps() { [ "$(gaps)" = "$1" ]; }
works "the shortest outage is a gap" eventually has_gaps 'link-down link-down'
eventually is_sure
xdp-lcaf unload rx1
works "so is one interface without the classifier" eventually doubts_for detached
stop $daemon

rm -r state && xdp-lcaf unload rx0
start --state state --table-size registry=1024
send 'keys*3000'
has_evictions() { [[ $(gaps) == *evictions* ]]; }
works "evictions are a gap" eventually has_evictions
lost=$(lines | jq -sr 'map(select(.reason == "forgotten"))[0].eid')
has "... and a host that was evicted is not said to be gone without a warning" 'may be wrong' "$(doubts 0 "$lost")"
stop $daemon
