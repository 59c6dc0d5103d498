// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Does to the tcx hook what another tool might, and stands in for a kernel without one. */
#include <err.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <net/if.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/target.h"
#include "kernel/tcx.h"
#include "maps/info.h"
#include "traffic/modes.h"

#define PROGRAMS_MAX 64

/* Its verdict, TCX_PASS, ends the chain. */
static int attach_passer(int ifindex, unsigned int flags)
{
	const struct bpf_insn code[] = { { .code = BPF_ALU64 | BPF_MOV | BPF_K },
					 { .code = BPF_JMP | BPF_EXIT } };
	const int fd = bpf_prog_load(BPF_PROG_TYPE_SCHED_CLS, "passer", "GPL", code,
				     ARRAY_SIZE(code), NULL);

	return fd < 0 ? fd : bpf_prog_attach(fd, ifindex, TCX_EGRESS_HOOK, flags);
}

static int each_program(int ifindex, bool detach)
{
	__u32 ids[PROGRAMS_MAX], count = PROGRAMS_MAX;
	int result = bpf_prog_query(ifindex, TCX_EGRESS_HOOK, 0, NULL, ids, &count);

	for (__u32 i = 0; !result && i < count; i++) {
		const int fd = bpf_prog_get_fd_by_id(ids[i]);

		if (detach)
			result = bpf_prog_detach2(fd, ifindex, TCX_EGRESS_HOOK);
		else
			printf("%s %u\n", program_info(fd).name, ids[i]);
	}
	return result == -ENOENT ? 0 : result;
}

int mode_tcx(char **args)
{
	const int ifindex = (int)if_nametoindex(args[0]);

	if (!strcmp(args[1], "first") || !strcmp(args[1], "last"))
		return attach_passer(ifindex, strcmp(args[1], "first") ? 0 : TCX_AT_THE_FRONT) != 0;
	return each_program(ifindex, !strcmp(args[1], "empty")) != 0;
}

/* Linux 6.1 answers EINVAL to the two commands of bpf() that tcx is reached by. */
int mode_without_tcx(char **args)
{
	struct sock_filter code[] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_bpf, 0, 3),
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[0])),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, BPF_PROG_QUERY, 2, 0),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, BPF_PROG_ATTACH, 1, 0),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EINVAL),
	};

	if (!prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER,
		   &(struct sock_fprog){ ARRAY_SIZE(code), code }))
		execvp(args[0], args);
	err(1, "%s", args[0]);
}
