// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/deploy.h"
#include "cli/verb.h"

static int run(const struct options *options)
{
	struct hook *hooks;
	int err = deploy_query(options, &hooks);

	/* A wrong name among them leaves all as they are. */
	for (size_t i = 0; !err && i < options->operand_count; i++)
		if (!hooks[i].program_id && !egress_is_attached(&hooks[i]))
			err = failure(
				ENOENT,
				"%s: xdp-lcaf is not loaded here, so nothing was unloaded; `xdp-lcaf status` shows where it is",
				hooks[i].name);
	for (size_t i = 0; !err && i < options->operand_count; i++)
		err = deploy_remove(&hooks[i]);
	free(hooks);
	return err;
}

const struct verb verb_unload = {
	.name = "unload",
	.operands = "IFACE...",
	.least = 1,
	.most = ANY_NUMBER,
	.summary = "Detach the classifier, and no other program",
	.examples = "  xdp-lcaf unload eth0 eth1\n",
	.run = run,
};
