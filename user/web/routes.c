// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "web/routes.h"

#include <string.h>

#include "history/print.h"
#include "history/server_samples.h"
#include "maps/policy_view.h"
#include "message/meanings.h"
#include "output/naming.h"

#define SAMPLES_MAX 360
#define SAMPLE_STEP_US 10000000LL /* each has the samples of two sweeps */
#define SAMPLED_NS (3600 * NSEC_PER_SEC)

static int use_history(struct api_request *r)
{
	r->options.text[OPT_STATE] = r->api->options->text[OPT_STATE];
	if (!r->options.text[OPT_STATE])
		return failure(ENODATA, "no history is kept; start the daemon with --state DIR");
	return 0;
}

static int run_verb(const struct api_route *route, struct api_request *r)
{
	const bool of_history = route->verb == &verb_history || r->options.text[OPT_AT];
	const bool needs_history =
		of_history || (route->verb == &verb_servers && r->options.text[OPT_SINCE]);
	char *operands[] = { r->api->options->operands[0], r->operand };

	r->options.operands = operands + of_history;
	r->options.operand_count = (size_t)!of_history + (r->operand != NULL);
	return (needs_history ? use_history(r) : 0) ?: route->verb->run(&r->options);
}

static int print_events(const struct api_route *route, struct api_request *r)
{
	if (r->operand && strcmp(r->operand, "drop") != 0)
		return usage_error("action: give drop, which is also what would be dropped");
	if (!r->api->has_events)
		log_warning(
			"the daemon does not read the events: it has --no-events, or `xdp-lcaf events` is running");
	recent_print(r->api->recent, &r->options, r->operand);
	return 0;
}

static int print_samples(const struct api_route *route, struct api_request *r)
{
	const __s64 span_us =
		(__s64)((r->options.text[OPT_SINCE] ? r->options.since_ns : SAMPLED_NS) /
			NSEC_PER_USEC);
	const __s64 since_us = (__s64)(clock_now().epoch_ns / NSEC_PER_USEC) - span_us,
		    step_us = span_us / SAMPLES_MAX > SAMPLE_STEP_US ? span_us / SAMPLES_MAX :
								       SAMPLE_STEP_US;
	struct emitter e = emitter_on(r->options.out, true, NULL);
	struct store store = { .db = NULL };
	int err = use_history(r);

	err = err ?: store_open_to_read(&store, r->options.text[OPT_STATE]);
	if (!err && route->options & BIT(OPT_SERVER))
		err = server_samples_print(&e, &store, &r->options.server, since_us, step_us);
	else if (!err)
		err = emit_samples(&e, &store, since_us, step_us);
	store_close(&store);
	return err;
}

static void emit_history_state(struct emitter *e, struct history_thread *history)
{
	struct history_thread_report report;

	if (!history) {
		emit_word(e, "history", NULL);
		return;
	}
	report = history_thread_report(history);
	emit_object(e, "history");
	emit_flag(e, "recording", report.recording);
	emit_word(e, "problem", *report.problem ? report.problem : NULL);
	emit_end(e);
}

static int print_daemon(const struct api_route *route, struct api_request *r)
{
	const struct metrics_source *daemon = r->api->daemon;
	struct emitter e = emitter_on(r->options.out, true, NULL);
	struct policy_view view;
	const int err = policy_view_open(&view, r->api->maps);

	if (err)
		return err;
	emit_object(&e, "daemon");
	emit_word(&e, "version", LCAF_VERSION);
	emit_word(&e, "time", text_time(clock_now().epoch_ns).s);
	policy_print_outline(&e, &view.head);
	emit_list(&e, "interfaces");
	for (size_t i = 0; i < daemon->interface_count; i++) {
		emit_object(&e, "interface");
		emit_word(&e, "name", daemon->interfaces[i]);
		emit_flag(&e, "attached", daemon->attached[i]);
		emit_end(&e);
	}
	emit_end(&e);
	emit_history_state(&e, daemon->history);
	emit_end(&e);
	policy_view_close(&view);
	return 0;
}

static int print_codes(const struct api_route *route, struct api_request *r)
{
	struct emitter e = emitter_on(r->options.out, true, NULL);

	meanings_print(&e);
	return 0;
}

static int print_devices(const struct api_route *route, struct api_request *r)
{
	const struct naming *naming = naming_in_use();
	struct emitter e = emitter_on(r->options.out, true, NULL);
	size_t count;

	for (size_t i = 0; i < naming->by_name.count && naming->by_name.at[i].address.afi;
	     i += count) {
		const struct given_name *at =
			name_lookup(naming->by_name.at[i].text, false, &count);

		emit_object(&e, "device");
		emit_word(&e, "name", at->text);
		emit_list(&e, "addresses");
		for (size_t k = 0; k < count; k++)
			emit_word(&e, "address", text_ip(&at[k].address).s);
		emit_end(&e);
		emit_end(&e);
	}
	return 0;
}

static const struct api_route routes[] = {
	{ "where", run_verb, &verb_where,
	  BIT(OPT_IID) | BIT(OPT_SENDER) | BIT(OPT_ALL) | BIT(OPT_FLAPPING) | BIT(OPT_LOCATOR) |
		  BIT(OPT_AT) | BIT(OPT_WITHIN) | BIT(OPT_REFUSED) | BIT(OPT_UNANSWERED) |
		  BIT(OPT_EXPIRED) | BIT(OPT_SERVER),
	  "eid", true },
	{ "history", run_verb, &verb_history,
	  BIT(OPT_SINCE) | BIT(OPT_FROM) | BIT(OPT_UNTIL) | BIT(OPT_IID) | BIT(OPT_SENDER) |
		  BIT(OPT_SERVER) | BIT(OPT_WITHIN) | BIT(OPT_MOVES) | BIT(OPT_SESSIONS),
	  "eid", true, true },
	{ "problems", run_verb, &verb_problems, BIT(OPT_ALL) | BIT(OPT_SINCE), NULL, true },
	{ "explain", run_verb, &verb_explain, BIT(OPT_IID), "eid", true },
	{ "routers", run_verb, &verb_routers, BIT(OPT_SENDER) | BIT(OPT_SILENT) | BIT(OPT_DEVICES),
	  NULL, true },
	{ "servers", run_verb, &verb_servers, BIT(OPT_SINCE), NULL, true },
	{ "sessions", run_verb, &verb_sessions, BIT(OPT_SENDER) | BIT(OPT_SERVER), NULL, true },
	{ "lookups", run_verb, &verb_lookups,
	  BIT(OPT_IID) | BIT(OPT_SENDER) | BIT(OPT_FAILED) | BIT(OPT_SINCE), "eid", true },
	{ "dump", run_verb, &verb_dump,
	  BIT(OPT_SINCE) | BIT(OPT_OLDER_THAN) | BIT(OPT_IID) | BIT(OPT_SENDER), "type", true },
	{ "stats", run_verb, &verb_stats },
	{ "events", print_events, NULL, BIT(OPT_SENDER) | BIT(OPT_REASON), "action", true, true },
	{ "samples", print_samples, NULL, BIT(OPT_SINCE) },
	{ "server-samples", print_samples, NULL, BIT(OPT_SINCE) | BIT(OPT_SERVER) },
	{ "daemon", print_daemon },
	{ "codes", print_codes },
	{ "devices", print_devices },
};

const struct api_route *route_find(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(routes); i++)
		if (!strcmp(routes[i].name, name))
			return &routes[i];
	return NULL;
}
