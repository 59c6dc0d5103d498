// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "stats/print.h"

#include <string.h>

#include "message/meanings.h"
#include "output/naming.h"
#include "stats/counters.h"
#include "stats/tcp.h"

#define SITES_SHOWN_MAX 20
#define NOISIEST 5

#define TOTAL(member, label)                                                           \
	{                                                                              \
#member, label, offsetof(struct lcaf_counters, member) / sizeof(__u64) \
	}

static const struct total {
	const char *key, *label;
	size_t word;
} totals[] = {
	TOTAL(packets, "packets"),	 TOTAL(lisp, "lisp"),
	TOTAL(ecm, "in an ECM"),	 TOTAL(dropped, "dropped"),
	TOTAL(would_drop, "would drop"), TOTAL(events, "events"),
};

struct view {
	struct emitter e;
	const struct lcaf_counters *now, *before; /* the same, without rates */
	__u64 elapsed_ns;
};

static struct view view_of(FILE *out, const struct stats *now, const struct stats *before,
			   bool json)
{
	return (struct view){
		.e = emitter_on(out, json, &format_table),
		.now = &now->counters,
		.before = before ? &before->counters : &now->counters,
		.elapsed_ns = before ? now->time_ns - before->time_ns : 0,
	};
}

static __u64 total_of(const struct lcaf_counters *counters, const struct total *total)
{
	return ((const __u64 *)counters)[total->word];
}

static void emit_rate(struct view *v, const char *key, __u64 now, __u64 before)
{
	if (v->elapsed_ns)
		emit_uint(&v->e, key,
			  (__u64)((double)(now > before ? now - before : 0) * NSEC_PER_SEC /
					  (double)v->elapsed_ns +
				  0.5));
}

static void json_roles(struct emitter *e, __u32 kind, __u64 eid, __u64 rloc)
{
	emit_object(e, name_of(&kind_names, kind));
	emit_uint(e, "eid", eid);
	emit_uint(e, "rloc", rloc);
	emit_end(e);
}

static void json_types(struct emitter *e, const struct lcaf_counters *c)
{
	emit_object(e, "types");
	for (__u32 kind = 0; kind < KIND_COUNT; kind++)
		json_roles(e, kind, type_count(c, kind, ROLE_EID), type_count(c, kind, ROLE_RLOC));
	emit_end(e);
	emit_object(e, "types_by_message");
	for (__u32 message = 0; message < MSG_COUNT; message++) {
		const __u64 *eid = c->types[message][ROLE_EID],
			    *rloc = c->types[message][ROLE_RLOC];

		emit_object(e, name_of(&message_names, message));
		for (__u32 kind = 0; kind < KIND_COUNT; kind++)
			if (eid[kind] || rloc[kind])
				json_roles(e, kind, eid[kind], rloc[kind]);
		emit_end(e);
	}
	emit_end(e);
	emit_object(e, "unknown_types");
	for (__u32 type = 0; type < LCAF_TYPES; type++)
		if (c->unknown_types[type])
			emit_uint(e, text_format("%u", type).s, c->unknown_types[type]);
	emit_end(e);
}

struct noise {
	const struct router *router;
	__u64 messages;
};

/* The senders of the most messages since @before, first to last. Returns how many. */
static size_t find_noisiest(struct noise top[NOISIEST + 1], const struct stats *now,
			    const struct stats *before)
{
	size_t count = 0;

	for (size_t i = 0; before && i < now->routers.list.count; i++) {
		const struct router *router = &now->routers.list.at[i];
		const struct router *earlier = routers_find(&before->routers, &router->sender);
		struct noise noise = { router, router_messages(router) };
		size_t at = count;

		if (earlier && earlier->seen.first_ns == router->seen.first_ns)
			noise.messages -= router_messages(earlier);
		if (!noise.messages)
			continue;
		for (; at && top[at - 1].messages < noise.messages; at--)
			top[at] = top[at - 1];
		top[at] = noise;
		count += count < NOISIEST;
	}
	return count;
}

