#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Runs the examples of the manual, a page at a time, and compares their output.
#
#   <!-- COMMAND -->   sets the scene, unseen by the reader
#   ```console         each line that starts with "$ " is run, and must print what follows it
#   ```yaml            is a valid policy; a first line "# NAME.yaml" saves it under that name
#
# $BUILD/examples has each page with today's output, to be copied over it after a change.
# shellcheck source=selftests/lib/lab.sh
. selftests/lib/lab.sh
export TZ=UTC
umask 077
ip link set rx0 down name eth0 up
mkdir /run/{upper,work} && mount -t overlay overlay -o lowerdir=/etc,upperdir=/run/upper,workdir=/run/work /etc || exit
mount -t tmpfs tmpfs /sys/fs/bpf # no dispatcher then, so that every kernel shows the same columns
mkdir -p /etc/xdp-lcaf/keys "$BUILD/examples"
sudo() { "$@"; }

# Ages, times of day and the kernel's IDs differ from run to run, and with them the columns' widths.
# Only a kernel without tcx needs a qdisc.
steady() { sed -E '/needs a clsact qdisc/d; s/[0-9-]{10}T[0-9:.]+(Z|[+-][0-9:]+)?/TIME/g; s/\b[0-9]+s\b/AGE/g; s/(native +yes) +[0-9]+ +[0-9]+/\1 IDS/; s/ +/ /g' "$1"; }

play() {
	local line block='' name=''
	while IFS= read -r line; do
		case $block:$line in
		*:'```'*)
			[ "$block" != yaml ] || xdp-lcaf policy check "$name" 2>&1 >/dev/null | grep -v warning:
			block=${line#'```'} name=''
			;;
		yaml:*)
			[ -n "$name" ] || { [[ $line == '# '*.yaml ]] && name=${line#'# '} || name=unnamed.yaml; : >"$name"; }
			echo "$line" >>"$name"
			;;
		console:'$ '*)
			echo "$line"
			eval "${line#'$ '}" 2>&1 </dev/null
			continue
			;;
		console:*) continue ;;
		:'<!-- '*) eval "$(sed 's/^<!-- //; s/ -->$//' <<<"$line")" >/dev/null </dev/null ;;
		esac
		echo "$line"
	done
}

for page in "$TOP"/README.md "$TOP"/docs/*.md; do
	grep -qE '^```(console|yaml)' "$page" || continue
	today=$BUILD/examples/${page##*/}
	play <"$page" >"$today"
	is "the examples of ${page##*/}" '' "$(diff <(steady "$page") <(steady "$today"))"
	xdp-lcaf unload eth0 2>/dev/null
done
is "every link in the manual leads somewhere" '' "$("$TOP/selftests/lib/dead-links.sh" "$TOP")"
