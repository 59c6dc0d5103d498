// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* No BPF link is made, so the program stays when the command ends, as the XDP program does. */
#include "kernel/tcx.h"

#include <string.h>
#include <unistd.h>

#include "kernel/opts.h"
#include "maps/info.h"
#include "maps/users.h"

#define PROGRAMS_MAX 64 /* the kernel's limit for one hook */

struct chain {
	__u32 ids[PROGRAMS_MAX];
	__u32 count;
};

/* Linux 6.6 has ENOENT for a hook without programs. */
static int chain_read(struct chain *chain, int ifindex)
{
	int err;

	*chain = (struct chain){ .count = PROGRAMS_MAX };
	err = bpf_prog_query(ifindex, TCX_EGRESS_HOOK, 0, NULL, chain->ids, &chain->count);
	if (err)
		chain->count = 0;
	return err == -ENOENT ? 0 : err;
}

/* Returns -EAGAIN if a program has gone since the chain was read. */
static int find_ours(struct tcx_state *tcx, const struct chain *chain)
{
	for (tcx->ahead = 0; tcx->ahead < chain->count; tcx->ahead++) {
		const int fd = bpf_prog_get_fd_by_id(chain->ids[tcx->ahead]);

		if (fd < 0)
			return fd == -ENOENT ? -EAGAIN : fd;
		if (!strcmp(program_info(fd).name, EGRESS_NAME))
			tcx->program_id = chain->ids[tcx->ahead];
		close(fd);
		if (tcx->program_id)
			break;
	}
	return 0;
}

int tcx_query(struct tcx_state *tcx, int ifindex)
{
	struct chain chain;
	int err;

	*tcx = (struct tcx_state){ ifindex };
	do
		err = chain_read(&chain, ifindex) ?: find_ours(tcx, &chain);
	while (err == -EAGAIN);
	tcx->is_supported = err != -EINVAL;
	return tcx->is_supported ? err : 0;
}

__u32 tcx_first(int ifindex)
{
	struct chain chain;

	return chain_read(&chain, ifindex) || !chain.count ? 0 : chain.ids[0];
}

int tcx_detach(const struct tcx_state *tcx)
{
	const int fd = bpf_prog_get_fd_by_id(tcx->program_id);
	const int err = fd < 0 ? fd : bpf_prog_detach2(fd, tcx->ifindex, TCX_EGRESS_HOOK);

	if (fd >= 0)
		close(fd);
	return err;
}

int tcx_attach(const struct tcx_state *tcx, int program_fd)
{
	EMPTY_OPTS(bpf_prog_attach_opts, options);
	int old_fd = 0, err = 0;

	/* A hook takes no program twice, and one that is behind may be the very same. */
	if (tcx->program_id && tcx->ahead)
		err = tcx_detach(tcx);
	else if (tcx->program_id)
		old_fd = bpf_prog_get_fd_by_id(tcx->program_id);
	if (err || old_fd < 0)
		return err ?: old_fd;
	options.flags = old_fd ? BPF_F_REPLACE : TCX_AT_THE_FRONT;
	options.replace_prog_fd = old_fd;
	err = bpf_prog_attach_opts(program_fd, tcx->ifindex, TCX_EGRESS_HOOK, &options);
	if (old_fd)
		close(old_fd);
	return err;
}
