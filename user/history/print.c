// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "history/print.h"

#include "registry/print_row.h"
#include "util/names.h"

struct text text_time_us(__s64 time_us)
{
	return text_time((__u64)time_us * NSEC_PER_USEC);
}

const char *cause_name(__u32 cause)
{
	static const char *const names[] = { "forgotten", "moved",     "not-recording",
					     "overflow",  "evictions", "link-down",
					     "detached",  "thinned",   "damaged" };

	if (cause < CAUSE_FORGOTTEN)
		return refusal_name((enum lcaf_reason)cause);
	return name_of(&(struct names)NAMES("cause", names), cause - CAUSE_FORGOTTEN);
}

static void emit_gap(struct emitter *e, const struct line *line)
{
	if (line_has_row(line)) {
		emit_row_key(e, &line->entry, &line->members);
	} else {
		emit_word(e, "iid", NULL);
		emit_word(e, "eid", NULL);
		emit_word(e, "sender", NULL);
	}
	emit_word(e, "reason", cause_name(line->cause));
	emit_flag(e, "approximate", false);
	emit_list(e, "locators");
	emit_end(e);
	emit_word(e, "until", text_time_us(line->until_us).s);
}

void emit_line(struct emitter *e, const struct line *line)
{
	static const char *const kinds[LINE_KINDS] = { "gap",	     "arrival", "locators",
						       "withdrawal", "expiry",	"refusal" };

	emit_object(e, "line");
	emit_word(e, "time", text_time_us(line->time_us).s);
	emit_word(e, "change", kinds[line->kind]);
	if (line->kind == LINE_GAP) {
		emit_gap(e, line);
	} else {
		emit_row_key(e, &line->entry, &line->members);
		emit_word(e, "reason", cause_name(line->cause));
		emit_flag(e, "approximate", line->approximate);
		emit_locators(e, &line->entry, &line->members);
	}
	emit_end(e);
}

void emit_past_row(struct emitter *e, const struct line *line)
{
	static const enum lcaf_state states[LINE_KINDS] = {
		[LINE_ARRIVAL] = STATE_LIVE,	     [LINE_LOCATORS] = STATE_LIVE,
		[LINE_WITHDRAWAL] = STATE_WITHDRAWN, [LINE_EXPIRY] = STATE_EXPIRED,
		[LINE_REFUSAL] = STATE_REFUSED,
	};

	emit_object(e, "registration");
	emit_row_key(e, &line->entry, &line->members);
	emit_word(e, "state", name_of(&state_names, states[line->kind]));
	emit_word(e, "reason", cause_name(line->cause));
	emit_word(e, "since", line->time_us ? text_time_us(line->time_us).s : NULL);
	emit_flag(e, "approximate", line->approximate);
	emit_locators(e, &line->entry, &line->members);
	emit_end(e);
}

int emit_samples(struct emitter *e, struct store *store, __s64 since_us, __s64 step_us)
{
	sqlite3_stmt *row = store_query(
		store,
		"SELECT max(time), sum(span), sum(messages), sum(dropped), sum(would_drop), live FROM sample"
		" WHERE time >= ?1 GROUP BY time / ?2 ORDER BY 1",
		NUMBER(since_us), NUMBER(step_us));

	while (store_next(store, row)) {
		emit_object(e, "sample");
		emit_word(e, "time", text_time_us(sqlite3_column_int64(row, 0)).s);
		emit_decimal(e, "seconds", sqlite3_column_int64(row, 1), 6);
		emit_uint(e, "messages", (__u64)sqlite3_column_int64(row, 2));
		emit_uint(e, "dropped", (__u64)sqlite3_column_int64(row, 3));
		emit_uint(e, "would_drop", (__u64)sqlite3_column_int64(row, 4));
		emit_uint(e, "live", (__u64)sqlite3_column_int64(row, 5));
		emit_end(e);
	}
	return store->err;
}
