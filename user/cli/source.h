/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Where a verb finds its maps: on an interface, or in the host's build after a capture. */
#ifndef LCAF_CLI_SOURCE_H
#define LCAF_CLI_SOURCE_H

#include "cli/replayer.h"
#include "maps/table.h"
#include "registry/peerings.h"

#define SOURCE_OPTIONS \
	(BIT(OPT_READ) | BIT(OPT_POLICY) | BIT(OPT_PROFILE) | BIT(OPT_TABLE_SIZE) | BIT(OPT_LOCAL))

struct source;
typedef int source_frame_fn(struct source *source, const struct frame *frame);

struct source {
	const char *name;
	struct maps *maps;
	struct clock clock;	  /* of a capture, at its last frame */
	struct sessions sessions; /* after source_open_registry() */
	struct servers servers;	  /* likewise, and after source_open_answers() */
	struct peerings peerings; /* after source_open_registry() */
	__u64 applied;		  /* likewise: when the policy was, in seconds since the epoch */
	struct maps of_interface;
	struct replayer *replayer;     /* NULL on an interface */
	source_frame_fn *before_frame; /* or NULL */
	__u64 fragmented;	       /* Map-Registers in a capture */
	int read_error; /* of a capture that broke off: what came before still stands */
};

/* Of the operands, IFACE is the first unless there is -r. Gives the next, or NULL. */
const char *source_operand(const struct options *options);

/* Puts the names of the policy in force into use, and checks those in the @options. */
int source_take_names(const struct maps *maps, const struct options *options);

/*
 * Call source_close() either way. @operands is how many may follow IFACE. Of a capture, only
 * BIT(@tables) are kept.
 */
int source_open(struct source *source, const struct options *options, size_t operands,
		__u64 tables);
/* The same for the registrations, the routers and the sessions. */
int source_open_registry(struct source *source, const struct options *options, size_t operands);
/* The same of a capture, with BIT(@tables) too, and a call before each frame. */
int source_follow_capture(struct source *source, const struct options *options, __u64 tables,
			  source_frame_fn *before_frame);
/* The same for the servers and BIT(@tables). */
int source_open_answers(struct source *source, const struct options *options, size_t operands,
			__u64 tables);
/* These take a program of release 1.3.0. The second also reads the sessions and the peerings. */
int source_open_with_pairs(struct source *source, const struct options *options, size_t operands);
int source_open_peerings(struct source *source, const struct options *options, size_t operands);

/* Returns @err, or else what went wrong with the capture. */
int source_close(struct source *source, int err);

/* After the answer: says what @table lacks. */
void source_warn_of_table(const struct source *source, __u32 table,
			  const struct table_usage *usage);
/* ... and what a capture or a mirror has kept from being read. */
void source_warn_of_capture(const struct source *source);
/* Both, and what else the registrations lack. */
void source_warn_of_registry(const struct source *source, const struct table_usage *usage);
/* What the routers lack. */
void source_warn_of_routers(const struct source *source, const struct table_usage *usage);
/* What the peerings lack. */
void source_warn_of_peerings(const struct source *source);

/* What the answers lack. */
void source_warn_of_answers(const struct source *source);

#endif
