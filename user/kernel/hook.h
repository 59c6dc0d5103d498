/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* An interface's XDP hook, and the classifier on it, whoever attached that and however. */
#ifndef LCAF_USER_KERNEL_HOOK_H
#define LCAF_USER_KERNEL_HOOK_H

#include <xdp/libxdp.h>

#include "kernel/hook_state.h"
#include "maps/maps.h"

/* Finds out what runs on the interface @name. That it is not ours is no error. */
int hook_query(struct hook *hook, const char *name);
/* Likewise, but it must be ours. */
int hook_find(struct hook *hook, const char *name);

/* The maps of the classifier on @hook. */
int hook_maps(const struct hook *hook, struct maps *maps);
/* hook_find() and hook_maps(). */
int hook_open_maps(const char *name, struct maps *maps);

/* The XDP_FLAGS_* that name the hook's mode. */
__u32 hook_flags(const struct hook *hook);

/* Refuses an interface on which the classifier would filter nothing. */
int hook_check_link(const struct hook *hook);
/* Warns of what gets past the classifier on this interface, whatever the policy. */
void hook_warn_of_gaps(const struct hook *hook);

/* Says what, if anything, is in the way of attaching in @mode. */
int hook_check_free(const struct hook *hook, enum xdp_attach_mode mode);
/* Attaches a new program that works on @maps, through the dispatcher where the kernel allows. */
int hook_attach(struct hook *hook, enum xdp_attach_mode mode, const struct maps *maps);

/* Explains the kernel's refusal @err to attach in @mode. */
int hook_refusal(const struct hook *hook, enum xdp_attach_mode mode, int err);

#endif
