/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* `replies: asked`: refuses a Map-Reply whose nonce this host has not sent. */
#ifndef LCAF_BPF_JUDGE_REPLIES_H
#define LCAF_BPF_JUDGE_REPLIES_H

#include "judge/arrivals.h"
#include "judge/judge.h"

static __always_inline bool replies_are_checked(__u64 now)
{
	const __u64 *egress = classifier_work->egress;

	return egress[EGRESS_SINCE] && now > egress[EGRESS_LENIENT_UNTIL];
}

/*
 * Of any datagram that arrives; it also notes the requests. A datagram that hides its type or its
 * nonce may be an unasked reply. A fragment that hides the nonce of a request would make that
 * request look like this host's own when it is sent on.
 */
GLOBAL(bool is_unasked(const struct walk *w))
{
	__u64 now;

	if (!w || w->found.snapped ||
	    (w->found.message > MSG_MAP_REPLY || w->found.fault == FAULT_UNKNOWN_MESSAGE))
		return false;
	now = precise_now();
	if (w->found.message == MSG_MAP_REQUEST && (has_nonce(w) || !w->found.partial)) {
		arrival_note(w, now);
		return false;
	}
	return replies_are_checked(now) && (type_hidden(&w->found) || !has_nonce(w) ||
					    nonce_find(nonce_hash(w), now) == NO_WAY);
}

#endif
