// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "maps/pins.h"

#include <limits.h>
#include <stdio.h>
#include <unistd.h>
#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/statfs.h>

#include "maps/info.h"
#include "util/log.h"

/* bpffs allows no dot in a name, so the maps of global data have others there. */
static const char *pin_path(char path[PATH_MAX], const char *directory, size_t index)
{
	snprintf(path, PATH_MAX, "%s/%s", directory,
		 index == MAP_LAYOUT ? "lcaf_layout" :
		 index == MAP_WORK   ? "lcaf_work" :
				       map_name(index));
	return path;
}

int maps_from_pins(struct maps *maps, const char *directory)
{
	char path[PATH_MAX];
	bool found = false;
	int err = 0;

	for (size_t i = 0; !err && i < MAPS_KNOWN; i++) {
		if (access(pin_path(path, directory, i), F_OK))
			continue;
		found = true;
		maps->fd[i] = bpf_obj_get(path);
		if (maps->fd[i] < 0)
			err = kernel_error(maps->fd[i], path, "open the pinned map");
	}
	if (!err)
		err = found ? maps_check_layout(maps, directory,
						"start afresh in another directory") :
			      -ENOENT;
	if (err)
		maps_close(maps);
	return err;
}

void maps_unpin(const char *directory, size_t first)
{
	char path[PATH_MAX];

	for (size_t i = first; i < MAPS_KNOWN; i++)
		unlink(pin_path(path, directory, i));
}

int maps_pin(const struct maps *maps, const char *directory)
{
	const bool made = !mkdir(directory, 0700);
	char path[PATH_MAX];
	struct statfs fs;
	int err = 0;

	if ((!made && errno != EEXIST) || statfs(directory, &fs) || fs.f_type != BPF_FS_MAGIC)
		err = failure(
			ENOTDIR,
			"%s: cannot pin maps here; name a directory on a BPF file system (mount -t bpf bpf /sys/fs/bpf)",
			directory);
	for (size_t i = 0; !err && i < MAP_COUNT; i++) {
		err = bpf_obj_pin(maps->fd[i], pin_path(path, directory, i));
		if (err) {
			kernel_error(err, path, "pin the map");
			while (i)
				unlink(pin_path(path, directory, --i));
		}
	}
	if (err && made)
		rmdir(directory);
	return err;
}

/* At no time is a name missing. */
static int repin(int fd, const char *path)
{
	char fresh[PATH_MAX + sizeof("_new")];
	const int old = bpf_obj_get(path);
	const bool current = old >= 0 && map_info(old).id == map_info(fd).id;
	int err;

	if (old >= 0)
		close(old);
	if (current)
		return 0;
	snprintf(fresh, sizeof(fresh), "%s_new", path);
	unlink(fresh);
	err = bpf_obj_pin(fd, fresh);
	return !err && rename(fresh, path) ? -errno : err;
}

int maps_repin(const struct maps *maps, const char *directory)
{
	char path[PATH_MAX];
	int err = 0;

	for (size_t i = 0; !err && i < MAP_LAYOUT; i++)
		err = repin(maps->fd[i], pin_path(path, directory, i));
	return err ? kernel_error(err, path, "pin the map") : 0;
}
