// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include <string.h>
#include <bpf/bpf.h>

#include "cli/selection.h"
#include "cli/verb.h"
#include "output/emit.h"
#include "registry/claims.h"

struct clearing {
	struct selection selection;
	struct maps maps;
	struct table_eraser eraser;
	enum lcaf_kind kind;
	__u64 cleared[TABLE_COUNT];
	VECTOR(struct registration) unregistered;
};

static int erase_if(bool selected, struct clearing *c, __u32 table, const struct table_entry *entry)
{
	const int deleted = selected ? table_erase(&c->eraser, table, &entry->key) : 0;

	c->cleared[table] += deleted > 0;
	return deleted < 0 ? deleted : 0;
}

static int clear_entry(const struct table_entry *entry, void *context)
{
	struct clearing *c = context;

	return erase_if(selection_has_entry(&c->selection, c->kind, entry), c, c->kind, entry);
}

static bool has_type(const struct selection *s, const struct lcaf_registry_key *key)
{
	if (key->eid.afi == AFI_LCAF)
		return selection_has_table(s, kind_of_type(key->eid.bytes[0]));
	return selection_has_table(s, KIND_IID) || (s->only == KIND_PLAIN && !key->iid);
}

static int clear_row(const struct table_entry *entry, void *context)
{
	struct clearing *c = context;
	const struct selection *s = &c->selection;
	const struct lcaf_registry_key *key = &entry->registration;
	const bool selected = has_type(s, key) && selection_has_sender(s, &key->sender) &&
			      selection_has_instance(s, key->iid, key->iid_mask_len) &&
			      selection_has_age(s, entry->row.last_ns);

	if (selected)
		*vector_add(&c->unregistered) = registration_blurred(registration_of_row(key));
	return erase_if(selected, c, TABLE_REGISTRY, entry);
}

static int clear_router(const struct table_entry *entry, void *context)
{
	struct clearing *c = context;
	const struct selection *s = &c->selection;

	return erase_if(!s->only && !s->options->text[OPT_IID] &&
				selection_has_sender(s, &entry->sender) &&
				selection_has_age(s, entry->router.last_ns),
			c, TABLE_ROUTER, entry);
}

static bool by_age(const struct clearing *c)
{
	return c->selection.options->text[OPT_SINCE] || c->selection.options->text[OPT_OLDER_THAN];
}

/* While a prefix's entry names a sender, the kernel does not file that registrant again. */
static bool table_keeps(const struct clearing *c, enum lcaf_kind kind,
			const struct lcaf_registrant_key *registrant)
{
	const struct lcaf_claim *claim = &registrant->claim;
	struct lcaf_prefix_key key = {
		.iid = claim->iid,
		.iid_mask_len = 32,
		.mask_len = claim->mask_len,
		.address = { .afi = claim->afi, .length = (__u16)ip_size(claim->afi) },
	};
	struct lcaf_mapping_value value;

	memcpy(key.address.bytes, claim->bytes, sizeof(claim->bytes));
	if (bpf_map_lookup_elem(c->maps.fd[kind], &key, &value))
		return false;
	return by_age(c) || !ip_compare(&value.seen.sender, &registrant->sender);
}

/* What `policy learn` knows goes with the rows and entries that it came from. */
static int clear_registrant(const struct table_entry *entry, void *context)
{
	const struct registration registration = registration_of_registrant(&entry->registrant);
	struct clearing *c = context;
	const struct selection *s = &c->selection;
	const struct lcaf_claim *claim = &entry->registrant.claim;
	bool selected = selection_has_sender(s, &entry->registrant.sender) &&
			selection_has_instance(s, claim->iid, claim->iid_mask_len);

	if (claim->afi == AFI_NONE)
		selected &= !s->only && selection_has_age(s, entry->registered_ns);
	else
		selected = selected &&
			   (selection_has_table(s, KIND_IID) ||
			    (s->only == KIND_PLAIN && !claim->iid)) &&
			   !table_keeps(c, KIND_IID, &entry->registrant) &&
			   !table_keeps(c, KIND_PLAIN, &entry->registrant);
	if (!selected && c->unregistered.count)
		selected = bsearch(&registration, c->unregistered.at, c->unregistered.count,
				   sizeof(registration), registration_compare);
	return erase_if(selected, c, TABLE_REGISTRANT, entry);
}

static int clear_tables(struct clearing *c)
{
	const bool tracked = maps_are_complete(&c->maps);
	int err = 0;

	for (c->kind = KIND_NULL; !err && c->kind < KIND_COUNT; c->kind++)
		if (selection_has_table(&c->selection, c->kind))
			err = table_each(&c->maps, c->kind, clear_entry, c);
	if (!err && tracked)
		err = table_each(&c->maps, TABLE_REGISTRY, clear_row, c);
	if (!err && tracked)
		err = table_each(&c->maps, TABLE_ROUTER, clear_router, c);
	vector_sort(&c->unregistered, registration_compare);
	return err ? err : table_each(&c->maps, TABLE_REGISTRANT, clear_registrant, c);
}

static void report(const struct options *options, const __u64 *cleared)
{
	const __u64 rows = cleared[TABLE_REGISTRY], routers = cleared[TABLE_ROUTER];
	struct emitter e = emitter_on(stdout, options->json, &format_tree);
	__u64 entries = 0;

	for (size_t kind = KIND_NULL; kind < KIND_COUNT; kind++)
		entries += cleared[kind];
	if (!options->json) {
		printf("cleared %llu %s", entries, entries == 1 ? "entry" : "entries");
		if (rows || routers)
			printf(", %llu registration%s and %llu router%s", rows, plural(rows),
			       routers, plural(routers));
		putchar('\n');
		return;
	}
	emit_object(&e, "clear");
	emit_uint(&e, "cleared", entries);
	emit_uint(&e, "registrations", rows);
	emit_uint(&e, "routers", routers);
	emit_end(&e);
}

static int run(const struct options *options)
{
	struct clearing c = { .kind = KIND_NULL };
	int err = selection_open(&c.selection, options, &c.maps);

	if (!err)
		err = table_eraser_open(&c.eraser, &c.maps);
	if (!err)
		err = clear_tables(&c);
	if (!err)
		report(options, c.cleared);
	table_eraser_close(&c.eraser);
	maps_close(&c.maps);
	free(c.unregistered.at);
	return err;
}

const struct verb verb_clear = {
	.name = "clear",
	.operands = "IFACE [TYPE]",
	.least = 1,
	.most = 2,
	.options = SELECTION_OPTIONS,
	.summary = "Remove entries from the tables; counters stay",
	.examples = "  xdp-lcaf clear eth0\n"
		    "  xdp-lcaf clear eth0 iid --older-than 1d\n",
	.run = run,
};