static void emit_noisiest(struct view *v, const struct stats *now, const struct stats *before)
{
	struct noise top[NOISIEST + 1];
	const size_t count = find_noisiest(top, now, before);

	for (size_t i = 0; i < count; i++) {
		const struct router *router = top[i].router;

		emit_object(&v->e, "row");
		emit_device(&v->e, "sender", &router->sender);
		emit_uint(&v->e, "count", router_messages(router));
		emit_rate(v, "per_second", top[i].messages, 0);
		emit_uint(&v->e, "dropped", router->seen.dropped);
		emit_uint(&v->e, "would_drop", router->seen.would_drop);
		emit_word(&v->e, "last_reason", name_of(&reason_names, router->seen.last_reason));
		emit_end(&v->e);
	}
}

static void json_evicted(struct emitter *e, const struct table_usage *usage)
{
	emit_object(e, "evicted");
	for (__u32 table = 0; table < TABLE_COUNT; table++)
		if (usage[table].evicted)
			emit_uint(e, table_name(table), usage[table].evicted);
	emit_end(e);
}

void emit_evicted(struct emitter *e, const char *owner, const struct table_usage usage[TABLE_COUNT])
{
	__u64 sum = 0;

	for (__u32 table = 0; table < TABLE_COUNT; table++) {
		sum += usage[table].evicted;
		table_warn(owner, table, &usage[table]);
	}
	if (emits_json(e))
		json_evicted(e, usage);
	else if (sum)
		emit_uint(e, "evicted", sum);
}

void stats_print_json(FILE *out, const struct stats *now, const struct stats *before)
{
	struct view v = view_of(out, now, before, true);
	struct emitter *e = &v.e;

	emit_object(e, "stats");
	for (size_t i = 0; i < ARRAY_SIZE(totals); i++)
		emit_uint(e, totals[i].key, total_of(v.now, &totals[i]));
	emit_uint(e, "events_lost", events_lost(v.now));
	emit_uint(e, "snapped", now->activity.snapped);
	for (const struct counter_group *group = counter_groups; group->key; group++) {
		emit_object(e, group->key);
		for (__u32 i = 0; i < group->names->count; i++)
			if (group->names->at[i])
				emit_uint(e, group->names->at[i], group_counts(group, v.now)[i]);
		emit_end(e);
	}
	json_types(e, v.now);
	emit_object(e, "sites");
	for (__u32 i = 0; i < now->site_count; i++)
		emit_uint(e, now->sites[i].name, now->sites[i].hits);
	emit_end(e);
	json_evicted(e, now->usage);
	json_tcp(e, &now->sessions);
	if (before) {
		emit_list(e, "noisiest");
		emit_noisiest(&v, now, before);
		emit_end(e);
		emit_object(e, "per_second");
		for (size_t i = 0; i < ARRAY_SIZE(totals); i++)
			emit_rate(&v, totals[i].key, total_of(v.now, &totals[i]),
				  total_of(v.before, &totals[i]));
		emit_end(e);
	}
	emit_end(e);
}

static void count_row(struct view *v, const char *heading, const char *name, __u64 now,
		      __u64 before)
{
	emit_object(&v->e, "row");
	emit_word(&v->e, heading, name);
	emit_uint(&v->e, "count", now);
	emit_rate(v, "per_second", now, before);
	emit_word(&v->e, "meaning",
		  meaning_of(strcmp(heading, "fault") ? heading : "reason", name));
	emit_end(&v->e);
}

static void next_table(struct view *v)
{
	if (v->e.table)
		fputc('\n', v->e.out);
	emit_flush(&v->e);
}

