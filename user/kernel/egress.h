/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The egress program: on all of a classifier's interfaces, or on none. */
#ifndef LCAF_KERNEL_EGRESS_H
#define LCAF_KERNEL_EGRESS_H

#include "kernel/hook.h"
#include "kernel/tc.h"
#include "util/vector.h"

/* What a command has done so far. Zeroed to start with, and ended by egress_change_end(). */
struct egress_change {
	VECTOR(struct egress_step {
		const struct hook *hook;
		int old_fd; /* of the program that was there, or 0 */
	})
	steps;
	bool has_failed;
};

/*
 * Attaches a new program that works on @maps, in the place of any other of ours. A failure is
 * reported as an error if it is @needed, and else as a warning.
 */
int egress_attach(struct egress_change *change, const struct hook *hook, const struct maps *maps,
		  bool needed);
/* With @undo, puts back what was there. */
void egress_change_end(struct egress_change *change, bool undo);

/* Whether the interface has a filter of ours, whichever maps that uses. */
bool egress_is_attached(const struct hook *hook);
/* It is no error if there is none. */
int egress_detach(const struct hook *hook);

/*
 * Whether it runs on @hook with @maps. If not, the classifier is told so at once: the kernel gives
 * it no sign when a filter is removed.
 */
bool egress_check(const struct hook *hook, const struct maps *maps);
/* The same for every interface that has these @maps; and if it runs on all, that is told too. */
bool egress_review(const struct maps *maps);
/* egress_check(), and the review too if other interfaces share the maps. */
bool egress_notice(const struct hook *hook, const struct maps *maps);

/* Warns of a filter that has outlived its classifier, or that others can keep packets from. */
void egress_warn(const struct hook *hook);

#endif
