/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The last events, for the web page. Each reason has its own room, so a flood hides no other. */
#ifndef LCAF_DAEMON_RECENT_H
#define LCAF_DAEMON_RECENT_H

#include "cli/options.h"

struct recent;

struct recent *recent_new(void);
void recent_free(struct recent *recent);

/* One thread adds, and any other prints. */
void recent_add(struct recent *recent, const struct lcaf_event *event, const __u8 *frame);
/* As JSON lines, by --sender, --reason and the page of @options. */
void recent_print(struct recent *recent, const struct options *options, bool only_drops);

#endif
