// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Every label value is one of our names or an interface from the command line, never from the
 * wire.
 */
#include "daemon/metrics.h"

#include "kernel/policy_map.h"
#include "kernel/table.h"
#include "output/counters.h"

static void family(FILE *out, const char *name, const char *type, const char *help)
{
	fprintf(out, "# HELP xdp_lcaf_%s %s\n# TYPE xdp_lcaf_%s %s\n", name, help, name, type);
}

static void single(FILE *out, const char *name, const char *type, __u64 value, const char *help)
{
	family(out, name, type, help);
	fprintf(out, "xdp_lcaf_%s %llu\n", name, value);
}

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
	single(out, "lisp_packets_total", "counter", c->lisp, "Frames that were LISP control.");
	single(out, "dropped_total", "counter", c->dropped, "Messages dropped.");
	single(out, "would_drop_total", "counter", c->would_drop,
	       "Messages that only monitor mode let pass.");
	print_groups(out, c);
	single(out, "events_total", "counter", c->events, "Events put into the ring.");
	family(out, "events_lost_total", "counter", "Events not reported, by cause.");
	fprintf(out, "xdp_lcaf_events_lost_total{cause=\"rate-limit\"} %llu\n", c->events_limited);
	fprintf(out, "xdp_lcaf_events_lost_total{cause=\"ring-full\"} %llu\n", c->events_overflow);
}

static const char *table_label(__u32 kind)
{
	return kind == INSERTED_REGISTRANTS ? "registrant" : name_of(&kind_names, kind);
}

/* Under traffic the figure can fall a little short, and a counter must never step back. */
static void print_evictions(FILE *out, const struct table_usage *usage)
{
	static __u64 evicted[KIND_COUNT];

	family(out, "table_evictions_total", "counter", "Entries pushed out of a full table.");
	for (__u32 kind = 0; kind < KIND_COUNT; kind++) {
		if (usage[kind].evicted > evicted[kind])
			evicted[kind] = usage[kind].evicted;
		fprintf(out, "xdp_lcaf_table_evictions_total{table=\"%s\"} %llu\n",
			table_label(kind), evicted[kind]);
	}
}

static int print_tables(FILE *out, const struct maps *maps, const struct lcaf_counters *c)
{
	struct table_usage usage[KIND_COUNT];
	const int err = tables_usage(maps, usage);

	if (err)
		return err;
	if (maps->fd[MAP_CLEARED] > 0)
		print_evictions(out, usage);
	family(out, "table_entries", "gauge", "Entries in a table.");
	for (__u32 kind = 0; kind < KIND_COUNT; kind++)
		fprintf(out, "xdp_lcaf_table_entries{table=\"%s\"} %u\n", table_label(kind),
			usage[kind].entries);
	family(out, "table_capacity", "gauge", "Entries that a table can hold.");
	for (__u32 kind = 0; kind < KIND_COUNT; kind++)
		fprintf(out, "xdp_lcaf_table_capacity{table=\"%s\"} %u\n", table_label(kind),
			usage[kind].capacity);
	family(out, "table_inserts_total", "counter", "Entries made in a table.");
	for (__u32 kind = 0; kind < KIND_COUNT; kind++)
		fprintf(out, "xdp_lcaf_table_inserts_total{table=\"%s\"} %llu\n", table_label(kind),
			c->inserted[kind]);
	return 0;
}

static void print_policy(FILE *out, const struct policy *head, const struct metrics_source *source)
{
	single(out, "policy_enforcing", "gauge", head->enforce,
	       "1 in enforce mode, 0 in monitor mode.");
	single(out, "policy_sites", "gauge", head->sites, "Sites in the policy in force.");
	single(out, "policy_load_timestamp_seconds", "gauge", head->applied,
	       "When the policy in force was loaded, or 0 for the default.");
	single(out, "policy_load_success", "gauge", source->load_succeeded,
	       "Whether the daemon's last load of its policy file worked.");
	family(out, "policy_load_duration_seconds", "gauge", "How long that load took.");
	fprintf(out, "xdp_lcaf_policy_load_duration_seconds %.6f\n",
		(double)source->load_ns / NSEC_PER_SEC);
}

/* An interface's name may hold any byte but a slash, a colon or a space. */
static void print_label_value(FILE *out, const char *value)
{
	for (; *value; value++)
		if (*value == '"' || *value == '\\')
			fprintf(out, "\\%c", *value);
		else if (*value > ' ' && *value <= '~')
			fputc(*value, out);
		else
			fprintf(out, "\\\\x%02x", (unsigned char)*value);
}

static void print_daemon(FILE *out, const struct metrics_source *source)
{
	family(out, "attached", "gauge", "Whether the classifier runs on an interface.");
	for (size_t i = 0; i < source->interface_count; i++) {
		fputs("xdp_lcaf_attached{interface=\"", out);
		print_label_value(out, source->interfaces[i]);
		fprintf(out, "\"} %d\n", source->attached[i]);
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
	policy_view_close(&view);
	return print_tables(out, source->maps, &counters);
}
