#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# `mode: mirror`. ERSPAN needs GRE, so selftests/kernels/guest.sh has that.
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh
# shellcheck source=selftests/lib/mirror.sh
. "$TOP/selftests/lib/mirror.sh"

through_mirror VXLAN vxlan vxlan id 100 dstport 4789 nolearning

load rx0
send wrap=cut keys
is "without that mode, a cut frame is its sender's fault" '[0,1]' "$(stats '[.snapped, .faults.truncated]')"
apply 'mode: mirror'
send malformed
is "the mode drops nothing, and still finds faults" '[0,2]' "$(stats '[.dropped, .would_drop]')"
is "status, policy show and policy learn name it" 'mirror mirror mirror' \
	"$({ xdp-lcaf status rx0 --json && xdp-lcaf policy show rx0 --json && xdp-lcaf policy learn rx0 --json; } 2>/dev/null | jq -r .mode | xargs)"

echo 'mode: mirror' >mirror.yaml
traffic pcap ethernet wrap=cut keys two-in-one >cut.pcap
is "a capture of such a mirror: stats -r" '[2,0,1]' "$(xdp-lcaf stats -r cut.pcap -c mirror.yaml --json 2>/dev/null | jq -c '[.snapped, (.faults | add), .tcp.messages.registration]')"
is "... and decode" '[null,"mirror"]' "$(xdp-lcaf decode cut.pcap -c mirror.yaml --json 2>/dev/null | jq -sc '.[0] | [.fault, .snapped_by]')"
