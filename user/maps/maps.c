// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "maps/maps.h"

#include <string.h>
#include <unistd.h>
#include <bpf/bpf.h>
#include <bpf/libbpf.h>

#include "abi/tables.h"
#include "maps/info.h"
#include "util/log.h"
#include "util/vector.h"

#define PROGRAM_MAPS_MAX 64 /* the kernel's own limit */

#define TABLE_ROW(kind, name, map, key, value, entries) [kind] = { #map, RELEASE_1_0 },
#define MAP_ROW(index, map, release) [index] = { #map, release },
static const struct {
	const char *name;
	enum release since;
} known[MAPS_KNOWN] = { [MAP_WORK] = { ".bss", RELEASE_1_3 },
			[MAP_LAYOUT] = { ".rodata.layout", RELEASE_1_0 },
			LCAF_TABLES(TABLE_ROW) OTHER_TABLES(MAP_ROW) OTHER_MAPS(MAP_ROW)
				FORMER_MAPS(MAP_ROW) };

__u32 map_size_for(size_t index, __u32 rows, __u32 routers, __u32 sessions)
{
	switch (index) {
	case MAP_UNREGISTERED:
		return UNREGISTERED_SLOTS(min_u32(rows, routers));
	case MAP_MEMBERS:
		return MEMBERS_ENTRIES(rows);
	case MAP_ROW_QUEUE:
		return rows;
	case MAP_SESSIONS:
	case MAP_PEERS:
	case MAP_SESSION_QUEUE:
		return sessions;
	default:
		return 0;
	}
}

const char *map_name(size_t index)
{
	return known[index].name;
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
	for (size_t i = 0; i < MAPS_KNOWN; i++)
		if (maps->fd[i] > 0)
			close(maps->fd[i]);
	memset(maps, 0, sizeof(*maps));
}

enum release maps_release(const struct maps *maps)
{
	enum release release = RELEASE_LATEST;

	for (size_t i = 0; i < MAP_LAYOUT; i++)
		if (!maps_have(maps, i) && release > RELEASE_1_0 && known[i].since <= release)
			release = known[i].since > RELEASE_1_0 ? known[i].since - 1 : RELEASE_1_0;
	return release;
}

void maps_borrow(struct maps *maps, const struct maps *other)
{
	if (maps_id(maps) != maps_id(other))
		return;
	for (size_t i = 0; i < MAPS_KNOWN; i++) {
		if (i == MAP_LAYOUT || other->fd[i] <= 0)
			continue;
		if (maps->fd[i] <= 0)
			maps->fd[i] = fd_copy(other->fd[i]);
		else if (map_info(maps->fd[i]).max_entries < map_info(other->fd[i]).max_entries)
			dup3(other->fd[i], maps->fd[i],
			     O_CLOEXEC); /* another thread may be reading */
	}
}

int maps_check_layout(const struct maps *maps, const char *owner, const char *remedy)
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
		if (i == MAP_LAYOUT ? !version : known[i].since == RELEASE_1_0 && maps->fd[i] <= 0)
			return failure(EPROTO, "%s: the map %s is missing; %s", owner,
				       known[i].name, remedy);
	return 0;
}

static void take_map(struct maps *maps, int fd)
{
	const struct bpf_map_info info = map_info(fd);
	/* Loaders put the object's name in front of ".bss". In earlier releases that map is tiny.
	 */
	const char *name = info.value_size > sizeof(struct lcaf_dry_run) ?
				   strstr(info.name, known[MAP_WORK].name) ?: info.name :
				   info.name;

	for (size_t i = 0; i < MAPS_KNOWN; i++)
		if (!maps->fd[i] && !strcmp(name, known[i].name)) {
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
		    maps_check_layout(maps, owner,
				      "start afresh with `xdp-lcaf unload` and `xdp-lcaf load`");
	if (err)
		maps_close(maps);
	return err;
}

void maps_read_element(const struct maps *maps, enum map_index index, __u32 key, void *value)
{
	struct memory_map *map = maps->memory[index];

	if (map)
		memcpy(value, lookup_index(map, key), map->value_size);
	else if (maps->fd[index] > 0)
		bpf_map_lookup_elem(maps->fd[index], &key, value);
}

void maps_write_element(const struct maps *maps, enum map_index index, __u32 key, const void *value)
{
	struct memory_map *map = maps->memory[index];

	if (map)
		memcpy(lookup_index(map, key), value, map->value_size);
	else if (maps->fd[index] > 0)
		bpf_map_update_elem(maps->fd[index], &key, value, BPF_ANY);
}

bool maps_find(const struct maps *maps, size_t index, const void *key, void *value)
{
	struct memory_map *map = maps->memory[index];
	const void *found = map ? map_lookup(map, key) : NULL;

	if (found)
		memcpy(value, found, map->value_size);
	return map ? found != NULL : !bpf_map_lookup_elem(maps->fd[index], key, value);
}

static int add_up_cpus(const struct maps *maps, enum map_index index, void *sums, size_t size)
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
	return err ? kernel_error(err, known[index].name, "read the counters") : 0;
}

static int read_sums(const struct maps *maps, enum map_index index, void *sums, size_t size)
{
	if (!maps->memory[index])
		return add_up_cpus(maps, index, sums, size);
	memcpy(sums, lookup_index(maps->memory[index], 0), size);
	return 0;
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
