// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/replace.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/membarrier.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <bpf/bpf.h>

#include "kernel/dispatcher.h"
#include "kernel/object.h"
#include "kernel/opts.h"
#include "util/vector.h"

/* What is on a hook and what is to be: both the classifier itself, or both a dispatcher. */
struct swap {
	int old_fd, new_fd;
	__u32 new_id;
	bool done;
};

static int prepare(struct swap *swap, const struct hook *hook, const struct maps *maps)
{
	struct bpf_object *object;

	swap->old_fd = bpf_prog_get_fd_by_id(hook->root_id);
	if (swap->old_fd < 0)
		return kernel_error(swap->old_fd, hook->name, "open the running program");
	object = object_open(maps);
	if (!object)
		return -EINVAL;
	swap->new_fd = hook->dispatched ? dispatcher_copy(hook, object, &swap->new_id) :
					  object_load(object);
	if (!hook->dispatched && swap->new_fd >= 0) {
		swap->new_fd = fcntl(swap->new_fd, F_DUPFD_CLOEXEC, 1);
		if (swap->new_fd < 0)
			swap->new_fd =
				kernel_error(-errno, hook->name, "keep the new program open");
	}
	bpf_object__close(object);
	return swap->new_fd < 0 ? swap->new_fd : 0;
}

static int exchange(const struct hook *hook, int from, int to)
{
	EMPTY_OPTS(bpf_xdp_attach_opts, options);
	int err;

	options.old_prog_fd = from;
	err = bpf_xdp_attach(hook->ifindex, to, hook_flags(hook), &options);

	return err ? hook_refusal(hook, hook->mode, err) : 0;
}

void wait_for_frames(void)
{
	/* Kernels with nohz_full refuse. No frame takes a tenth of a second. */
	if (syscall(SYS_membarrier, MEMBARRIER_CMD_GLOBAL, 0, 0))
		usleep(100000);
}

static void finish(const struct swap *swap, const struct hook *hook)
{
	if (hook->dispatched && swap->new_fd > 0)
		dispatcher_unpin(hook, swap->done ? hook->root_id : swap->new_id);
	if (swap->old_fd > 0)
		close(swap->old_fd);
	if (swap->new_fd > 0)
		close(swap->new_fd);
}

int replace_programs(const struct hook *hooks, const struct maps *maps, size_t count)
{
	struct swap *swaps = zalloc(count, sizeof(*swaps));
	int lock = 0, err = 0;

	for (size_t i = 0; !err && i < count; i++) {
		if (hooks[i].dispatched && !lock)
			lock = dispatcher_lock();
		err = lock < 0 ? lock : prepare(&swaps[i], &hooks[i], &maps[i]);
	}
	for (size_t i = 0; !err && i < count; i++) {
		err = exchange(&hooks[i], swaps[i].old_fd, swaps[i].new_fd);
		swaps[i].done = !err;
	}
	for (size_t i = 0; err && i < count; i++)
		if (swaps[i].done && !exchange(&hooks[i], swaps[i].new_fd, swaps[i].old_fd))
			swaps[i].done = false;
	/* A frame may still be in the old dispatcher, whose slots pass all once their links go. */
	if (lock > 0)
		wait_for_frames();
	for (size_t i = 0; i < count; i++)
		finish(&swaps[i], &hooks[i]);
	if (lock > 0)
		close(lock);
	free(swaps);
	return err;
}
