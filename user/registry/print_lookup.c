// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/print_lookup.h"

#include <string.h>

#include "output/fields.h"
#include "output/stored.h"
#include "policy/naming.h"
#include "registry/print_row.h"

void emit_lookup(struct emitter *e, const struct lcaf_lookup *lookup, const struct clock *clock)
{
	struct table_entry entry = { .registration = { .mask_len = lookup->mask_len,
						       .eid = lookup->eid } };

	memcpy(entry.row.name, lookup->eid.bytes, sizeof(lookup->eid.bytes));
	emit_object(e, "lookup");
	emit_instance(e, lookup->iid, lookup->iid_mask_len);
	emit_eid(e, &entry, NULL);
	emit_word(e, "result", result_name(lookup->result));
	emit_uint(e, "asked", lookup->asked);
	emit_device(e, "asker", &lookup->asker);
	emit_when(e, "last_seen", lookup->last_ns, clock);
	emit_end(e);
}
