// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "capture/writer.h"
#include "cli/signals.h"
#include "cli/source.h"
#include "cli/verb.h"
#include "kernel/event_ring.h"
#include "maps/annotations.h"
#include "message/event.h"

#define LOSS_CHECK_MS 1000
#define ENOUGH (-ECANCELED) /* a visit's way to stop the reader */

struct listener {
	const struct options *options;
	struct maps maps;
	struct event_reader reader;
	struct emitter e;
	struct writer *writer;
	__u64 since_ns, seen;
	struct loss_watch losses;
};

static bool is_wanted(const struct listener *l, const struct lcaf_event *event)
{
	const struct options *options = l->options;

	return event->time_ns >= l->since_ns &&
	       (!options->reason || event->reason == options->reason) &&
	       address_choice_has(&options->sender, &event->sender);
}

static int on_event(const struct lcaf_event *event, const __u8 *frame, void *context)
{
	struct listener *l = context;
	const struct frame raw = {
		.bytes = frame,
		.len = event->captured,
		.wire_len = event->frame_len,
		.time_ns = epoch_ns_of(event->time_ns),
	};

	if (!is_wanted(l, event))
		return 0;
	emit_event(&l->e, event, frame);
	if (l->writer)
		writer_add(l->writer, &raw);
	return ++l->seen == l->options->count || output_failed() ? ENOUGH : 0;
}

static int listen_to(struct listener *l)
{
	struct pollfd fds[] = {
		{ .fd = signals_open(), .events = POLLIN },
		{ .fd = event_reader_fd(&l->reader), .events = POLLIN },
		{ .fd = STDOUT_FILENO }, /* for the error of a pipe whose reader has gone */
	};
	int err = fds[0].fd < 0 ? fds[0].fd : 0;

	for (bool stop = false; !err && !stop;) {
		annotations_follow(&l->maps);
		stop = event_reader_drain(&l->reader) || fds[0].revents;
		fflush(stdout);
		err = l->writer ? writer_flush(l->writer) : 0;
		loss_watch_check(&l->losses, &l->maps, stop);
		stop |= output_failed();
		if (!err && !stop)
			stop = poll(fds, ARRAY_SIZE(fds), LOSS_CHECK_MS) > 0 && fds[2].revents;
	}
	if (fds[0].fd >= 0)
		close(fds[0].fd);
	return err;
}

static int skip_backlog(struct listener *l)
{
	struct lcaf_counters counters;
	const int err = maps_read_counters(&l->maps, &counters);

	l->since_ns = monotonic_ns();
	l->losses = (struct loss_watch){ events_lost(&counters), l->since_ns };
	return err;
}

static int run(const struct options *options)
{
	struct listener l = { .options = options,
			      .e = emitter_on(stdout, options->json, &format_tree) };
	const char *path = options->text[OPT_WRITE];
	int err;

	if (path && *path == '-')
		return usage_error(
			"-w needs the name of a file or a named pipe; standard output carries the events as text");
	l.reader = (struct event_reader){ .visit = on_event, .context = &l };
	err = hook_open_maps(options->operands[0], &l.maps) ?: source_take_names(&l.maps, options);
	if (!err && options->text[OPT_NEW])
		err = skip_backlog(&l);
	if (!err)
		err = event_reader_open(&l.reader, &l.maps);
	if (err == -EBUSY)
		log_line(
			LOG_ERR,
			"%s: another reader has the events, and each would get only some; stop it, or read the daemon's log, or run the daemon with --no-events",
			options->operands[0]);
	if (!err && path) {
		l.writer = writer_open(path);
		err = l.writer ? writer_flush(l.writer) : -EIO;
	}
	if (!err && isatty(STDERR_FILENO))
		log_info("%s: following the events; Ctrl-C ends", options->operands[0]);
	if (!err)
		err = listen_to(&l);
	writer_close(l.writer);
	event_reader_close(&l.reader);
	maps_close(&l.maps);
	return err;
}

const struct verb verb_events = {
	.name = "events",
	.operands = "IFACE",
	.least = 1,
	.most = 1,
	.options =
		BIT(OPT_WRITE) | BIT(OPT_COUNT) | BIT(OPT_NEW) | BIT(OPT_SENDER) | BIT(OPT_REASON),
	.summary = "Follow what is logged, dropped or would be",
	.examples = "  xdp-lcaf events eth0\n"
		    "  xdp-lcaf events eth0 -n 100 -w dropped.pcap\n"
		    "  xdp-lcaf events eth0 --new --sender 192.0.2.7 -n 1     wait for its next\n",
	.run = run,
};
