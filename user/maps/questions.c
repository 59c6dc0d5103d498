// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "maps/questions.h"

#include <errno.h>
#include <sys/mman.h>

/* lcaf_questions, as releases 1.2.0 and 1.2.1 have laid it out. */
struct former_questions {
	__u8 head_and_chains[64 + (1U << 20)];
	__u8 parts[1U << 20];
	struct former_question {
		__u64 asked_ns, subject;
		__u32 tag, previous, flags;
		__u32 asker : 24, server : 8;
	} ring[1U << 19];
};

enum former_flag {
	FORMER_COUNTS = 1 << 1,
	FORMER_IS_REQUEST = 1 << 3,
};

static int former_each(const struct maps *maps, bool take, question_fn *visit, void *context)
{
	struct former_questions *all = mmap(NULL, sizeof(*all), PROT_READ | PROT_WRITE, MAP_SHARED,
					    maps->fd[FORMER_QUESTIONS], 0);

	if (all == MAP_FAILED)
		return kernel_error(-errno, map_name(FORMER_QUESTIONS), "read the map");
	for (struct former_question *q = all->ring; q < all->ring + ARRAY_SIZE(all->ring); q++) {
		const __u32 flags = __atomic_load_n(&q->flags, __ATOMIC_ACQUIRE);
		const enum question_kind kind =
			flags & FORMER_IS_REQUEST ? QUESTION_REQUEST : QUESTION_REGISTER;

		if (!(flags & FORMER_COUNTS))
			continue;
		if (take)
			q->flags = 0;
		visit(&(struct uncounted_question){ q->asked_ns, q->server, kind }, context);
	}
	munmap(all, sizeof(*all));
	return 0;
}

int former_questions_take(const struct maps *maps, question_fn *visit, void *context)
{
	return maps_have(maps, FORMER_QUESTIONS) ? former_each(maps, true, visit, context) : 0;
}

int questions_each(const struct maps *maps, question_fn *visit, void *context)
{
	struct working_space *work = work_open(maps);
	const struct questions *all = work ? &work->tracker.questions : NULL;
	size_t used = all ? QUESTIONS_KEPT : 0;

	/* Numbers start at 1, so slot 0 is the last to be written. Each page read costs a fault. */
	if (all && !all->ring[0].state)
		used = min_u32(all->latest, QUESTIONS_KEPT - 1) + 1U;
	for (size_t i = 0; i < used; i++) {
		const struct question q = { __atomic_load_n(&all->ring[i].state, __ATOMIC_ACQUIRE),
					    .link = all->ring[i].link };

		if (q.state & QUESTION_COUNTS)
			visit(&(struct uncounted_question){ question_time(&q), question_server(&q),
							    q.link.kind },
			      context);
	}
	work_close(maps, work);
	return maps_have(maps, FORMER_QUESTIONS) ? former_each(maps, false, visit, context) : 0;
}
