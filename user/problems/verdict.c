// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "problems/verdict.h"

#include <string.h>

#include "maps/work.h"
#include "message/meanings.h"
#include "output/naming.h"
#include "registry/rows.h"

#define DROP_COUNTS_SECONDS 180 /* A router that still wants it has been dropped again by then. */

#define add_sentence(d, ...)                                                                       \
	snprintf((d)->summary + strlen((d)->summary), sizeof((d)->summary) - strlen((d)->summary), \
		 __VA_ARGS__)

const char *verdict_name(enum eid_verdict verdict)
{
	static const char *const names[] = { "registered", "duplicate", "unconfirmed", "refused",
					     "dropped",	   "left",	"covered",     "unknown" };

	return names[verdict];
}

static struct dossier *dossier_of(dossier_list *list, __u32 iid)
{
	struct dossier *d;

	for (size_t i = 0; i < list->count; i++)
		if (list->at[i].iid == iid)
			return &list->at[i];
	d = vector_add(list);
	d->iid = iid;
	d->has_iid = true;
	return d;
}

/* Of a row that covers what is asked for. */
static bool is_itself(const struct lcaf_registry_key *key, const struct eid_query *query)
{
	return afi_is_ip(key->eid.afi) ? key->mask_len == query->prefix.len : !key->mask_len;
}

static void take_row(struct dossier *d, const struct known_row *row, const struct eid_query *query)
{
	if (is_itself(&row->entry.registration, query))
		*vector_add(&d->rows) = row;
	else if (row->entry.row.state == STATE_LIVE && row->answers.overall != ANSWER_NONE &&
		 (!d->cover ||
		  row->entry.registration.mask_len > d->cover->entry.registration.mask_len))
		d->cover = row;
}

static void take_drops(dossier_list *list, const struct facts *f, const struct eid_query *query,
		       const struct instance_choice *instances)
{
	struct working_space *work = work_open(f->maps);

	for (size_t i = 0; work && i < DROPS_KEPT; i++) {
		const struct dropped_record drop = work->tracker.drops[i];
		struct table_entry entry = { .registration = drop.key };

		memcpy(entry.row.name, drop.key.eid.bytes, sizeof(drop.key.eid.bytes));
		if (drop.key.sender.afi && is_itself(&drop.key, query) &&
		    instance_choice_has(instances, drop.key.iid, 32) &&
		    query_covered_by(query, &entry, &(members_table){ NULL, 0 })) {
			struct dossier *d = dossier_of(list, drop.key.iid);

			*vector_add(&d->drops) = drop;
		}
	}
	work_close(f->maps, work);
}

static bool strikes(const struct problem *p, const struct known_row *row)
{
	const struct lcaf_registry_key *key = &row->entry.registration;

	if (p->subject.eid.eid.afi)
		return !memcmp(&p->subject.eid, key, offsetof(struct lcaf_registry_key, sender));
	for (size_t i = 0; i < p->routers.count; i++)
		if (ip_equals(&p->routers.at[i], &key->sender))
			return true;
	return false;
}

static void take_problems(struct dossier *d, const problem_list *problems)
{
	for (const struct problem *p = problems->at; p && p < problems->at + problems->count; p++) {
		bool is_struck = d->cover && !d->rows.count && strikes(p, d->cover);

		for (size_t i = 0; i < d->rows.count; i++)
			is_struck |= strikes(p, d->rows.at[i]);
		for (size_t i = 0; i < d->drops.count; i++)
			is_struck |= strikes(
				p, &(struct known_row){ .entry.registration = d->drops.at[i].key });
		if (is_struck && !p->until_us)
			*vector_add(&d->problems) = p;
	}
}

static enum eid_verdict verdict_of_row(const struct known_row *row)
{
	if (row->entry.row.state == STATE_LIVE)
		return row->answers.overall == ANSWER_ACCEPTED ? EID_REGISTERED : EID_UNCONFIRMED;
	return row->entry.row.state == STATE_REFUSED ? EID_REFUSED : EID_LEFT;
}

/* The one that decides comes first: the best verdict, a sound session, and then the latest. */
static int compare_rows(const void *left, const void *right)
{
	const struct known_row *a = *(const struct known_row *const *)left,
			       *b = *(const struct known_row *const *)right;

	return ORDER(verdict_of_row(a), verdict_of_row(b))		   ?:
		       ORDER(a->answers.is_stalled, b->answers.is_stalled) ?:
		       ORDER(b->entry.row.last_ns, a->entry.row.last_ns);
}

static const struct dropped_record *last_drop(const struct dossier *d, const struct facts *f)
{
	const struct dropped_record *last = NULL;

	for (size_t i = 0; i < d->drops.count; i++)
		if (!last || d->drops.at[i].second > last->second)
			last = &d->drops.at[i];
	return last && (!d->rows.count ||
			is_within_last(f, last->second * NSEC_PER_SEC, DROP_COUNTS_SECONDS)) ?
		       last :
		       NULL;
}

