// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The counts of a struct lcaf_server follow each other as words. A sample has those that have
 * risen, each as its index and its rise.
 */
#include "history/server_samples.h"

#include <string.h>

#include "history/print.h"
#include "output/naming.h"
#include "registry/print_server.h"

#define WORDS \
	((sizeof(struct lcaf_server) - offsetof(struct lcaf_server, questions)) / sizeof(__u64))

struct rise {
	__u8 index;
	__u32 by;
} __packed;

static __u64 *words_of(struct lcaf_server *server)
{
	return (__u64 *)((__u8 *)server + offsetof(struct lcaf_server, questions));
}

/* The overdue questions can fall a little short under traffic, and are then made up for later. */
static size_t take_rises(struct rise *rises, struct lcaf_server *total, struct lcaf_server now)
{
	size_t count = 0;

	if (total->first_ns != now.first_ns)
		*total = (struct lcaf_server){ .first_ns = now.first_ns };
	for (size_t i = 0; i < WORDS; i++) {
		__u64 *was = &words_of(total)[i];
		const __u64 is = words_of(&now)[i];

		if (is <= *was)
			continue;
		rises[count++] =
			(struct rise){ (__u8)i,
				       is - *was > UINT32_MAX ? UINT32_MAX : (__u32)(is - *was) };
		*was = is;
	}
	return count;
}

int server_samples_write(struct store *store, const struct maps *maps, const struct clock *clock,
			 struct server_totals *totals)
{
	struct servers servers = { { NULL, 0 } };
	const int err = servers_read(&servers, maps, clock->now_ns) ?:
				servers_count_overdue(&servers, maps);

	for (size_t i = 0; !err && i < servers.list.count; i++) {
		const struct server *server = &servers.list.at[i];
		const struct sort_key key =
			sort_key_of(server->seen.address.afi, server->seen.address.bytes);
		struct rise rises[WORDS];
		const size_t count =
			take_rises(rises, &totals->in_slot[server->slot], server->seen);

		if (count && totals->time_ns)
			store_run(store, "INSERT INTO answers VALUES (?, ?, ?, ?)",
				  NUMBER(clock->epoch_ns / NSEC_PER_USEC), BYTES(&key, sizeof(key)),
				  NUMBER((clock->now_ns - totals->time_ns) / NSEC_PER_USEC),
				  BYTES(rises, count * sizeof(rises[0])));
	}
	totals->time_ns = clock->now_ns;
	free(servers.list.at);
	return err ?: store->err;
}

static sqlite3_stmt *samples_since(struct store *store, __s64 since_us)
{
	return store_query(store,
			   "SELECT time, server, counts FROM answers WHERE time >= ? ORDER BY time",
			   NUMBER(since_us));
}

static void add_sample(struct lcaf_server *sum, sqlite3_stmt *row)
{
	const struct rise *rises = sqlite3_column_blob(row, 2);
	const size_t count = (size_t)sqlite3_column_bytes(row, 2) / sizeof(*rises);

	for (size_t i = 0; i < count; i++)
		if (rises[i].index < WORDS)
			words_of(sum)[rises[i].index] += rises[i].by;
}

/* Adds it if it is not among them. */
static struct server *server_of_sample(struct servers *servers, const struct lisp_ip *address)
{
	struct server *server;

	for (size_t i = 0; i < servers->list.count; i++)
		if (ip_equals(&servers->list.at[i].seen.address, address))
			return &servers->list.at[i];
	server = vector_add(&servers->list);
	*server = (struct server){ { *address }, SERVERS_MAX };
	return server;
}

int server_samples_sum(struct store *store, __s64 since_us, struct servers *servers)
{
	sqlite3_stmt *row = samples_since(store, since_us);

	for (size_t i = 0; i < servers->list.count; i++)
		memset(words_of(&servers->list.at[i].seen), 0, WORDS * sizeof(__u64));
	while (store_next(store, row)) {
		const struct lisp_ip address = ip_of_sort_key(store, row, 1);

		add_sample(&server_of_sample(servers, &address)->seen, row);
	}
	return store->err;
}

static void print_step(struct emitter *e, struct servers *sums, __s64 time_us, __s64 step_us)
{
	for (size_t i = 0; i < sums->list.count; i++) {
		emit_object(e, "sample");
		emit_word(e, "time", text_time_us(time_us).s);
		emit_decimal(e, "seconds", step_us, 6);
		emit_device(e, "server", &sums->list.at[i].seen.address);
		emit_server_counts(e, &sums->list.at[i]);
		emit_end(e);
	}
	sums->list.count = 0;
}

int server_samples_print(struct emitter *e, struct store *store,
			 const struct address_choice *server, __s64 since_us, __s64 step_us)
{
	struct servers sums = { { NULL, 0 } };
	sqlite3_stmt *row;
	__s64 last_us = 0;

	if (!store_has(store, "answers"))
		return store->err;
	for (row = samples_since(store, since_us); store_next(store, row);) {
		const struct lisp_ip address = ip_of_sort_key(store, row, 1);
		const __s64 time_us = sqlite3_column_int64(row, 0);

		if (!address_choice_has(server, &address))
			continue;
		if (time_us / step_us != last_us / step_us)
			print_step(e, &sums, last_us, step_us);
		last_us = time_us;
		add_sample(&server_of_sample(&sums, &address)->seen, row);
	}
	print_step(e, &sums, last_us, step_us);
	free(sums.list.at);
	return store->err;
}
