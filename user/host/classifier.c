// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/classifier.h"

#include <string.h>

#include "path/outgoing.h"
#include "xdp-lcaf.bpf.c" /* NOLINT(bugprone-suspicious-include) */

/* They are no rows, so a flood of segments must not take memory without end. */
#define SESSIONS_MAX (1U << 18)
#define HANDSHAKES_MAX (1U << 16)

#define TABLE_POINTER(kind, name, map, key, value, entries) &(map),

static struct memory_map *const all_maps[] = { &lcaf_registrant,
					       &lcaf_registry,
					       &lcaf_router,
					       &lcaf_session,
					       &lcaf_passing,
					       &lcaf_spills,
					       &lcaf_rate_src,
					       &lcaf_rate_total,
					       &lcaf_counters,
					       &lcaf_activity,
					       &lcaf_tcp,
					       &lcaf_tcp_unread,
					       &lcaf_policy,
					       &lcaf_events,
					       &lcaf_event_rate,
					       &lcaf_shares,
					       &lcaf_guests,
					       &lcaf_cleared,
					       &lcaf_members,
					       &lcaf_peer,
					       &lcaf_row_queue,
					       &lcaf_tcp_queue,
					       &lcaf_room,
					       &lcaf_locks,
					       &lcaf_old_rows,
					       &lcaf_old_tcp,
					       &lcaf_server,
					       &lcaf_lookup,
					       &lcaf_questions,
					       &lcaf_answered,
					       &lcaf_egress,
					       &lcaf_nonces,
					       &lcaf_journal,
					       &lcaf_scratch,
					       &lcaf_segment,
					       &lcaf_subscribed,
					       LCAF_TABLES(TABLE_POINTER) };

static void set_usable(enum eviction_queue queue, const struct memory_map *table)
{
	*(__u64 *)lookup_index(&lcaf_room, queue_index(queue, QUEUE_USABLE)) =
		usable_entries(table->max_entries, 0);
}

void host_classifier_open(struct maps *maps, const struct policy_image *image,
			  const struct table_sizes *sizes, __u64 tables)
{
	host_classifier_close();
	*maps = (struct maps){ { 0 } };
	for (size_t i = 0; i < ARRAY_SIZE(all_maps); i++)
		for (size_t index = 0; index < MAP_COUNT; index++)
			if (!strcmp(all_maps[i]->name, map_name(index)))
				maps->memory[index] = all_maps[i];
	if (image->pages->first.options.changes_logged)
		tables |= BIT(TABLE_REGISTRY); /* for the count of events */
	for (size_t table = 0; table < TABLE_COUNT; table++)
		maps->memory[table]->max_entries = sizes->entries[table]       ?:
							   tables & BIT(table) ? MAP_UNBOUNDED :
										 0;
	for (size_t index = TABLE_COUNT; index < MAP_LAYOUT; index++)
		maps->memory[index]->max_entries =
			map_size_for(index, sizes->entries[TABLE_REGISTRY] ?: ENTRIES_REGISTRY, sizes->entries[TABLE_ROUTER] ?: ENTRIES_ROUTER, sizes->sessions ?: SESSIONS_MAX) ?:
				maps->memory[index]->max_entries;
	if (!sizes->entries[TABLE_REGISTRY])
		lcaf_members.max_entries = MAP_UNBOUNDED;
	lcaf_lookup.max_entries = tables & BIT(MAP_LOOKUPS) ? MAP_UNBOUNDED : 0;
	lcaf_passing.max_entries = HANDSHAKES_MAX;
	set_usable(ROW_QUEUE, &lcaf_registry);
	set_usable(SESSION_QUEUE, &lcaf_session);
	*(void **)lookup_index(&lcaf_policy, 0) = image->pages;
}

void host_classifier_close(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(all_maps); i++)
		memory_map_empty(all_maps[i]);
}

enum xdp_action host_classifier_run(const __u8 *frame, __u32 len, struct lcaf_dry_run *result)
{
	enum verdict verdict = VERDICT_PASS;

	dry_run = dry_run_input(result);
	if (dry_run.outgoing)
		watch_frame(&(frame_source){ frame, len });
	else
		verdict = classify_frame(&(frame_source){ frame, len });
	*result = dry_run;
	return verdict == VERDICT_DROP ? XDP_DROP : XDP_PASS;
}
