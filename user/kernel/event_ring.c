// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/event_ring.h"

#include <unistd.h>
#include <bpf/libbpf.h>

#include "kernel/reader_lock.h"

#define EVENTS_PER_TURN 256 /* so that a flood and a slow output cannot keep a signal waiting */

static int on_record(void *context, void *data, size_t size)
{
	struct event_reader *reader = context;
	const struct lcaf_event *event = data;
	int err = 0;

	if (size >= sizeof(*event) && size - sizeof(*event) >= event->captured)
		err = reader->visit(event, (const __u8 *)(event + 1), reader->context);
	return err || --reader->left ? err : -EAGAIN;
}

int event_reader_open(struct event_reader *reader, const struct maps *maps)
{
	reader->lock = reader_lock(maps, "events");
	if (reader->lock < 0)
		return reader->lock;
	reader->ring = ring_buffer__new(maps->fd[MAP_EVENTS], on_record, reader, NULL);
	return reader->ring ? 0 : kernel_error(-errno, map_name(MAP_EVENTS), "read the events");
}

void event_reader_close(struct event_reader *reader)
{
	ring_buffer__free(reader->ring);
	if (reader->lock > 0)
		close(reader->lock);
	reader->ring = NULL;
	reader->lock = 0;
}

int event_reader_fd(const struct event_reader *reader)
{
	return reader->ring ? ring_buffer__epoll_fd(reader->ring) : -1;
}

int event_reader_drain(struct event_reader *reader)
{
	int result;

	reader->left = EVENTS_PER_TURN;
	result = ring_buffer__consume(reader->ring);
	return result < 0 && result != -EAGAIN ? result : 0;
}

void loss_watch_check(struct loss_watch *watch, const struct maps *maps, bool at_once)
{
	const bool first = !watch->next_ns;
	struct lcaf_counters counters;

	if ((!at_once && monotonic_ns() < watch->next_ns) || maps_read_counters(maps, &counters))
		return;
	watch->next_ns = monotonic_ns() + NSEC_PER_SEC;
	if (events_lost(&counters) > watch->reported)
		log_warning(
			"%llu events were lost%s to the rate limit or a full ring; the counters have them all",
			events_lost(&counters) - watch->reported, first ? " earlier" : "");
	watch->reported = events_lost(&counters);
}
