// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/replace.h"

#include <unistd.h>

#include "kernel/dispatcher.h"
#include "kernel/object.h"
#include "kernel/opts.h"
#include "maps/info.h"
#include "util/log.h"
#include "util/vector.h"

#define ATTEMPTS_MAX 10 /* as in libxdp */
#define NO_PROGRAM (-1) /* to the kernel */

/* What is on a hook and what is to be: both the classifier itself, or both a dispatcher. */
struct swap {
	int old_fd, new_fd;
	__u32 new_id; /* of a dispatcher */
	bool done;
};

static int load_alone(const struct hook *hook, struct bpf_object *object)
{
	const int owned = object_load(object), fd = owned < 0 ? 0 : fd_copy(owned);

	if (fd < 0)
		return kernel_error(fd, hook->name, "keep the new program open");
	return owned < 0 ? owned : fd;
}

/* Without @maps, what is to be lacks the classifier. */
static int prepare(struct swap *swap, const struct hook *hook, const struct maps *maps)
{
	struct bpf_object *object = NULL;
	int fd;

	*swap = (struct swap){ bpf_prog_get_fd_by_id(hook->root_id), NO_PROGRAM };
	if (swap->old_fd == -ENOENT)
		return -EAGAIN;
	if (swap->old_fd < 0)
		return kernel_error(swap->old_fd, hook->name, "open the running program");
	if (!maps && hook->slots <= 1)
		return 0;
	if (maps) {
		object = object_open(maps);
		if (!object)
			return -EINVAL;
	}
	fd = hook->dispatched ? dispatcher_copy(hook, object, &swap->new_id) :
				load_alone(hook, object);
	bpf_object__close(object);
	if (fd < 0)
		return fd;
	swap->new_fd = fd;
	return 0;
}

/* Naming the old program makes the kernel refuse if another has taken its place meanwhile. */
static int exchange(const struct hook *hook, int from, int to)
{
	EMPTY_OPTS(bpf_xdp_attach_opts, options);
	int err;

	options.old_prog_fd = from;
	log_forget_reasons();
	err = bpf_xdp_attach(hook->ifindex, to, hook_flags(hook), &options);
	if (err == -EEXIST)
		return -EAGAIN;
	if (err == -EBUSY)
		return failure(
			EBUSY,
			"%s: a BPF link holds the classifier here; stop the program that made it (`bpftool link` lists them)",
			hook->name);
	if (err && to == NO_PROGRAM)
		return kernel_error(err, hook->name, "detach");
	return err ? hook_refusal(hook, hook->mode, err) : 0;
}

static void finish(const struct swap *swap, const struct hook *hook)
{
	if (hook->dispatched && (swap->done || swap->new_fd > 0)) {
		/* A frame may still be in the loser, whose slots pass all once their links go. */
		wait_for_frames();
		dispatcher_unpin(hook, swap->done ? hook->root_id : swap->new_id);
	}
	if (swap->old_fd > 0)
		close(swap->old_fd);
	if (swap->new_fd > 0)
		close(swap->new_fd);
}

/* Returns -EAGAIN, in silence, if another tool has changed one of the hooks. */
static int swap_once(const struct hook *hooks, const struct maps *maps, size_t count)
{
	struct swap *swaps = zalloc(count, sizeof(*swaps));
	int err = 0;

	for (size_t i = 0; !err && i < count; i++)
		err = prepare(&swaps[i], &hooks[i], maps ? &maps[i] : NULL);
	for (size_t i = 0; !err && i < count; i++) {
		err = exchange(&hooks[i], swaps[i].old_fd, swaps[i].new_fd);
		swaps[i].done = !err;
	}
	for (size_t i = 0; err && i < count; i++)
		if (swaps[i].done && !exchange(&hooks[i], swaps[i].new_fd, swaps[i].old_fd))
			swaps[i].done = false;
	for (size_t i = 0; i < count; i++)
		finish(&swaps[i], &hooks[i]);
	free(swaps);
	return err;
}

int replace_programs(struct hook *hooks, const struct maps *maps, size_t count)
{
	for (int attempt = 0; attempt < ATTEMPTS_MAX; attempt++) {
		int err = swap_once(hooks, maps, count);

		if (err != -EAGAIN)
			return err;
		for (size_t i = 0; i < count; i++) {
			err = hook_find(&hooks[i], hooks[i].name);
			if (err)
				return err;
		}
	}
	return failure(
		EBUSY,
		"%s: other tools keep changing its XDP programs, so ours is as it was; try again",
		hooks->name);
}

int remove_program(struct hook *hook)
{
	return replace_programs(hook, NULL, 1);
}
