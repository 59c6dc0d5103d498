/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Turns a valid LCAF into the key and value of its table. Each function finds s->entry zeroed
 * and s->filing.next at the first address of the LCAF.
 */
#ifndef LCAF_BPF_ENTRIES_H
#define LCAF_BPF_ENTRIES_H

#include "copy.h"
#include "values.h"

#define ENCAP_FORMATS 0x7f

__global int list_member(struct scratch *s, enum layout_id id, __u32 end, __u32 slot);

__global int list_member(struct scratch *s, enum layout_id id, __u32 end, __u32 slot)
{
	const struct layout *layout = layout_of(id);
	struct lcaf_list_value *list;
	struct lcaf_addr *address;

	if (!s)
		return 0;
	list = &s->entry.value.list;
	address = &AT(list->addresses, slot);
	AT(list->tags, slot) = entry_tag(id, frame_at(&s->walk, s->filing.next));

	s->filing.next += layout->before_afi;
	copy_address(s, address, layout->after_afi);
	if (!list->name[0])
		copy_name(s, address, list->name, sizeof(list->name));
	if (lispers_name_at(&s->walk, id, s->filing.next, end))
		s->filing.next += AFI_SIZE + name_size(&s->walk, s->filing.next + AFI_SIZE);
	return 0;
}

static __always_inline void entry_list(struct scratch *s, const struct item *item)
{
	struct lcaf_list_key *key = &s->entry.key.list;

	key->hash = hash_range(s, item->body, item->end);
	key->length = (__u16)(item->end - item->body);
	key->members = item->members;
	s->entry.value.list.cut = item->members > LIST_MEMBERS_KEPT;
	for (__u32 i = 0; i < LIST_MEMBERS_KEPT && opaque(i) < item->members; i++)
		list_member(s, item->layout, item->end, i);
}

__global int copy_lcaf_locator(struct scratch *s, struct lcaf_addr *to, __u32 at);

/* An AFI List that starts with an IP address is that address, decorated. */
__global int copy_lcaf_locator(struct scratch *s, struct lcaf_addr *to, __u32 at)
{
	const struct item *list;
	__u32 afi;

	if (!s || !to)
		return 0;
	s->filing.next = at;
	s->filing.child = s->filing.record;
	copy_next(s, to);
	list = &AT(s->walk.items, s->filing.child);
	if (to->afi != AFI_LCAF || list->layout != LAYOUT_AFI_LIST || list->flags & ITEM_IGNORED)
		return 0;
	afi = be16(frame_at(&s->walk, list->body));
	if (afi_is_ip(afi))
		copy_ip(to, &s->walk, list->body + (__u32)AFI_SIZE, afi);
	return 0;
}

/* Notes once for each record what its entries in lcaf_iid and lcaf_plain say of it. */
static __always_inline void read_mapping(struct scratch *s)
{
	const struct item *record = &AT(s->walk.items, s->filing.record);
	const __u8 *header = frame_at(&s->walk, record->body);
	const __u32 at = record->end + (__u32)LOCATOR_HEADER;
	const __u32 afi = be16(frame_at(&s->walk, at));
	struct filing *f = &s->filing;

	if (f->described == f->record)
		return;
	f->described = f->record;
	f->ttl = be32(header + RECORD_TTL);
	f->mask_len = header[RECORD_MASK_LEN];
	f->locators = record->flags & ITEM_NEGATIVE ? 0 : header[RECORD_LOCATORS];
	if (!f->locators)
		f->locator = (struct lcaf_addr){ .afi = AFI_NONE };
	else if (afi_is_ip(afi))
		copy_ip(&f->locator, &s->walk, at + AFI_SIZE, afi);
	else
		copy_lcaf_locator(s, &f->locator, at);
}

