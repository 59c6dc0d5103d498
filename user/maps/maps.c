// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "maps/maps.h"

#include <limits.h>
#include <linux/magic.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>
#include <bpf/bpf.h>
#include <bpf/libbpf.h>

#include "maps/info.h"
#include "tables.h"
#include "util/log.h"
#include "util/vector.h"

#define PROGRAM_MAPS_MAX 64	 /* the kernel's own limit */
#define LAYOUT_PIN "lcaf_layout" /* bpffs allows no dot in a name */

#define TABLE_NAME(kind, name, map, key, value, entries) [kind] = #map,
static const char *const names[MAP_COUNT] = { [TABLE_REGISTRANT] = "lcaf_registrant",
					      [MAP_RATE_SOURCES] = "lcaf_rate_src",
					      [MAP_RATE_TOTALS] = "lcaf_rate_total",
					      [MAP_COUNTERS] = "lcaf_counters",
					      [MAP_POLICY] = "lcaf_policy",
					      [MAP_EVENTS] = "lcaf_events",
					      [MAP_EVENT_RATE] = "lcaf_event_rate",
					      [MAP_CLEARED] = "lcaf_cleared",
					      [TABLE_REGISTRY] = "lcaf_registry",
					      [TABLE_ROUTER] = "lcaf_router",
					      [MAP_ACTIVITY] = "lcaf_activity",
					      [MAP_SHARES] = "lcaf_shares",
					      [MAP_GUESTS] = "lcaf_guests",
					      [MAP_SESSIONS] = "lcaf_session",
					      [MAP_PASSING] = "lcaf_passing",
					      [MAP_SPILLS] = "lcaf_spills",
					      [MAP_TCP] = "lcaf_tcp",
					      [MAP_LAYOUT] = ".rodata.layout",
					      LCAF_TABLES(TABLE_NAME) };

const char *map_name(size_t index)
{
	return names[index];
}

static bool in_every_release(size_t index)
{
	return index < KIND_COUNT || (index >= TABLE_COUNT && index < MAP_CLEARED);
}

int maps_too_old(const char *what)
{
	return failure(
		EPROTO,
		"the running program is of an earlier release, without %s; upgrade it with `xdp-lcaf load --replace IFACE`, which loses nothing",
		what);
}

int kernel_error(int err, const char *subject, const char *action)
{
	const char *remedy = "run again with -v for the details";

	if (err == -EPERM)
		remedy = "run as root, or with CAP_SYS_ADMIN and CAP_NET_ADMIN";
	else if (err == -ENOMEM || err == -E2BIG)
		remedy = "free some memory, or ask for smaller tables; -v shows the details";
	return failure(-err, "%s: cannot %s: %s; %s", subject, action, strerror(-err), remedy);
}

__u32 maps_id(const struct maps *maps)
{
	return map_info(maps->fd[MAP_COUNTERS]).id;
}

void maps_close(struct maps *maps)
{
	for (size_t i = 0; i < MAP_COUNT; i++)
		if (maps->fd[i] > 0)
			close(maps->fd[i]);
	memset(maps, 0, sizeof(*maps));
}

bool maps_are_complete(const struct maps *maps)
{
	for (size_t i = 0; i < MAP_COUNT; i++)
		if (maps->fd[i] <= 0)
			return false;
	return true;
}

void maps_borrow(struct maps *maps, const struct maps *other)
{
	if (maps_id(maps) != maps_id(other))
		return;
	for (size_t i = 0; i < MAP_LAYOUT; i++) {
		if (other->fd[i] <= 0)
			continue;
		if (maps->fd[i] <= 0)
			maps->fd[i] = fd_copy(other->fd[i]);
		else if (map_info(maps->fd[i]).max_entries < map_info(other->fd[i]).max_entries)
			dup3(other->fd[i], maps->fd[i],
			     O_CLOEXEC); /* another thread may be reading */
	}
}

