// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "daemon/event_log.h"

#include <string.h>

#include "message/event.h"
#include "util/names.h"
#include "util/vector.h"

#define SENDERS_MAX 1024
#define SENDERS_IN_TOTAL 32 /* all senders together have the allowance of so many */
#define TELL_NS (60 * NSEC_PER_SEC)
#define AT_THE_END (~0ULL >> 1)

struct allowance {
	__u64 at_once, per_second; /* bytes */
};

/* With all 21 reasons and 4 kinds of change, one sender stays below 90 MB a day. */
static const struct allowance for_a_reason = { 4 << 10, 20 }, for_a_change = { 1 << 20, 128 };

struct sender_key {
	struct lisp_ip address;
	__u32 reason;
};

struct sender {
	__u64 full_at;
	__u64 held_back;	 /* events since its last line */
	struct lcaf_event *last; /* of those, followed by its frame */
};

struct catching_up {
	struct event_log *log;
	__u64 now_ns;
};

static struct allowance allowance_of(__u32 reason, __u64 senders)
{
	const struct allowance *one = reason < REASON_COUNT ? &for_a_reason : &for_a_change;

	return (struct allowance){ senders * one->at_once, senders * one->per_second };
}

static bool has_allowance(__u64 full_at, struct allowance allowance, __u64 now_ns)
{
	return full_at <= now_ns + allowance.at_once * NSEC_PER_SEC / allowance.per_second;
}

static void spend(__u64 *full_at, struct allowance allowance, size_t bytes, __u64 now_ns)
{
	*full_at = max_u64(*full_at, now_ns) + bytes * NSEC_PER_SEC / allowance.per_second;
}

static struct reason_total *total_of(struct event_log *log, __u32 reason)
{
	return &log->totals[reason % POLICY_FAULTS];
}

static bool total_has_allowance(struct event_log *log, __u32 reason, __u64 now_ns)
{
	return now_ns == AT_THE_END ||
	       has_allowance(total_of(log, reason)->full_at, allowance_of(reason, SENDERS_IN_TOTAL),
			     now_ns);
}

/* Returns the length of the line. */
static size_t write_line(const struct event_log *log, const struct lcaf_event *event,
			 const __u8 *frame, __u64 count)
{
	char *line = NULL;
	size_t size;
	struct emitter e = emitter_on(must(open_memstream(&line, &size)), log->json, &format_tree);

	emit_events(&e, event, frame, count);
	if (fclose(e.out))
		must(NULL);
	flockfile(log->out);
	log_priority(event->action == ACTION_DROP ? LOG_WARNING : LOG_NOTICE);
	fputs(line, log->out);
	funlockfile(log->out);
	free(line);
	return size;
}

static void forget_held_back(struct sender *sender)
{
	free(sender->last);
	sender->last = NULL;
	sender->held_back = 0;
}

/* The line of @event stands for all that were held back, which include it. */
static void write_for(struct event_log *log, struct sender *sender, const struct lcaf_event *event,
		      const __u8 *frame, __u64 now_ns)
{
	const size_t bytes = write_line(log, event, frame, sender->held_back);

	spend(&sender->full_at, allowance_of(event->reason, 1), bytes, now_ns);
	spend(&total_of(log, event->reason)->full_at, allowance_of(event->reason, SENDERS_IN_TOTAL),
	      bytes, now_ns);
	forget_held_back(sender);
}

void event_log_add(struct event_log *log, const struct lcaf_event *event, const __u8 *frame,
		   __u64 now_ns)
{
	const struct sender_key key = { event->sender, event->reason };
	const bool has_total = total_has_allowance(log, event->reason, now_ns);
	struct sender *sender, unlisted = { .full_at = 0 };

	if (log->writes_all) {
		write_line(log, event, frame, 1);
		return;
	}
	if (has_total && log->senders.entries < SENDERS_MAX)
		map_insert(&log->senders, &key, &unlisted);
	sender = map_lookup(&log->senders, &key);
	/* One for which the table has no room is bound by the total alone. */
	if (!sender && !has_total) {
		total_of(log, event->reason)->left_out++;
		return;
	}
	sender = sender ?: &unlisted;
	sender->held_back++;
	if (has_total && has_allowance(sender->full_at, allowance_of(event->reason, 1), now_ns)) {
		write_for(log, sender, event, frame, now_ns);
		return;
	}
	sender->last = must(realloc(sender->last, sizeof(*event) + event->captured));
	*sender->last = *event;
	memcpy(sender->last + 1, frame, event->captured);
}

static int catch_up_with(const void *bytes, const void *value, void *context)
{
	const struct catching_up *c = context;
	const struct sender_key *key = bytes;
	struct sender *sender = map_lookup(&c->log->senders, key);

	if (sender->held_back && !total_has_allowance(c->log, key->reason, c->now_ns)) {
		total_of(c->log, key->reason)->left_out += sender->held_back;
		forget_held_back(sender);
	}
	if (sender->held_back &&
	    has_allowance(sender->full_at, allowance_of(key->reason, 1), c->now_ns))
		write_for(c->log, sender, sender->last, (const __u8 *)(sender->last + 1),
			  c->now_ns);
	if (!sender->held_back && sender->full_at <= c->now_ns)
		map_delete(&c->log->senders, key);
	return 0;
}

void event_log_catch_up(struct event_log *log, __u64 now_ns)
{
	memory_map_each(&log->senders, catch_up_with, &(struct catching_up){ log, now_ns });
	for (__u32 reason = 0; reason < POLICY_FAULTS; reason++) {
		struct reason_total *total = &log->totals[reason];

		if (!total->left_out || (total->told_ns && now_ns < total->told_ns + TELL_NS))
			continue;
		log_warning(
			"%llu events for the reason %s have no line, since they came from too many senders; --log-all writes every one",
			total->left_out, name_of(&event_names, reason));
		total->left_out = 0;
		total->told_ns = now_ns;
	}
}

void event_log_open(struct event_log *log, FILE *out, bool json, bool writes_all)
{
	*log = (struct event_log){ out,
				   json,
				   writes_all,
				   { "senders", BPF_MAP_TYPE_HASH, sizeof(struct sender_key),
				     sizeof(struct sender), MAP_UNBOUNDED } };
}

void event_log_close(struct event_log *log)
{
	event_log_catch_up(log, AT_THE_END);
	memory_map_empty(&log->senders);
}
