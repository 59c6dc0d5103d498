/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Files the items of a message in their tables. */
#ifndef LCAF_BPF_FILE_H
#define LCAF_BPF_FILE_H

#include "entries.h"

/*
 * The verifier inlines a lookup only if it always has the same map. The asm, different for each
 * table, keeps clang from merging the lookups of several into one call.
 */
#define table_find(table, kind, key)                           \
	({                                                     \
		void *found = bpf_map_lookup_elem(table, key); \
		__asm__ volatile("" : : "i"(kind));            \
		found;                                         \
	})

/* The words from @offset to @size, both constants. */
static __always_inline void copy_words(void *to, const void *from, __u32 offset, __u32 size)
{
#pragma unroll
	for (__u32 i = offset / sizeof(__u64); i < size / sizeof(__u64); i++)
		((wire64 *)to)[i] = ((const wire64 *)from)[i];
}

/* An entry that exists is changed in place: the helper would take the LRU lock and move it. */
static __always_inline void table_file(struct scratch *s, struct lcaf_counters *counters,
				       void *table, enum lcaf_kind kind, __u32 value_size)
{
	struct lcaf_seen *seen = table_find(table, kind, &s->entry.key);

	if (!seen) {
		if (!bpf_map_update_elem(table, &s->entry.key, &s->entry.value, BPF_NOEXIST)) {
			counters->inserted[kind]++;
			return;
		}
		/* Another CPU was first. */
		seen = bpf_map_lookup_elem(table, &s->entry.key);
		if (!seen)
			return;
	}
	__sync_fetch_and_add(&seen->count, 1);
	copy_words(seen, &s->entry.value, offsetof(struct lcaf_seen, last_ns), value_size);
}

__global int file_entry(__u32 slot, struct lcaf_counters *counters, enum lcaf_kind kind);

/* The verifier wants the map of each lookup known, hence a case for each table. */
__global int file_entry(__u32 slot, struct lcaf_counters *counters, enum lcaf_kind kind)
{
	struct scratch *s = this_scratch(slot);

#define TABLE(kind, table)                                                       \
	case kind:                                                               \
		table_file(s, counters, &(table), kind, sizeof(*(table).value)); \
		break

	if (!s || !counters)
		return 0;
	s->entry.value.seen = s->filing.seen;
	switch (kind) {
		TABLE(KIND_NULL, lcaf_null);
		TABLE(KIND_AFI_LIST, lcaf_afi_list);
		TABLE(KIND_IID, lcaf_iid);
		TABLE(KIND_ASN, lcaf_asn);
		TABLE(KIND_APP_DATA, lcaf_app_data);
		TABLE(KIND_GEO, lcaf_geo);
		TABLE(KIND_OPAQUE_KEY, lcaf_opaque_key);
		TABLE(KIND_NAT, lcaf_nat);
		TABLE(KIND_NONCE, lcaf_nonce);
		TABLE(KIND_MULTICAST, lcaf_multicast);
		TABLE(KIND_ELP, lcaf_elp);
		TABLE(KIND_SEC_KEY, lcaf_sec_key);
		TABLE(KIND_SRC_DST, lcaf_src_dst);
		TABLE(KIND_RLE, lcaf_rle);
		TABLE(KIND_JSON, lcaf_json);
		TABLE(KIND_KEY_VALUE, lcaf_key_value);
		TABLE(KIND_ENCAP, lcaf_encap);
		TABLE(KIND_SERVICE_PATH, lcaf_svc_path);
		TABLE(KIND_VENDOR, lcaf_vendor);
		TABLE(KIND_PLAIN, lcaf_plain);
	default:
		break;
	}
	return 0;
#undef TABLE
}

__global int file_registrant(__u32 slot, struct lcaf_counters *counters, __u32 index);

__global int file_registrant(__u32 slot, struct lcaf_counters *counters, __u32 index)
{
	struct scratch *s = this_scratch(slot);

	if (!s || !counters || !item_claim(&s->walk, index, &s->registrant.claim))
		return 0;
	s->registrant.sender = s->walk.sender;
	if (!bpf_map_lookup_elem(&lcaf_registrant, &s->registrant) &&
	    !bpf_map_update_elem(&lcaf_registrant, &s->registrant, &s->filing.seen.last_ns,
				 BPF_NOEXIST))
		counters->inserted[INSERTED_REGISTRANTS]++;
	return 0;
}