/* Nothing else may be read before this has passed. */
static int check_layout(const struct maps *maps, const char *owner, const char *remedy)
{
	const int fd = maps->fd[MAP_LAYOUT];
	__u32 zero = 0, version = 0;

	if (fd > 0 && map_info(fd).value_size == sizeof(version))
		bpf_map_lookup_elem(fd, &zero, &version);
	if (version && version != LCAF_LAYOUT_VERSION)
		return failure(
			EPROTO,
			"%s: the maps have layout version %u, and this release reads version %d; use the release that made them, or %s",
			owner, version, LCAF_LAYOUT_VERSION, remedy);
	for (size_t i = 0; i < MAP_COUNT; i++)
		if (i == MAP_LAYOUT ? !version : in_every_release(i) && maps->fd[i] <= 0)
			return failure(EPROTO, "%s: the map %s is missing; %s", owner, names[i],
				       remedy);
	return 0;
}

static void take_map(struct maps *maps, int fd)
{
	const struct bpf_map_info info = map_info(fd);

	for (size_t i = 0; i < MAP_COUNT; i++)
		if (!maps->fd[i] && !strcmp(info.name, names[i])) {
			maps->fd[i] = fd;
			return;
		}
	close(fd);
}

int maps_collect(struct maps *maps, int program_fd)
{
	__u32 ids[PROGRAM_MAPS_MAX] = { 0 };
	struct bpf_prog_info info = { .nr_map_ids = PROGRAM_MAPS_MAX, .map_ids = (__u64)ids };
	__u32 size = sizeof(info);
	int err = bpf_obj_get_info_by_fd(program_fd, &info, &size);

	for (__u32 i = 0; !err && i < min_u32(info.nr_map_ids, PROGRAM_MAPS_MAX); i++) {
		const int fd = bpf_map_get_fd_by_id(ids[i]);

		if (fd < 0)
			err = fd;
		else
			take_map(maps, fd);
	}
	return err;
}

int maps_of_program(struct maps *maps, int program_fd, const char *owner)
{
	int err = maps_collect(maps, program_fd);

	err = err ? kernel_error(err, owner, "open the maps") :
		    check_layout(maps, owner,
				 "start afresh with `xdp-lcaf unload` and `xdp-lcaf load`");
	if (err)
		maps_close(maps);
	return err;
}

static const char *pin_path(char path[PATH_MAX], const char *directory, size_t index)
{
	snprintf(path, PATH_MAX, "%s/%s", directory,
		 index == MAP_LAYOUT ? LAYOUT_PIN : names[index]);
	return path;
}

int maps_from_pins(struct maps *maps, const char *directory)
{
	char path[PATH_MAX];
	bool found = false;
	int err = 0;

	for (size_t i = 0; !err && i < MAP_COUNT; i++) {
		if (access(pin_path(path, directory, i), F_OK))
			continue;
		found = true;
		maps->fd[i] = bpf_obj_get(path);
		if (maps->fd[i] < 0)
			err = kernel_error(maps->fd[i], path, "open the pinned map");
	}
	if (!err)
		err = found ? check_layout(maps, directory, "start afresh in another directory") :
			      -ENOENT;
	if (err)
		maps_close(maps);
	return err;
}

void maps_unpin(const char *directory)
{
	char path[PATH_MAX];

	for (size_t i = 0; i < MAP_COUNT; i++)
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

static int read_sums(const struct maps *maps, enum map_index index, void *sums, size_t size)
{
	const size_t words = size / sizeof(__u64);
	const int cpus = libbpf_num_possible_cpus();
	__u64 *each = zalloc(cpus > 0 ? (size_t)cpus : 1, size);
	const __u32 zero = 0;
	const int err = cpus < 0 ? cpus : bpf_map_lookup_elem(maps->fd[index], &zero, each);

	for (size_t i = words; !err && i < (size_t)cpus * words; i++)
		each[i % words] += each[i];
	memcpy(sums, each, size);
	free(each);
	return err ? kernel_error(err, names[index], "read the counters") : 0;
}

int maps_read_counters(const struct maps *maps, struct lcaf_counters *counters)
{
	return read_sums(maps, MAP_COUNTERS, counters, sizeof(*counters));
}

int maps_read_activity(const struct maps *maps, struct lcaf_activity *activity)
{
	return read_sums(maps, MAP_ACTIVITY, activity, sizeof(*activity));
}

int maps_read_tcp(const struct maps *maps, struct lcaf_tcp_counters *counts)
{
	return read_sums(maps, MAP_TCP, counts, sizeof(*counts));
}
