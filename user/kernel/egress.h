/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The egress program: on all of a classifier's interfaces, or on none. */
#ifndef LCAF_KERNEL_EGRESS_H
#define LCAF_KERNEL_EGRESS_H

#include "kernel/hook.h"
#include "util/vector.h"

/* What a command has done so far. Zeroed to start with, and ended by egress_change_end(). */
struct egress_change {
	VECTOR(struct egress_step {
		const struct hook *hook;
		int old_fd; /* of the program that was on the same hook, or 0 */
		bool made_qdisc;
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

/* Whether the interface has an egress program of ours, whichever maps that uses. */
bool egress_is_attached(const struct hook *hook);
/* It is no error if there is none. */
int egress_detach(const struct hook *hook);

enum egress_place {
	EGRESS_ABSENT,
	EGRESS_BEHIND, /* another program or filter runs first, and may keep packets from it */
	EGRESS_FIRST,
};

/*
 * Where it runs on @hook with @maps. Unless that is first, the classifier is told at once that it
 * may miss what this host sends: the kernel gives it no sign of that.
 */
enum egress_place egress_check(const struct hook *hook, const struct maps *maps);
/* The worst place on any interface that has these @maps. If it is first on all, that is told too.
 */
enum egress_place egress_review(const struct maps *maps);
/* egress_check(), and the review too if other interfaces share the maps. */
enum egress_place egress_notice(const struct hook *hook, const struct maps *maps);

/* Puts the program that is there before all others, if the kernel allows. Reports nothing. */
void egress_move_first(const struct hook *hook);

/* Warns of a program that has outlived its classifier, or that others can keep packets from. */
void egress_warn(const struct hook *hook);

#endif
