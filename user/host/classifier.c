// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/classifier.h"

#include <string.h>

#include "maps/work.h"
#include "path/outgoing.h"
#include "xdp-lcaf.bpf.c" /* NOLINT(bugprone-suspicious-include) */

/* They are no rows, so a flood of segments must not take memory without end. */
#define SESSIONS_MAX (1U << 18)
#define HANDSHAKES_MAX (1U << 16)

#define TABLE_POINTER(kind, name, map, key, value, entries) [kind] = &(map),
#define MAP_POINTER(index, map, release) [index] = &(map),

DEFINE_MAP(lcaf_work, ARRAY, __u32, struct working_space, 1);

static struct memory_map *const all_maps[MAP_LAYOUT] = { [MAP_WORK] = &lcaf_work,
							 LCAF_TABLES(TABLE_POINTER)
								 OTHER_TABLES(MAP_POINTER)
									 OTHER_MAPS(MAP_POINTER) };

static void set_usable(enum eviction_queue queue, const struct memory_map *table)
{
	tracker_work->queues[queue][QUEUE_USABLE] = usable_entries(table->max_entries, 0);
}

void host_classifier_open(struct maps *maps, const struct policy_image *image,
			  const struct table_sizes *sizes, __u64 tables)
{
	host_classifier_close();
	*maps = (struct maps){ { 0 } };
	memcpy(maps->memory, all_maps, sizeof(all_maps));
	classifier_work = &work_open(maps)->classifier;
	tracker_work = &work_open(maps)->tracker;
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
	memory_map_empty(&lcaf_scratch);
}

enum xdp_action host_classifier_run(const __u8 *frame, __u32 len, struct lcaf_dry_run *result)
{
	enum verdict verdict = VERDICT_PASS;

	classifier_work->dry_run = dry_run_input(result);
	outgoing = result->outgoing;
	if (outgoing)
		watch_frame(&(frame_source){ frame, len });
	else
		verdict = classify_frame(&(frame_source){ frame, len });
	*result = classifier_work->dry_run;
	return verdict == VERDICT_DROP ? XDP_DROP : XDP_PASS;
}
