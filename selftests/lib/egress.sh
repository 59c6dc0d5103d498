# shellcheck shell=bash
#
# The lab with a router, and the egress hooks as this kernel has them: tcx, or else tc filters.
# shellcheck source=selftests/lib/router.sh
. selftests/lib/router.sh

has_tcx() { traffic tcx lo list >/dev/null; }
json() { xdp-lcaf "$1" rx0 "${@:3}" --json 2>warnings.txt | jq -sc "$2"; }
answers() { json where 'map(.answer)' "$@"; }
answer() { traffic say 192.0.2.254 4342 192.0.2.1 4342 "$@"; }
egress() { xdp-lcaf status "${1:-rx0}" --json 2>warnings.txt | jq .egress; }
tc_state() {
	tc qdisc show dev "${1:-rx0}" && tc filter show dev "${1:-rx0}" ingress && tc filter show dev "${1:-rx0}" egress
	traffic tcx "${1:-rx0}" list
}
# The ids of the BPF programs on an interface's way out.
egress_programs() {
	traffic tcx "$1" list | cut -d ' ' -f 2
	tc -j filter show dev "$1" egress | jq '.[].options.prog.id // empty'
}
remove_egress() { traffic tcx "$1" empty || tc qdisc delete dev "$1" clsact; }
# other_filter DIRECTION PRIORITY: a classic BPF filter that takes every packet without a verdict.
other_filter() { tc filter add dev rx0 "$1" prio "$2" "${@:3}" bpf bytecode '1,6 0 0 4294967295'; }
# Something that ends the chain comes before all that is there.
cut_in() { traffic tcx "$1" first || tc filter add dev "$1" egress prio 1 bpf bytecode '1,6 0 0 0' da; }
