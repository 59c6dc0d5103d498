/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The shipped program, loaded into the kernel with small tables, and run by BPF_PROG_TEST_RUN. */
#ifndef LCAF_SELFTESTS_LIB_RIG_H
#define LCAF_SELFTESTS_LIB_RIG_H

#include <linux/bpf.h>

#include "kernel/object.h"
#include "lib/packet.h"
#include "policy/spec.h"

#define RIG_SLOTS 4

struct rig {
	struct maps maps;
	struct bpf_object *object;
	int program;
};

/* Loads on first use. Skips the calling test if the kernel is not to be used. */
struct rig *rig_get(void);
void rig_close(void);
const struct table_sizes *rig_sizes(void);

/* Compiles @yaml, which must be valid. The image holds until the next call. */
const struct policy_image *rig_compile(const char *yaml);
/* Also puts it in force. */
void rig_apply(struct rig *rig, const char *yaml);

/* Runs a frame @times times. Returns the last verdict, having checked that no byte changed. */
enum xdp_action rig_run(const struct rig *rig, struct bytes frame, int times);

/* Runs it once, with @first bytes in its first buffer. Skips the test before Linux 6.18. */
enum xdp_action rig_run_split(const struct rig *rig, struct bytes frame, __u32 first);

/* Marks the first @count slots of working space on every CPU as in use. */
void rig_occupy(const struct rig *rig, __u32 count);

/* In two threads at once, @times in each. */
void rig_run_on_two_cpus(const struct rig *rig, struct bytes frame, int times);

/* What @maps have counted since *@before, which it brings up to date. */
void counted_since(const struct maps *maps, struct lcaf_counters *before,
		   struct lcaf_counters *difference);
/* What the rig has counted since the last call. */
struct lcaf_counters *rig_counted(const struct rig *rig);

void rig_forget_sessions(const struct maps *maps);
/* Every table, the sessions and the answers. */
void rig_forget_all(const struct maps *maps);
void rig_empty_tables(const struct rig *rig);
/* Every entry as `dump --json` gives it, in a list. */
struct json_object *rig_tables(const struct rig *rig);

#endif
