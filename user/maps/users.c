// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "maps/users.h"

#include <fts.h>
#include <mntent.h>
#include <string.h>
#include <unistd.h>
#include <linux/membarrier.h>
#include <sys/syscall.h>

#include "maps/info.h"
#include "maps/pins.h"
#include "util/vector.h"

#define SEARCHES_MAX 20 /* a program that has just been unloaded lingers */

void wait_for_frames(void)
{
	/* Kernels with nohz_full refuse. No frame takes a tenth of a second. */
	if (syscall(SYS_membarrier, MEMBARRIER_CMD_GLOBAL, 0, 0))
		usleep(100000);
}

int each_program_of(const struct maps *maps, program_fn *visit, void *context)
{
	int err = 0;

	for (__u32 id = 0; !err && !bpf_prog_get_next_id(id, &id);) {
		const int fd = bpf_prog_get_fd_by_id(id);
		struct maps theirs = { { 0 } };

		if (fd < 0)
			continue;
		if (!strcmp(program_info(fd).name, PROGRAM_NAME) && !maps_collect(&theirs, fd) &&
		    maps_id(&theirs) == maps_id(maps))
			err = visit(id, &theirs, context);
		maps_close(&theirs);
		close(fd);
	}
	return err;
}

bool some_program_stays(const struct maps *maps, program_fn *matches, void *context)
{
	for (int search = 0; search < SEARCHES_MAX; search++) {
		if (!each_program_of(maps, matches, context))
			return false;
		wait_for_frames();
	}
	return true;
}

static int borrow(__u32 id, const struct maps *theirs, void *maps)
{
	maps_borrow(maps, theirs);
	return 0;
}

void borrow_from_programs(struct maps *maps)
{
	each_program_of(maps, borrow, maps);
}

static bool is_pin_of(const char *path, const struct maps *maps)
{
	const int fd = bpf_obj_get(path);
	const bool same = fd >= 0 && map_info(fd).id == maps_id(maps);

	if (fd >= 0)
		close(fd);
	return same;
}

static int search_mount(char *root, const struct maps *maps, directory_fn *visit, void *context)
{
	FTS *tree = must(fts_open((char *[]){ root, NULL }, FTS_PHYSICAL | FTS_NOCHDIR, NULL));
	int err = 0;

	for (const FTSENT *file; !err && (file = fts_read(tree));) {
		char *directory;

		if (strcmp(file->fts_name, map_name(MAP_COUNTERS)) != 0 ||
		    !is_pin_of(file->fts_path, maps))
			continue;
		directory =
			must(strndup(file->fts_path, file->fts_pathlen - file->fts_namelen - 1U));
		err = visit(directory, context);
		free(directory);
	}
	fts_close(tree);
	return err;
}

int each_pin_directory_of(const struct maps *maps, directory_fn *visit, void *context)
{
	FILE *mounts = setmntent("/proc/self/mounts", "re");
	int err = 0;

	for (const struct mntent *mount; !err && mounts && (mount = getmntent(mounts));)
		if (!strcmp(mount->mnt_type, "bpf"))
			err = search_mount(mount->mnt_dir, maps, visit, context);
	if (mounts)
		endmntent(mounts);
	return err;
}

static int repin(const char *path, void *maps)
{
	return maps_repin(maps, path);
}

int repin_everywhere(struct maps *maps)
{
	return each_pin_directory_of(maps, repin, maps);
}
