// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include <net/if.h>
#include <string.h>

#include "cli/deploy.h"
#include "cli/verb.h"

/* One interface that cannot be read does not hide the others. */
static int describe_all(struct emitter *e)
{
	struct if_nameindex *interfaces = if_nameindex();
	bool found = false;
	int result = 0;

	if (!interfaces)
		return failure(errno, "cannot list the interfaces: %s", strerror(errno));
	for (const struct if_nameindex *i = interfaces; i->if_name && result != -EPERM; i++) {
		struct hook hook;
		int err = hook_query(&hook, i->if_name);

		if (!err && hook.program_id)
			err = deploy_describe(e, &hook);
		else if (!err)
			egress_warn(&hook);
		found |= hook.program_id;
		result = err ? err : result;
	}
	if_freenameindex(interfaces);
	if (!found && !result && !emits_json(e))
		puts("xdp-lcaf is not loaded on any interface; load it with `xdp-lcaf load IFACE`");
	return result;
}

static int describe_one(struct emitter *e, const char *name)
{
	struct hook hook = { .name = name };
	const int err = hook_find(&hook, name);

	if (err == -ENOENT && (!hook.dispatched || hook.slots))
		egress_warn(&hook);
	return err ?: deploy_describe(e, &hook);
}

static int run(const struct options *options)
{
	struct emitter e = emitter_on(stdout, options->json, &format_table);
	const int err =
		options->operand_count ? describe_one(&e, options->operands[0]) : describe_all(&e);

	emit_flush(&e);
	return err;
}

const struct verb verb_status = {
	.name = "status",
	.operands = "[IFACE]",
	.most = 1,
	.summary = "Show where the classifier runs, and in which mode",
	.examples = "  xdp-lcaf status\n"
		    "  xdp-lcaf status eth0 --json     exits 1 if it is not loaded there\n",
	.run = run,
};
