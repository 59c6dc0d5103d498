// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/inherit.h"

#include <unistd.h>

#include "kernel/counter_updater.h"
#include "kernel/queues.h"
#include "maps/info.h"
#include "maps/pairs.h"
#include "maps/pins.h"
#include "maps/questions.h"
#include "maps/users.h"
#include "util/clock.h"
#include "util/log.h"
#include "util/vector.h"

#define SERVER_WORD(member) (__u32)(offsetof(struct lcaf_server, member) / sizeof(__u64))

/*
 * Both programs count what they push and pop, each in its own word. A map that is new to us has the
 * whole length, also if ours is left from before a downgrade.
 */
static void take_queue_lengths(const struct maps *maps, struct tracker_work *tracker)
{
	const __u32 id = map_info(maps->fd[FORMER_QUEUES]).id;

	for (__u32 queue = 0; id && queue < EVICTION_QUEUES; queue++) {
		__u64 *words = tracker->queues[queue], length = 0;

		if (words[QUEUE_INHERITED_FROM] != id)
			words[QUEUE_INHERITED] = words[QUEUE_LENGTH];
		maps_read_element(maps, FORMER_QUEUES, queue * FORMER_QUEUE_WORDS + QUEUE_LENGTH,
				  &length);
		__sync_fetch_and_add(&words[QUEUE_LENGTH], length - words[QUEUE_INHERITED]);
		words[QUEUE_INHERITED] = length;
		words[QUEUE_INHERITED_FROM] = id;
	}
}

/* Keeps its way if that is free or has an earlier word, or else takes the first that is. */
static void take_nonce(__u64 *bucket, __u32 own_way, __u64 word, __u64 now_ns)
{
	for (__u32 way = own_way; way < NONCE_WAYS; way++) {
		const __u64 there = bucket[way];

		if (there == word || (!nonce_word_is_live(there, now_ns) &&
				      __sync_bool_compare_and_swap(&bucket[way], there, word)))
			return;
	}
}

/* The ways of a bucket fill in order, so those that have ended are copied too. */
static void take_nonces(const struct maps *maps, struct nonces *nonces)
{
	struct nonces *former = zalloc(1, sizeof(*former));
	const __u64 now_ns = monotonic_ns();

	maps_read_element(maps, FORMER_NONCES, 0, former);
	for (size_t bucket = 0; bucket < ARRAY_SIZE(former->sent); bucket++)
		for (__u32 way = 0; way < NONCE_WAYS; way++) {
			const __u64 word = former->sent[bucket][way];

			if (nonce_word_is_live(word, now_ns))
				take_nonce(nonces->sent[bucket], way, word, now_ns);
			else if (word)
				__sync_bool_compare_and_swap(&nonces->sent[bucket][way], 0, word);
		}
	for (size_t i = 0; i < ARRAY_SIZE(former->arrived); i++)
		if (!nonce_word_is_live(nonces->arrived[i], now_ns))
			nonces->arrived[i] = former->arrived[i];
	free(former);
}

static void take_changes(const struct maps *maps)
{
	struct working_space *work = work_open(maps);

	take_queue_lengths(maps, &work->tracker);
	take_nonces(maps, &work->classifier.nonces);
	work_close(maps, work);
}

int inherit_begin(const struct maps *maps)
{
	struct working_space *work = work_open(maps);

	for (__u32 word = 0; word < EGRESS_WORDS; word++)
		maps_read_element(maps, FORMER_EGRESS, word, &work->classifier.egress[word]);
	for (__u32 reason = 0; reason < POLICY_FAULTS; reason++)
		maps_read_element(maps, FORMER_QUOTAS, reason, &work->classifier.quotas[reason]);
	work_close(maps, work);
	queues_measure(maps);
	if (maps_have(maps, FORMER_QUEUES))
		take_changes(maps);
	return pairs_inherit(maps);
}

struct leniency leniency_begin(const struct maps *maps)
{
	const struct leniency leniency = { monotonic_ns() + NONCE_KEPT_NS,
					   egress_word(maps, EGRESS_LENIENT_UNTIL),
					   egress_word(maps, EGRESS_MISSED_UNTIL) };

