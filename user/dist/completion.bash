# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# bash completion for xdp-lcaf. The options come from --help, so they cannot fall behind.

_xdp_lcaf() {
	local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
	local verb=("${COMP_WORDS[1]}") choices='' interfaces=(/sys/class/net/*)

	[ "${verb[0]}" != policy ] || verb+=("${COMP_WORDS[2]:-}")
	case $COMP_CWORD:${verb[*]}:$previous:$word in
	1:*) choices='load unload status stats problems explain where history routers servers sessions lookups dump clear policy events decode daemon audit replay --help --version' ;;
	2:policy*) choices='check apply show learn' ;;
	*:-m:* | *:--mode:*) choices='native skb' ;;
	*:--profile:*) choices='deployed lispers-net rfc8060 bis lcaf-02 lcaf-00' ;;
	*:--reason:*) choices='message type site auth rate tcp unasked flood fragment arrival withdrawal locators refusal' ;;
	*:-r:* | *:--read:* | *:-c:* | *:--policy:* | *:-p:* | *:--pin:* | *:events:-w:* | *:--write:* | *:--state:* | *:--web-*:*) ;;
	*:*:*:-*) choices=$("${COMP_WORDS[0]}" "${verb[@]}" --help 2>/dev/null | sed -nE 's/^ +(-., )?(--[a-z-]+).*/\2/p') ;;
	*:history:* | *:decode:* | *:audit:* | *:replay:* | *:'policy check':* | 4:'policy apply':*) ;;
	3:dump:* | 3:clear:*)
		choices='null afi-list iid asn app-data geo opaque-key nat nonce multicast elp security-key
			src-dst rle json key-value encap service-path vendor plain' ;;
	*) choices=${interfaces[*]##*/} ;;
	esac
	# Without choices, bash falls back to file names.
	mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _xdp_lcaf xdp-lcaf
