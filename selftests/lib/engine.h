/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A private classifier whose clock the test sets: the host's build, or the real program. */
#ifndef LCAF_LIB_ENGINE_H
#define LCAF_LIB_ENGINE_H

#include "kernel/object.h"
#include "lib/packet.h"
#include "policy/spec.h"

struct engine {
	struct dry_runner runner; /* on the host, only its maps */
	struct policy_image image;
	bool in_kernel;
};

/* Under the policy @yaml. A table not in @sizes is tiny in the kernel, and else unbounded. */
int engine_open(struct engine *engine, bool in_kernel, const char *yaml,
		const struct table_sizes *sizes);
int engine_apply(struct engine *engine, const char *yaml);
void engine_close(struct engine *engine);

/* Returns an enum xdp_action, or a negative errno. */
int engine_run(struct engine *engine, struct bytes frame, struct lcaf_dry_run *result);

#endif
