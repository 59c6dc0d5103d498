// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "output/stored.h"

#include <string.h>

#include "output/fields.h"
#include "util/names.h"

#define NO_MASK_LEN 256U

/* A name stands in single quotes, so that it cannot pass for an address. "..." marks a cut. */
void emit_name(struct emitter *e, const char *key, const struct lcaf_addr *address,
	       const char *longer, size_t room)
{
	const char *name = longer ? longer : (const char *)address->bytes;
	const size_t kept = strnlen(name, longer ? room : sizeof(address->bytes));
	const struct text text =
		text_format("'%.*s%s'", (int)kept, name, kept < address->length ? "..." : "");
	const bool alone = !strcmp(key, "prefix") || !strcmp(key, "address");

	emit_wire(e, key, text.s, strlen(text.s));
	if (emits_json(e))
		emit_wire(e, alone ? "name" : text_format("%s_name", key).s, name, kept);
}

struct text text_stored(const struct lcaf_addr *address, __u32 mask_len)
{
	const struct text text = text_address(address->afi, address->bytes);

	if (address->afi == AFI_NAME)
		return text_format("'%.*s%s'", (int)sizeof(address->bytes), address->bytes,
				   address->hash ? "..." : "");
	if (address->afi == AFI_LCAF)
		return text_format("<%s>", type_name(address->bytes[0]).s);
	return mask_len != NO_MASK_LEN && afi_is_ip(address->afi) ?
		       text_format("%s/%u", text.s, mask_len) :
		       text;
}

void emit_masked(struct emitter *e, const char *key, const struct lcaf_addr *address,
		 __u32 mask_len)
{
	if (address->afi == AFI_NAME)
		emit_name(e, key, address, NULL, 0);
	else
		emit_word(e, key,
			  address->afi == AFI_NONE ? NULL : text_stored(address, mask_len).s);
}

void emit_address(struct emitter *e, const char *key, const struct lcaf_addr *address)
{
	emit_masked(e, key, address, NO_MASK_LEN);
}

void emit_when(struct emitter *e, const char *key, __u64 then_ns, const struct clock *clock)
{
	emit_word(e, key,
		  emits_json(e) ? text_time(clock->epoch_ns - clock->now_ns + then_ns).s :
				  text_age(clock_age(clock, then_ns)).s);
}

void emit_members(struct emitter *e, enum lcaf_kind kind, __u32 count,
		  const struct lcaf_list_value *value)
{
	bool named = false;

	emit_list(e, "members");
	for (__u32 i = 0; i < min_u32(count, LIST_MEMBERS_KEPT); i++) {
		const struct lcaf_addr *address = &value->addresses[i];

		emit_object(e, "member");
		if (address->afi == AFI_NAME && !named)
			emit_name(e, "address", address, value->name, sizeof(value->name));
		else
			emit_address(e, "address", address);
		named |= address->afi == AFI_NAME && address->length;
		if (kind == KIND_RLE)
			emit_uint(e, "level", value->tags[i]);
		else if (kind == KIND_ELP)
			emit_bits(e, "flags", value->tags[i], elp_flags);
		emit_end(e);
	}
	emit_end(e);
}
