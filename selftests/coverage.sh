#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The host tests under AddressSanitizer and UndefinedBehaviorSanitizer, and what they cover.
# shellcheck source=selftests/lib/tap.sh
. selftests/lib/tap.sh
cases=$BUILD/sanitized/cases

LLVM_PROFILE_FILE=cases.profraw "$cases" host:
is "the sanitizers found nothing" 0 $?
works "... nor in a campus" env LLVM_PROFILE_FILE=campus.profraw "$BUILD/sanitized/campus" host 12 600 4 lossy
llvm-profdata merge cases.profraw -o cases.profdata
read -r covered lines < <(llvm-cov export -summary-only -instr-profile cases.profdata "$cases" |
	jq -r '[.data[0].files[] | select(.filename | test("headers/(parser|tcp)/")).summary.lines] | "\(map(.covered) | add) \(map(.count) | add)"')
echo "# the host tests cover $covered of the $lines lines of the parser and the stream reader"
works "at least 95 % of them are covered" test $((100 * covered)) -ge $((95 * lines))
