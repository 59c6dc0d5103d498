// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "maps/work.h"

#include <sys/mman.h>

#include "util/vector.h"

struct working_space *work_open(const struct maps *maps)
{
	void *work;

	if (maps->memory[MAP_WORK])
		return lookup_index(maps->memory[MAP_WORK], 0);
	if (maps->fd[MAP_WORK] <= 0)
		return NULL;
	work = mmap(NULL, sizeof(struct working_space), PROT_READ | PROT_WRITE, MAP_SHARED,
		    maps->fd[MAP_WORK], 0);
	return must(work == MAP_FAILED ? NULL : work);
}

void work_close(const struct maps *maps, struct working_space *work)
{
	if (work && !maps->memory[MAP_WORK])
		munmap(work, sizeof(*work));
}

__u64 queue_word(const struct maps *maps, enum eviction_queue queue, enum queue_word word)
{
	struct working_space *work = work_open(maps);
	__u64 value = work ? work->tracker.queues[queue][word] : 0;

	if (!work)
		maps_read_element(maps, FORMER_QUEUES, (__u32)queue * FORMER_QUEUE_WORDS + word,
				  &value);
	work_close(maps, work);
	return value;
}

__u64 egress_word(const struct maps *maps, enum egress_word word)
{
	struct working_space *work = work_open(maps);
	__u64 value = work ? work->classifier.egress[word] : 0;

	if (!work)
		maps_read_element(maps, FORMER_EGRESS, word, &value);
	work_close(maps, work);
	return value;
}

void egress_word_set(const struct maps *maps, enum egress_word word, __u64 value)
{
	struct working_space *work = work_open(maps);

	if (work)
		work->classifier.egress[word] = value;
	work_close(maps, work);
	maps_write_element(maps, FORMER_EGRESS, word, &value);
}
