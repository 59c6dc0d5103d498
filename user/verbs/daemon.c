// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "cli/deploy.h"
#include "cli/signals.h"
#include "cli/verb.h"
#include "daemon/event_log.h"
#include "daemon/interfaces.h"
#include "daemon/server.h"
#include "kernel/event_ring.h"
#include "kernel/policy_map.h"
#include "maps/annotations.h"
#include "web/site.h"

#define TICK_MS 5000 /* for lost events, and for whatever failed and is tried again */
/* How often the egress hooks are looked at. Under `replies: asked`, a change costs real replies. */
#define GLANCE_MS 1000
#define URGENT_GLANCE_MS 100

struct daemon {
	const struct options *options;
	struct interfaces interfaces;
	struct metrics_source metrics;
	struct history_thread
		*thread; /* It also looks for problems, and so runs without --state too. */
	struct http_server metrics_server;
	struct site_server site;
	struct event_reader reader;
	struct loss_watch losses;
	struct event_log log;
	__u64 next_tick_ns;
	int signals;
};

static int log_event(const struct lcaf_event *event, const __u8 *frame, void *context)
{
	struct daemon *d = context;

	if (d->site.api.recent)
		recent_add(d->site.api.recent, event, frame);
	event_log_add(&d->log, event, frame, monotonic_ns());
	return 0;
}

/* Returns -EBUSY while `xdp-lcaf events` has them. */
static int take_events(struct daemon *d)
{
	int err;

	if (d->reader.ring || d->options->text[OPT_NO_EVENTS])
		return 0;
	d->reader = (struct event_reader){ .visit = log_event, .context = d };
	err = event_reader_open(&d->reader, &d->interfaces.maps);
	if (err)
		event_reader_close(&d->reader);
	d->site.api.has_events = !err;
	return err;
}

static void announce(const struct daemon *d, const char *what)
{
	struct policy_view view;

	if (policy_view_open(&view, &d->interfaces.maps))
		return;
	log_info("%s: mode %s, profile %s, %s", what, mode_name(&view.head),
		 name_of(&profile_names, view.head.profile),
		 view.head.has_sites ? text_format("sites %u", view.head.sites).s :
				       "no check of sites");
	policy_view_close(&view);
}

static void reload(struct daemon *d)
{
	const char *path = d->options->text[OPT_POLICY];
	const __u64 start = monotonic_ns();
	struct policy_image image;
	int err;

	if (!path) {
		log_warning("nothing to reload: the daemon was started without -c");
		return;
	}
	sd_notifyf(0, "RELOADING=1\nMONOTONIC_USEC=%llu", own_monotonic_ns() / 1000);
	err = policy_compile_file(&image, path);
	if (!err)
		err = deploy_policy(&d->interfaces.maps, &image);
	policy_image_free(&image);
	d->metrics.load_ns = monotonic_ns() - start;
	d->metrics.load_succeeded = !err;
	if (err)
		log_line(LOG_ERR, "%s: not reloaded; the old policy stays in force", path);
	else
		announce(d, "policy reloaded");
	sd_notifyf(0, "READY=1\nSTATUS=%s",
		   err ? "The last reload failed; the old policy is in force" : "Running");
}

static bool checks_replies(const struct daemon *d)
{
	struct policy_view view;

	if (policy_view_open(&view, &d->interfaces.maps))
		return true;
	policy_view_close(&view);
	return view.options.replies_asked;
}

static int tick(struct daemon *d)
{
	if (monotonic_ns() < d->next_tick_ns)
		return interfaces_egress_has_changed(&d->interfaces) ?
			       interfaces_check(&d->interfaces) :
			       0;
	d->next_tick_ns = monotonic_ns() + TICK_MS * NSEC_PER_MSEC;
	take_events(d);
	event_log_catch_up(&d->log, monotonic_ns());
	if (d->reader.ring)
		loss_watch_check(&d->losses, &d->interfaces.maps, false);
	return interfaces_check(&d->interfaces);
}

static int serve(struct daemon *d)
{
	for (;;) {
		struct pollfd fds[] = {
			{ .fd = d->signals, .events = POLLIN },
			{ .fd = d->interfaces.netlink, .events = POLLIN },
			{ .fd = event_reader_fd(&d->reader), .events = POLLIN },
		};
		int signal, err;

		poll(fds, ARRAY_SIZE(fds), checks_replies(d) ? URGENT_GLANCE_MS : GLANCE_MS);
		annotations_follow(&d->interfaces.maps);
		if (fds[2].revents)
			event_reader_drain(&d->reader);
		signal = fds[0].revents ? signals_take(d->signals) : 0;
		if (signal && signal != SIGHUP)
			return 0;
		err = fds[1].revents || signal ? interfaces_check(&d->interfaces) : tick(d);
		if (err)
			return err;
		if (signal)
			reload(d);
	}
}

