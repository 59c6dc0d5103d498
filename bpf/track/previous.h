/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Finds rows and sessions, also while their table is being grown. The new table then starts with
 * copies, which the old program may outdate until it is replaced. So a copy is brought up to date
 * from the previous table when it is first used, and an entry that is missing is looked for there.
 */
#ifndef LCAF_BPF_TRACK_PREVIOUS_H
#define LCAF_BPF_TRACK_PREVIOUS_H

#include "track/maps.h"

static __always_inline void *previous_lookup(void *pointer, const void *key)
{
	void *previous = map_behind(pointer);

	return previous ? map_lookup(previous, key) : NULL;
}

GLOBAL(int row_catch_up(const struct lcaf_registry_key *wanted))
{
	struct lcaf_registry_value *row, *was;
	struct lcaf_registry_key key;

	if (!wanted)
		return 0;
	key = *wanted;
	was = previous_lookup(&lcaf_old_rows, &key);
	if (was)
		map_insert(&lcaf_registry, &key, was);
	row = map_lookup(&lcaf_registry, &key);
	if (!row || !(row->locators[0].row_flags & ROW_IS_COPY))
		return 0;
	if (was)
		*row = *was;
	row->locators[0].row_flags &= (__u8)~ROW_IS_COPY;
	return 0;
}

static __always_inline struct lcaf_registry_value *row_find(const struct lcaf_registry_key *key)
{
	struct lcaf_registry_value *row = map_lookup(&lcaf_registry, key);

	if (likely(row ? !(row->locators[0].row_flags & ROW_IS_COPY) : !map_behind(&lcaf_old_rows)))
		return row;
	row_catch_up(key);
	return map_lookup(&lcaf_registry, key);
}

GLOBAL(int session_catch_up(const struct lcaf_session_key *wanted))
{
	struct lcaf_session *session, *was;
	struct lcaf_session_key key;

	if (!wanted)
		return 0;
	key = *wanted;
	was = previous_lookup(&lcaf_old_tcp, &key);
	if (was)
		map_insert(&lcaf_session, &key, was);
	session = map_lookup(&lcaf_session, &key);
	if (!session || !session->is_copy)
		return 0;
	if (was)
		__builtin_memcpy(session, was, sizeof(*session));
	session->is_copy = false;
	return 0;
}

static __always_inline struct lcaf_session *session_find(const struct lcaf_session_key *key)
{
	struct lcaf_session *session = map_lookup(&lcaf_session, key);

	if (likely(session ? !session->is_copy : !map_behind(&lcaf_old_tcp)))
		return session;
	session_catch_up(key);
	return map_lookup(&lcaf_session, key);
}

/* The result must only be read. */
static __always_inline const struct lcaf_session *session_latest(const struct lcaf_session_key *key)
{
	const struct lcaf_session *session = map_lookup(&lcaf_session, key);

	if (unlikely(!session || session->is_copy))
		session = previous_lookup(&lcaf_old_tcp, key) ?: session;
	return session;
}

/* Only its times count. An earlier release keeps sessions in lcaf_passing too. */
static __always_inline const struct lcaf_session *session_peek(const struct lcaf_session_key *key)
{
	return session_latest(key) ?: map_lookup(&lcaf_passing, key);
}

#endif
