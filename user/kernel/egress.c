// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/egress.h"

#include <net/if.h>
#include <string.h>
#include <unistd.h>

#include "kernel/object.h"
#include "maps/egress_state.h"
#include "maps/info.h"
#include "util/log.h"
#include "util/text.h"

static int refusal(const struct hook *hook, const struct tc_state *tc, int err, bool needed)
{
	const char *said = *log_kernel_reason() ? log_kernel_reason() : strerror(-err);

	log_line(needed ? LOG_ERR : LOG_WARNING,
		 "%s: cannot attach the egress program (%s), %s; %s", hook->name,
		 tc->has_ingress_qdisc ? "the ingress qdisc has no egress hook" : said,
		 needed ? "which the policy needs" : "so this host's own answers are not seen",
		 tc->has_ingress_qdisc ?
			 "move its filters to a clsact qdisc" :
			 "it takes the kernel's sch_ingress and cls_bpf, and -v shows the details");
	return err;
}

static int load_and_attach(const struct tc_state *tc, const struct maps *maps)
{
	struct bpf_object *object;
	int fd;

	log_silence(true);
	object = object_open_egress(maps);
	fd = object ? object_load(object) : -EINVAL;
	log_silence(false);
	log_forget_reasons();
	if (fd > 0)
		fd = tc_attach(tc, fd);
	bpf_object__close(object);
	return fd;
}

int egress_attach(struct egress_change *change, const struct hook *hook, const struct maps *maps,
		  bool needed)
{
	struct tc_state tc;
	int err = tc_query(&tc, hook->ifindex);
	const int old_fd = tc.program_id ? bpf_prog_get_fd_by_id(tc.program_id) : 0;

	log_forget_reasons();
	if (!err)
		err = tc.has_ingress_qdisc ? -EEXIST : load_and_attach(&tc, maps);
	if (!err) {
		*vector_add(&change->steps) = (struct egress_step){ hook, old_fd };
		return 0;
	}
	if (old_fd > 0)
		close(old_fd);
	return refusal(hook, &tc, err, needed);
}

void egress_change_end(struct egress_change *change, bool undo)
{
	for (size_t i = 0; i < change->steps.count; i++) {
		const struct egress_step *step = &change->steps.at[i];
		struct tc_state tc;

		if (undo && (step->old_fd <= 0 || tc_query(&tc, step->hook->ifindex) ||
			     tc_attach(&tc, step->old_fd)))
			egress_detach(step->hook);
		if (step->old_fd > 0)
			close(step->old_fd);
	}
	free(change->steps.at);
	*change = (struct egress_change){ { NULL, 0 } };
}

bool egress_is_attached(const struct hook *hook)
{
	struct tc_state tc;

	return !tc_query(&tc, hook->ifindex) && tc.program_id;
}

int egress_detach(const struct hook *hook)
{
	struct tc_state tc;
	int err = tc_query(&tc, hook->ifindex);

	if (!err && tc.program_id)
		err = tc_detach(&tc);
	return err ? kernel_error(err, hook->name, "remove the egress filter") : 0;
}

/* Returns a negative errno if that program is gone. */
static int uses_maps(__u32 program_id, const struct maps *maps)
{
	const int fd = bpf_prog_get_fd_by_id(program_id);
	struct maps theirs = { { 0 } };
	bool same;

	if (fd < 0)
		return fd;
	same = !maps_collect(&theirs, fd) && maps_id(&theirs) == maps_id(maps);
	maps_close(&theirs);
	close(fd);
	return same;
}

static bool runs_on(int ifindex, const struct maps *maps)
{
	struct tc_state tc;
	__u32 before = 0;
	int uses = -ENOENT;

	/* What a `load --replace` has just swapped is gone, but then the filter has another. */
	for (;
	     uses == -ENOENT && !tc_query(&tc, ifindex) && tc.program_id && tc.program_id != before;
	     before = tc.program_id)
		uses = uses_maps(tc.program_id, maps);
	return uses > 0;
}

bool egress_check(const struct hook *hook, const struct maps *maps)
{
	if (runs_on(hook->ifindex, maps))
		return true;
	egress_state_end(maps);
	return false;
}

/* An interface that cannot be read is some other tool's. */
static bool has_classifier(const char *name, const struct maps *maps)
{
	struct hook hook;
	bool has;

	log_silence(true);
	has = !hook_query(&hook, name) && hook.program_id && uses_maps(hook.program_id, maps) > 0;
	log_silence(false);
	return has;
}

bool egress_review(const struct maps *maps)
{
	struct if_nameindex *interfaces = if_nameindex();
	size_t with = 0, without = 0;

	for (const struct if_nameindex *i = interfaces; i && i->if_name; i++)
		if (has_classifier(i->if_name, maps))
			*(runs_on((int)i->if_index, maps) ? &with : &without) += 1;
	if (interfaces)
		if_freenameindex(interfaces);
	if (!with || without)
		egress_state_end(maps);
	else if (!egress_word(maps, EGRESS_SINCE))
		egress_state_begin(maps, monotonic_ns());
	return with && !without;
}

static int is_another(__u32 id, const struct maps *theirs, void *own_id)
{
	return id != *(const __u32 *)own_id;
}

bool egress_notice(const struct hook *hook, const struct maps *maps)
{
	const bool runs = egress_check(hook, maps);

	if (egress_word(maps, EGRESS_SINCE) &&
	    each_program_of(maps, is_another, &(__u32){ hook->program_id }))
		egress_review(maps);
	return runs;
}

void egress_warn(const struct hook *hook)
{
	struct maps maps = { { 0 } };
	struct tc_state tc;

	if (tc_query(&tc, hook->ifindex) || !tc.program_id)
		return;
	if (!hook->program_id)
		log_warning(
			"%s: the egress filter of a classifier that is gone is still here; remove it with `xdp-lcaf unload %s`",
			hook->name, hook->name);
	else if (!hook_maps(hook, &maps) && !runs_on(hook->ifindex, &maps))
		log_warning(
			"%s: the egress filter here is that of an earlier classifier; renew it with `xdp-lcaf load --replace %s`",
			hook->name, hook->name);
	else if (tc.ahead)
		log_warning(
			"%s: what an earlier tc filter takes is not seen by the egress program; `tc filter show dev %s egress` lists them",
			hook->name, hook->name);
	maps_close(&maps);
}