static void table_of_types(struct view *v)
{
	for (__u32 kind = 0; kind < KIND_COUNT; kind++) {
		const __u64 eid = type_count(v->now, kind, ROLE_EID),
			    rloc = type_count(v->now, kind, ROLE_RLOC);

		if (!eid && !rloc)
			continue;
		emit_object(&v->e, "row");
		emit_word(&v->e, "type", name_of(&kind_names, kind));
		emit_uint(&v->e, "eid", eid);
		emit_uint(&v->e, "rloc", rloc);
		emit_rate(v, "per_second", eid + rloc,
			  type_count(v->before, kind, ROLE_EID) +
				  type_count(v->before, kind, ROLE_RLOC));
		emit_word(&v->e, "meaning", meaning_of("type", name_of(&kind_names, kind)));
		emit_end(&v->e);
	}
	next_table(v);
	for (__u32 type = 0; type < LCAF_TYPES; type++)
		if (v->now->unknown_types[type])
			count_row(v, "unknown_type", text_format("%u", type).s,
				  v->now->unknown_types[type], v->before->unknown_types[type]);
	next_table(v);
}

static void table_of_tcp(struct view *v, const struct sessions *now, const struct sessions *before)
{
	for (const struct tcp_figure *f = tcp_figures; now->counts.segments && f->key; f++)
		if (tcp_figure_of(f, now) || f == tcp_figures)
			count_row(v, "tcp", f->label, tcp_figure_of(f, now),
				  tcp_figure_of(f, f->gauge ? now : before));
	next_table(v);
	for (__u32 kind = 0; kind < STREAM_KINDS; kind++)
		if (now->counts.messages[kind])
			count_row(v, "tcp_message", name_of(&stream_names, kind),
				  now->counts.messages[kind], before->counts.messages[kind]);
	next_table(v);
}

static void table_of_sites(struct view *v, const struct stats *now)
{
	for (__u32 i = 0; i < min_u32(now->site_count, SITES_SHOWN_MAX); i++) {
		emit_object(&v->e, "row");
		emit_word(&v->e, "site", now->sites[i].name);
		emit_uint(&v->e, "hits", now->sites[i].hits);
		emit_end(&v->e);
	}
	next_table(v);
	if (now->site_count > SITES_SHOWN_MAX)
		fprintf(v->e.out, "and %u more; --json has them all\n",
			now->site_count - SITES_SHOWN_MAX);
}

/* Zero counts are left out, and so are the faults when the reasons say the same. */
void stats_print_tables(FILE *out, const struct stats *now, const struct stats *before)
{
	struct view v = view_of(out, now, before, false);
	bool faults_shown = true;

	for (__u32 i = 0; i < FAULT_COUNT; i++)
		faults_shown &= !name_of(&fault_names, i) || v.now->faults[i] == v.now->reasons[i];
	for (size_t i = 0; i < ARRAY_SIZE(totals); i++)
		count_row(&v, "total", totals[i].label, total_of(v.now, &totals[i]),
			  total_of(v.before, &totals[i]));
	if (events_lost(v.now))
		count_row(&v, "total", "events lost", events_lost(v.now), events_lost(v.before));
	if (now->activity.snapped)
		count_row(&v, "total", "snapped", now->activity.snapped,
			  (before ?: now)->activity.snapped);
	emit_flush(&v.e);
	for (__u32 table = 0; table < TABLE_COUNT; table++)
		if (now->usage[table].evicted)
			count_row(&v, "evicted_from", table_name(table), now->usage[table].evicted,
				  before && before->usage[table].evicted <
							  now->usage[table].evicted ?
					  before->usage[table].evicted :
					  now->usage[table].evicted);
	next_table(&v);
	for (const struct counter_group *group = counter_groups; group->key; group++) {
		const __u64 *counts = group_counts(group, v.now);

		for (__u32 i = 0; i < group->names->count; i++)
			if (counts[i] && !(faults_shown && counts == v.now->faults))
				count_row(&v, group->label, group->names->at[i], counts[i],
					  group_counts(group, v.before)[i]);
		next_table(&v);
		if (group == counter_groups) {
			emit_noisiest(&v, now, before);
			next_table(&v);
		}
	}
	table_of_tcp(&v, &now->sessions, before ? &before->sessions : &now->sessions);
	table_of_types(&v);
	table_of_sites(&v, now);
}
