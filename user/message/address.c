// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Describes an address: plain, or an LCAF of any layout. Key material is never printed. */
#include "message/address.h"
#include "output/fields.h"
#include "output/naming.h"
#include "parser/values.h"
#include "util/names.h"

#define NAMED_MEMBERS_MAX NAT_RTR_SLOT

/* What the addresses of each kind are called: a few by name, then any number in a list. */
static const struct members {
	const char *named[NAMED_MEMBERS_MAX];
	const char *list, *each;
} members_of[KIND_COUNT] = {
	[KIND_AFI_LIST] = { .list = "members", .each = "member" },
	[KIND_NAT] = { { "global_etr", "map_server", "private_etr" }, "rtrs", "rtr" },
	[KIND_MULTICAST] = { .named = { "source", "group" } },
	[KIND_ELP] = { .list = "hops", .each = "hop" },
	[KIND_SRC_DST] = { .named = { "source", "destination" } },
	[KIND_RLE] = { .list = "entries", .each = "entry" },
	[KIND_KEY_VALUE] = { .named = { "key", "value" } },
};

static void describe_plain(struct description *d, const struct mark *mark)
{
	const __u8 *bytes = frame_at(d->w, mark->at);

	if (emits_json(d->e))
		emit_uint(d->e, "afi", mark->detail);
	if (mark->detail == AFI_NAME)
		emit_wire(d->e, "name", bytes, mark->end - mark->at - 1U);
	else if (mark->detail != AFI_NONE || !emits_json(d->e))
		emit_label(d->e, "address", text_address((enum lisp_afi)mark->detail, bytes).s);
}

static void describe_iid(struct description *d, const struct item *item, __u32 size)
{
	/* Only the AFI tells an instance from a range. */
	if (size >= 4 + AFI_SIZE)
		emit_instance(d->e, item_instance(d->w, item), item_instance_len(d->w, item));
	if (emits_json(d->e) || item_rsvd2(d->w, item))
		emit_uint(d->e, "iid_mask_len", item_rsvd2(d->w, item));
}

static void describe_multicast(struct description *d, const struct item *item, const __u8 *rest)
{
	static const struct bit_name old_flags[] = {
		{ 4, "rp" }, { 2, "leave" }, { 1, "join" }, { 0, NULL }
	};

	if (layout_of(item->layout)->has_instance)
		emit_iid(d->e, item_instance(d->w, item));
	else
		emit_bits(d->e, "flags", item_rsvd2(d->w, item), old_flags);
	emit_uint(d->e, "source_mask_len", rest[-2]);
	emit_uint(d->e, "group_mask_len", rest[-1]);
}

static void describe_json(struct description *d, const struct item *item, const __u8 *text,
			  __u32 room)
{
	const __u32 size = min_u32(be16(text - 2), room);
	const bool binary = item_rsvd2(d->w, item) & 1;

	emit_flag(d->e, "binary", binary);
	if (binary)
		emit_hex(d->e, "data", text, size);
	else
		emit_wire(d->e, "text", text, size);
}

static void describe_sec_key(struct description *d, const struct item *item, const __u8 *body)
{
	emit_uint(d->e, "keys", body[0]);
	emit_uint(d->e, "algorithm", body[2]);
	emit_flag(d->e, "revoked", body[3] & 1);
	if (!(item->flags & ITEM_IGNORED) && !d->w->found.fault)
		emit_uint(d->e, "key_bytes", item_key_bytes(d->w, item));
}

