/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The BPF objects that are built into the command. */
#ifndef LCAF_USER_KERNEL_OBJECT_H
#define LCAF_USER_KERNEL_OBJECT_H

#include "maps/users.h"

struct bpf_object;

/* Makes those of @maps that are missing, empty; and no program. */
int object_create_maps(struct maps *maps, const struct table_sizes *sizes);

/* Opens the object to work on @maps, for the caller to load. Returns NULL after saying why. */
struct bpf_object *object_open(const struct maps *maps);
/* The same for the egress program. None of @maps may be missing. */
struct bpf_object *object_open_egress(const struct maps *maps);
/* Loads either as a plain program. Returns a descriptor that the object owns. */
int object_load(struct bpf_object *object);

/* A private copy that is attached to nothing, and reports each verdict. */
struct dry_runner {
	struct xdp_lcaf_bpf *skeleton;
	struct egress_bpf *egress; /* from the first outgoing frame on */
	struct maps maps;
	struct working_space *work;
};

/* Its tables are tiny, but for those in @sizes. Call dry_runner_close() either way. */
int dry_runner_open(struct dry_runner *runner, const struct table_sizes *sizes);
void dry_runner_close(struct dry_runner *runner);
/* Runs one frame, as the inputs of @result say. Returns an enum xdp_action, or a negative errno. */
int dry_runner_run(struct dry_runner *runner, const __u8 *frame, __u32 len,
		   struct lcaf_dry_run *result);

#endif
