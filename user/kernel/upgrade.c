// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/upgrade.h"

#include <bpf/bpf.h>

#include "kernel/inherit.h"
#include "maps/pins.h"
#include "maps/table.h"
#include "maps/users.h"

static int borrow_from_pins(const char *directory, void *maps)
{
	struct maps other = { { 0 } };

	if (!maps_from_pins(&other, directory))
		maps_borrow(maps, &other);
	maps_close(&other);
	return 0;
}

/* Release 1.0.0 did not count `clear`. What a mostly empty table lacks is taken for its work. */
static int settle_cleared(const struct maps *maps)
{
	struct table_usage usage[TABLE_COUNT];
	int err = tables_usage(maps, usage);

	for (__u32 table = 0; !err && table < TABLE_COUNT; table++)
		if (usage[table].entries < usage[table].capacity / 2)
			err = bpf_map_update_elem(maps->fd[MAP_CLEARED], &table,
						  &usage[table].evicted, BPF_ANY);
	return err;
}

static int create_missing(struct maps *maps, const struct table_sizes *sizes)
{
	const bool counts_cleared = maps->fd[MAP_CLEARED] > 0;
	const int err = object_create_maps(maps, sizes);

	return err || counts_cleared ? err : settle_cleared(maps);
}

int maps_upgrade(struct maps *maps, const struct table_sizes *sizes)
{
	int err;

	if (maps_release(maps) == RELEASE_LATEST)
		return 0;
	borrow_from_programs(maps); /* interfaces that share them may be upgraded one at a time */
	each_pin_directory_of(maps, borrow_from_pins, maps);
	err = create_missing(maps, sizes);
	return err ?: inherit_begin(maps) ?: repin_everywhere(maps);
}
