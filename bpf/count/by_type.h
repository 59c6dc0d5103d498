/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Turns a valid LCAF into an entry of its table. There is a function for each key structure of
 * abi/tables.h: it builds the key, has touch() find the entry, and fills in the value.
 */
#ifndef LCAF_BPF_COUNT_BY_TYPE_H
#define LCAF_BPF_COUNT_BY_TYPE_H

#include "count/entry.h"
#include "lib/list_member.h"
#include "parser/values.h"

#define ENCAP_FORMATS 0x7f

/* Calls touch() with the key stored in whole words first: see copy_words(). */
#define touch_by_words(u, fields)                            \
	({                                                   \
		__u64 _key[sizeof(fields) / sizeof(__u64)];  \
		copy_words(_key, &(fields), sizeof(fields)); \
		touch(u, _key);                              \
	})

static __always_inline const __u8 *body_of(const struct update *u)
{
	return frame_at(&u->m->walk, u->t->item.body);
}

/* Copies the member whose AFI is at @at. Returns the offset of the next. */
static __always_inline __u32 copy_next(const struct update *u, struct lcaf_addr *to, __u32 at)
{
	const struct walk *w = &u->m->walk;

	return copy_address(w, to, be16(frame_at(w, at)), at + AFI_SIZE, u->t->index);
}

static __always_inline __u32 copy_first(const struct update *u, struct lcaf_addr *to)
{
	return copy_next(u, to, item_members_at(&u->m->walk, &u->t->item));
}

static __always_inline void entry_null(const struct update *u)
{
	const struct lcaf_null_key key = { .sender = u->m->walk.sender,
					   .role = item_role(&u->t->item) };

	touch_by_words(u, key);
}

/* The value follows from the key, so only a new entry needs its members copied. */
static __always_inline void entry_list(const struct update *u)
{
	const struct item *item = &u->t->item;
	const struct lcaf_list_key key = { .hash = hash_range(&u->m->walk, item->body, item->end),
					   .length = (__u16)(item->end - item->body),
					   .members = item->members };
	struct lcaf_list_value *list = touch_by_words(u, key);

	if (list && u->t->is_new)
		copy_members(&u->m->walk, list, u->t->index);
}

/* Into t->locator. An AFI List that starts with an IP address is that address, decorated. */
GLOBAL(int copy_locator(const struct walk *w, struct table_work *t))
{
	const struct item *item;
	__u32 at, afi;

	if (!w || !t)
		return 0;
	t->has_locator = true;
	at = t->record.end + (__u32)LOCATOR_HEADER + AFI_SIZE;
	afi = be16(frame_at(w, at) - AFI_SIZE);
	if (afi != AFI_LCAF) {
		copy_plain(w, &t->locator, afi, at);
		return 0;
	}
	item = &AT(w->items, item_find(w, t->record_index + record_has_lcaf(&t->record), at));
	afi = be16(frame_at(w, item->body));
	if (item->layout == LAYOUT_AFI_LIST && !(item->flags & ITEM_IGNORED) && afi_is_ip(afi))
		copy_ip(&t->locator, afi, frame_at(w, item->body) + AFI_SIZE);
	else
		copy_lcaf(w, &t->locator, item);
	return 0;
}

/* What an entry in lcaf_iid or lcaf_plain says of the record that it comes from. */
static __always_inline void describe_record(struct lcaf_mapping_value *value,
					    const struct update *u)
{
	const struct item *record = &u->t->record;
	const __u8 *header = frame_at(&u->m->walk, record->body);
	const __u8 *locator = frame_at(&u->m->walk, record->end) + LOCATOR_HEADER;

	value->ttl = be32(header + RECORD_TTL);
	if (record->flags & ITEM_NEGATIVE) {
		value->locators = 0;
		value->locator = (struct lcaf_addr){ .afi = AFI_NONE };
		return;
	}
	value->locators = header[RECORD_LOCATORS];
	if (afi_is_ip(be16(locator))) {
		copy_ip(&value->locator, be16(locator), locator + AFI_SIZE);
		return;
	}
	if (!u->t->has_locator)
		copy_locator(&u->m->walk, u->t);
	value->locator = u->t->locator;
}

/* The mask-len of an IP address in an Instance ID, or of a bare EID. */
static __always_inline __u8 prefix_mask_len(const struct update *u, __u32 afi)
{
	const __u8 declared = frame_at(&u->m->walk, u->t->record.body)[RECORD_MASK_LEN];
	const struct item *item = &u->t->item;

	if (unlikely(!(item->flags & ITEM_PREFIX)))
		return (__u8)min_u32(8 * ip_size(afi),
				     item_role(item) == ROLE_EID ? declared : 128);
	return declared;
}

