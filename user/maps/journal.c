// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "maps/journal.h"

#include <string.h>
#include <unistd.h>
#include <bpf/libbpf.h>

#include "maps/info.h"

#define TURN_IS_OVER (-EAGAIN)

static const __u32 only_key;

/* The records of a program before release 1.3.0 end before @interval_ns. */
static int on_record(void *context, void *data, size_t size)
{
	struct journal *journal = context;
	struct lcaf_change change = { .interval_ns = 0 };
	int err = 0;

	if (size >= offsetof(struct lcaf_change, interval_ns)) {
		memcpy(&change, data, size < sizeof(change) ? size : sizeof(change));
		err = journal->visit(&change, journal->context);
	}
	return err || --journal->left ? err : TURN_IS_OVER;
}

int journal_open(struct journal *journal, const struct maps *maps, __u32 bytes, change_fn *visit,
		 void *context)
{
	*journal = (struct journal){ maps, visit, context };
	if (maps->memory[MAP_JOURNAL]) {
		maps_write_element(maps, MAP_JOURNAL, only_key, &journal);
		return 0;
	}
	journal->fd = bpf_map_create(BPF_MAP_TYPE_RINGBUF, "lcaf_changes", 0, 0, bytes, NULL);
	if (journal->fd > 0)
		journal->ring = ring_buffer__new(journal->fd, on_record, journal, NULL);
	if (!journal->ring ||
	    bpf_map_update_elem(maps->fd[MAP_JOURNAL], &only_key, &journal->fd, BPF_ANY))
		return kernel_error(-errno, map_name(MAP_JOURNAL), "open the journal");
	return 0;
}

void journal_close(struct journal *journal)
{
	if (journal->ring)
		bpf_map_delete_elem(journal->maps->fd[MAP_JOURNAL], &only_key);
	else if (journal->maps && journal->maps->memory[MAP_JOURNAL])
		maps_write_element(journal->maps, MAP_JOURNAL, only_key, &(void *){ NULL });
	ring_buffer__free(journal->ring);
	if (journal->fd > 0)
		close(journal->fd);
	free(journal->in_memory.at);
	*journal = (struct journal){ .fd = 0 };
}

int journal_drain(struct journal *journal)
{
	int result = 0;

	for (size_t i = 0; !result && i < journal->in_memory.count; i++)
		result = journal->visit(&journal->in_memory.at[i], journal->context);
	journal->in_memory.count = 0;
	if (!journal->ring)
		return result;
	journal->left = map_info(journal->fd).max_entries / sizeof(struct lcaf_change);
	result = ring_buffer__consume(journal->ring);
	return result < 0 && result != TURN_IS_OVER ? result : 0;
}
