// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/deploy.h"

#include <unistd.h>

#include "kernel/inherit.h"
#include "kernel/policy_map.h"
#include "kernel/replace.h"
#include "kernel/upgrade.h"
#include "maps/egress_state.h"
#include "maps/pins.h"
#include "stats/print.h"

int deploy_query(const struct options *options, struct hook **hooks)
{
	int err = 0;

	*hooks = zalloc(options->operand_count, sizeof(**hooks));
	for (size_t i = 0; !err && i < options->operand_count; i++) {
		err = hook_query(&(*hooks)[i], options->operands[i]);
		for (size_t earlier = 0; !err && earlier < i; earlier++)
			if ((*hooks)[earlier].ifindex == (*hooks)[i].ifindex)
				err = usage_error("%s: the interface is named twice; name it once",
						  options->operands[i]);
	}
	return err;
}

static bool asks_for_egress(const struct maps *maps, int pages_fd)
{
	struct policy_view view;

	if (pages_fd > 0)
		return !policy_view_of_pages(&view, pages_fd) && view.options.replies_asked;
	if (policy_view_open(&view, maps))
		return false;
	policy_view_close(&view);
	return view.options.replies_asked;
}

int deploy_egress(struct egress_change *change, const struct options *options,
		  const struct hook *hook, const struct maps *maps, int pages_fd)
{
	const bool needed = asks_for_egress(maps, pages_fd);
	int err;

	if (options->text[OPT_NO_EGRESS] && needed)
		return failure(
			EINVAL,
			"%s: \"replies: asked\" needs the egress program; leave out --no-egress, or take that key out of the policy",
			hook->name);
	if (options->text[OPT_NO_EGRESS] || (change->has_failed && !needed))
		return 0;
	err = egress_attach(change, hook, maps, needed);
	change->has_failed |= err != 0;
	return needed ? err : 0;
}

int deploy_policy(const struct maps *maps, const struct policy_image *image)
{
	const bool needs_egress =
		image->pages->first.options.replies_asked && maps_release(maps) >= RELEASE_1_2;
	const enum egress_place place = needs_egress ? egress_review(maps) : EGRESS_FIRST;

	if (place == EGRESS_BEHIND)
		log_warning(
			"\"replies: asked\" lets every reply through until the egress program runs first; `xdp-lcaf status` says what is in its way");
	if (place == EGRESS_ABSENT)
		return failure(
			EINVAL,
			"\"replies: asked\" needs the egress program on every interface, so the old policy stays; add it with `xdp-lcaf load --replace IFACE`");
	return policy_map_apply(maps, image);
}

/* A classifier that is adopted keeps the egress program that it has. */
static bool lacks_egress(const struct hook *hook, const struct maps *maps)
{
	struct maps running = { { 0 } };
	bool able;

	if (!hook->program_id)
		return true;
	able = !hook_maps(hook, &running) && maps_release(&running) == RELEASE_LATEST;
	maps_close(&running);
	return able && egress_check(hook, maps) == EGRESS_ABSENT;
}

/* The egress program first: no reply must arrive whose request it has missed. */
static int attach_all(const struct options *options, struct hook *hooks, struct maps *maps,
		      int pages_fd)
{
	bool *attached = zalloc(options->operand_count, sizeof(*attached));
	struct egress_change egress = { { NULL, 0 } };
	int err = 0;

	for (size_t i = 0; !err && i < options->operand_count; i++) {
		if (!hooks[i].program_id)
			err = maps_upgrade(maps, &options->sizes);
		if (!err && lacks_egress(&hooks[i], maps))
			err = deploy_egress(&egress, options, &hooks[i], maps, pages_fd);
	}
	for (size_t i = 0; !err && i < options->operand_count; i++) {
		if (hooks[i].program_id)
			continue;
		if (options->text[OPT_NO_EGRESS] || egress.has_failed)
			egress_state_end(maps);
		egress_state_excuse(maps, monotonic_ns());
		err = hook_attach(&hooks[i], options->mode, maps);
		attached[i] = !err;
	}
	if (!err && pages_fd > 0)
		err = policy_map_install(maps, pages_fd);
	for (size_t i = 0; err && i < options->operand_count; i++)
		if (attached[i])
			remove_program(&hooks[i]);
	egress_change_end(&egress, err || egress.has_failed);
	for (size_t i = 0; !err && i < options->operand_count; i++)
		if (attached[i] && egress_check(&hooks[i], maps) == EGRESS_ABSENT)
			egress_detach(&hooks[i]); /* one that was left behind */
	egress_review(maps);
	free(attached);
	return err ?: inherit_finish(maps);
}

