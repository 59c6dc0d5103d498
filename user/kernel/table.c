// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/table.h"

#include <errno.h>
#include <string.h>
#include <bpf/bpf.h>

#include "util/vector.h"

#define BATCH 4096U /* a call returns whole hash buckets, and none comes near this */

static int table_info(const struct maps *maps, enum lcaf_kind kind, struct bpf_map_info *info)
{
	__u32 size = sizeof(*info);
	const int err = bpf_obj_get_info_by_fd(maps->fd[kind], info, &size);

	return err ? kernel_error(err, map_name((enum map_index)kind), "read the table") : 0;
}

int table_each(const struct maps *maps, enum lcaf_kind kind, entry_fn *visit, void *context)
{
	struct bpf_map_info info = { 0 };
	int err = table_info(maps, kind, &info);
	char *keys = zalloc(BATCH, info.key_size), *values = zalloc(BATCH, info.value_size);
	__u32 position, *from = NULL;
	struct table_entry entry;

	memset(&entry, 0, sizeof(entry));
	if (info.key_size > offsetof(struct table_entry, value) ||
	    info.value_size > sizeof(entry.value))
		err = kernel_error(-EPROTO, info.name, "read the table");

	for (bool ended = false; !err && !ended; from = &position) {
		__u32 count = BATCH;

		err = bpf_map_lookup_batch(maps->fd[kind], from, &position, keys, values, &count,
					   NULL);
		ended = err == -ENOENT;
		err = err && !ended ? kernel_error(err, info.name, "read the table") : 0;
		for (size_t i = 0; !err && i < count; i++) {
			memcpy(&entry.key, keys + i * info.key_size, info.key_size);
			memcpy(&entry.value, values + i * info.value_size, info.value_size);
			err = visit(&entry, context);
		}
	}
	free(keys);
	free(values);
	return err;
}

static int count_entry(const struct table_entry *entry, void *context)
{
	((struct table_usage *)context)->entries++;
	return 0;
}

int table_usage(const struct maps *maps, enum lcaf_kind kind, struct table_usage *usage)
{
	struct bpf_map_info info = { 0 };
	const int err = table_info(maps, kind, &info);

	*usage = (struct table_usage){ .capacity = info.max_entries };
	return err ? err : table_each(maps, kind, count_entry, usage);
}
