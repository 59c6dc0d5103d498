// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/incomplete.h"

#include <string.h>

#include "output/naming.h"
#include "util/log.h"

#define TYPES_NAMED_MAX 20
#define ROUTERS_NAMED_MAX 10

void named_routers_add(struct named_routers *named, const struct lisp_ip *router)
{
	const size_t used = strlen(named->text);

	if (named->count && !ip_compare(&named->last, router))
		return;
	named->last = *router;
	if (named->count++ < ROUTERS_NAMED_MAX)
		snprintf(named->text + used, sizeof(named->text) - used, "%s%s", used ? ", " : "",
			 text_device(router).s);
}

struct text named_routers_rest(const struct named_routers *named)
{
	return named->count > ROUTERS_NAMED_MAX ?
		       text_format(" and %zu more, which `xdp-lcaf routers` marks",
				   named->count - ROUTERS_NAMED_MAX) :
		       text_format("%s", "");
}

void named_routers_warn(const struct named_routers *named, const char *owner, const char *what)
{
	if (named->count)
		log_warning("%s: may be incomplete: %s; reset the LISP session%s of %s%s", owner,
			    what, plural(named->count), named->text, named_routers_rest(named).s);
}

static bool was_reset(const struct sessions *sessions, const struct session *session)
{
	const struct session *other;
	size_t count;

	if (session->times.state == SESSION_OPEN)
		return false;
	for (other = sessions_of(sessions, &session->key.router, &count); count; count--, other++)
		if (other != session && other->key.server == session->key.server &&
		    other->times.opened_ns >= session->times.opened_ns &&
		    (other->times.state == SESSION_OPEN ||
		     other->times.opened_ns > session->times.opened_ns))
			return true;
	return false;
}

bool session_is_incomplete(const struct sessions *sessions, const struct session *session,
			   __u64 now_ns)
{
	return (session->joined || session->times.missed || session->pending ||
		session->untracked) &&
	       now_ns <= session_deadline(session->times.opened_ns, &session->times) &&
	       !was_reset(sessions, session);
}

static void warn_of_unread_types(const struct sessions *sessions, const char *owner)
{
	const __u64 messages = sessions->counts.unread_messages - sessions->counts.short_messages;
	struct text types = { "" };
	__u32 count = 0;

	for (__u32 i = 0; i < sessions->unread_count; i++)
		if (!sessions->unread[i].is_short && count++ < TYPES_NAMED_MAX)
			types = text_format("%s%s%u", types.s, *types.s ? ", " : "",
					    sessions->unread[i].type);
	if (messages)
		log_warning(
			"%s: may be incomplete: %llu TCP message%s to the Map-Server %s not read, of type%s %s%s; `xdp-lcaf sessions` shows the senders",
			owner, messages, plural(messages), messages == 1 ? "was" : "were",
			plural(count), count ? types.s : "unknown",
			count > TYPES_NAMED_MAX ? " and others" : "");
}

struct shortfall {
	struct named_routers routers;
	__u64 count;
};

static void shortfall_add(struct shortfall *shortfall, const struct session *session, __u64 count)
{
	shortfall->count += count;
	if (count)
		named_routers_add(&shortfall->routers, &session->key.router);
}

static void warn_of_sessions(const struct sessions *sessions, const char *owner, __u64 now_ns)
{
	struct shortfall joined = { .count = 0 }, missed = joined, pending = joined,
			 untracked = joined;

	for (size_t i = 0; i < sessions->list.count; i++) {
		const struct session *session = &sessions->list.at[i];

		if (!session_is_incomplete(sessions, session, now_ns))
			continue;
		shortfall_add(&joined, session, session->joined);
		shortfall_add(&missed, session, session->times.missed);
		shortfall_add(&pending, session, session->pending);
		shortfall_add(&untracked, session, session->untracked);
	}
	named_routers_warn(
		&joined.routers, owner,
		text_format(
			"the start of %llu TCP session%s was not seen, and over TCP a router registers each EID only once",
			joined.count, plural(joined.count))
			.s);
	named_routers_warn(
		&missed.routers, owner,
		text_format("%llu bytes of TCP sessions were lost on the way, or could not be read",
			    missed.count)
			.s);
	named_routers_warn(
		&pending.routers, owner,
		text_format(
			"%llu bytes of TCP sessions are in unfinished messages, or were sent and have not been seen",
			pending.count)
			.s);
	named_routers_warn(&untracked.routers, owner,
			   "what was registered over TCP under \"track: false\" has no row");
}

void sessions_warn(const struct sessions *sessions, const char *owner, __u64 now_ns)
{
	warn_of_unread_types(sessions, owner);
	warn_of_sessions(sessions, owner, now_ns);
	if (!sessions->attributed && sessions->counts.unread_bytes)
		log_warning(
			"%s: may be incomplete: %llu bytes of TCP sessions were lost on the way, or could not be read",
			owner, sessions->counts.unread_bytes);
	if (sessions->evicted)
		log_warning(
			"%s: %llu TCP sessions were evicted from a full table, and their registrations show as expired; make room with --table-size session=N",
			owner, sessions->evicted);
}