/* All that comes before the first address. */
static void describe_fields(struct description *d, const struct item *item)
{
	const struct layout *layout = layout_of(item->layout);
	const __u32 size = (__u32)(item->end - item->body);
	const __u8 *body = frame_at(d->w, item->body), *rest = body + layout->fixed;
	struct lcaf_position position = { 0 };
	struct lcaf_app_data_key app_data;
	struct emitter *e = d->e;

	if (size < layout->fixed)
		return;
	switch (layout->kind) {
	case KIND_IID:
		describe_iid(d, item, size);
		break;
	case KIND_ASN:
		emit_uint(e, "asn", be32(body));
		break;
	case KIND_APP_DATA:
		app_data_read(&app_data, item->layout, body);
		emit_app_data(e, &app_data);
		break;
	case KIND_GEO:
		position_read(&position, item->layout, body);
		emit_position(e, &position);
		break;
	case KIND_OPAQUE_KEY:
		emit_uint(e, "fields", body[0] + 1U);
		emit_uint(e, "wildcard", be16(body + 1));
		emit_hex(e, "data", rest, size - layout->fixed);
		break;
	case KIND_NAT:
		emit_uint(e, "ms_port", be16(body));
		emit_uint(e, "etr_port", be16(body + 2));
		break;
	case KIND_NONCE:
		emit_uint(e, "nonce", low24(body));
		break;
	case KIND_MULTICAST:
		describe_multicast(d, item, rest);
		break;
	case KIND_SEC_KEY:
		describe_sec_key(d, item, body);
		break;
	case KIND_SRC_DST:
		emit_uint(e, "source_mask_len", body[2]);
		emit_uint(e, "destination_mask_len", body[3]);
		break;
	case KIND_JSON:
		describe_json(d, item, rest, size - layout->fixed);
		break;
	case KIND_ENCAP:
		emit_bits(e, "formats", be32(body), encap_formats);
		break;
	case KIND_SERVICE_PATH:
		emit_uint(e, "path", be32(body) >> 8);
		emit_uint(e, "index", body[3]);
		break;
	case KIND_VENDOR:
		emit_word(e, "oui", text_oui(low24(body)).s);
		emit_hex(e, "data", rest, size - layout->fixed);
		break;
	default:
		break;
	}
}

static bool inside(const struct description *d, const struct item *item)
{
	return d->next < d->end && d->next->kind >= MARK_ENTRY && d->next->end <= item->end;
}

static void describe_contents(struct description *d);

/* An address of a list, with the ELP's flags or the RLE's level from its entry header. */
static void describe_member(struct description *d, const struct item *item, const char *key)
{
	const struct mark *entry = description_take(d, MARK_ENTRY);
	const __u8 tag = entry ? entry_tag(item->layout, frame_at(d->w, entry->at)) : 0;

	emit_object(d->e, key);
	if (inside(d, item))
		describe_contents(d);
	if (entry && item->layout == LAYOUT_RLE)
		emit_uint(d->e, "level", tag);
	else if (entry)
		emit_bits(d->e, "flags", tag, elp_flags);
	emit_end(d->e);
}

static void describe_members(struct description *d, const struct item *item)
{
	const struct members *members = &members_of[layout_of(item->layout)->kind];

	if (!members->named[0] && !members->list && inside(d, item))
		describe_address(d, "address");
	for (size_t i = 0; i < NAMED_MEMBERS_MAX && members->named[i] && inside(d, item); i++)
		describe_address(d, members->named[i]);
	if (!members->list)
		return;
	emit_list(d->e, members->list);
	while (inside(d, item))
		describe_member(d, item, members->each);
	emit_end(d->e);
}

static void describe_lcaf(struct description *d, const struct item *item)
{
	const enum lcaf_kind kind = layout_of(item->layout)->kind;

	if (emits_json(d->e))
		emit_uint(d->e, "afi", AFI_LCAF);
	emit_label(d->e, "lcaf", name_of(&kind_names, kind));
	if (emits_json(d->e) || kind == KIND_UNKNOWN || item_type(d->w, item) == LCAF_ARP_BINDING) {
		emit_uint(d->e, "type", item_type(d->w, item));
		emit_uint(d->e, "length", (__u32)(item->end - item->body));
	}
	if (item->flags & ITEM_IGNORED)
		emit_word(d->e, "ignored", name_of(&rule_names, item->rule));
	describe_fields(d, item);
	describe_members(d, item);
}

/* This recurses as deep as the parser went: LCAF_DEPTH_MAX at most. */
static void describe_contents(struct description *d)
{
	const struct mark *mark = description_take(d, MARK_ADDRESS);

	if (mark) {
		describe_plain(d, mark);
		return;
	}
	mark = description_take(d, MARK_LCAF);
	if (mark)
		describe_lcaf(d, &d->w->items[mark->detail]);
}

void describe_address(struct description *d, const char *key)
{
	if (d->next == d->end || d->next->kind < MARK_ADDRESS)
		return;
	emit_object(d->e, key);
	describe_contents(d);
	emit_end(d->e);
}