static __always_inline bool same_sender(const struct lisp_ip *a, const struct lisp_ip *b)
{
	const wire64 *x = (const wire64 *)a->bytes, *y = (const wire64 *)b->bytes;

	return x[0] == y[0] && x[1] == y[1] && a->afi == b->afi;
}

static __always_inline void prefix_key(struct lcaf_prefix_key *key, const struct walk *w,
				       const struct item *record)
{
	const __u32 afi = record_afi(record);

	key->iid = record->flags & ITEM_WRAPPED ? be32(frame_at(w, record[1].body)) : 0;
	key->iid_mask_len = 32;
	key->mask_len = frame_at(w, record->body)[RECORD_MASK_LEN];
	key->pad = 0;
	copy_ip(&key->address, w, record->end - ip_size(afi), afi);
}

/*
 * The common case: a prefix that has its entry, with an IP address as its first locator. The entry
 * tells whether lcaf_registrant knows this sender, which spares a periodic Map-Register a second
 * lookup. Returns false, having changed no table, in any other case.
 */
static __always_inline bool refresh_prefix(struct scratch *s, struct lcaf_counters *counters,
					   __u32 index, const struct item *record)
{
	const struct walk *w = &s->walk;
	const __u32 at = record->end + (__u32)LOCATOR_HEADER, afi = be16(frame_at(w, at));
	const bool registering = w->found.message == MSG_MAP_REGISTER;
	struct lcaf_prefix_key *key = &s->entry.key.prefix;
	struct lcaf_mapping_value *value;

	s->filing.record = index;
	if ((record->flags & (ITEM_PREFIX | ITEM_NEGATIVE)) != ITEM_PREFIX || !afi_is_ip(afi))
		return false;
	prefix_key(key, w, record);
	if (record->flags & ITEM_WRAPPED)
		value = table_find(&lcaf_iid, KIND_IID, key);
	else
		value = table_find(&lcaf_plain, KIND_PLAIN, key);
	if (!value)
		return false;

	__sync_fetch_and_add(&value->seen.count, 1);
	value->seen.last_ns = s->filing.seen.last_ns;
	copy_ip(&value->locator, w, at + AFI_SIZE, afi);
	value->ttl = be32(frame_at(w, record->body) + RECORD_TTL);
	value->locators = frame_at(w, record->body)[RECORD_LOCATORS];
	value->seen.message = w->found.message;
	value->seen.role = ROLE_EID;
	if (value->registered == registering && same_sender(&value->seen.sender, &w->sender))
		return true;
	value->seen.sender = w->sender;
	value->registered = registering;
	if (registering)
		file_registrant(s->slot, counters, index);
	return true;
}

/* Otherwise its EID is absent, or is an LCAF that has its own turn. */
static __always_inline bool record_has_entry(const struct walk *w, const struct item *record)
{
	const __u32 afi = be16(frame_at(w, record->body + (__u32)RECORD_HEADER));

	return record->flags & ITEM_PREFIX || (afi != AFI_LCAF && afi != AFI_NONE);
}

static __always_inline void file_item(struct scratch *s, struct lcaf_counters *counters,
				      __u32 index, const struct item *item)
{
	const enum lisp_message message = s->walk.found.message;
	bool fileable = item->body >= s->filing.skip_until;
	enum lcaf_kind kind;

	s->filing.seen.role = item_role(item);
	if (item->layout == LAYOUT_RECORD) {
		fileable = record_has_entry(&s->walk, item);
	} else if (item->flags & ITEM_IGNORED && fileable) {
		/* One more, since an empty LCAF at its very end has its body there. */
		s->filing.skip_until = item->end + 1U;
		fileable = false;
	}
	if (message == MSG_MAP_REGISTER && item_role(item) == ROLE_EID)
		file_registrant(s->slot, counters, index);
	if (!fileable || (message == MSG_INFO_REPLY && item->layout != LAYOUT_NAT))
		return;

	index += !!(item->flags & ITEM_WRAPPED);
	kind = layout_of(AT(s->walk.items, index).layout)->kind;
	if (kind == KIND_IID || kind == KIND_PLAIN)
		read_mapping(s);
	entry_build(s, index);
	file_entry(s->slot, counters, kind);
}

#endif
