// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "history/session_lines.h"

#include "history/print.h"
#include "maps/pairs.h"
#include "output/naming.h"
#include "registry/print_peering.h"
#include "util/names.h"

#define CLOCKS_AGREE_US 1000 /* Two readings of both clocks give the same time to within this. */

/* These numbers are stored. */
enum session_change {
	SESSION_CHANGE_END,
	SESSION_CHANGE_OPENING,
	SESSION_CHANGE_JOINING,
};

struct writing {
	struct store *store;
	const struct clock *clock;
	__u64 after_ns, until_ns;
};

static void write_if_new(const struct writing *w, const struct lcaf_pair *pair, __u64 time_ns,
			 enum session_change change, __u32 span)
{
	const struct sort_key router = sort_key_of(pair->router.afi, pair->router.bytes),
			      server = sort_key_of(pair->server.afi, pair->server.bytes);

	if (time_ns <= w->after_ns || time_ns > w->until_ns)
		return;
	store_run(w->store, "INSERT INTO session VALUES (?, ?, ?, ?, ?, ?)",
		  NUMBER((w->clock->epoch_ns - w->clock->now_ns + time_ns) / NSEC_PER_USEC),
		  BYTES(&router, sizeof(router)), BYTES(&server, sizeof(server)), NUMBER(change),
		  NUMBER(change == SESSION_CHANGE_END ? pair->tcp.ended_by[span] : SIDE_NONE),
		  NUMBER(pair->tcp.opens - span));
}

/* Anyone can forge a segment, so only the sessions of a router that has registered are kept. */
static int write_pair(struct lcaf_pair *in_place, void *context)
{
	const struct lcaf_pair pair = *in_place;

	if (!pair.tcp_registers.asked && !pair.registers.answered && !pair.requests.answered &&
	    !(pair.tcp.heard[TO_SERVER] && pair.tcp.heard[TO_ROUTER] && !pair.tcp.joined))
		return 0;
	for (__u32 i = SPANS_KEPT; i--;) {
		write_if_new(context, &pair, pair.tcp.spans[i].opened_ns,
			     pair.tcp.joined >> i & 1 ? SESSION_CHANGE_JOINING :
							SESSION_CHANGE_OPENING,
			     i);
		write_if_new(context, &pair, pair.tcp.spans[i].ended_ns, SESSION_CHANGE_END, i);
	}
	return 0;
}

int session_lines_write(struct store *store, const struct maps *maps, const struct clock *clock,
			__u64 *written_ns, __u64 until_ns)
{
	struct writing w = { store, clock, *written_ns, until_ns };

	if (!maps_have(maps, MAP_PAIRS) || until_ns <= *written_ns)
		return 0;
	*written_ns = until_ns;
	return pairs_each(maps, write_pair, &w) ?: store->err;
}

__u64 session_lines_last_ns(struct store *store, const struct clock *clock)
{
	const __s64 latest_us = store_run(store, "SELECT max(time) FROM session WHERE time <= ?",
					  NUMBER(clock->epoch_ns / NSEC_PER_USEC));
	const __s64 age_us = (__s64)(clock->epoch_ns / NSEC_PER_USEC) - latest_us - CLOCKS_AGREE_US;

	if (!latest_us || age_us > (__s64)(clock->now_ns / NSEC_PER_USEC))
		return 0;
	return clock->now_ns - (__u64)age_us * NSEC_PER_USEC;
}

size_t session_lines_print(struct emitter *e, struct store *store,
			   const struct session_filter *filter, struct page *page)
{
	static const char *const changes[] = { "end", "opening", "joined" };
	static const char *const orders[] = {
		"SELECT * FROM session WHERE time BETWEEN ? AND ? ORDER BY time, rowid",
		"SELECT * FROM session WHERE time BETWEEN ? AND ? ORDER BY time DESC, rowid DESC",
	};
	sqlite3_stmt *row;
	size_t count = 0;

	if (!store_has(store, "session"))
		return 0;
	row = store_query(store, orders[page && page->newest_first], NUMBER(filter->from_us),
			  NUMBER(filter->until_us));
	while (store_next(store, row)) {
		const struct lisp_ip router = ip_of_sort_key(store, row, 1),
				     server = ip_of_sort_key(store, row, 2);

		if (!address_choice_has(&filter->router, &router) ||
		    !address_choice_has(&filter->server, &server))
			continue;
		count++;
		if (!page_takes(page))
			continue;
		emit_object(e, "line");
		emit_word(e, "time", text_time_us(sqlite3_column_int64(row, 0)).s);
		emit_word(e, "change",
			  name_of(&(struct names)NAMES("change", changes),
				  (__u32)sqlite3_column_int(row, 3)));
		emit_device(e, "router", &router);
		emit_device(e, "server", &server);
		emit_uint(e, "number", (__u64)sqlite3_column_int64(row, 5));
		emit_word(e, "ended_by", side_name((enum lcaf_side)sqlite3_column_int(row, 4)));
		emit_end(e);
	}
	return count;
}
