// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/sessions.h"

#include <string.h>

#include "maps/pairs.h"
#include "tcp/sequence.h"
#include "util/text.h"

static int take_session(const void *key, const void *value, void *context)
{
	const struct lcaf_session *session = value;
	struct sessions *sessions = context;

	sessions->entries++;
	if (session->times.state != SESSION_NEW)
		*vector_add(&sessions->list) =
			(struct session){ *(const struct lcaf_session_key *)key,
					  session->times,
					  session_pending(session),
					  stream_awaited(&session->streams[0]) ||
						  stream_awaited(&session->streams[1]),
					  session->times.state == SESSION_OPEN || session->served ||
						  session->registers,
					  session->joined,
					  session->untracked,
					  { session->streams[0].acked, session->streams[1].acked },
					  { session->streams[0].synced,
					    session->streams[1].synced } };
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

/* An empty segment or two, from another port than that of a session which was open then. */
static bool is_stray(const struct sessions *sessions, const struct session *s)
{
	size_t count;

	if (s->synced[TO_SERVER] || s->synced[TO_ROUTER] ||
	    s->times.last_ns > s->times.opened_ns + REORDERING_NS)
		return false;
	for (const struct session *other = sessions_of(sessions, &s->key.router, &count); count;
	     count--, other++)
		if (other->key.server == s->key.server && other->synced[TO_SERVER] &&
		    other->times.opened_ns < s->times.opened_ns &&
		    (other->times.state == SESSION_OPEN ||
		     other->times.ended_ns > s->times.last_ns))
			return true;
	return false;
}

static void drop_strays(struct sessions *sessions)
{
	struct session *at = sessions->list.at;
	size_t kept = 0;

	for (size_t i = 0; i < sessions->list.count; i++)
		if (is_stray(sessions, &at[i]))
			at[i].times.state = SESSION_NEW;
	for (size_t i = 0; i < sessions->list.count; i++)
		if (at[i].times.state != SESSION_NEW)
			at[kept++] = at[i];
	sessions->list.count = kept;
}

static int take_unread_type(const void *type, const void *count, void *context)
{
	struct sessions *sessions = context;

	if (sessions->unread_count < ARRAY_SIZE(sessions->unread))
		sessions->unread[sessions->unread_count++] =
			(struct unread_type){ *(const __u32 *)type, *(const __u64 *)count };
	return 0;
}

static int compare_types(const void *a, const void *b)
{
	return ORDER(((const struct unread_type *)a)->type, ((const struct unread_type *)b)->type);
}

struct type_sizes {
	struct sessions *sessions;
	bool is_long[ENTRIES_UNREAD_TYPES];
};

static int take_type_sizes(struct lcaf_pair *pair, void *context)
{
	struct type_sizes *t = context;

	for (size_t i = 0; i < PAIR_TYPES_KEPT && pair->unread_types[i]; i++) {
		struct unread_type *found =
			bsearch(&(struct unread_type){ pair->unread_types[i] }, t->sessions->unread,
				t->sessions->unread_count, sizeof(*found), compare_types);

		if (!found)
			continue;
		t->is_long[found - t->sessions->unread] |= pair->tcp.long_types >> i & 1;
		found->is_short = !t->is_long[found - t->sessions->unread];
	}
	return 0;
}

static int read_unread_types(struct sessions *sessions, const struct maps *maps)
{
	const int err = maps_release(maps) < RELEASE_1_2 ?
				0 :
				map_each(maps, MAP_UNREAD_TYPES, take_unread_type, sessions);

	qsort(sessions->unread, sessions->unread_count, sizeof(sessions->unread[0]), compare_types);
	return err || !sessions->counts.short_messages ?
		       err :
		       pairs_each(maps, take_type_sizes, &(struct type_sizes){ sessions });
}

int sessions_read(struct sessions *sessions, const struct maps *maps)
{
	struct lcaf_tcp_counters before;
	size_t protected;
	int err;

	sessions->list.count = sessions->open = sessions->pending = sessions->evicted = 0;
	sessions->unread_count = 0;
	sessions->attributed = maps_release(maps) >= RELEASE_1_2;
	if (maps_release(maps) < RELEASE_1_1)
		return 0;
	/*
	 * Read in this order, a session that moves meanwhile is not missed, nor taken for evicted.
	 */
	err = maps_read_tcp(maps, &before);
	if (err || !(before.segments || maps_cleared(maps, CLEARED_SESSIONS)))
		return err;
	err = map_each(maps, MAP_HANDSHAKES, take_session, sessions);
	sessions->entries = 0;
	err = err ?: map_each(maps, MAP_SESSIONS, take_session, sessions);
	protected = sessions->entries + maps_cleared(maps, CLEARED_SESSIONS);
	err = err ?: map_each(maps, MAP_HANDSHAKES, take_session, sessions);
	err = err ?: maps_read_tcp(maps, &sessions->counts);
	err = err ?: read_unread_types(sessions, maps);
	if (before.promoted > protected + sessions->counts.demoted && !tables_are_growing(maps))
		sessions->evicted = before.promoted - protected - sessions->counts.demoted;
	drop_repeats(sessions);
	if (!sessions->with_strays)
		drop_strays(sessions);
	for (size_t i = 0; i < sessions->list.count; i++) {
		sessions->open += sessions->list.at[i].times.state == SESSION_OPEN;
		sessions->pending += sessions->list.at[i].pending;
	}
	return err;
}

const struct session *sessions_find(const struct sessions *sessions,
				    const struct lcaf_session_key *key)
{
	return sessions->list.count ? bsearch(key, sessions->list.at, sessions->list.count,
					      sizeof(struct session), compare_keys) :
				      NULL;
}

static int compare_routers(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(struct lisp_ip));
}

const struct session *sessions_of(const struct sessions *sessions, const struct lisp_ip *router,
				  size_t *count)
{
	const struct session *all = sessions->list.at, *first;

	*count = 0;
	first = sessions->list.count ?
			bsearch(router, all, sessions->list.count, sizeof(*all), compare_routers) :
			NULL;
	if (!first)
		return NULL;
	while (first > all && !compare_routers(first - 1, router))
		first--;
	while (first + *count < all + sessions->list.count &&
	       !compare_routers(first + *count, router))
		++*count;
	return first;
}
