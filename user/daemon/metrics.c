// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Every label value is one of our names, an interface from the command line or a site from the
 * policy. Only server_metrics.c has some from the wire.
 */
#include "daemon/metrics.h"

#include <string.h>

#include "daemon/exposition.h"
#include "daemon/server_metrics.h"
#include "maps/egress_state.h"
#include "maps/policy_view.h"
#include "maps/table.h"
#include "registry/outages.h"
#include "registry/routers.h"
#include "stats/counters.h"
#include "stats/tcp.h"

#define SITE_LABELS_MAX 1000

static void print_groups(FILE *out, const struct lcaf_counters *c)
{
	for (const struct counter_group *group = counter_groups; group->key; group++) {
		const struct text name = text_format("%s_total", group->key);

		family(out, name.s, "counter", group->help);
		for (__u32 i = 0; i < group->names->count; i++)
			if (group->names->at[i])
				fprintf(out, "xdp_lcaf_%s{%s=\"%s\"} %llu\n", name.s, group->label,
					group->names->at[i], group_counts(group, c)[i]);
	}
	family(out, "types_total", "counter", "Addresses, by LCAF type and role.");
	for (__u32 kind = 0; kind < KIND_COUNT; kind++)
		for (__u32 role = 0; role < ROLE_COUNT; role++)
			fprintf(out, "xdp_lcaf_types_total{type=\"%s\",role=\"%s\"} %llu\n",
				name_of(&kind_names, kind), name_of(&role_names, role),
				type_count(c, kind, role));
}

static void print_counters(FILE *out, const struct lcaf_counters *c)
{
	single(out, "packets_total", "counter", c->packets, "Frames seen, LISP or not.");
	single(out, "lisp_packets_total", "counter", c->lisp,
	       "LISP control messages over UDP, and Registrations over TCP.");
	single(out, "dropped_total", "counter", c->dropped, "Messages dropped.");
	single(out, "would_drop_total", "counter", c->would_drop,
	       "Messages that only monitor mode let pass.");
	print_groups(out, c);
	single(out, "events_total", "counter", c->events, "Events put into the ring.");
	family(out, "events_lost_total", "counter", "Events not reported, by cause.");
	fprintf(out, "xdp_lcaf_events_lost_total{cause=\"rate-limit\"} %llu\n", c->events_limited);
	fprintf(out, "xdp_lcaf_events_lost_total{cause=\"ring-full\"} %llu\n", c->events_overflow);
}

/* Under traffic the figure can fall a little short, and a counter must never step back. */
static void print_evictions(FILE *out, const struct table_usage *usage)
{
	static __u64 evicted[TABLE_COUNT];

	family(out, "table_evictions_total", "counter", "Entries pushed out of a full table.");
	for (__u32 table = 0; table < TABLE_COUNT; table++) {
		if (usage[table].evicted > evicted[table])
			evicted[table] = usage[table].evicted;
		fprintf(out, "xdp_lcaf_table_evictions_total{table=\"%s\"} %llu\n",
			table_name(table), evicted[table]);
	}
}

static int print_tables(FILE *out, const struct maps *maps, const struct lcaf_counters *c)
{
	struct table_usage usage[TABLE_COUNT];
	const int err = tables_usage(maps, usage);

	if (err)
		return err;
	if (maps->fd[MAP_CLEARED] > 0)
		print_evictions(out, usage);
	family(out, "table_entries", "gauge", "Entries in a table.");
	for (__u32 table = 0; table < TABLE_COUNT; table++)
		fprintf(out, "xdp_lcaf_table_entries{table=\"%s\"} %u\n", table_name(table),
			usage[table].entries);
	family(out, "table_capacity", "gauge", "Entries that a table can hold.");
	for (__u32 table = 0; table < TABLE_COUNT; table++)
		fprintf(out, "xdp_lcaf_table_capacity{table=\"%s\"} %u\n", table_name(table),
			usage[table].capacity);
	family(out, "table_inserts_total", "counter", "Entries made in a table.");
	for (__u32 table = 0; table < TABLE_COUNT; table++)
		fprintf(out, "xdp_lcaf_table_inserts_total{table=\"%s\"} %llu\n", table_name(table),
			c->inserted[table]);
	return 0;
}

