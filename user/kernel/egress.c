// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/egress.h"

#include <net/if.h>
#include <string.h>
#include <unistd.h>

#include "kernel/object.h"
#include "kernel/tc.h"
#include "kernel/tcx.h"
#include "maps/egress_state.h"
#include "maps/info.h"
#include "util/log.h"
#include "util/text.h"

/* An interface's two egress hooks. Ours is on both only while it moves from the second to the
 * first. */
struct egress_hooks {
	struct tcx_state tcx;
	struct tc_state tc;
};

static int query(struct egress_hooks *hooks, int ifindex)
{
	const int err = tcx_query(&hooks->tcx, ifindex);

	return tc_query(&hooks->tc, ifindex) ?: err;
}

static __u32 program_on(const struct egress_hooks *hooks)
{
	return hooks->tcx.program_id ?: hooks->tc.program_id;
}

static bool is_behind(const struct egress_hooks *hooks)
{
	return hooks->tcx.ahead || (!hooks->tcx.program_id && hooks->tc.ahead);
}

static bool is_blocked_by_qdisc(const struct egress_hooks *hooks)
{
	return !hooks->tcx.is_supported && hooks->tc.has_ingress_qdisc;
}

static int attach(const struct egress_hooks *hooks, int program_fd)
{
	return hooks->tcx.is_supported ? tcx_attach(&hooks->tcx, program_fd) :
					 tc_attach(&hooks->tc, program_fd);
}

static void remove_superseded_filter(int ifindex)
{
	struct egress_hooks hooks;

	if (!query(&hooks, ifindex) && hooks.tcx.program_id && hooks.tc.program_id)
		tc_detach(&hooks.tc);
}

static int refusal(const struct hook *hook, const struct egress_hooks *hooks, int err, bool needed)
{
	const char *
		said = *log_kernel_reason() ? log_kernel_reason() : strerror(-err),
	       *remedy =
		       hooks->tcx.is_supported ?
			       "-v shows the details" :
			       "it takes the kernel's sch_ingress and cls_bpf, and -v shows the details";

	if (is_blocked_by_qdisc(hooks)) {
		said = "the ingress qdisc has no egress hook";
		remedy = "move its filters to a clsact qdisc";
	}
	log_line(needed ? LOG_ERR : LOG_WARNING,
		 "%s: cannot attach the egress program (%s), %s; %s", hook->name, said,
		 needed ? "which the policy needs" : "so this host's own answers are not seen",
		 remedy);
	return err;
}

static int load_and_attach(const struct egress_hooks *hooks, const struct maps *maps)
{
	struct bpf_object *object;
	int fd;

	log_silence(true);
	object = object_open_egress(maps);
	fd = object ? object_load(object) : -EINVAL;
	log_silence(false);
	log_forget_reasons();
	if (fd > 0)
		fd = attach(hooks, fd);
	bpf_object__close(object);
	return fd;
}

int egress_attach(struct egress_change *change, const struct hook *hook, const struct maps *maps,
		  bool needed)
{
	struct egress_hooks hooks;
	int err = query(&hooks, hook->ifindex);
	const __u32 old_id = hooks.tcx.is_supported ? hooks.tcx.program_id : hooks.tc.program_id;
	const int old_fd = old_id ? bpf_prog_get_fd_by_id(old_id) : 0;

	log_forget_reasons();
	if (!err)
		err = is_blocked_by_qdisc(&hooks) ? -EEXIST : load_and_attach(&hooks, maps);
	if (!err) {
		*vector_add(&change->steps) = (struct egress_step){
			hook, old_fd, .made_qdisc = !hooks.tcx.is_supported && !hooks.tc.has_clsact
		};
		return 0;
	}
	if (old_fd > 0)
		close(old_fd);
	return refusal(hook, &hooks, err, needed);
}

static void undo_step(const struct egress_step *step)
{
	struct egress_hooks hooks;

	if (query(&hooks, step->hook->ifindex) ||
	    (step->old_fd > 0 && !attach(&hooks, step->old_fd)))
		return;
	if (hooks.tcx.program_id)
		tcx_detach(&hooks.tcx);
	else if (hooks.tc.program_id)
		tc_detach(&hooks.tc);
}

static void keep_step(const struct egress_step *step)
{
	const char *name = step->hook->name;

	remove_superseded_filter(step->hook->ifindex);
	if (step->made_qdisc)
		log_info(
			"%s: before Linux 6.6 the egress program needs a clsact qdisc, so `tc qdisc add dev %s ingress` will fail; leave that step out, since `tc filter add dev %s ingress` works without it, or use --no-egress",
			name, name, name);
}

void egress_change_end(struct egress_change *change, bool undo)
{
	for (size_t i = 0; i < change->steps.count; i++) {
		const struct egress_step *step = &change->steps.at[i];

		if (undo)
			undo_step(step);
		else
			keep_step(step);
		if (step->old_fd > 0)
			close(step->old_fd);
	}
	free(change->steps.at);
	*change = (struct egress_change){ { NULL, 0 } };
}

void egress_move_first(const struct hook *hook)
{
	struct egress_hooks hooks;
	const int fd =
		query(&hooks, hook->ifindex) ? -ENOENT : bpf_prog_get_fd_by_id(program_on(&hooks));

	if (fd < 0)
		return;
	if (is_behind(&hooks) && !attach(&hooks, fd))
		remove_superseded_filter(hook->ifindex);
	close(fd);
}

