#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Help, wrong usage, and the files that ship with the command. Needs no root.
# shellcheck source=selftests/lib/tap.sh
. selftests/lib/tap.sh
dist=$TOP/user/dist

has "--version" '^xdp-lcaf [0-9]+\.[0-9]+\.[0-9]+' "$(xdp-lcaf --version)"
refuses "an unknown verb" 2 'did you mean "decode"' xdp-lcaf decod
refuses "an unknown policy verb" 2 'did you mean "policy apply"' xdp-lcaf policy aply
refuses "policy alone" 2 'check, apply, show, learn' xdp-lcaf policy
refuses "an unknown option" 2 'did you mean "profile"' xdp-lcaf decode x --profil3 bis
refuses "another verb's option" 2 'no option -w' xdp-lcaf dump x -w
refuses "a missing value" 2 'needs a value' xdp-lcaf decode x --profile
refuses "an unknown profile" 2 'did you mean "bis"' xdp-lcaf audit x --profile bsi
refuses "an unknown table" 2 'did you mean "geo"' xdp-lcaf dump x goe
refuses "a bad age" 2 'such as 90s' xdp-lcaf dump x --since soon
refuses "a bad address for metrics" 2 'give 9342' xdp-lcaf daemon x --metrics 99999
refuses "too few arguments" 2 'too few' xdp-lcaf clear
refuses "too many arguments" 2 'too many' xdp-lcaf audit a b
refuses "neither file nor hex" 2 'needs one of' xdp-lcaf decode

manual=$(MANWIDTH=200 man --warnings -l "$TOP/docs/xdp-lcaf.1" 2>man.err)
is "the man page formats without a warning" '' "$(cat man.err)"
# shellcheck source=user/dist/completion.bash
. "$dist/completion.bash"
completed() {
	COMP_WORDS=(xdp-lcaf "$@") COMP_CWORD=$#
	_xdp_lcaf
	echo "${COMPREPLY[*]}"
}
mapfile -t verbs < <(xdp-lcaf --help | sed -nE 's/^  ([a-z]+( [a-z]+)?) [A-Z[].*/\1/p')
is "--help lists the verbs" 23 "${#verbs[@]}"
for verb in "${verbs[@]}"; do
	read -ra words <<<"$verb"
	help=$(xdp-lcaf "${words[@]}" --help)
	has "$verb --help has an example" "^  .*xdp-lcaf $verb" "$help"
	missing=$(for word in "xdp-lcaf $verb" $(grep -E '^ +(-., )?--' <<<"$help" | grep -oE -- ' --[a-z-]+'); do
		grep -qF -- "$word" <<<"$manual" && grep -qF -- "$word" "$TOP/docs/commands.md" || echo "$word"
	done | sort -u | xargs)
	is "$verb and its options are in the man page and in docs/commands.md" '' "$missing"
	is "... and completion knows them" "${words[-1]} $(grep -E '^ +(-., )?--' <<<"$help" | grep -oE -- '^ +(-., )?--[a-z-]+' | grep -oE -- '--[a-z-]+' | xargs)" \
		"$(completed "${words[@]}" | xargs -n 1 | grep -x "${words[-1]}") $(completed "${words[@]}" --)"
done
is "completion: verbs, options, values" 'dump decode daemon|apply|--strict|lcaf-02 lcaf-00|security-key src-dst service-path' \
	"$(completed d)|$(completed policy a)|$(completed audit --st)|$(completed decode --profile lc)|$(completed dump lo s)"

is "the example policy drops nothing" monitor "$(xdp-lcaf policy check "$dist/policy.yaml" --json | jq -r .mode)"
sed -E 's/^#([a-z ][a-z -])/\1/' "$dist/policy.yaml" | grep -vE '^ [A-Za-z]' >all.yaml
is "... and its examples are valid" 2 "$(xdp-lcaf policy check all.yaml --json | jq .sites)"
sed "s|/usr/bin/xdp-lcaf|$BUILD/xdp-lcaf|" "$dist/xdp-lcaf.service" >xdp-lcaf.service
is "systemd-analyze verify is clean" '0' "$(systemd-analyze verify --man=no ./xdp-lcaf.service 2>&1; echo $?)"

names=$(grep -oE '\[(RULE|NOTE|FAULT)_[A-Z_]+\] = "[a-z-]+' "$TOP/user/util/names.c" | cut -d '"' -f 2)
is "docs/rules.md has each of the 55 rules, notes and faults" '55 ' \
	"$(wc -l <<<"$names") $(for name in $names; do grep -q "^| \`$name\`" "$TOP/docs/rules.md" || echo "$name"; done | xargs)"
