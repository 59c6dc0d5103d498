// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/sessions.h"

#include <string.h>

#include "util/log.h"
#include "util/text.h"

static int take_session(const void *key, const void *value, void *context)
{
	const struct lcaf_session *session = value;
	struct sessions *sessions = context;

	if (session->times.state != SESSION_NEW)
		*vector_add(&sessions->list) =
			(struct session){ *(const struct lcaf_session_key *)key, session->times,
					  session_pending(session) };
	return 0;
}

static int compare_keys(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(struct lcaf_session_key));
}

static void drop_repeats(struct sessions *sessions)
{
	struct session *at = sessions->list.at;
	size_t kept = 0;

	vector_sort(&sessions->list, compare_keys);
	for (size_t i = 0; i < sessions->list.count; i++)
		if (!kept || compare_keys(&at[kept - 1], &at[i]))
			at[kept++] = at[i];
	sessions->list.count = kept;
}

int sessions_read(struct sessions *sessions, const struct maps *maps)
{
	struct lcaf_tcp_counters before;
	size_t protected;
	int err;

	sessions->list.count = sessions->open = sessions->pending = sessions->evicted = 0;
	if (!maps_are_complete(maps))
		return 0;
	/*
	 * Read in this order, a session that moves meanwhile is not missed, nor taken for evicted.
	 */
	err = maps_read_tcp(maps, &before);
	if (err || !before.segments)
		return err;
	err = map_each(maps->fd[MAP_PASSING], take_session, sessions);
	protected = sessions->list.count;
	err = err ?: map_each(maps->fd[MAP_SESSIONS], take_session, sessions);
	protected = sessions->list.count - protected;
	err = err ?: map_each(maps->fd[MAP_PASSING], take_session, sessions);
	err = err ?: maps_read_tcp(maps, &sessions->counts);
	if (before.promoted > protected + sessions->counts.demoted)
		sessions->evicted = before.promoted - protected - sessions->counts.demoted;
	drop_repeats(sessions);
	for (size_t i = 0; i < sessions->list.count; i++) {
		sessions->open += sessions->list.at[i].times.state == SESSION_OPEN;
		sessions->pending += sessions->list.at[i].pending;
	}
	return err;
}

enum lcaf_state sessions_row_state(const struct sessions *sessions, const struct table_entry *entry,
				   __u64 now_ns)
{
	const struct lcaf_registry_value *row = &entry->row;
	const struct lcaf_session_key key = { entry->registration.sender, row->server, row->port };
	const struct session *session = NULL;

	if (row->state != STATE_LIVE || row->transport != TRANSPORT_TCP)
		return row_state(row, now_ns);
	if (sessions->list.count)
		session = bsearch(&key, sessions->list.at, sessions->list.count, sizeof(*session),
				  compare_keys);
	return now_ns > row_deadline(row, session ? &session->times : NULL) ? STATE_EXPIRED :
									      STATE_LIVE;
}

void sessions_warn(const struct sessions *sessions, const char *owner)
{
	const struct lcaf_tcp_counters *counts = &sessions->counts;

	if (counts->joined)
		log_warning(
			"%s: may be incomplete: the start of %llu TCP session%s was not seen, and over TCP a router registers each EID only once",
			owner, counts->joined, plural(counts->joined));
	if (counts->unread_bytes)
		log_warning(
			"%s: may be incomplete: %llu bytes of TCP sessions were lost on the way, or could not be read",
			owner, counts->unread_bytes);
	if (sessions->pending)
		log_warning(
			"%s: may be incomplete: %llu bytes of TCP sessions are in unfinished messages, or were sent and have not been seen",
			owner, sessions->pending);
	if (sessions->evicted)
		log_warning(
			"%s: %llu TCP sessions were evicted from a full table, and their registrations show as expired",
			owner, sessions->evicted);
}
