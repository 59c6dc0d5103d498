// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "lib/release.h"

#include <libgen.h>
#include <limits.h>
#include <unistd.h>
#include <bpf/libbpf.h>

#include "maps/info.h"

int release_load(const char *version, struct maps *maps, const struct table_sizes *sizes)
{
	char self[PATH_MAX] = "", path[PATH_MAX];
	struct bpf_object *object;
	int program;

	if (readlink("/proc/self/exe", self, sizeof(self) - 1) < 0)
		return -errno;
	snprintf(path, sizeof(path), "%s/release-%s/xdp-lcaf.bpf.o", dirname(self), version);
	object = bpf_object__open_file(path, NULL);
	if (!object)
		return -errno;
	for (size_t i = 0; i < KIND_COUNT; i++)
		if (sizes->entries[i])
			bpf_map__set_max_entries(
				bpf_object__find_map_by_name(object, map_name((enum map_index)i)),
				sizes->entries[i]);
	program = object_load(object);
	if (program > 0)
		program = maps_of_program(maps, program, path) ? -EPROTO : fd_copy(program);
	bpf_object__close(object);
	return program;
}