/* The policy is in force before the first frame arrives. */
static int deploy_new(const struct options *options, struct hook *hooks, struct maps *maps,
		      int pages_fd)
{
	const char *pins = options->text[OPT_PIN];
	int err = object_create_maps(maps, &options->sizes);

	if (!err && pages_fd > 0)
		err = policy_map_install(maps, pages_fd);
	if (!err && pins)
		err = maps_pin(maps, pins);
	if (err)
		return err;
	err = attach_all(options, hooks, maps, 0);
	if (err && pins)
		maps_unpin(pins, 0);
	return err;
}

int deploy(const struct options *options, struct hook *hooks, struct maps *maps,
	   const struct policy_image *image)
{
	const int pages_fd = image->pages ? policy_map_create(image) : 0;
	int err = maps->fd[MAP_COUNTERS] ? 0 : -ENOENT;

	if (pages_fd < 0)
		return pages_fd;
	if (!err && options->text[OPT_PIN])
		log_warning(
			"the running classifier keeps its maps as they are; --pin holds for new ones");
	if (err && options->text[OPT_PIN])
		err = maps_from_pins(maps, options->text[OPT_PIN]);
	if (!err && options->text[OPT_TABLE_SIZE])
		log_warning(
			"the maps exist already and keep their sizes; `xdp-lcaf load --replace --table-size` grows them");
	/* Maps in use elsewhere keep their policy until nothing else can fail. */
	if (!err)
		err = attach_all(options, hooks, maps, pages_fd);
	else if (err == -ENOENT)
		err = deploy_new(options, hooks, maps, pages_fd);
	if (pages_fd)
		close(pages_fd);
	return err;
}

int deploy_remove(struct hook *hook)
{
	struct maps maps = { { 0 } };
	int err;

	/* Those of another layout cannot be opened, and need no review. */
	log_silence(true);
	if (hook->program_id)
		hook_maps(hook, &maps);
	log_silence(false);
	err = hook->program_id ? remove_program(hook) : 0;
	err = err ?: egress_detach(hook);
	if (maps_have(&maps, MAP_SERVERS))
		egress_review(&maps);
	maps_close(&maps);
	return err;
}

static bool notice_egress(const struct hook *hook, const struct maps *maps)
{
	const bool ran = egress_word(maps, EGRESS_SINCE),
		   runs = egress_notice(hook, maps) != EGRESS_ABSENT;

	if (ran && !runs)
		log_warning(
			"%s: the egress filter has been removed; put it back with `xdp-lcaf load --replace %s`",
			hook->name, hook->name);
	egress_warn(hook);
	return runs;
}

static const char *notice_replies(const struct hook *hook, const struct maps *maps,
				  const struct policy_view *view)
{
	static const char *const names[] = { [REPLIES_UNCHECKED] = "unchecked",
					     [REPLIES_WAITING] = "waiting",
					     [REPLIES_CHECKED] = "checked" };
	const enum reply_check check = reply_check_at(maps, monotonic_ns());

	if (view->options.replies_asked && check == REPLIES_UNCHECKED)
		log_warning(
			"%s: \"replies: asked\" lets every reply through, since the egress program is missing on some interface, or has not run first there; mend that with `xdp-lcaf load --replace IFACE`",
			hook->name);
	return view->options.replies_asked ? names[check] : NULL;
}

int deploy_describe(struct emitter *e, const struct hook *hook)
{
	struct maps maps = { { 0 } };
	struct lcaf_counters counters;
	struct table_usage usage[TABLE_COUNT];
	struct policy_view view;
	int err = hook_maps(hook, &maps);

	if (!err)
		err = maps_read_counters(&maps, &counters);
	if (!err)
		err = tables_usage(&maps, usage);
	if (!err)
		err = policy_view_open(&view, &maps);
	if (!err) {
		emit_object(e, "classifier");
		emit_word(e, "interface", hook->name);
		emit_word(e, "xdp", hook->mode == XDP_MODE_SKB ? "skb" : "native");
		emit_flag(e, "dispatcher", hook->dispatched);
		emit_flag(e, "egress", notice_egress(hook, &maps));
		if (emits_json(e))
			emit_flag(e, "filtering", hook->link.ethernet);
		emit_uint(e, "program", hook->program_id);
		emit_uint(e, "maps", maps_id(&maps));
		policy_print_outline(e, &view.head);
		emit_word(e, "replies", notice_replies(hook, &maps, &view));
		emit_uint(e, "lisp", counters.lisp);
		emit_uint(e, "dropped", counters.dropped);
		emit_evicted(e, hook->name, usage);
		emit_end(e);
		policy_view_close(&view);
		hook_warn_of_gaps(hook);
	}
	maps_close(&maps);
	return err;
}
