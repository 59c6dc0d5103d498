#!/bin/bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# clang-format, clang-tidy and shellcheck on all code, and the way of includes.
# `make lint` has built it with -Werror.
# shellcheck source=selftests/lib/tap.sh
. selftests/lib/tap.sh

at_top() { (cd "$TOP" && "$@"); }
files() { at_top find bpf headers user selftests debian .ci -type f "$@" | sort; }
# tidy FLAGS < FILES
tidy() {
	local flags
	read -ra flags <<<"$1"
	at_top xargs -P "$(nproc)" -I{} clang-tidy --quiet {} -- "${flags[@]}" 2>&1 | { grep -E '(error|warning): ' || true; }
}

works clang-format at_top xargs clang-format --dry-run -Werror < <(files -name '*.[ch]')
works "clang-tidy, BPF" tidy "$BPF_FLAGS" < <(files -name '*.bpf.c')
works "clang-tidy, host" tidy "$HOST_FLAGS" < <(files -name '*.c' -not -name '*.bpf.c')
mkdir -p cyclic/{a,b} && echo '#include "b/y.h"' >cyclic/a/x.c && echo '#include "a/x.h"' | tee cyclic/b/y.h >cyclic/a/x.h
has "a cycle of includes is found" 'a/x' "$("$TOP/selftests/lib/include-cycles.sh" cyclic)"
is "includes in user/ point one way" '' "$("$TOP/selftests/lib/include-cycles.sh" "$TOP/user")"
mkdir -p staged/{bpf/{count,track},headers} && touch staged/bpf/track/x.h && echo '#include "track/x.h"' >staged/bpf/count/y.h
is "a stage that includes another is found" 'bpf/count/y.h includes bpf/track/x.h' "$("$TOP/selftests/lib/stage-includes.sh" staged)"
is "includes in bpf/ and headers/ point one way" '' "$("$TOP/selftests/lib/stage-includes.sh" "$TOP")"
read -ra target_flags <<<"$BPF_FLAGS"
is "the classifier builds alone, and includes nothing of the tracker" '' \
	"$(at_top clang "${target_flags[@]}" -fsyntax-only -H -xc bpf/path/classify.h 2>&1 | grep -E '/track/|error')"
works shellcheck at_top xargs shellcheck -x < <(files \( -name '*.sh' -o -name '*.bash' -o -name '*.postrm' -o -path .ci/run \))
