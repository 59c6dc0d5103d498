// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "history/thin.h"

#include "history/line.h"

/*
 * No count of each row's lines is kept, but a row that has many is likely to own a line picked
 * anywhere. The picks lie closest among the newest lines, where a host that flaps now is.
 */
#define PICKS_IN_A_ROW 16
#define PICKS_SPREAD 48

#define OLDEST_OF_ROW " FROM change WHERE registration = ?1 ORDER BY era, time, id LIMIT "

/* How many lines the row has beyond @kept, up to @most. */
static size_t lines_beyond(struct store *store, __s64 registration, size_t kept, size_t most)
{
	return (size_t)store_run(
		store,
		"SELECT count(*) FROM (SELECT 1 FROM change WHERE registration = ? LIMIT ? OFFSET ?)",
		NUMBER(registration), NUMBER(most), NUMBER(kept));
}

__s64 thin_find_row(struct store *store, size_t kept)
{
	const __s64 newest = store_run(store, "SELECT max(id) FROM change"),
		    span = newest - store_run(store, "SELECT min(id) FROM change");

	for (__s64 i = -PICKS_IN_A_ROW; i <= PICKS_SPREAD; i++) {
		const __s64 back =
			i <= 0 ? i + PICKS_IN_A_ROW : span / PICKS_SPREAD * i / PICKS_SPREAD * i;
		const __s64 registration = store_run(
			store, "SELECT registration FROM change WHERE id >= ? ORDER BY id LIMIT 1",
			NUMBER(newest - back));

		if (registration > 0 && lines_beyond(store, registration, kept, 1))
			return registration;
	}
	return 0;
}

size_t thin_row(struct store *store, __s64 registration, size_t kept, size_t most)
{
	const size_t count = lines_beyond(store, registration, kept, most);

	if (!count)
		return 0;
	if (!store_run(store, "SELECT count(*) FROM change WHERE registration = ?",
		       NUMBER(-registration)))
		store_run(
			store,
			"INSERT INTO change SELECT NULL, era, time, -?1, ?2, ?3, 0, time, NULL" OLDEST_OF_ROW
			"1",
			NUMBER(registration), NUMBER(LINE_GAP), NUMBER(CAUSE_THINNED));
	store_run(store, "DELETE FROM change WHERE id IN (SELECT id" OLDEST_OF_ROW "?2)",
		  NUMBER(registration), NUMBER(count));
	store_run(store,
		  "UPDATE change SET until = max(time, (SELECT time" OLDEST_OF_ROW
		  "1)) WHERE registration = -?1",
		  NUMBER(registration));
	return count;
}