static int start(struct daemon *d)
{
	const struct options *options = d->options;
	const __u64 begun = monotonic_ns();
	int err = interfaces_open(&d->interfaces, options);

	if (err)
		return err;
	d->metrics.maps = &d->interfaces.maps;
	d->metrics.interfaces = options->operands;
	d->metrics.interface_count = options->operand_count;
	d->metrics.attached = d->interfaces.attached;
	d->metrics.egress = d->interfaces.egress;
	d->metrics.load_succeeded = true;
	d->metrics.load_ns = monotonic_ns() - begun;
	d->thread = history_thread_start(&d->interfaces, d->metrics.watch);
	d->metrics.history = options->text[OPT_STATE] ? d->thread : NULL;
	d->site.api.maps = &d->interfaces.maps;
	d->site.api.daemon = &d->metrics;
	d->site.ready = true;
	err = take_events(d);
	if (err == -EBUSY)
		log_warning("another reader has the events; logging starts when it ends");
	return err == -EBUSY ? 0 : err;
}

static int run(const struct options *options)
{
	struct daemon d = { .options = options };
	const char *policy = options->text[OPT_POLICY];
	int listener, err;

	if (policy && !strcmp(policy, "-"))
		return usage_error("the daemon reads its policy again on SIGHUP; give -c a file");
	if (!options->text[OPT_STATE] && (options->text[OPT_KEEP] || options->text[OPT_MAX_SIZE]))
		return usage_error(
			"--keep and --max-size are limits of the history; add --state DIR");
	/* Before any thread, which inherits the mask; and the ports before anything is attached. */
	d.signals = signals_open();
	listener =
		options->text[OPT_METRICS] ? http_listen("metrics", options->text[OPT_METRICS]) : 0;
	if (d.signals < 0 || listener < 0)
		return listener < 0 ? listener : d.signals;
	d.metrics.watch = watch_new();
	event_log_open(&d.log, stderr, options->json, options->text[OPT_LOG_ALL]);
	err = site_open(&d.site, options) ?: start(&d);
	if (!err && listener)
		err = server_start(&d.metrics_server, listener, &d.metrics);
	if (!err) {
		announce(&d, "ready");
		sd_notify(0, "READY=1\nSTATUS=Running");
		err = serve(&d);
		sd_notify(0, "STOPPING=1");
	}
	event_log_close(&d.log);
	http_stop(&d.metrics_server);
	site_close(&d.site);
	history_thread_stop(d.thread);
	watch_free(d.metrics.watch);
	if (!err && options->text[OPT_UNLOAD_ON_EXIT])
		err = interfaces_unload(&d.interfaces);
	if (!err)
		log_info("stopped; the classifier %s",
			 options->text[OPT_UNLOAD_ON_EXIT] ? "is unloaded" : "keeps running");
	event_reader_close(&d.reader);
	interfaces_close(&d.interfaces);
	return err;
}

const struct verb verb_daemon = {
	.name = "daemon",
	.operands = "IFACE...",
	.least = 1,
	.most = ANY_NUMBER,
	.options = BIT(OPT_MODE) | BIT(OPT_POLICY) | BIT(OPT_PIN) | BIT(OPT_TABLE_SIZE) |
		   BIT(OPT_METRICS) | BIT(OPT_NO_EVENTS) | BIT(OPT_UNLOAD_ON_EXIT) |
		   BIT(OPT_NO_EGRESS) | BIT(OPT_STATE) | BIT(OPT_KEEP) | BIT(OPT_MAX_SIZE) |
		   BIT(OPT_WEB) | BIT(OPT_WEB_PASSWORD) | BIT(OPT_WEB_CERT) | BIT(OPT_WEB_KEY) |
		   BIT(OPT_WEB_HOST) | BIT(OPT_LOG_ALL),
	.summary = "Attach or adopt, log, keep history, serve a page",
	.examples = "  xdp-lcaf daemon eth0 -c /etc/xdp-lcaf/policy.yaml --metrics 9342\n"
		    "  xdp-lcaf daemon eth0 --state /var/lib/xdp-lcaf --web 9343\n"
		    "  kill -HUP PID      read the policy again\n",
	.run = run,
};
