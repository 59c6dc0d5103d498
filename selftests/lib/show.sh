# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# A lab whose daemon watches the simulator's campus, and serves its page on port 9343.
# shellcheck source=selftests/lib/daemon.sh
. selftests/lib/daemon.sh

# One router registers in another's instance, and one sends a malformed message.
mischief() { traffic send tx0 203.0.113.9,4099,10.0.0.1/32 malformed; }

# The addresses are those of campus/wire.c.
campus_names() {
	local n
	printf 'names:\n  instances: {corp: 4099}\n  devices:\n    wlc: 198.18.0.0\n'
	for n in {1..13}; do
		if ((n % 7 == 6)); then printf '    edge-%d: "2001:db8::%x"\n' "$n" "$n"; else echo "    edge-$n: 198.18.0.$n"; fi
	done
	for n in 1 2; do
		printf '    cp-%d: [192.0.2.%d, "2001:db8:1:%x::c000:2%x"]\n' "$n" $((252 + n)) $((252 + n)) $((252 + n))
	done
}

# The daemon is a new one, to which every router has to register again.
has_settled() {
	[ "$(xdp-lcaf routers rx0 --json 2>/dev/null | jq -s 'any(.never_answered) and all(.incomplete | not)')" = true ]
}

show_campus() {
	mkfifo go
	campus show state tx0 "$(campus_names)" <>go >campus.txt &
	# shellcheck disable=SC2034 # for the test
	campus=$!
	PATIENCE=120 eventually grep -q recorded campus.txt
	cat >policy.yaml <<-END
		mode: enforce
		$(campus_names)
		sites: [{name: campus, from: [198.18.0.0/15, "2001:db8::/32"], iid: 4099, eids: any}, {name: lab, from: 192.0.2.0/24, iid: 0-4098, eids: any}]
	END
	start -c policy.yaml --state state --web 9343 || { cat log.txt >&2 && return 1; }
	echo >go
	traffic send tx0 types
	mischief
	PATIENCE=120 eventually has_settled
}
