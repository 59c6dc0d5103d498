#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Prints each cycle of includes in user/, among its folders and among its modules (a .c with its .h).
set -u -o pipefail
cd "${1:-user}" || exit

# A line for each include of a file that is here: who includes, and what.
includes() {
	grep -r --include='*.[ch]' '^#include "' . | sed -E 's|^\./||; s|:#include "| |; s|".*||' |
		while read -r file included; do [ ! -f "$included" ] || echo "$file $included"; done
}
cycles() { tsort 2>&1 >/dev/null | sed 's/^tsort: //'; }

includes | sed -E 's|/[^ ]*||g' | cycles
includes | sed -E 's|\.[ch]\b||g' | cycles
true
