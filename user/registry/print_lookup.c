// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/print_lookup.h"

#include <string.h>

#include "output/fields.h"
#include "output/naming.h"
#include "output/stored.h"
#include "registry/print_row.h"
#include "util/names.h"

static void emit_details(struct emitter *e, const struct servers *servers,
			 const struct lookup *lookup)
{
	const struct lookup_details *d = &lookup->details;
	const struct server *server = server_in_slot(servers, d->server);
	const struct lcaf_addr prefix = lookup_prefix(lookup), locator = lookup_locator(lookup);
	const bool has_record = d->flags & DETAIL_HAS_RECORD;

	emit_device(e, "server", server ? &server->seen.address : NULL);
	emit_masked(e, "prefix", &prefix, d->mask_len);
	emit_word(e, "action",
		  has_record ? record_action_name(d->action, d->flags & DETAIL_IS_REFERRAL) : NULL);
	if (has_record)
		emit_uint(e, "ttl", d->ttl);
	else
		emit_word(e, "ttl", NULL);
	emit_locator_address(e, "locator", &locator);
}

void emit_lookup(struct emitter *e, const struct servers *servers, const struct lookup *lookup,
		 const struct clock *clock)
{
	const struct lcaf_lookup *row = &lookup->row;
	const struct lcaf_addr group = lookup_group(lookup);
	struct table_entry entry = { .registration = { .mask_len = row->mask_len,
						       .eid = row->eid } };

	memcpy(entry.row.name, row->eid.bytes, sizeof(row->eid.bytes));
	emit_object(e, "lookup");
	emit_instance(e, row->iid, row->iid_mask_len);
	emit_eid(e, &entry, NULL);
	if (group.afi)
		emit_masked(e,
			    emits_json(e) ?
				    row->eid.bytes[0] == LCAF_MULTICAST ? "group" : "destination" :
				    "eid",
			    &group, lookup->details.mask_len);
	emit_word(e, "result", result_name(row->result));
	emit_uint(e, "asked", row->asked);
	emit_device(e, "asker", &row->asker);
	emit_when(e, "last_seen", row->last_ns, clock);
	emit_details(e, servers, lookup);
	emit_end(e);
}