/* An Instance ID, or a record whose EID is no LCAF. */
static __always_inline void entry_mapping(struct scratch *s, const struct item *item)
{
	struct lcaf_mapping_value *value = &s->entry.value.mapping;
	struct lcaf_prefix_key *key = &s->entry.key.prefix;

	key->iid_mask_len = item_instance_len(&s->walk, item);
	if (item->layout == LAYOUT_IID)
		key->iid = item_instance(&s->walk, item);
	copy_next(s, &key->address);
	copy_name(s, &key->address, value->name, sizeof(value->name));
	value->locator = s->filing.locator;
	value->ttl = s->filing.ttl;
	value->locators = s->filing.locators;
	value->registered = item->flags & ITEM_PREFIX && s->walk.found.message == MSG_MAP_REGISTER;
	if (!afi_is_ip(key->address.afi))
		return; /* stacks disagree on the mask-len of other addresses */
	key->mask_len = (__u8)(8 * ip_size(key->address.afi));
	if (item_role(item) == ROLE_EID && s->filing.mask_len < key->mask_len)
		key->mask_len = s->filing.mask_len;
}

static __always_inline void entry_app_data(struct scratch *s, const struct item *item,
					   const __u8 *body)
{
	struct lcaf_app_data_key *key = &s->entry.key.app_data;
	app_data_read(key, item->layout, body);
	if (item->members)
		copy_next(s, &key->address);
}

static __always_inline void entry_blob(struct scratch *s, const struct item *item)
{
	struct lcaf_blob_value *blob = &s->entry.value.blob;

	blob->length = (__u16)(item->end - s->filing.next);
	blob->cut = blob->length > sizeof(blob->bytes);
	copy_range(blob->bytes, sizeof(blob->bytes), &s->walk, s->filing.next, item->end);
}

static __always_inline void entry_opaque_key(struct scratch *s, const struct item *item,
					     const __u8 *body)
{
	struct lcaf_opaque_key_key *key = &s->entry.key.opaque_key;

	entry_blob(s, item);
	key->hash = hash_range(s, s->filing.next, item->end);
	key->length = s->entry.value.blob.length;
	key->fields = (__u16)(body[0] + 1);
	/* Wildcard bits for fields that do not exist must be ignored. */
	key->wildcard = (__u16)(be16(body + 1) & (BIT(key->fields & 31) - 1));
}

static __always_inline void entry_nat(struct scratch *s, const struct item *item, const __u8 *body)
{
	struct lcaf_nat_value *value = &s->entry.value.nat;
	struct lcaf_nat_key *key = &s->entry.key.nat;

	value->ms_port = be16(body);
	key->etr_port = be16(body + 2);
	copy_next(s, &key->global_etr);
	copy_next(s, &value->map_server);
	copy_next(s, &key->private_etr);
	if (item->members == NAT_RTR_SLOT)
		return;
	copy_next(s, &value->first_rtr);
	/* AFI 0 is one way to write "no RTR". */
	value->rtrs = (__u16)(item->members - NAT_RTR_SLOT - (value->first_rtr.afi == AFI_NONE));
}

static __always_inline void entry_multicast(struct scratch *s, const struct item *item)
{
	struct lcaf_multicast_key *key = &s->entry.key.multicast;
	const __u8 *masks = frame_at(&s->walk, s->filing.next - 2);

	if (layout_has_instance(item->layout))
		key->iid = item_instance(&s->walk, item);
	key->source_mask_len = masks[0];
	key->group_mask_len = masks[1];
	copy_next(s, &key->source);
	copy_next(s, &key->group);
}

static __always_inline void entry_sec_key(struct scratch *s, const struct item *item,
					  const __u8 *body)
{
	struct lcaf_sec_key_value *value = &s->entry.value.sec_key;
	struct lcaf_sec_key_key *key = &s->entry.key.sec_key;

	value->keys = body[0];
	value->key_bytes = item_key_bytes(&s->walk, item);
	key->algorithm = body[2];
	key->revoked = body[3] & 1;
	copy_next(s, &key->address);
}

