/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Makes the key of a record's row in lcaf_registry. */
#ifndef LCAF_BPF_TRACK_REGISTRY_KEY_H
#define LCAF_BPF_TRACK_REGISTRY_KEY_H

#include "judge/site_key.h"
#include "lib/copy.h"
#include "track/tracker.h"

static __always_inline void clear_host_bits(struct lcaf_addr *address, __u32 mask_len)
{
	wire64 *words = (wire64 *)address->bytes;

	if (mask_len < 64) {
		words[0] &= bpf_cpu_to_be64(mask64(mask_len));
		words[1] = 0;
	} else {
		words[1] &= bpf_cpu_to_be64(mask64(mask_len - 64));
	}
}

/* Stacks disagree on the mask-len of one MAC, so it counts only with zeros after it; else 0. */
static __always_inline __u8 mac_prefix_len(const __u8 *mac, __u32 mask_len)
{
	return mask_len < 8 * MAC_SIZE && !(be64(mac) >> 16 << 16 << mask_len) ? (__u8)mask_len : 0;
}

/*
 * Puts the EID of the record at hand into t->row.key. Its mask length is at @mask_at in its header.
 */
static __always_inline void row_key_make(struct tracker *t, const struct walk *w, __u32 mask_at)
{
	const struct item *record = &t->row.record, *eid = &t->row.eid;
	const __u32 afi_at =
		eid->layout == LAYOUT_IID ? eid->body + 4U : record->body + (__u32)RECORD_HEADER;
	const __u8 *address = frame_at(w, afi_at);
	const __u32 afi = be16(address), mask_len = frame_at(w, record->body)[mask_at];
	struct lcaf_registry_key *key = &t->row.key, head = { .iid_mask_len = 32 };

	if (layout_of(eid->layout)->has_instance) {
		head.iid = item_instance(w, eid);
		head.iid_mask_len = item_instance_len(w, eid);
	}
	if (eid->flags & ITEM_PREFIX)
		head.mask_len = (__u8)mask_len;
	else if (afi == AFI_MAC || afi == AFI_MAC48)
		head.mask_len = mac_prefix_len(address + AFI_SIZE, mask_len);
	copy_words(key, &head, offsetof(struct lcaf_registry_key, eid));
	if (afi_is_ip(afi)) {
		copy_ip(&key->eid, afi, address + AFI_SIZE);
		clear_host_bits(&key->eid, key->mask_len);
	} else {
		copy_last(w, &key->eid, afi == AFI_MAC48 ? AFI_MAC : afi, afi_at + AFI_SIZE,
			  record->end, t->row.record_index);
	}
}

/*
 * Makes the next record the one at hand, with its key. Returns whether it is one that gets a row.
 */
static __always_inline bool take_next_record(struct tracker *t, const struct walk *w)
{
	const __u32 index = AT(w->record_items, t->row.next_record++);
	const struct item *record = &AT(w->items, index);

	if (unlikely(record->flags & ITEM_SKIPPED))
		return false;
	t->row.record_index = index;
	t->row.record = *record;
	t->row.eid = record[record_has_lcaf(record)];
	/* The sender goes in by whole words too, with the pads behind it. */
	ip_copy(t->row.key.sender.bytes, t->exchange.router.bytes, AFI_IPV6);
	copy_words(&t->row.key.sender.afi, &(__u16[4]){ t->exchange.router.afi }, sizeof(__u64));
	row_key_make(t, w, RECORD_MASK_LEN);
	return true;
}

/* Hashes the first @size bytes of the row's key. */
static __always_inline __u64 row_key_hash(const struct row_work *r, __u64 hash, __u32 size)
{
	__unroll
	for (__u32 i = 0; i < size / sizeof(__u64); i++)
		hash = hash_word(hash, ((const wire64 *)&r->key)[i]);
	return hash_word(hash, 0);
}

#endif
