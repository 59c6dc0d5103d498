/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The BPF object that is built into the command. */
#ifndef LCAF_USER_KERNEL_OBJECT_H
#define LCAF_USER_KERNEL_OBJECT_H

#include "maps/users.h"

struct bpf_object;

/* Makes those of @maps that are missing, empty; and no program. */
int object_create_maps(struct maps *maps, const struct table_sizes *sizes);

/* Opens the object to work on @maps, for the caller to load. Returns NULL after saying why. */
struct bpf_object *object_open(const struct maps *maps);
/* Loads it as a plain XDP program. Returns a descriptor that the object owns. */
int object_load(struct bpf_object *object);

/* A private copy that is attached to nothing, and reports each verdict. */
struct dry_runner {
	struct xdp_lcaf_bpf *skeleton;
	struct maps maps;
};

/* Its tables are tiny, but for those in @sizes. Call dry_runner_close() either way. */
int dry_runner_open(struct dry_runner *runner, const struct table_sizes *sizes);
void dry_runner_close(struct dry_runner *runner);
/* Runs one frame at the time result->now_ns. Returns an enum xdp_action, or a negative errno. */
int dry_runner_run(struct dry_runner *runner, const __u8 *frame, __u32 len,
		   struct lcaf_dry_run *result);

#endif