static __always_inline void entry_src_dst(struct scratch *s, const __u8 *body)
{
	struct lcaf_src_dst_key *key = &s->entry.key.src_dst;

	key->source_mask_len = body[2];
	key->destination_mask_len = body[3];
	copy_next(s, &key->source);
	copy_next(s, &key->destination);
}

static __always_inline void entry_json(struct scratch *s, const struct item *item, const __u8 *body)
{
	struct lcaf_json_value *value = &s->entry.value.json;
	struct lcaf_json_key *key = &s->entry.key.json;
	const __u32 text = item->body + 2U;

	key->hash = hash_range(s, text, s->filing.next);
	key->length = be16(body);
	key->binary = item_rsvd2(&s->walk, item) & 1;
	value->cut = key->length >= sizeof(value->text);
	copy_text(value->text, sizeof(value->text), &s->walk, text, s->filing.next);
	copy_next(s, &value->address);
}

/* The kinds whose entry is little more than a number and an address. */
static __always_inline void entry_simple(struct scratch *s, const struct item *item,
					 const __u8 *body)
{
	struct entry *e = &s->entry;

	switch (item->layout) {
	case LAYOUT_NULL:
		e->key.null.sender = s->walk.sender;
		e->key.null.role = item_role(item);
		break;
	case LAYOUT_ASN:
		e->key.asn.asn = be32(body);
		copy_next(s, &e->key.asn.address);
		break;
	case LAYOUT_GEO:
	case LAYOUT_GEO_LOCATION:
		position_read(&e->key.geo.position, item->layout, body);
		copy_next(s, &e->key.geo.address);
		break;
	case LAYOUT_NONCE:
		e->value.nonce.nonce = low24(body);
		copy_next(s, &e->key.nonce.address);
		break;
	case LAYOUT_KEY_VALUE:
		copy_next(s, &e->key.key_value.key);
		copy_next(s, &e->key.key_value.value);
		break;
	case LAYOUT_ENCAP:
		e->key.encap.formats = be32(body) & ENCAP_FORMATS;
		copy_next(s, &e->key.encap.address);
		break;
	case LAYOUT_SERVICE_PATH:
		e->key.svc_path.path = be32(body) >> 8;
		e->key.svc_path.index = body[3];
		break;
	case LAYOUT_VENDOR:
		e->key.vendor.oui = low24(body);
		e->key.vendor.sender = s->walk.sender;
		entry_blob(s, item);
		break;
	default:
		break;
	}
}

__global int entry_build(struct scratch *s, __u32 index);

/* Builds s->entry from the item at @index, all but the struct lcaf_seen. */
__global int entry_build(struct scratch *s, __u32 index)
{
	const struct item *item;
	const __u8 *body;

	if (!s)
		return 0;
	item = &AT(s->walk.items, index);
	body = frame_at(&s->walk, item->body);
	__builtin_memset(&s->entry, 0, sizeof(s->entry));
	s->filing.next = item_members_at(&s->walk, item);
	s->filing.child = index;

	switch (layout_of(item->layout)->kind) {
	case KIND_AFI_LIST:
	case KIND_ELP:
	case KIND_RLE:
		entry_list(s, item);
		break;
	case KIND_IID:
	case KIND_PLAIN:
		entry_mapping(s, item);
		break;
	case KIND_APP_DATA:
		entry_app_data(s, item, body);
		break;
	case KIND_OPAQUE_KEY:
		entry_opaque_key(s, item, body);
		break;
	case KIND_NAT:
		entry_nat(s, item, body);
		break;
	case KIND_MULTICAST:
		entry_multicast(s, item);
		break;
	case KIND_SEC_KEY:
		entry_sec_key(s, item, body);
		break;
	case KIND_SRC_DST:
		entry_src_dst(s, body);
		break;
	case KIND_JSON:
		entry_json(s, item, body);
		break;
	default:
		entry_simple(s, item, body);
		break;
	}
	return 0;
}

#endif
