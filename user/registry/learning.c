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
	OLDER_TABLE = 8,
};

struct clue {
	struct registration what;
	enum witness witness;
	__u64 since_ns;
};

struct evidence {
	VECTOR(struct clue) clues;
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

	if (!row->arrivals && !row->ttl)
		witness = ROW_ONLY_WITHDRAWN;
	return add(context, registration_of_row(&entry->registration), witness, row->first_ns);
}

static int take_registrant(const struct table_entry *entry, void *context)
{
	return add(context, registration_of_registrant(&entry->registrant), OLDER_TABLE,
		   entry->registered_ns);
}

/* A steady router refreshes only its prefix's entry, so lcaf_registrant may have evicted it. */
static int take_prefix(const struct table_entry *entry, void *context)
{
	if (!entry->value.mapping.registered)
		return 0;
	return add(context, registration_of_entry(entry), OLDER_TABLE, entry->value.seen.last_ns);
}

static bool is_proven(__u32 witnesses)
{
	if (witnesses & ROW_REGISTERED)
		return true;
	return witnesses & OLDER_TABLE &&
	       (witnesses & ROW_OF_LCAF || !(witnesses & ROW_ONLY_WITHDRAWN));
}

static void weigh(struct learning *l, struct evidence *e)
{
	const struct clue *clue;
	__u32 witnesses = 0;

	vector_sort(&e->clues, registration_compare);
	for (size_t i = 0; i < e->clues.count; i++) {
		clue = &e->clues.at[i];
		witnesses |= clue->witness;
		if (clue->since_ns < l->oldest_ns)
			l->oldest_ns = clue->since_ns;
		if (i + 1 < e->clues.count && !registration_compare(clue, clue + 1))
			continue;
		if (is_proven(witnesses))
			*vector_add(&l->seen) = clue->what;
		witnesses = 0;
	}
}

int learning_collect(struct learning *learning, const struct maps *maps)
{
	struct evidence e = { { NULL, 0 } };
	int err = table_survey(maps, TABLE_REGISTRANT, take_registrant, &e, &learning->registrants);

	if (!err)
		err = table_each(maps, KIND_IID, take_prefix, &e);
	if (!err)
		err = table_each(maps, KIND_PLAIN, take_prefix, &e);
	if (!err && maps_are_complete(maps))
		err = table_each(maps, TABLE_REGISTRY, take_row, &e);
	learning->oldest_ns = monotonic_ns();
	weigh(learning, &e);
	free(e.clues.at);
	return err;
}
