// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "history/retention.h"

#include "history/print.h"
#include "history/transaction.h"

#define GRACE_NS (600 * NSEC_PER_SEC)
#define CLOCK_JUMP_NS (5 * NSEC_PER_SEC)
/* Removing a line can change a page of each table and index, and giving back two pages as many. */
#define LOG_BYTES_PER_LINE (64 << 10)
#define LINES_PER_STEP_MAX 16384

static __u64 min_u64(__u64 a, __u64 b)
{
	return a < b ? a : b;
}

static __s64 oldest_kept_us(const struct retention *r, __u64 epoch_ns)
{
	return epoch_ns > r->keep_ns ? (__s64)((epoch_ns - r->keep_ns) / NSEC_PER_USEC) : 0;
}

/* At an ordinary restart only the lines of those few minutes are due, which is not worth a word. */
static void announce_age(const struct retention *r, struct store *store, const struct clock *clock)
{
	const __s64 before_us = oldest_kept_us(r, clock->epoch_ns + GRACE_NS),
		    oldest_us =
			    store_run(store, "SELECT time FROM change ORDER BY era, time LIMIT 1");
	__u64 count;

	if (before_us - oldest_us <
	    (__s64)(min_u64(r->keep_ns / 100, 6 * GRACE_NS) / NSEC_PER_USEC))
		return;
	count = (__u64)store_run(
		store, "SELECT count(*) FROM change WHERE era IN (SELECT id FROM era) AND time < ?",
		NUMBER(before_us));
	if (count)
		log_warning(
			"%s: in 10 minutes, --keep %s will remove %llu line%s, from %s to %s; if that is not meant, stop the daemon before then",
			store->path, text_age(r->keep_ns).s, count, plural(count),
			text_time_us(oldest_us).s, text_time_us(before_us).s);
}

static void announce_size(const struct retention *r, struct store *store, __u64 used)
{
	log_warning(
		"%s: in 10 minutes, --max-size will remove about the oldest %llu %% of the lines, since it has %llu KiB and may have %llu; if that is not meant, stop the daemon before then",
		store->path, 100 - 100 * prune_target(r->max_bytes) / used, used >> 10,
		r->max_bytes >> 10);
}

void retention_begin(struct retention *r, struct store *store, const struct clock *clock)
{
	const bool has_lines = store_run(store, "SELECT 1 FROM change LIMIT 1");
	const __u64 used = store_bytes_used(store);

	if (has_lines && r->keep_ns)
		announce_age(r, store, clock);
	if (store->err)
		return;
	r->offset_ns = clock->epoch_ns - clock->now_ns;
	r->age_due_ns = clock->now_ns + (has_lines ? GRACE_NS : min_u64(r->keep_ns, GRACE_NS));
	if (has_lines && used > r->max_bytes) {
		announce_size(r, store, used);
		r->size_due_ns = clock->now_ns + GRACE_NS;
	}
}

/* A clock that has jumped ahead would take every line with it. */
static void follow_clock(struct retention *r, const struct clock *clock)
{
	const __u64 offset_ns = clock->epoch_ns - clock->now_ns;

	if (offset_ns - r->offset_ns + CLOCK_JUMP_NS > 2 * CLOCK_JUMP_NS)
		r->age_due_ns = clock->now_ns + GRACE_NS;
	r->offset_ns = offset_ns;
}

static void warn_of_fit(struct retention *r, const struct store *store, enum fit fit)
{
	static const char *const results[] = {
		[THINNED] =
			"has reached --max-size, so the rows that change most often lose their older lines; `xdp-lcaf where IFACE --flapping` names them",
		[PRUNED] =
			"has reached --max-size, so the oldest lines go sooner than --keep says; raise it if the disk has room",
		[DOES_NOT_FIT] =
			"is beyond --max-size with its live rows alone, and keeps no lines; raise it",
	};

	if (fit <= r->worst_fit || store->err)
		return;
	r->worst_fit = fit;
	log_warning("%s %s", store->path, results[fit]);
}

int retention_apply(struct retention *r, struct store *store, const struct clock *clock,
		    size_t most)
{
	enum fit fit = FITS;
	size_t pruned = 0;

	follow_clock(r, clock);
	transaction_begin(store);
	if (r->keep_ns && clock->now_ns >= r->age_due_ns)
		pruned = prune_by_age(store, oldest_kept_us(r, clock->epoch_ns),
				      (__s64)(clock->epoch_ns / NSEC_PER_USEC), most);
	if (clock->now_ns >= r->size_due_ns)
		fit = prune_by_size(store, r->max_bytes, most);
	transaction_commit(store);
	r->has_more = pruned >= most || fit == THINNED || fit == PRUNED;
	warn_of_fit(r, store, fit);
	return store->err;
}

int retention_make_room(struct retention *r, struct store *store, __u64 room)
{
	const __u64 before = store_bytes(store);
	enum fit fit;

	r->size_due_ns = 0;
	transaction_begin(store);
	fit = prune_by_size(store, r->max_bytes,
			    min_u64(room / LOG_BYTES_PER_LINE + 1, LINES_PER_STEP_MAX));
	transaction_commit(store);
	transaction_checkpoint(store);
	warn_of_fit(r, store, fit);
	return store->err ?:
			    store_bytes(store) > r->max_bytes &&
			       (fit != DOES_NOT_FIT || store_bytes(store) < before);
}
