// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/handover.h"

#include <string.h>
#include <unistd.h>

#include "kernel/queues.h"
#include "maps/info.h"
#include "maps/table.h"

static const __u32 first_key;

struct copying {
	int to;
};

static int store(const struct copying *c, const void *key, const void *value, __u64 flags)
{
	const int err = bpf_map_update_elem(c->to, key, value, flags);

	return err && err != -EEXIST && err != -ENOENT ?
		       kernel_error(err, map_info(c->to).name, "copy an entry") :
		       0;
}

static int copy_pair(const void *key, const void *value, void *context)
{
	return store(context, key, value, BPF_NOEXIST);
}

/* Unless the new program has taken it over already. */
static int copy_session(const void *key, const void *value, void *context)
{
	struct lcaf_session copy = *(const struct lcaf_session *)value, there;
	const struct copying *c = context;

	copy.is_copy = true;
	if (bpf_map_lookup_elem(c->to, key, &there))
		return store(c, key, &copy, BPF_NOEXIST);
	return there.is_copy && memcmp((const __u8 *)&there, (const __u8 *)&copy, sizeof(copy)) !=
					0 ?
		       store(c, key, &copy, BPF_EXIST) :
		       0;
}

static int copy_maps(const struct maps *old, const struct maps *maps)
{
	static const enum map_index copied[] = { MAP_SESSIONS, MAP_PEERS, MAP_MEMBERS };
	int err = 0;

	for (size_t i = 0; !err && i < ARRAY_SIZE(copied); i++)
		if (maps_have(old, copied[i]))
			err = map_each(old, copied[i],
				       copied[i] == MAP_SESSIONS ? copy_session : copy_pair,
				       &(struct copying){ maps->fd[copied[i]] });
	return err;
}

static int point(int *kept, int pointer, int table)
{
	if (table <= 0)
		return 0;
	*kept = fd_copy(pointer);
	return bpf_map_update_elem(*kept, &first_key, &table, BPF_ANY) ?
		       kernel_error(-errno, map_info(pointer).name,
				    "point it to the previous table") :
		       0;
}

int handover_begin(struct handover *handover, const struct maps *old, const struct maps *maps)
{
	int err = copy_maps(old, maps);

	err = err   ?:
		      point(&handover->pointers[0], maps->fd[MAP_PREVIOUS_ROWS],
			    old->fd[TABLE_REGISTRY]);
	return err   ?:
		       point(&handover->pointers[1], maps->fd[MAP_PREVIOUS_SESSIONS],
			     old->fd[MAP_SESSIONS]);
}

int handover_finish(const struct maps *old, const struct maps *maps)
{
	int err = copy_maps(old, maps);

	for (size_t queue = MAP_ROW_QUEUE; !err && queue <= MAP_SESSION_QUEUE; queue++)
		if (maps_have(old, queue))
			err = queue_move(old->fd[queue], maps->fd[queue]);
	if (!err)
		queues_measure(maps);
	return err;
}

void handover_end(struct handover *handover)
{
	for (size_t i = 0; i < ARRAY_SIZE(handover->pointers); i++)
		if (handover->pointers[i] > 0) {
			bpf_map_delete_elem(handover->pointers[i], &first_key);
			close(handover->pointers[i]);
		}
}
