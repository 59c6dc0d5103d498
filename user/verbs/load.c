// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include <unistd.h>

#include "cli/deploy.h"
#include "cli/verb.h"
#include "kernel/grow.h"
#include "kernel/inherit.h"
#include "kernel/policy_map.h"
#include "kernel/replace.h"
#include "kernel/upgrade.h"
#include "maps/egress_state.h"

static int load_new(const struct options *options, struct hook *hooks,
		    const struct policy_image *image)
{
	struct maps maps = { { 0 } };
	int err = 0;

	for (size_t i = 0; !err && i < options->operand_count; i++)
		err = hook_check_free(&hooks[i], options->mode);
	if (!err)
		err = deploy(options, hooks, &maps, image);
	maps_close(&maps);
	return err;
}

static int open_running(const struct options *options, struct hook *hook, struct maps *maps)
{
	int err = hook_find(hook, hook->name);

	if (!err)
		err = hook_check_link(hook);
	if (!err && options->text[OPT_MODE] && options->mode != hook->mode)
		return failure(EINVAL, "%s: --replace cannot change the XDP mode; unload first",
			       hook->name);
	return err ? err : hook_maps(hook, maps);
}

/*
 * An egress program that is not renewed must go, since it may have the tables that have been grown.
 * Between the two swaps, an answer can miss a row that is on its way to the new table.
 */
static int replace_both(const struct options *options, struct hook *hooks, const struct maps *maps,
			const struct growth *growths, const int *pages_fds)
{
	const size_t count = options->operand_count;
	struct egress_change egress = { { NULL, 0 } };
	struct leniency *leniencies = zalloc(count, sizeof(*leniencies));
	bool without;
	int err = 0;

	for (size_t i = 0; i < count; i++)
		leniencies[i] = leniency_begin(&maps[i]);
	for (size_t i = 0; !err && i < count; i++)
		err = deploy_egress(&egress, options, &hooks[i], &maps[i], pages_fds[i]);
	without = options->text[OPT_NO_EGRESS] || egress.has_failed;
	err = err ?: replace_programs(hooks, maps, count);
	egress_change_end(&egress, err);
	for (size_t i = count; i--;)
		leniency_end(&maps[i], &leniencies[i]);
	free(leniencies);
	for (size_t i = 0; !err && i < count; i++) {
		if (without || growths[i].mark > 0)
			egress_state_end(&maps[i]);
		if (without)
			egress_detach(&hooks[i]);
	}
	for (size_t i = 0; !err && i < count; i++)
		egress_review(&maps[i]);
	return err;
}

static int load_replacement(const struct options *options, struct hook *hooks,
			    const struct policy_image *image)
{
	const size_t count = options->operand_count;
	struct maps *maps = zalloc(count, sizeof(*maps));
	struct growth *growths = zalloc(count, sizeof(*growths));
	int *pages_fds = zalloc(count, sizeof(*pages_fds));
	int err = 0;

	for (size_t i = 0; !err && i < count; i++) {
		err = open_running(options, &hooks[i], &maps[i]);
		if (!err)
			egress_check(&hooks[i], &maps[i]);
	}
	/* The pages count hits, so classifiers that were loaded apart cannot share them. */
	for (size_t i = 0; !err && i < count; i++) {
		for (size_t earlier = 0; earlier < i; earlier++)
			maps_borrow(&maps[i], &maps[earlier]);
		err = maps_upgrade(&maps[i], &options->sizes);
		if (!err)
			err = growth_prepare(&growths[i], &maps[i], &options->sizes, hooks, count);
		pages_fds[i] = !err && image->pages ? policy_map_create(image) : 0;
		err = pages_fds[i] < 0 ? pages_fds[i] : err;
	}
	if (!err)
		err = replace_both(options, hooks, maps, growths, pages_fds);
	for (size_t i = 0; !err && i < count; i++)
		err = growth_finish(&growths[i], &maps[i]) ?: inherit_finish(&maps[i]);
	for (size_t i = 0; !err && image->pages && i < count; i++)
		err = policy_map_install(&maps[i], pages_fds[i]);
	for (size_t i = 0; i < count; i++) {
		growth_free(&growths[i]);
		maps_close(&maps[i]);
		if (pages_fds[i] > 0)
			close(pages_fds[i]);
		if (!err)
			err = hook_find(&hooks[i], hooks[i].name);
	}
	free(pages_fds);
	free(growths);
	free(maps);
	return err;
}

static int run(const struct options *options)
{
	struct emitter e = emitter_on(stdout, options->json, &format_table);
	const bool replacing = options->text[OPT_REPLACE];
	struct policy_image image = { .pages = NULL };
	struct hook *hooks = NULL;
	int err = 0;

	if (replacing && options->text[OPT_PIN])
		return usage_error(
			"--replace keeps the running maps, with their pins; leave out --pin");
	if (options->text[OPT_POLICY])
		err = policy_compile_file(&image, options->text[OPT_POLICY]);
	if (!err)
		err = deploy_query(options, &hooks);
	if (!err)
		err = replacing ? load_replacement(options, hooks, &image) :
				  load_new(options, hooks, &image);
	for (size_t i = 0; !err && i < options->operand_count; i++)
		err = deploy_describe(&e, &hooks[i]);
	emit_flush(&e);
	policy_image_free(&image);
	free(hooks);
	return err;
}

const struct verb verb_load = {
	.name = "load",
	.operands = "IFACE...",
	.least = 1,
	.most = ANY_NUMBER,
	.options = BIT(OPT_MODE) | BIT(OPT_POLICY) | BIT(OPT_PIN) | BIT(OPT_TABLE_SIZE) |
		   BIT(OPT_REPLACE) | BIT(OPT_NO_EGRESS),
	.summary = "Attach the classifier; interfaces share their maps",
	.examples = "  xdp-lcaf load eth0                          watch, and drop nothing\n"
		    "  xdp-lcaf load eth0 eth1 -c policy.yaml      the members of a bond\n"
		    "  xdp-lcaf load eth0 --table-size iid=1000000\n"
		    "  xdp-lcaf load --replace eth0                upgrade without a gap\n"
		    "  xdp-lcaf load --replace eth0 --table-size registry=500000\n",
	.run = run,
};
