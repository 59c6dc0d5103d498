/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Says what may be missing from the registrations, and of which routers. */
#ifndef LCAF_REGISTRY_INCOMPLETE_H
#define LCAF_REGISTRY_INCOMPLETE_H

#include "registry/sessions.h"
#include "util/text.h"

/* Zeroed, it names nobody. Routers must be added in order. */
struct named_routers {
	char text[1280];
	struct lisp_ip last;
	size_t count;
};

void named_routers_add(struct named_routers *named, const struct lisp_ip *router);
/* What follows named->text, which has only the first few. */
struct text named_routers_rest(const struct named_routers *named);
/* Warns that "@what", of these routers, if there are any. */
void named_routers_warn(const struct named_routers *named, const char *owner, const char *what);

/*
 * Whether rows of @session may be wrong at @now_ns. That ends when the router has opened another
 * to the same server, or when its rows have expired. With @now_ns 0, only the former.
 */
bool session_is_incomplete(const struct sessions *sessions, const struct session *session,
			   __u64 now_ns);

void sessions_warn(const struct sessions *sessions, const char *owner, __u64 now_ns);

#endif
