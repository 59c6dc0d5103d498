/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A frame and what must come of it. Each case becomes two tests: the host build, and the kernel. */
#ifndef LCAF_SELFTESTS_LIB_CASE_H
#define LCAF_SELFTESTS_LIB_CASE_H

#include "abi/state.h"
#include "lib/check.h"
#include "lib/packet.h"

/* Everything goes by its public name. A list of names is separated by spaces. */
struct frame_case {
	const char *title;
	struct bytes frame;
	const char *message; /* NULL: not LISP */
	const char *policy;  /* YAML without a mode; the case runs in both */
	const char *fault;
	const char *drop; /* the reason; without a policy, every fault but a fragment */
	bool passes;	  /* ... unless this is set */
	bool logged;	  /* not dropped, but reported */
	bool ecm;
	const char *eids,
		*rlocs; /* the types counted in each role, "iid*3" for three; or not checked */
	const char *rules, *notes;
	const char *decoded; /* part of `decode --json` */
	const char *tables;  /* all of `dump --json`, each entry in part */
};

void case_add(const struct frame_case *c);
#define CASES_ADD(array)                               \
	for (size_t i = 0; i < ARRAY_SIZE(array); i++) \
	case_add(&(array)[i])

/* An address and what must come of it. It is tried both as an EID and as a locator. */
struct address_case {
	const char *title;
	const char *policy;
	struct bytes address;
	const char *types;   /* of every LCAF in it */
	const char *decoded; /* the address, in part */
	const char *entries; /* what it adds to the tables, without the brackets */
	const char *rules, *notes, *fault;
	bool usable;  /* although a rule is broken within it */
	bool skipped; /* as an EID it is unusable, and no fault */
};

void address_case_add(const struct address_case *c);
#define ADDRESS_CASES_ADD(array)                       \
	for (size_t i = 0; i < ARRAY_SIZE(array); i++) \
	address_case_add(&(array)[i])

/* A string that lives as long as the packets do. */
__printf(1, 2) const char *format(const char *pattern, ...);

/* Walks and judges @frame on the host. Returns it, and in @counted what the kernel should count. */
const struct analysis *host_run(struct bytes frame, const char *policy,
				struct lcaf_counters *counted);

/* All but those of events and insertions, which depend on what came before. */
void assert_counters(const struct lcaf_counters *actual, const struct lcaf_counters *expected);

struct engine;

/* Runs @frame at that @second of the engine's clock, and asserts that it passes. */
void passes_at(struct engine *engine, __u64 second, struct bytes frame);

#endif
