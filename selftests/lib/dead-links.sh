#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# dead-links.sh FOLDER: prints the links in its README.md and docs/ that lead to no file or heading.
set -u
for page in "$1"/README.md "$1"/docs/*.md; do
	[ -e "$page" ] || echo "no $page"
	grep -soE '\]\([^)]+\)' "$page" | tr -d '])(' | while IFS='#' read -r file anchor; do
		target=${file:+$(dirname "$page")/$file}
		target=${target:-$page}
		if [ ! -e "$target" ]; then
			echo "$page: $file"
		elif [ -n "$anchor" ] && ! sed -nE 's/^#+ //p' "$target" | tr -cd '[:alnum:] \n_-' | tr 'A-Z ' 'a-z-' | grep -xF -- "$anchor" >/dev/null; then
			echo "$page: $file#$anchor"
		fi
	done
done
