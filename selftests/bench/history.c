// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Fills a history as a month of a large campus would, for run.sh to put questions to it. */
#include <err.h>

#include "bench/sections.h"
#include "history/write.h"
#include "lib/dice.h"

#define HOSTS 100000
#define ROUTERS 1200
#define HAUNTS 5 /* the routers between which one host moves */
#define CHANGES 10000000
#define CHANGES_PER_COMMIT 100000
#define SPAN_US (29 * 86400 * 1000000LL)

static void write_change(struct store *store, const struct epoch *epoch, __u32 host, __u32 router,
			 struct line line)
{
	const __u32 eid = bpf_htonl(0x0a000000 + host), sender = bpf_htonl(0xc6120000 + router);

	line.entry.registration = (struct lcaf_registry_key){ 100, 32, 32, .eid = { AFI_IPV4, 4 },
							      .sender.afi = AFI_IPV4 };
	line.entry.row = (struct lcaf_registry_value){
		.locator_count = 1, .locators = { { { AFI_IPV4, 4 }, NO_TYPE, 1, 100, true } }
	};
	*(wire32 *)line.entry.registration.eid.bytes = eid;
	*(wire32 *)line.entry.registration.sender.bytes =
		*(wire32 *)line.entry.row.locators[0].address.bytes = sender;
	line_write(store, epoch, &line, &(struct row_sessions){ { { 0 } } }, epoch->ended_us);
}

void bench_fill_history(const char *directory)
{
	const __s64 now_us = (__s64)(clock_now().epoch_ns / NSEC_PER_USEC);
	const struct epoch epoch = { 1, now_us - SPAN_US, now_us };
	static __u32 places[HOSTS]; /* 1 + its router, or 0 */
	__u64 dice = dice_seed();
	struct store store;

	store_open_to_write(&store, directory);
	store_run(&store, "PRAGMA cache_size = -1000000");
	epoch_write(&store, &epoch);
	for (__s64 i = 0; i < CHANGES && !store.err; i++) {
		const __u32 host = roll(&dice, HOSTS), was = places[host];

		if (i % CHANGES_PER_COMMIT == 0)
			store_run(&store, "BEGIN");
		places[host] = was ? 0 : 1 + (host + roll(&dice, HAUNTS)) % ROUTERS;
		write_change(&store, &epoch, host, was ?: places[host],
			     (struct line){ epoch.began_us + i * (SPAN_US / CHANGES),
					    .kind = was ? LINE_WITHDRAWAL : LINE_ARRIVAL });
		if ((i + 1) % CHANGES_PER_COMMIT == 0)
			store_run(&store, "COMMIT");
	}
	if (store.err)
		errx(1, "no history");
	store_close(&store);
}