	if (!maps_have(maps, FORMER_NONCES) || !egress_word(maps, EGRESS_SINCE))
		return (struct leniency){ .until_ns = 0 };
	egress_word_set(maps, EGRESS_LENIENT_UNTIL, leniency.until_ns);
	egress_word_set(maps, EGRESS_MISSED_UNTIL, leniency.until_ns);
	return leniency;
}

/* A word that has changed meanwhile stands for a request that was really missed. */
void leniency_end(const struct maps *maps, const struct leniency *leniency)
{
	if (!leniency->until_ns)
		return;
	wait_for_frames();
	take_changes(maps);
	if (egress_word(maps, EGRESS_LENIENT_UNTIL) == leniency->until_ns)
		egress_word_set(maps, EGRESS_LENIENT_UNTIL, leniency->lenient_before);
	if (egress_word(maps, EGRESS_MISSED_UNTIL) == leniency->until_ns)
		egress_word_set(maps, EGRESS_MISSED_UNTIL, leniency->missed_before);
}

struct settling {
	__u64 now_ns, watched_ns;
	struct lcaf_server before[SERVERS_MAX], after[SERVERS_MAX];
};

/* The new program cannot match the answer to one that still waits, so that is forgotten. */
static void settle_question(const struct uncounted_question *question, void *context)
{
	struct settling *s = context;
	const __u32 slot = question->server;
	enum question_end end = END_FORGOTTEN;

	if (slot >= SERVERS_MAX || s->before[slot].first_ns > question->asked_ns)
		return;
	if (is_overdue(question->asked_ns, s->now_ns))
		end = overdue_end(&s->before[slot], s->watched_ns, question->asked_ns);
	else
		s->after[slot].doubt_ns = max_u64(s->after[slot].doubt_ns, question->asked_ns);
	s->after[slot].questions[question->kind].ends[end]++;
}

static int settle_questions(const struct maps *maps)
{
	struct counter_updater updater = { maps->fd[MAP_SERVERS] };
	struct settling *s = zalloc(1, sizeof(*s));
	int err;

	s->now_ns = monotonic_ns();
	s->watched_ns = egress_word(maps, EGRESS_SINCE);
	for (__u32 slot = 0; slot < SERVERS_MAX; slot++) {
		maps_read_element(maps, MAP_SERVERS, slot, &s->before[slot]);
		s->after[slot] = s->before[slot];
	}
	err = former_questions_take(maps, settle_question, s);
	for (__u32 slot = 0; slot < SERVERS_MAX; slot++)
		for (__u32 word = SERVER_WORD(doubt_ns); !err && word < SERVER_WORD(negative);
		     word++) {
			struct counter_update update = { .was = ((__u64 *)&s->before[slot])[word],
							 .is = ((__u64 *)&s->after[slot])[word],
							 .word = word,
							 .counter = word != SERVER_WORD(doubt_ns) };

			*(wire32 *)update.key = slot;
			if (update.was != update.is)
				err = counter_update_run(&updater, &update);
		}
	counter_updater_close(&updater);
	free(s);
	return err;
}

static int is_earlier(__u32 id, const struct maps *theirs, void *context)
{
	return !maps_have(theirs, MAP_WORK);
}

static int unpin_former(const char *directory, void *context)
{
	maps_unpin(directory, MAP_COUNT);
	return 0;
}

int inherit_finish(struct maps *maps)
{
	int err;

	if (!maps_have(maps, FORMER_QUOTAS) || !maps_have(maps, MAP_WORK))
		return 0;
	if (some_program_stays(maps, is_earlier, NULL)) {
		if (maps_have(maps, FORMER_QUESTIONS))
			log_warning(
				"another interface shares these maps and still runs an earlier release, so replies are not checked, and an answer is not matched across the two; run `xdp-lcaf load --replace` on it too");
		return 0;
	}
	take_changes(maps);
	err = pairs_inherit(maps)	     ?:
		      settle_questions(maps) ?:
					       each_pin_directory_of(maps, unpin_former, NULL);
	for (size_t i = MAP_COUNT; !err && i < MAPS_KNOWN; i++) {
		if (maps->fd[i] > 0)
			close(maps->fd[i]);
		maps->fd[i] = 0;
	}
	return err;
}