/* Returns false for a record without an EID. */
static __always_inline bool prefix_key(struct lcaf_prefix_key *key, const struct update *u)
{
	const struct walk *w = &u->m->walk;
	const __u32 fixed = u->kind == KIND_IID ? 4 : RECORD_HEADER;
	const __u8 *body = body_of(u);
	const __u32 afi = be16(body + fixed);
	struct lcaf_prefix_key head = { .iid = u->kind == KIND_IID ? be32(body) : 0,
					.iid_mask_len = 32 };

	if (afi_is_ip(afi)) {
		head.mask_len = prefix_mask_len(u, afi);
		copy_words(key, &head, offsetof(struct lcaf_prefix_key, address));
		copy_ip(&key->address, afi, body + fixed + AFI_SIZE);
	} else if (unlikely(afi == AFI_NONE)) {
		*key = (struct lcaf_prefix_key){ item_instance(w, &u->t->item),
						 item_instance_len(w, &u->t->item) };
		return u->kind == KIND_IID;
	} else {
		/* Stacks disagree on the mask-len of other addresses, so that stays 0. */
		copy_words(key, &head, offsetof(struct lcaf_prefix_key, address));
		copy_last(w, &key->address, afi, u->t->item.body + fixed + AFI_SIZE, u->t->item.end,
			  u->t->index);
	}
	return true;
}

/*
 * Sets t->is_known. Each Map-Notify changes the entry's origin, so that cannot tell who has
 * registered. The sender's mark is short, so the locator must be the same as well.
 */
static __always_inline void describe_prefix(struct lcaf_mapping_value *value,
					    const struct update *u)
{
	const bool is_prefix = u->t->item.flags & ITEM_PREFIX;
	const __u16 told = value->registrant, mark = (__u16)(u->t->sender_mark + is_prefix);
	const __u64 locator = fold_address(value->locator.bytes);

	describe_record(value, u);
	value->registered = is_prefix && u->m->walk.found.message == MSG_MAP_REGISTER;
	if (u->m->walk.found.message != MSG_MAP_REGISTER || u->t->item.flags & ITEM_RLOC)
		return;
	value->registrant = mark;
	if (unlikely((__u16)(mark - told) > MARK_STEP) && told)
		AT(u->t->contested, (u->t->records - 1) / 64) |= BIT((u->t->records - 1) % 64);
	u->t->is_known = told == mark && locator == fold_address(value->locator.bytes);
}

/* An Instance ID, or a record whose EID is no LCAF. */
static __always_inline void entry_prefix(const struct update *u)
{
	struct lcaf_prefix_key key;
	struct lcaf_mapping_value *value = prefix_key(&key, u) ? touch(u, &key) : NULL;

	if (!value)
		return;
	if (key.address.afi == AFI_NAME && u->t->is_new)
		copy_text(value->name, sizeof(value->name), &u->m->walk,
			  u->t->item.end - key.address.length - 1U, key.address.length);
	describe_prefix(value, u);
}

static __always_inline void entry_asn(const struct update *u)
{
	struct lcaf_asn_key key = { .asn = be32(body_of(u)) };

	copy_first(u, &key.address);
	touch(u, &key);
}

static __always_inline void entry_app_data(const struct update *u)
{
	struct lcaf_app_data_key key = { .protocol = 0 };

	app_data_read(&key, u->t->item.layout, body_of(u));
	if (u->t->item.members)
		copy_first(u, &key.address);
	touch(u, &key);
}

static __always_inline void entry_geo(const struct update *u)
{
	struct lcaf_geo_key key = { .position.has_altitude = false };

	position_read(&key.position, u->t->item.layout, body_of(u));
	copy_first(u, &key.address);
	touch(u, &key);
}

/* Its value is all that follows the fixed fields. */
static __always_inline void entry_blob(const struct update *u, const void *key)
{
	const __u32 at = u->t->item.body + (__u32)layout_of(u->t->item.layout)->fixed,
		    length = u->t->item.end - at;
	struct lcaf_blob_value *blob = touch(u, key);

	if (!blob)
		return;
	blob->length = (__u16)length;
	blob->cut = length > sizeof(blob->bytes);
	copy_bytes(blob->bytes, sizeof(blob->bytes), &u->m->walk, at,
		   min_u32(length, sizeof(blob->bytes)));
}

