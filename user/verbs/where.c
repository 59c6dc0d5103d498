// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include <string.h>

#include "cli/selection.h"
#include "cli/source.h"
#include "cli/verb.h"
#include "registry/print.h"
#include "registry/query.h"

struct search {
	struct selection selection;
	const struct sessions *sessions;
	const char *eid; /* NULL: any */
	struct eid_query query;
	bool live_only;
	VECTOR(struct table_entry) found;
	size_t not_live;
};

static int take_row(const struct table_entry *entry, void *context)
{
	struct search *s = context;
	const struct lcaf_registry_key *key = &entry->registration;
	const enum lcaf_state state =
		sessions_row_state(s->sessions, entry, s->selection.clock.now_ns);

	if (state == STATE_NEW || !selection_has_sender(&s->selection, &key->sender) ||
	    !selection_has_instance(&s->selection, key->iid, key->iid_mask_len) ||
	    (s->selection.options->text[OPT_FLAPPING] && entry->row.arrivals < 2) ||
	    (s->eid && !query_covered_by(&s->query, entry)))
		return 0;
	if (s->live_only && state != STATE_LIVE) {
		s->not_live++;
		return 0;
	}
	*vector_add(&s->found) = *entry;
	s->found.at[s->found.count - 1].row.state = state;
	return 0;
}

/* Of the rows that cover one EID, the most specific come first. */
static int compare_rows(const void *left, const void *right, void *context)
{
	const struct table_entry *a = left, *b = right;
	const struct lcaf_registry_key *x = &a->registration, *y = &b->registration;
	const struct search *s = context;
	const int orders[] = {
		ORDER(x->iid, y->iid),
		ORDER(x->eid.afi, y->eid.afi),
		s->eid ? ORDER(y->mask_len, x->mask_len) : 0,
		memcmp(x->eid.bytes, y->eid.bytes, sizeof(x->eid.bytes)),
		x->eid.afi == AFI_NAME ? strncmp(a->row.name, b->row.name, sizeof(a->row.name)) : 0,
		ORDER(x->mask_len, y->mask_len),
		ORDER(x->eid.hash, y->eid.hash),
	};

	for (size_t i = 0; i < ARRAY_SIZE(orders); i++)
		if (orders[i])
			return orders[i];
	return ip_compare(&x->sender, &y->sender);
}

static void print_rows(const struct search *s, const struct options *options)
{
	struct emitter e = emitter_on(stdout, options->json, &format_table);
	const bool only_longest = s->eid && s->live_only;
	const struct lcaf_registry_key *longest = NULL;

	for (size_t i = 0; i < s->found.count && !output_failed(); i++) {
		const struct lcaf_registry_key *key = &s->found.at[i].registration;

		if (!longest || longest->iid != key->iid || longest->eid.afi != key->eid.afi)
			longest = key;
		if (!only_longest || key->mask_len == longest->mask_len)
			emit_registration(&e, &s->found.at[i], &s->selection.clock);
	}
	emit_flush(&e);
	if (s->found.count || options->json)
		return;
	if (options->text[OPT_FLAPPING])
		puts("nothing is flapping");
	else if (s->not_live)
		printf("no live registration; --all shows %zu withdrawn, expired or refused\n",
		       s->not_live);
	else
		puts("no registration");
}

static int run(const struct options *options)
{
	struct search s = {
		.eid = source_operand(options),
		.live_only = !options->text[OPT_ALL] && !options->text[OPT_FLAPPING],
	};
	struct table_usage usage;
	struct source source;
	int err;

	if (s.eid && !query_parse(&s.query, s.eid))
		return usage_error(
			"\"%s\" is no address, prefix or MAC; if it is a name, write \"'%s'\"",
			s.eid, s.eid);
	err = source_open(&source, options, 1);
	s.sessions = &source.sessions;
	s.selection = (struct selection){ .options = options, .clock = source.clock };
	if (!err)
		err = table_survey(source.maps, TABLE_REGISTRY, take_row, &s, &usage);
	if (!err && s.found.count)
		qsort_r(s.found.at, s.found.count, sizeof(*s.found.at), compare_rows, &s);
	if (!err) {
		print_rows(&s, options);
		source_warn(&source, TABLE_REGISTRY, &usage);
	}
	free(s.found.at);
	return source_close(&source, err);
}

const struct verb verb_where = {
	.name = "where",
	.operands = "IFACE [EID]",
	.most = 2,
	.options =
		SOURCE_OPTIONS | BIT(OPT_IID) | BIT(OPT_SENDER) | BIT(OPT_ALL) | BIT(OPT_FLAPPING),
	.summary = "Show who holds an address, prefix, MAC or name",
	.examples = "  xdp-lcaf where eth0 198.51.100.7\n"
		    "  xdp-lcaf where eth0 0000.5e00.5301 --all     and where it was before\n"
		    "  xdp-lcaf where eth0 --flapping\n"
		    "  xdp-lcaf where -r capture.pcap --iid 100\n",
	.run = run,
};
