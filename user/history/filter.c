// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "history/filter.h"

#include <string.h>

#include "output/naming.h"

#define CANDIDATES "SELECT id, key, about, NULL FROM registration"

struct filtering {
	row_ids *ids;
	struct store *store;
	const struct row_filter *filter;
	struct line line;
};

bool filter_takes(const struct row_filter *f, const struct table_entry *entry,
		  const members_table *members)
{
	const struct lcaf_registry_key *key = &entry->registration;

	return (!f->eid || query_covered_by(f->eid, entry, members)) &&
	       address_choice_has(&f->sender, &key->sender) &&
	       instance_choice_has(&f->instances, key->iid, key->iid_mask_len);
}

static void take_candidates(struct filtering *f, sqlite3_stmt *row)
{
	while (store_next(f->store, row))
		if (line_unpack(&f->line, f->store, row, 1) &&
		    filter_takes(f->filter, &f->line.entry, &f->line.members))
			*vector_add(f->ids) = sqlite3_column_int64(row, 0);
}

/* Those at the start of each prefix around @inner. */
static void try_around(struct filtering *f, struct prefix inner, __u32 shortest)
{
	for (__u32 len = inner.len + 1U; len-- > shortest;) {
		const struct prefix around =
			prefix_network(&(struct prefix){ inner.ip, (__u8)len });
		const struct sort_key key = sort_key_of(around.ip.afi, around.ip.bytes);

		if (len == inner.len || ip_compare(&around.ip, &inner.ip))
			take_candidates(f, store_query(f->store, CANDIDATES " WHERE address = ?",
						       BYTES(&key, sizeof(key))));
		inner.ip = around.ip;
	}
}

/* Visits the rows whose address, or whose sender, lies in @prefix. */
static void try_range(struct filtering *f, const char *sql, const struct prefix *prefix)
{
	const struct prefix network = prefix_network(prefix);
	const struct sort_key first = sort_key_of(network.ip.afi, network.ip.bytes);
	struct sort_key last = first;

	for (__u32 bit = prefix->len; bit < 8 * sizeof(network.ip.bytes); bit++)
		last.bytes[1 + bit / 8] |= (__u8)(0x80 >> bit % 8);
	take_candidates(f, store_query(f->store, sql, BYTES(&first, sizeof(first)),
				       BYTES(&last, sizeof(last))));
}

static void try_eid(struct filtering *f, const struct eid_query *query)
{
	struct prefix mac = { { .afi = AFI_MAC }, 8 * MAC_SIZE },
		      name = { { .afi = AFI_NAME }, 8 * sizeof(name.ip.bytes) };

	memcpy(mac.ip.bytes, query->mac, sizeof(query->mac));
	memcpy(name.ip.bytes, query->name,
	       query->name_length < sizeof(name.ip.bytes) ? query->name_length :
							    sizeof(name.ip.bytes));
	if (query->prefix.ip.afi)
		try_around(f, query->prefix, 0);
	if (query->takes_within)
		try_range(f, CANDIDATES " WHERE address BETWEEN ? AND ?", &query->prefix);
	if (query->is_mac)
		try_around(f, mac, 0);
	try_around(f, name, name.len);
}

static void try_senders(struct filtering *f, const struct prefix *senders)
{
	try_range(f, CANDIDATES " WHERE sender BETWEEN ? AND ?", senders);
}

static void try_device(struct filtering *f, const char *name)
{
	size_t count;

	for (const struct given_name *at = name_lookup(name, false, &count); count; count--, at++)
		try_senders(f,
			    &(struct prefix){ at->address, (__u8)(8 * ip_size(at->address.afi)) });
}

static int compare_ids(const void *a, const void *b)
{
	return ORDER(*(const __s64 *)a, *(const __s64 *)b);
}

void filter_rows(row_ids *ids, struct store *store, const struct row_filter *filter)
{
	struct filtering f = { ids, store, filter };
	size_t kept = 0;

	if (filter->eid)
		try_eid(&f, filter->eid);
	else if (filter->sender.name)
		try_device(&f, filter->sender.name);
	else if (filter->sender.prefix.ip.afi)
		try_senders(&f, &filter->sender.prefix);
	else
		take_candidates(&f, store_query(store, CANDIDATES));
	vector_sort(ids, compare_ids);
	for (size_t i = 0; i < ids->count; i++)
		if (!kept || ids->at[kept - 1] != ids->at[i])
			ids->at[kept++] = ids->at[i];
	ids->count = kept;
	free(f.line.members.at);
}

bool row_ids_have(const row_ids *ids, __s64 id)
{
	return ids->count && bsearch(&id, ids->at, ids->count, sizeof(id), compare_ids);
}