static __always_inline void entry_opaque_key(const struct update *u)
{
	const __u32 at = u->t->item.body + (__u32)layouts[LAYOUT_OPAQUE_KEY].fixed,
		    fields = body_of(u)[0] + 1U;
	const struct lcaf_opaque_key_key key = {
		.hash = hash_range(&u->m->walk, at, u->t->item.end),
		.length = (__u16)(u->t->item.end - at),
		.fields = (__u16)fields,
		/* Wildcard bits for fields that do not exist must be ignored. */
		.wildcard = (__u16)(be16(body_of(u) + 1) & (BIT(fields & 31) - 1)),
	};

	entry_blob(u, &key);
}

static __always_inline void entry_vendor(const struct update *u)
{
	const struct lcaf_vendor_key key = { .oui = low24(body_of(u)),
					     .sender = u->m->walk.sender };

	entry_blob(u, &key);
}

static __always_inline void entry_nat(const struct update *u)
{
	struct lcaf_nat_key key = { .etr_port = be16(body_of(u) + 2) };
	const __u32 map_server_at = copy_first(u, &key.global_etr);
	/* The Map-Server's address belongs in the value; here it is only stepped over. */
	const __u32 rtr_at =
		copy_next(u, &key.private_etr, copy_next(u, &key.private_etr, map_server_at));
	struct lcaf_nat_value *value = touch(u, &key);
	const __u32 rtrs = u->t->item.members - (__u32)NAT_RTR_SLOT;

	if (!value)
		return;
	value->ms_port = be16(body_of(u));
	copy_next(u, &value->map_server, map_server_at);
	if (rtrs)
		copy_next(u, &value->first_rtr, rtr_at);
	else
		value->first_rtr = (struct lcaf_addr){ .afi = AFI_NONE };
	/* AFI 0 is one way to write "no RTR". */
	value->rtrs = (__u16)(rtrs - (rtrs && value->first_rtr.afi == AFI_NONE));
}

static __always_inline void entry_nonce(const struct update *u)
{
	struct lcaf_nonce_key key = { .address.afi = AFI_NONE };
	struct lcaf_nonce_value *value;

	copy_first(u, &key.address);
	value = touch(u, &key);
	if (value)
		value->nonce = low24(body_of(u));
}

static __always_inline void entry_multicast(const struct update *u)
{
	const struct layout *layout = layout_of(u->t->item.layout);
	const __u32 at = u->t->item.body + (__u32)layout->fixed;
	const __u8 *masks = frame_at(&u->m->walk, at - 2);
	struct lcaf_multicast_key key = {
		.iid = layout->has_instance ? item_instance(&u->m->walk, &u->t->item) : 0,
		.source_mask_len = masks[0],
		.group_mask_len = masks[1],
	};

	copy_next(u, &key.group, copy_next(u, &key.source, at));
	touch(u, &key);
}

static __always_inline void entry_sec_key(const struct update *u)
{
	struct lcaf_sec_key_key key = { .algorithm = body_of(u)[2], .revoked = body_of(u)[3] & 1 };
	struct lcaf_sec_key_value *value;

	copy_first(u, &key.address);
	value = touch(u, &key);
	if (value) {
		value->keys = body_of(u)[0];
		value->key_bytes = item_key_bytes(&u->m->walk, &u->t->item);
	}
}

static __always_inline void entry_src_dst(const struct update *u)
{
	struct lcaf_src_dst_key key = { .source_mask_len = body_of(u)[2],
					.destination_mask_len = body_of(u)[3] };

	copy_next(u, &key.destination, copy_first(u, &key.source));
	touch(u, &key);
}

static __always_inline void entry_json(const struct update *u)
{
	const struct walk *w = &u->m->walk;
	const __u32 text = u->t->item.body + 2U, length = be16(body_of(u));
	const struct lcaf_json_key key = { .hash = hash_range(w, text, text + length),
					   .length = (__u16)length,
					   .binary = item_rsvd2(w, &u->t->item) & 1 };
	struct lcaf_json_value *value = touch(u, &key);

	if (!value)
		return;
	if (u->t->is_new) {
		value->cut = key.length >= sizeof(value->text);
		copy_text(value->text, sizeof(value->text), w, u->t->item.body + 2U, key.length);
	}
	copy_first(u, &value->address);
}

static __always_inline void entry_key_value(const struct update *u)
{
	struct lcaf_key_value_key key = { .key.afi = AFI_NONE };

	copy_next(u, &key.value, copy_first(u, &key.key));
	touch(u, &key);
}

static __always_inline void entry_encap(const struct update *u)
{
	struct lcaf_encap_key key = { .formats = be32(body_of(u)) & ENCAP_FORMATS };

	copy_first(u, &key.address);
	touch(u, &key);
}

static __always_inline void entry_svc_path(const struct update *u)
{
	const struct lcaf_svc_path_key key = { .path = be32(body_of(u)) >> 8,
					       .index = body_of(u)[3] };

	touch(u, &key);
}

#endif
