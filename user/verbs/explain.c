// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include <string.h>

#include "cli/diagnosis.h"
#include "cli/selection.h"
#include "cli/verb.h"
#include "history/stored_moves.h"
#include "message/meanings.h"
#include "output/naming.h"
#include "output/stored.h"
#include "problems/verdict.h"
#include "registry/print_lookup.h"
#include "registry/print_row.h"

/* So many of each part fit on a screen. JSON has all but the older moves. */
#define LINES_SHOWN 5

struct explaining {
	struct diagnosis diagnosis;
	struct eid_query query;
	members_table members;
	struct moves moves;
	struct emitter e;
};

/* For people, a part is a table under its title. Returns how many of its lines to print. */
static size_t begin_part(struct emitter *e, const char *key, const char *title, size_t count)
{
	if (emits_json(e)) {
		emit_list(e, key);
		return count;
	}
	if (count)
		fprintf(e->out, "\n%s%s:\n", title,
			count > LINES_SHOWN ? text_format(" (%d of %zu)", LINES_SHOWN, count).s :
					      "");
	return count > LINES_SHOWN ? LINES_SHOWN : count;
}

static void end_part(struct emitter *e)
{
	if (emits_json(e))
		emit_end(e);
	else
		emit_flush(e);
}

static void print_holders(struct explaining *x, const struct dossier *d)
{
	const size_t count = begin_part(&x->e, "holders", "Routers", d->rows.count);

	for (size_t i = 0; i < count; i++) {
		const struct known_row *row = d->rows.at[i];

		emit_object(&x->e, "holder");
		emit_device(&x->e, "sender", &row->entry.registration.sender);
		emit_word(&x->e, "state", name_of(&state_names, row->entry.row.state));
		emit_when(&x->e, "since", row->ended_ns ?: known_row_arrival_ns(row),
			  &x->diagnosis.facts.clock);
		emit_flag(&x->e, "stalled", row->answers.is_stalled);
		emit_server_answers(&x->e, &row->answers);
		emit_locators(&x->e, &row->entry, &x->members);
		emit_end(&x->e);
	}
	end_part(&x->e);
}

static void print_moves(struct explaining *x, const struct dossier *d)
{
	const struct facts *f = &x->diagnosis.facts;
	const struct move *last[LINES_SHOWN];
	size_t count = 0;

	for (size_t i = x->moves.list.count; d->rows.count && count < LINES_SHOWN && i--;) {
		const struct move *move = &x->moves.list.at[i];

		if (move_stands(move, facts_time_us(f, f->clock.now_ns)) &&
		    !memcmp(&move->key, &d->rows.at[0]->entry.registration,
			    offsetof(struct lcaf_registry_key, sender)))
			last[count++] = move;
	}
	begin_part(&x->e, "moves", "Its last moves", count);
	while (count)
		emit_move(&x->e, &x->diagnosis.past.store, last[--count]);
	end_part(&x->e);
}

static void print_results(FILE *out, const struct lookup *const *lookups, size_t count)
{
	__u64 told = BIT(RESULT_UNKNOWN) | BIT(RESULT_FOUND);

	for (size_t i = 0; i < count; i++) {
		const enum lookup_result result = lookups[i]->row.result;

		if (!(told & BIT(result)))
			fprintf(out, "%s: %s.\n", result_name(result),
				meaning_of("result", result_name(result)));
		told |= BIT(result);
	}
}

static void print_others(struct explaining *x, const struct dossier *d)
{
	const struct facts *f = &x->diagnosis.facts;
	struct emitter *e = &x->e;
	size_t count = begin_part(e, "lookups", "What askers were told", d->lookups.count);

	for (size_t i = 0; i < count; i++)
		emit_lookup(e, &f->servers, d->lookups.at[i], &f->clock);
	end_part(e);
	if (!emits_json(e))
		print_results(e->out, d->lookups.at, count);
	count = begin_part(e, "drops", "Dropped by the policy", d->drops.count);
	for (size_t i = 0; i < count; i++) {
		emit_object(e, "drop");
		emit_device(e, "sender", &d->drops.at[i].key.sender);
		emit_word(e, "reason", name_of(&reason_names, d->drops.at[i].reason));
		emit_when(e, "last_seen", d->drops.at[i].second * NSEC_PER_SEC, &f->clock);
		emit_end(e);
	}
	end_part(e);
	count = begin_part(e, "problems", "Problems", d->problems.count);
	for (size_t i = 0; i < count; i++)
		problem_print(e, d->problems.at[i]);
	end_part(e);
}

static void print_dossier(struct explaining *x, const struct dossier *d)
{
	struct emitter *e = &x->e;

	if (emits_json(e)) {
		emit_object(e, "explanation");
		if (d->has_iid)
			emit_iid(e, d->iid);
		else
			emit_word(e, "iid", NULL);
		emit_word(e, "verdict", verdict_name(d->verdict));
		emit_word(e, "summary", d->summary);
	} else {
		fprintf(e->out, "%s: ", verdict_name(d->verdict));
		text_print(e->out, d->summary, strlen(d->summary), false);
		fputc('\n', e->out);
	}
	print_holders(x, d);
	print_moves(x, d);
	print_others(x, d);
	if (emits_json(e))
		emit_end(e);
}

static int explain(struct explaining *x, const struct options *options)
{
	struct diagnosis *d = &x->diagnosis;
	dossier_list dossiers = { NULL, 0 };
	int err =
		selection_check_query(&x->query) ?: members_read(&x->members, d->past.source.maps);

	if (!err && d->has_history)
		err = moves_read(&x->moves, &d->past.store, &(struct row_filter){ &x->query }, 0,
				 true);
	if (err)
		return err;
	problem_list_sort(&d->detector.list);
	dossiers_make(&dossiers, &d->facts, &d->detector.list, &x->query, &options->instances,
		      &x->members);
	for (size_t i = 0; i < dossiers.count; i++) {
		if (i && !options->json)
			fputc('\n', options->out);
		if (page_takes(options->page))
			print_dossier(x, &dossiers.at[i]);
	}
	dossiers_free(&dossiers);
	return 0;
}

static int run(const struct options *options)
{
	const char *eid = source_operand(options);
	struct explaining *x;
	int err;

	if (!eid)
		return usage_error("name the host: `xdp-lcaf explain IFACE EID`");
	x = zalloc(1, sizeof(*x));
	x->e = emitter_on(options->out, options->json, &format_table);
	moves_open(&x->moves);
	err = selection_parse_query(&x->query, eid) ?:
		      diagnosis_close(&x->diagnosis, diagnosis_open(&x->diagnosis, options, 1, 0) ?:
							     explain(x, options));
	moves_close(&x->moves);
	free(x->members.at);
	free(x);
	return err;
}

const struct verb verb_explain = {
	.name = "explain",
	.operands = "IFACE EID",
	.most = 2,
	.options = DIAGNOSIS_OPTIONS | BIT(OPT_IID),
	.summary = "Say why a host has no network",
	.examples = "  xdp-lcaf explain eth0 198.51.100.7\n"
		    "  xdp-lcaf explain -r capture.pcap 0000.5e00.5301\n",
	.run = run,
};
