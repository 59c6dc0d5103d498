// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/event_ring.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <bpf/libbpf.h>

#define EVENTS_PER_TURN 256 /* so that a flood and a slow output cannot keep a signal waiting */
#define LOCK_DIRECTORY "/run/xdp-lcaf"
#define LOCK_FILE LOCK_DIRECTORY "/events.lock"

/*
 * A ring has one consumer position, so two readers would each get some of the events. A reader
 * locks the byte whose offset is the id of its maps; the lock ends with the process.
 */
static int lock_ring(struct event_reader *reader, const struct maps *maps)
{
	const struct flock range = { .l_type = F_WRLCK, .l_start = maps_id(maps), .l_len = 1 };

	mkdir(LOCK_DIRECTORY, 0700);
	reader->lock = open(LOCK_FILE, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
	if (reader->lock >= 0 && !fcntl(reader->lock, F_OFD_SETLK, &range))
		return 0;
	if (reader->lock >= 0 && (errno == EAGAIN || errno == EACCES))
		return -EBUSY;
	return failure(
		errno,
		"%s: cannot lock the events against a second reader: %s; make that directory writable",
		LOCK_FILE, strerror(errno));
}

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
	const int err = lock_ring(reader, maps);

	if (err)
		return err;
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
