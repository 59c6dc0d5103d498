// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include <string.h>
#include <bpf/bpf.h>

#include "cli/selection.h"
#include "cli/verb.h"
#include "output/emit.h"

struct clearing {
	struct selection selection;
	struct maps maps;
	struct table_eraser eraser;
	enum lcaf_kind kind;
	__u64 cleared;
};

static int clear_entry(const struct table_entry *entry, void *context)
{
	struct clearing *c = context;
	const int deleted = selection_has_entry(&c->selection, c->kind, entry) ?
				    table_erase(&c->eraser, c->kind, &entry->key) :
				    0;

	c->cleared += deleted > 0;
	return deleted < 0 ? deleted : 0;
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

/* What `policy learn` knows goes with the entries that it came from. */
static int clear_registrant(const struct table_entry *entry, void *context)
{
	const struct clearing *c = context;
	const struct selection *s = &c->selection;
	const struct lcaf_claim *claim = &entry->registrant.claim;
	bool selected = selection_has_sender(s, &entry->registrant.sender) &&
			selection_has_instance(s, claim->iid, claim->iid_mask_len);
	int deleted;

	if (claim->afi == AFI_NONE)
		selected &= !s->only && selection_has_age(s, entry->registered_ns);
	else
		selected = selected &&
			   (selection_has_table(s, KIND_IID) ||
			    (s->only == KIND_PLAIN && !claim->iid)) &&
			   !table_keeps(c, KIND_IID, &entry->registrant) &&
			   !table_keeps(c, KIND_PLAIN, &entry->registrant);
	deleted = selected ? table_erase(&c->eraser, INSERTED_REGISTRANTS, &entry->registrant) : 0;
	return deleted < 0 ? deleted : 0;
}

static int run(const struct options *options)
{
	struct emitter e = emitter_on(stdout, options->json, &format_tree);
	struct clearing c = { .cleared = 0 };
	int err = selection_open(&c.selection, options, &c.maps);

	if (!err)
		err = table_eraser_open(&c.eraser, &c.maps);
	for (c.kind = KIND_NULL; !err && c.kind < KIND_COUNT; c.kind++)
		if (selection_has_table(&c.selection, c.kind))
			err = table_each(&c.maps, c.kind, clear_entry, &c);
	if (!err)
		err = table_each(&c.maps, INSERTED_REGISTRANTS, clear_registrant, &c);
	table_eraser_close(&c.eraser);
	maps_close(&c.maps);
	if (err)
		return err;
	if (!options->json) {
		printf("cleared %llu %s\n", c.cleared, c.cleared == 1 ? "entry" : "entries");
		return 0;
	}
	emit_object(&e, "clear");
	emit_uint(&e, "cleared", c.cleared);
	emit_end(&e);
	return 0;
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