bool egress_is_attached(const struct hook *hook)
{
	struct egress_hooks hooks;

	return !query(&hooks, hook->ifindex) && program_on(&hooks);
}

int egress_detach(const struct hook *hook)
{
	struct egress_hooks hooks;
	int err = query(&hooks, hook->ifindex);

	if (!err && hooks.tcx.program_id)
		err = tcx_detach(&hooks.tcx);
	if (!err && hooks.tc.program_id)
		err = tc_detach(&hooks.tc);
	return err ? kernel_error(err, hook->name, "remove the egress program") : 0;
}

/* Whether the program has that one of @maps. Returns a negative errno if it is gone. */
static int uses_maps(__u32 program_id, const struct maps *maps, enum map_index which)
{
	const int fd = bpf_prog_get_fd_by_id(program_id);
	struct maps theirs = { { 0 } };
	bool same;

	if (fd < 0)
		return fd;
	same = !maps_collect(&theirs, fd) &&
	       map_info(theirs.fd[which]).id == map_info(maps->fd[which]).id;
	maps_close(&theirs);
	close(fd);
	return same;
}

static enum egress_place place_on(int ifindex, const struct maps *maps)
{
	const enum map_index nonces = maps_have(maps, MAP_WORK)	     ? MAP_WORK :
				      maps_have(maps, FORMER_NONCES) ? FORMER_NONCES :
								       MAP_COUNTERS;
	struct egress_hooks hooks;
	__u32 before = 0;
	int uses = -ENOENT;

	/* What a `load --replace` has just swapped is gone, but then the hook has another. */
	for (; uses == -ENOENT && !query(&hooks, ifindex) && program_on(&hooks) &&
	       program_on(&hooks) != before;
	     before = program_on(&hooks))
		uses = uses_maps(program_on(&hooks), maps, nonces);
	if (uses <= 0)
		return EGRESS_ABSENT;
	return is_behind(&hooks) ? EGRESS_BEHIND : EGRESS_FIRST;
}

enum egress_place egress_check(const struct hook *hook, const struct maps *maps)
{
	const enum egress_place place = place_on(hook->ifindex, maps);

	if (place != EGRESS_FIRST)
		egress_state_end(maps);
	return place;
}

/* An interface that cannot be read is some other tool's. */
static bool has_classifier(const char *name, const struct maps *maps)
{
	struct hook hook;
	bool has;

	log_silence(true);
	has = !hook_query(&hook, name) && hook.program_id &&
	      uses_maps(hook.program_id, maps, MAP_COUNTERS) > 0;
	log_silence(false);
	return has;
}

enum egress_place egress_review(const struct maps *maps)
{
	struct if_nameindex *interfaces = if_nameindex();
	enum egress_place worst = EGRESS_ABSENT;
	size_t count = 0;

	for (const struct if_nameindex *i = interfaces; i && i->if_name; i++) {
		enum egress_place place;

		if (!has_classifier(i->if_name, maps))
			continue;
		place = place_on((int)i->if_index, maps);
		worst = !count++ || place < worst ? place : worst;
	}
	if (interfaces)
		if_freenameindex(interfaces);
	if (worst != EGRESS_FIRST)
		egress_state_end(maps);
	else if (!egress_word(maps, EGRESS_SINCE))
		egress_state_begin(maps, monotonic_ns());
	return worst;
}

static int is_another(__u32 id, const struct maps *theirs, void *own_id)
{
	return id != *(const __u32 *)own_id;
}

enum egress_place egress_notice(const struct hook *hook, const struct maps *maps)
{
	const enum egress_place place = egress_check(hook, maps);

	if (egress_word(maps, EGRESS_SINCE) &&
	    each_program_of(maps, is_another, &(__u32){ hook->program_id }))
		egress_review(maps);
	return place;
}

void egress_warn(const struct hook *hook)
{
	struct maps maps = { { 0 } };
	struct egress_hooks hooks;

	if (query(&hooks, hook->ifindex) || !program_on(&hooks))
		return;
	if (!hook->program_id)
		log_warning(
			"%s: the egress filter of a classifier that is gone is still here; remove it with `xdp-lcaf unload %s`",
			hook->name, hook->name);
	else if (!hook_maps(hook, &maps) && place_on(hook->ifindex, &maps) == EGRESS_ABSENT)
		log_warning(
			"%s: the egress filter here is that of an earlier classifier; renew it with `xdp-lcaf load --replace %s`",
			hook->name, hook->name);
	else if (is_behind(&hooks) && hooks.tcx.is_supported)
		log_warning(
			"%s: another program runs before the egress program, which may miss what this host sends; put ours first with `xdp-lcaf load --replace %s`",
			hook->name, hook->name);
	else if (is_behind(&hooks))
		log_warning(
			"%s: an earlier tc filter runs before the egress program, which may miss what this host sends; run `xdp-lcaf load --replace %s`, and if that does not help, move the filter in `tc filter show dev %s egress` to priority 2 first",
			hook->name, hook->name, hook->name);
	maps_close(&maps);
}