static bool keeps_asking_in_vain(const struct router *router, __u64 now_ns)
{
	return is_never_answered(router->answers) &&
	       (router->rows[STATE_LIVE] ||
		now_ns < router->seen.last_ns + REGISTRATION_LIFETIME_NS);
}

static void print_routers(FILE *out, const struct routers *routers, __u64 now_ns)
{
	__u64 rows[STATE_COUNT] = { 0 }, silent = 0, incomplete = 0, unanswered = 0;

	for (size_t i = 0; i < routers->list.count; i++) {
		incomplete += routers->list.at[i].incomplete;
		unanswered += keeps_asking_in_vain(&routers->list.at[i], now_ns);
		silent += router_is_silent(&routers->list.at[i]);
		for (size_t state = 0; state < STATE_COUNT; state++)
			rows[state] += routers->list.at[i].rows[state];
	}
	family(out, "registrations", "gauge", "Registrations, by state.");
	for (__u32 state = STATE_LIVE; state < STATE_COUNT; state++)
		fprintf(out, "xdp_lcaf_registrations{state=\"%s\"} %llu\n",
			name_of(&state_names, state), rows[state]);
	single(out, "routers_incomplete", "gauge", incomplete,
	       "Routers of whose TCP sessions something was missed.");
	single(out, "routers_never_answered", "gauge", unanswered,
	       "Routers that register, and that no Map-Server has ever answered.");
	single(out, "routers_silent", "gauge", silent,
	       "Routers whose registrations have all expired.");
}

static void print_tcp(FILE *out, const struct sessions *sessions)
{
	/* Unread bytes fall when a gap is filled, and a counter must never step back. */
	static __u64 highest[TCP_FIGURES_MAX];

	for (const struct tcp_figure *f = tcp_figures; f->key; f++) {
		__u64 *shown = &highest[f - tcp_figures];

		if (f->gauge || tcp_figure_of(f, sessions) > *shown)
			*shown = tcp_figure_of(f, sessions);
		single(out, text_format("tcp_%s%s", f->key, f->gauge ? "" : "_total").s,
		       f->gauge ? "gauge" : "counter", *shown, f->help);
	}
	family(out, "tcp_messages_total", "counter", "Messages over TCP, by type.");
	for (__u32 kind = 0; kind < STREAM_KINDS; kind++)
		fprintf(out, "xdp_lcaf_tcp_messages_total{message=\"%s\"} %llu\n",
			name_of(&stream_names, kind), sessions->counts.messages[kind]);
}

static int print_registry(FILE *out, const struct maps *maps, const struct sessions *sessions,
			  const struct lcaf_activity *activity)
{
	struct routers routers = { { NULL, 0 } };
	struct servers servers = { { NULL, 0 } };
	struct peerings peerings = { { NULL, 0 } };
	int err = servers_read(&servers, maps, monotonic_ns()) ?: routers_read(&routers, maps);

	if (!err)
		err = outages_read(&peerings, maps, sessions, &servers);
	if (!err)
		err = routers_count_rows(&routers, maps, sessions, &servers);
	if (!err)
		err = servers_count_overdue(&servers, maps);
	if (!err && maps_have(maps, MAP_SERVERS))
		server_metrics_print(out, &servers);
	if (!err) {
		print_routers(out, &routers, servers.now_ns);
		single(out, "arrivals_total", "counter", activity->arrivals,
		       "Registrations that became live.");
		single(out, "withdrawals_total", "counter", activity->withdrawals,
		       "Registrations withdrawn.");
		single(out, "refusals_total", "counter", activity->refusals,
		       "Live registrations that a Reject has ended.");
		single(out, "locator_changes_total", "counter", activity->locator_changes,
		       "Live registrations whose locators changed.");
	}
	free(routers.list.at);
	free(peerings.list.at);
	free(servers.list.at);
	return err;
}

static int print_tracked(FILE *out, const struct maps *maps, const struct policy_options *options)
{
	struct sessions sessions = { { NULL, 0 } };
	struct lcaf_activity activity;
	int err = maps_read_activity(maps, &activity) ?: sessions_read(&sessions, maps);

	if (!err)
		print_tcp(out, &sessions);
	if (!err)
		single(out, "snapped_total", "counter", activity.snapped,
		       "Datagrams and segments that a mirror has cut short.");
	if (!err && options->replies_asked)
		single(out, "replies_checked", "gauge",
		       reply_check_at(maps, monotonic_ns()) == REPLIES_CHECKED,
		       "Whether replies that nobody asked for are refused just now.");
	if (!err)
		single(out, "requests_missed_total", "counter", activity.requests_missed,
		       "Requests of this host that could not be read or remembered.");
	if (!err && !options->untracked)
		err = print_registry(out, maps, &sessions, &activity);
	free(sessions.list.at);
	return err;
}

