// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * SQLite keeps no checksum, so a damaged history can hold any line: it must be refused, or be
 * printed as inert text. The same bytes are also tried as the time of --at.
 */
#include <string.h>

#include "fuzz/fuzz.h"
#include "history/print.h"
#include "history/read.h"
#include "util/moment.h"

#define NOW_US 1000000000000000

/* A line of any values, for the recorder to pack. What follows it overwrites the record. */
struct stored_line {
	struct lcaf_registry_key key;
	__s64 epoch, time_us;
	__u16 cause;
	__u8 kind, locator_count;
	__s8 about_longer, record_longer;
	struct lcaf_locator locators[LOCATORS_KEPT];
	struct lcaf_members members; /* of each LCAF. Its name is also the EID's */
};

static size_t resized(const struct blob *blob, __s8 longer)
{
	const size_t size = blob->size + (size_t)(ssize_t)longer;

	return size <= sizeof(blob->bytes) ? size : 0;
}

/* It is filed under 0.0.0.0, where a search for any IPv4 address or sender comes by. */
static void store_line(struct store *store, const struct stored_line *s, const __u8 *rest,
		       size_t size)
{
	const struct sort_key filed = sort_key_of(AFI_IPV4, (const __u8[16]){ 0 });
	struct line line = { .entry.registration = s->key };
	struct blob about = { 0 }, record = { 0 };

	line.entry.row.locator_count = s->locator_count;
	memcpy(line.entry.row.locators, s->locators, sizeof(s->locators));
	memcpy(line.entry.row.name, s->members.list.name, sizeof(line.entry.row.name));
	for (__u32 place = 0; place <= PLACE_EID; place++)
		members_add(&line.members, &line.entry, place, &s->members);
	line_pack_about(&line, &about);
	line_pack_record(&line, &record);
	memcpy(record.bytes, rest, size < record.size ? size : record.size);
	free(line.members.at);

	store_run(store,
		  "REPLACE INTO registration VALUES (1, ?1, ?2, ?2, ?3, 0, NULL, NULL, NULL)",
		  BYTES(&s->key, sizeof(s->key)), BYTES(&filed, sizeof(filed)),
		  BYTES(about.bytes, resized(&about, s->about_longer)));
	store_run(store, "REPLACE INTO change VALUES (1, ?5, ?1, 1, ?2, ?3, 0, ?1, ?4)",
		  NUMBER(s->time_us), NUMBER(s->kind), NUMBER(s->cause),
		  BYTES(record.bytes, resized(&record, s->record_longer)), NUMBER(s->epoch));
	require(!store->err);
}

static int print_line(const struct line *line, void *out)
{
	for (int json = 0; json < 2; json++) {
		struct emitter e = emitter_on(out, json, &format_table);

		emit_line(&e, line);
		emit_flush(&e);
		if (line->kind != LINE_GAP) {
			e = emitter_on(out, json, &format_table);
			emit_past_row(&e, line);
			emit_flush(&e);
		}
	}
	return 0;
}

/* As a search for a name does, and the recorder when it writes a row's end. */
static int use_line(const struct line *line, void *context)
{
	struct eid_query name;
	struct blob blob;

	require(query_parse(&name, "a"));
	query_covered_by(&name, &line->entry, &line->members);
	line_sort_key(line);
	line_pack_about(line, &blob);
	line_pack_record(line, &blob);
	return 0;
}

static void read_line(struct store *store, FILE *out)
{
	struct eid_query host;
	const struct row_filter filters[] = { { &host },
					      { .sender.prefix.ip.afi = AFI_IPV4 },
					      { .instances = { true, 1, 100 } } };

	require(query_parse(&host, "198.51.100.7"));
	lines_each(store, &(struct row_filter){ NULL }, (struct period){ INT64_MIN, INT64_MAX },
		   NULL, print_line, out);
	for (size_t i = 0; !store->err && i < ARRAY_SIZE(filters); i++)
		rows_each_at(store, &filters[i], INT64_MAX, INT64_MAX, use_line, NULL);
	require(!store->err || store->err == -EBADMSG);
	store->err = 0;
	if (!sqlite3_get_autocommit(store->db))
		store_run(store, "ROLLBACK");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *text = must(strndup((const char *)data, size));
	struct stored_line line = { .kind = 0 };
	const size_t fixed = size < sizeof(line) ? size : sizeof(line);
	static struct store store;
	size_t length;
	__s64 time_us;
	FILE *out;

	parse_moment(text, NOW_US, &time_us);
	free(text);
	require(store.db || !store_open_in_memory(&store));
	memcpy(&line, data, fixed);
	store_line(&store, &line, data + fixed, size - fixed);
	out = must(open_memstream(&text, &length));
	read_line(&store, out);
	fclose(out);
	for (size_t i = 0; i < length; i++)
		require(text[i] == '\n' || (text[i] >= ' ' && text[i] <= '~'));
	free(text);
	return 0;
}
