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

/* What the row is about follows it, and the rest is the record. */
struct stored_line {
	struct lcaf_registry_key key;
	__s64 time_us;
	__u8 kind, cause, about_size;
};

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

static void read_stored(const struct stored_line *line, const __u8 *rest, size_t size, FILE *out)
{
	const size_t about_size = line->about_size < size ? line->about_size : size;
	struct store store;

	require(!store_open_in_memory(&store));
	store_run(&store, "INSERT INTO era VALUES (1, 0, 0, NULL)");
	store_run(&store, "INSERT INTO registration VALUES (1, ?, '', '', ?, 0, NULL, NULL, NULL)",
		  BYTES(&line->key, sizeof(line->key)), BYTES(rest, about_size));
	store_run(&store, "INSERT INTO change VALUES (1, 1, ?1, 1, ?2, ?3, 0, ?1, ?4)",
		  NUMBER(line->time_us), NUMBER(line->kind), NUMBER(line->cause),
		  BYTES(rest + about_size, size - about_size));
	require(!store.err);
	lines_each(&store, &(struct row_filter){ NULL }, INT64_MIN, NULL, print_line, out);
	require(!store.err || store.err == -EBADMSG);
	store_close(&store);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *text = must(strndup((const char *)data, size));
	struct stored_line line;
	size_t length;
	__s64 time_us;
	FILE *out;

	parse_moment(text, NOW_US, &time_us);
	free(text);
	if (size < sizeof(line))
		return 0;
	memcpy(&line, data, sizeof(line));
	out = must(open_memstream(&text, &length));
	read_stored(&line, data + sizeof(line), size - sizeof(line), out);
	fclose(out);
	for (size_t i = 0; i < length; i++)
		require(text[i] == '\n' || (text[i] >= ' ' && text[i] <= '~'));
	free(text);
	return 0;
}
