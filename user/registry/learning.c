// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The rows of lcaf_registry decide. The older tables fill in where there is no row: what was
 * registered under release 1.0.0 or `track: false`, and prefixes nested in an LCAF.
 */
#include "registry/learning.h"

enum witness {
	ROW_REGISTERED = 1,
	ROW_OF_LCAF = 2, /* registered too, but only the older tables know what is inside */
	ROW_ONLY_WITHDRAWN = 4,
	ROW_FORGED = 8, /* it lacks its key, or the Map-Server has rejected it */
	OLDER_TABLE = 16,
	REGISTRANT = 32,
};

struct clue {
	struct registration what;
	enum witness witness;
	__u64 since_ns;
};

struct evidence {
	VECTOR(struct clue) clues;
	bool tracked;
	__u64 rejected;
};

static int add(struct evidence *e, struct registration what, enum witness witness, __u64 since_ns)
{
	*vector_add(&e->clues) = (struct clue){ what, witness, since_ns };
	return 0;
}

static int take_row(const struct table_entry *entry, void *context)
{
	const struct lcaf_registry_value *row = &entry->row;
	enum witness witness =
		entry->registration.eid.afi == AFI_LCAF ? ROW_OF_LCAF : ROW_REGISTERED;

	if ((row->reason == REASON_AUTH && !row->arrivals) || row->reason >= REJECTED_SITE)
		witness = ROW_FORGED;
	else if (!row->arrivals && !row->ttl)
		witness = ROW_ONLY_WITHDRAWN;
	((struct evidence *)context)->rejected += row->reason >= REJECTED_SITE;
	return add(context, registration_of_row(&entry->registration), witness, row->first_ns);
}

static int take_registrant(const struct table_entry *entry, void *context)
{
	return add(context, registration_of_registrant(&entry->registrant), REGISTRANT,
		   entry->registered_ns);
}

/* A steady router refreshes only its prefix's entry, so lcaf_registrant may have evicted it. */
static int take_prefix(const struct table_entry *entry, void *context)
{
	const struct registration what = registration_of_entry(entry);
	struct evidence *e = context;

	if (!entry->value.mapping.registered)
		return 0;
	/* A program of release 1.0.0 knows no `mac` or `name`. */
	return add(e, e->tracked ? what : registration_blurred(what), OLDER_TABLE,
		   entry->value.seen.last_ns);
}

static bool is_proven(__u32 witnesses)
{
	if (witnesses & ROW_REGISTERED)
		return true;
	return witnesses & (OLDER_TABLE | REGISTRANT) &&
	       (witnesses & ROW_OF_LCAF || !(witnesses & (ROW_ONLY_WITHDRAWN | ROW_FORGED)));
}

/*
 * Whether a MAC or a name accounts for the registrant @other, which says only "no IP prefix". The
 * clues from @first to @end are its sender's. An LCAF among them may name any instance.
 */
static bool is_explained(const struct clue *other, const struct clue *first, const struct clue *end)
{
	bool explained = false;

	for (const struct clue *c = first; c < end; c++) {
		if (c->witness == ROW_OF_LCAF)
			return false;
		explained |= (c->what.eid.ip.afi == AFI_MAC || c->what.eid.ip.afi == AFI_NAME) &&
			     !registration_compare_sites(&c->what, &other->what);
	}
	return explained;
}

static void weigh_sender(struct learning *l, const struct clue *first, const struct clue *end)
{
	__u32 witnesses = 0;

	for (const struct clue *clue = first; clue < end; clue++) {
		witnesses |= clue->witness;
		if (clue->since_ns < l->oldest_ns)
			l->oldest_ns = clue->since_ns;
		if (clue + 1 < end && !registration_compare(clue, clue + 1))
			continue;
		if (is_proven(witnesses) &&
		    !(witnesses == REGISTRANT && clue->what.eid.ip.afi == AFI_NONE &&
		      is_explained(clue, first, end)))
			*vector_add(&l->seen) = clue->what;
		witnesses = 0;
	}
}

static void weigh(struct learning *l, struct evidence *e)
{
	const struct clue *clues = e->clues.at;

	vector_sort(&e->clues, registration_compare);
	for (size_t first = 0, i = 1; i <= e->clues.count; i++)
		if (i == e->clues.count ||
		    ip_compare(&clues[i].what.sender, &clues[first].what.sender)) {
			weigh_sender(l, clues + first, clues + i);
			first = i;
		}
}

int learning_collect(struct learning *learning, const struct maps *maps)
{
	struct evidence e = { .tracked = maps_are_complete(maps) };
	int err = table_survey(maps, TABLE_REGISTRANT, take_registrant, &e, &learning->registrants);

	if (!err)
		err = table_each(maps, KIND_IID, take_prefix, &e);
	if (!err)
		err = table_each(maps, KIND_PLAIN, take_prefix, &e);
	if (!err && e.tracked)
		err = table_each(maps, TABLE_REGISTRY, take_row, &e);
	learning->rejected = e.rejected;
	learning->oldest_ns = monotonic_ns();
	weigh(learning, &e);
	free(e.clues.at);
	return err;
}
