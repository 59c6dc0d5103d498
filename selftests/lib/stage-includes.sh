#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Prints each include in bpf/ and headers/ that points the wrong way. docs/architecture.md has the stages.
set -u -o pipefail
cd "${1:-.}" || exit

# What each folder may include, beside itself.
shared='headers/base headers/abi headers/parser headers/tcp'
declare -A allowed=(
	[headers/base]=''
	[headers/abi]='headers/base'
	[headers/parser]='headers/base headers/abi'
	[headers/tcp]="$shared"
	[headers/judge]="$shared"
	[headers/track]='headers/base headers/abi'
	[bpf/lib]="$shared headers/judge"
	[bpf/judge]="$shared headers/judge bpf/lib"
	[bpf/count]="$shared headers/judge bpf/lib"
	[bpf/track]="$shared headers/judge headers/track bpf/lib"
	[bpf/path]="$shared headers/judge bpf/lib bpf/judge bpf/count bpf/track"
	[bpf]='headers/base bpf/path'
)

stage_of() { dirname "$1" | cut -d / -f 1,2; }

grep -r --include='*.[ch]' '^#include "' bpf headers | sed -E 's|:#include "| |; s|".*||' |
	while read -r file included; do
		from=$(stage_of "$file")
		for found in {bpf,headers}/"$included"; do
			[ -f "$found" ] || continue
			[[ " $from ${allowed[$from]:-} " == *" $(stage_of "$found") "* ]] || echo "$file includes $found"
		done
	done
