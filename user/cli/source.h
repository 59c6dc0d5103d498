/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Where `where` and `routers` find their rows: on an interface, or by replaying a capture. */
#ifndef LCAF_USER_CLI_SOURCE_H
#define LCAF_USER_CLI_SOURCE_H

#include "cli/replayer.h"
#include "registry/sessions.h"
#include "maps/table.h"

#define SOURCE_OPTIONS (BIT(OPT_READ) | BIT(OPT_POLICY) | BIT(OPT_PROFILE) | BIT(OPT_TABLE_SIZE))

struct source {
	const char *name;
	const struct maps *maps;
	struct sessions sessions;
	struct clock clock;
	struct maps of_interface;
	struct replayer *replayer;
	__u64 fragmented; /* Map-Registers of a capture */
	int read_error;		   /* of a capture that broke off: what came before still stands */
};

/* Of the operands, IFACE is the first unless there is -r. Gives the next, or NULL. */
const char *source_operand(const struct options *options);

/* Call source_close() either way. @operands is how many may follow IFACE. */
int source_open(struct source *source, const struct options *options, size_t operands);
/* Returns @err, or else what went wrong with the capture. */
int source_close(struct source *source, int err);

/* After the answer: says what @table lacks. */
void source_warn(const struct source *source, __u32 table, const struct table_usage *usage);

#endif