static void print_policy(FILE *out, const struct policy *head, const struct metrics_source *source)
{
	single(out, "policy_enforcing", "gauge", head->enforce, "1 in enforce mode, and else 0.");
	single(out, "policy_sites", "gauge", head->sites, "Sites in the policy in force.");
	single(out, "policy_load_timestamp_seconds", "gauge", head->applied,
	       "When the policy in force was loaded, or 0 for the default.");
	single(out, "policy_load_success", "gauge", source->load_succeeded,
	       "Whether the daemon's last load of its policy file worked.");
	family(out, "policy_load_duration_seconds", "gauge", "How long that load took.");
	fprintf(out, "xdp_lcaf_policy_load_duration_seconds %.6f\n",
		(double)source->load_ns / NSEC_PER_SEC);
}

static void print_label_value(FILE *out, const char *value)
{
	for (size_t left = strlen(value), used; left; left -= used, value += used) {
		const __u32 c = utf8_next(value, left, &used);

		if (c == '"' || c == '\\')
			fprintf(out, "\\%c", *value);
		else if ((c >= ' ' && c <= '~') || (c >= 0xa0 && c != UTF8_INVALID))
			fwrite(value, 1, used, out);
		else
			for (size_t i = 0; i < used; i++)
				fprintf(out, "\\\\x%02x", (unsigned char)value[i]);
	}
}

static int print_sites(FILE *out, const struct policy_view *view)
{
	struct site *sites;
	const int err = policy_view_sites(view, &sites);
	__u64 others = 0;

	family(out, "site_hits_total", "counter",
	       "Records that a site has admitted, for the first 1000 sites.");
	for (__u32 i = 0; !err && i < view->head.sites; i++) {
		if (i >= SITE_LABELS_MAX) {
			others += sites[i].hits;
			continue;
		}
		fputs("xdp_lcaf_site_hits_total{site=\"", out);
		print_label_value(out, sites[i].name);
		fprintf(out, "\"} %llu\n", sites[i].hits);
	}
	single(out, "other_site_hits_total", "counter", others,
	       "The same, for all further sites together.");
	free(sites);
	return err;
}

static void print_interfaces(FILE *out, const struct metrics_source *source, const char *name,
			     const atomic_bool *values, const char *help)
{
	family(out, name, "gauge", help);
	for (size_t i = 0; i < source->interface_count; i++) {
		fprintf(out, "xdp_lcaf_%s{interface=\"", name);
		print_label_value(out, source->interfaces[i]);
		fprintf(out, "\"} %d\n", values[i]);
	}
}

static void print_daemon(FILE *out, const struct metrics_source *source)
{
	print_interfaces(out, source, "attached", source->attached,
			 "Whether the classifier runs on an interface.");
	print_interfaces(out, source, "egress_attached", source->egress,
			 "Whether its egress program does.");
	if (source->history) {
		const struct history_thread_report report = history_thread_report(source->history);

		single(out, "history_recording", "gauge", report.recording,
		       "Whether the history is being written.");
		single(out, "history_changes_total", "counter", report.lines,
		       "Changes written to it.");
	}
	family(out, "build_info", "gauge", "The daemon's version.");
	fprintf(out, "xdp_lcaf_build_info{version=\"%s\"} 1\n", LCAF_VERSION);
}

int metrics_print(FILE *out, const struct metrics_source *source)
{
	struct lcaf_counters counters;
	struct policy_view view;
	int err = maps_read_counters(source->maps, &counters);

	if (!err)
		err = policy_view_open(&view, source->maps);
	if (err)
		return err;
	print_counters(out, &counters);
	print_policy(out, &view.head, source);
	print_daemon(out, source);
	watch_print_metrics(source->watch, out);
	err = print_sites(out, &view);
	policy_view_close(&view);
	if (!err && maps_release(source->maps) >= RELEASE_1_1)
		err = print_tracked(out, source->maps, &view.options);
	return err ? err : print_tables(out, source->maps, &counters);
}
