# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# A lab whose daemon watches the simulator's campus, and serves its page on port 9343.
# shellcheck source=selftests/lib/daemon.sh
. selftests/lib/daemon.sh

# One router registers in another's instance, and one sends a malformed message.
mischief() { traffic send tx0 203.0.113.9,4099,10.0.0.1/32 malformed; }

show_campus() {
	mkfifo go
	campus show state tx0 <>go >campus.txt &
	# shellcheck disable=SC2034 # for the test
	campus=$!
	PATIENCE=120 eventually grep -q recorded campus.txt
	echo '{mode: enforce, sites: [{name: campus, from: [198.18.0.0/15, "2001:db8::/32"], iid: 4099, eids: any},
		{name: lab, from: 192.0.2.0/24, iid: 0-4098, eids: any}]}' >policy.yaml
	start -c policy.yaml --state state --web 9343 || { cat log.txt >&2 && return 1; }
	echo >go
	traffic send tx0 types
	mischief
}
