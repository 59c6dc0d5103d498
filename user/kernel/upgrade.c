// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/upgrade.h"

#include <fts.h>
#include <mntent.h>
#include <string.h>
#include <unistd.h>

#include "kernel/info.h"
#include "kernel/table.h"
#include "util/vector.h"

struct directories {
	VECTOR(char *) paths;
};

static bool is_pin_of(const char *path, const struct maps *maps)
{
	const int fd = bpf_obj_get(path);
	const bool same = fd >= 0 && map_info(fd).id == maps_id(maps);

	if (fd >= 0)
		close(fd);
	return same;
}

static void search_mount(struct directories *found, char *root, const struct maps *maps)
{
	FTS *tree = must(fts_open((char *[]){ root, NULL }, FTS_PHYSICAL | FTS_NOCHDIR, NULL));

	for (const FTSENT *file; (file = fts_read(tree));)
		if (!strcmp(file->fts_name, map_name(MAP_COUNTERS)) &&
		    is_pin_of(file->fts_path, maps))
			*vector_add(&found->paths) = must(strndup(
				file->fts_path, file->fts_pathlen - file->fts_namelen - 1U));
	fts_close(tree);
}

/* The kernel does not tell where a map is pinned. */
static struct directories find_pins(const struct maps *maps)
{
	FILE *mounts = setmntent("/proc/self/mounts", "re");
	struct directories found = { { NULL, 0 } };

	for (const struct mntent *mount; mounts && (mount = getmntent(mounts));)
		if (!strcmp(mount->mnt_type, "bpf"))
			search_mount(&found, mount->mnt_dir, maps);
	if (mounts)
		endmntent(mounts);
	return found;
}

/* Interfaces that share their maps may be upgraded one at a time. */
static void borrow_from_programs(struct maps *maps)
{
	for (__u32 id = 0; !bpf_prog_get_next_id(id, &id);) {
		const int fd = bpf_prog_get_fd_by_id(id);
		struct maps other = { { 0 } };

		if (fd < 0)
			continue;
		if (!strcmp(program_info(fd).name, PROGRAM_NAME) && !maps_collect(&other, fd))
			maps_borrow(maps, &other);
		maps_close(&other);
		close(fd);
	}
}

static void borrow_from_pins(struct maps *maps, const char *directory)
{
	struct maps other = { { 0 } };

	if (!maps_from_pins(&other, directory))
		maps_borrow(maps, &other);
	maps_close(&other);
}

/* Release 1.0.0 kept no count of `clear`. What a mostly empty table lacks is taken to be its work.
 */
static int settle_cleared(const struct maps *maps)
{
	struct table_usage usage[KIND_COUNT];
	int err = tables_usage(maps, usage);

	for (__u32 kind = 0; !err && kind < KIND_COUNT; kind++)
		if (usage[kind].entries < usage[kind].capacity / 2)
			err = bpf_map_update_elem(maps->fd[MAP_CLEARED], &kind,
						  &usage[kind].evicted, BPF_ANY);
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
	struct directories pins;
	int err;

	if (maps_are_complete(maps))
		return 0;
	pins = find_pins(maps);
	borrow_from_programs(maps);
	for (size_t i = 0; i < pins.paths.count; i++)
		borrow_from_pins(maps, pins.paths.at[i]);
	err = create_missing(maps, sizes);
	for (size_t i = 0; i < pins.paths.count; i++) {
		if (!err)
			err = maps_repin(maps, pins.paths.at[i]);
		free(pins.paths.at[i]);
	}
	free(pins.paths.at);
	return err;
}
