// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* `policy check`, `policy apply` and `policy show`. */
#include "cli/deploy.h"
#include "cli/verb.h"
#include "kernel/policy_map.h"

static void summarise(const struct options *options, const char *outcome, const struct policy *head)
{
	struct emitter e = emitter_on(stdout, options->json, &format_tree);

	emit_object(&e, "");
	emit_label(&e, "policy", outcome);
	policy_print_outline(&e, head);
	emit_end(&e);
}

static bool lists_everyone(const struct policy_image *image)
{
	for (__u32 i = 0; i < image->pages->policy.senders; i++)
		if (!image->pages[1 + i / NODES_PER_PAGE].nodes[i % NODES_PER_PAGE].key.len)
			return true;
	return false;
}

/* Inside a TCP session, nothing is dropped. */
static void warn_of_tcp(const struct policy_image *image, const char *path)
{
	const enum tcp_policy tcp = image->pages->first.options.tcp;

	if (image->pages->policy.has_sites && tcp == TCP_UNSTATED)
		log_warning(
			"%s: \"sites\" drops nothing over TCP, so anyone can register that way; add \"tcp: listed\" or \"tcp: drop\", or \"tcp: pass\" if that is meant",
			path);
	if (tcp == TCP_LISTED && lists_everyone(image))
		log_warning(
			"%s: a site lists every sender, so \"tcp: listed\" lets anyone register over TCP, where no key is enforced; write \"tcp: drop\"",
			path);
}

static int check(const struct options *options)
{
	struct policy_image image;
	const int err = policy_compile_file(&image, options->operands[0]);

	if (!err)
		warn_of_tcp(&image, options->operands[0]);
	if (!err)
		summarise(options, "valid", &image.pages->policy);
	policy_image_free(&image);
	return err;
}

static int apply(const struct options *options)
{
	struct maps maps = { { 0 } };
	struct policy_image image;
	struct hook hook;
	int err = policy_compile_file(&image, options->operands[1]);

	if (!err)
		err = hook_find(&hook, options->operands[0]);
	if (!err)
		err = hook_maps(&hook, &maps);
	if (!err)
		err = deploy_policy(&maps, &image);
	if (!err)
		summarise(options, "applied", &image.pages->policy);
	if (!err && !hook.link.ethernet)
		hook_warn_of_gaps(&hook);
	maps_close(&maps);
	policy_image_free(&image);
	return err;
}

static int show(const struct options *options)
{
	struct emitter e = emitter_on(stdout, options->json, &format_yaml);
	struct maps maps = { { 0 } };
	struct policy_spec spec;
	int err = hook_open_maps(options->operands[0], &maps);

	if (err)
		return err;
	err = policy_in_force(&maps, &spec);
	if (!err)
		policy_print(&e, &spec);
	policy_free(&spec);
	maps_close(&maps);
	return err;
}

const struct verb verb_policy_check = {
	.name = "policy check",
	.operands = "FILE",
	.least = 1,
	.most = 1,
	.summary = "Check a policy file (no root)",
	.examples = "  xdp-lcaf policy check policy.yaml\n",
	.run = check,
};

const struct verb verb_policy_apply = {
	.name = "policy apply",
	.operands = "IFACE FILE",
	.least = 2,
	.most = 2,
	.summary = "Put a policy in force, whole or not at all",
	.examples = "  xdp-lcaf policy apply eth0 policy.yaml\n"
		    "  echo '{}' | xdp-lcaf policy apply eth0 -     back to the default\n",
	.run = apply,
};

const struct verb verb_policy_show = {
	.name = "policy show",
	.operands = "IFACE",
	.least = 1,
	.most = 1,
	.summary = "Print the policy in force",
	.examples = "  xdp-lcaf policy show eth0 > saved.yaml\n",
	.run = show,
};