static const struct problem *duplicate_of(const struct dossier *d)
{
	for (size_t i = 0; i < d->problems.count; i++)
		if (d->problems.at[i]->subject.kind == PROBLEM_DUPLICATE_EID)
			return d->problems.at[i];
	return NULL;
}

static void tell_of_row(struct dossier *d, const struct facts *f, const struct known_row *row)
{
	const struct text eid = text_eid(&row->entry.registration),
			  router = text_device(&row->entry.registration.sender);
	size_t others = 0;

	for (size_t i = 1; i < d->rows.count; i++)
		others += d->rows.at[i]->entry.row.state == STATE_LIVE;
	if (d->verdict == EID_REGISTERED)
		add_sentence(d, "%s is registered by %s, and a server has accepted it.", eid.s,
			     router.s);
	else if (d->verdict == EID_UNCONFIRMED)
		add_sentence(d, "%s is claimed by %s, but no server was seen to take it.", eid.s,
			     router.s);
	else if (d->verdict == EID_REFUSED)
		add_sentence(d, "%s was registered by %s, and is refused: %s.", eid.s, router.s,
			     text_reason(row->entry.row.reason).s);
	else
		add_sentence(d, "%s %s %s, %s ago.", eid.s,
			     row->entry.row.state == STATE_WITHDRAWN ? "was withdrawn by" :
								       "has expired at",
			     router.s, text_age(clock_age(&f->clock, row->ended_ns)).s);
	if (others)
		add_sentence(d, " %zu other router%s it too.", others,
			     others == 1 ? " claims" : "s claim");
	if (row->answers.is_stalled)
		add_sentence(d, " That router's session is stalled, so it may be dead.");
}

static void tell_of_cover(struct dossier *d)
{
	const struct lcaf_registry_key *key = &d->cover->entry.registration;

	add_sentence(d, " Its traffic goes to %s, which has the %s %s.",
		     text_device(&key->sender).s, key->mask_len ? "wider prefix" : "default route",
		     text_eid(key).s);
}

static void conclude(struct dossier *d, const struct facts *f)
{
	const struct dropped_record *drop = last_drop(d, f);
	const struct problem *duplicate = duplicate_of(d);

	vector_sort(&d->rows, compare_rows);
	d->verdict = d->rows.count ? verdict_of_row(d->rows.at[0]) :
		     d->cover	   ? EID_COVERED :
				     EID_UNKNOWN;
	if (duplicate && d->rows.count > 1) {
		d->verdict = EID_DUPLICATE;
		add_sentence(d, "%s", duplicate->summary);
	} else if (drop && d->verdict > EID_DROPPED) {
		d->verdict = EID_DROPPED;
		add_sentence(
			d, "The policy has dropped the Register of %s from %s, for the reason %s.",
			text_eid(&drop->key).s, text_device(&drop->key.sender).s,
			text_reason(drop->reason).s);
	} else if (d->rows.count) {
		tell_of_row(d, f, d->rows.at[0]);
	} else {
		add_sentence(d, "The classifier has no registration of it%s%s.",
			     d->has_iid ? " in instance " : "",
			     d->has_iid ? text_instance(d->iid).s : "");
		if (!f->maps->memory[TABLE_REGISTRY])
			add_sentence(d, " The history may have an earlier one.");
	}
	if (d->cover && d->verdict >= EID_REFUSED)
		tell_of_cover(d);
}

static int compare_dossiers(const void *a, const void *b)
{
	return ORDER(((const struct dossier *)a)->iid, ((const struct dossier *)b)->iid);
}

void dossiers_make(dossier_list *list, const struct facts *f, const problem_list *problems,
		   const struct eid_query *query, const struct instance_choice *instances,
		   const members_table *members)
{
	for (const struct known_row *row = f->rows.at; row && row < f->rows.at + f->rows.count;
	     row++)
		if (instance_choice_has(instances, row->entry.registration.iid, 32) &&
		    query_covered_by(query, &row->entry, members) &&
		    (row->entry.row.state == STATE_LIVE ||
		     is_itself(&row->entry.registration, query)))
			take_row(dossier_of(list, row->entry.registration.iid), row, query);
	for (const struct lookup *l = f->lookups.list.at;
	     l && l < f->lookups.list.at + f->lookups.list.count; l++)
		if (instance_choice_has(instances, l->row.iid, 32) && lookup_meets(l, query)) {
			struct dossier *d = dossier_of(list, l->row.iid);

			*vector_add(&d->lookups) = l;
		}
	take_drops(list, f, query, instances);
	if (!list->count)
		vector_add(list)->has_iid = false;
	vector_sort(list, compare_dossiers);
	for (size_t i = 0; i < list->count; i++) {
		take_problems(&list->at[i], problems);
		conclude(&list->at[i], f);
	}
}

void dossiers_free(dossier_list *list)
{
	for (struct dossier *d = list->at; d && d < list->at + list->count; d++) {
		free(d->rows.at);
		free(d->lookups.at);
		free(d->drops.at);
		free(d->problems.at);
	}
	free(list->at);
}
