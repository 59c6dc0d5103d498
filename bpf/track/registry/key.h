/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Makes the key of a record's row in lcaf_registry. */
#ifndef LCAF_BPF_TRACK_REGISTRY_KEY_H
#define LCAF_BPF_TRACK_REGISTRY_KEY_H

#include "judge/site_key.h"
#include "lib/copy.h"
#include "path/scratch.h"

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
 * The EID of the record @index, whose item is @eid: its LCAF, or else the @record itself. Its mask
 * length is at @mask_at in the header.
 */
static __always_inline void registry_key(struct lcaf_registry_key *key, const struct walk *w,
					 const struct item *record, const struct item *eid,
					 __u32 index, __u32 mask_at, const struct lisp_ip *sender)
{
	const __u32 afi_at =
		eid->layout == LAYOUT_IID ? eid->body + 4U : record->body + (__u32)RECORD_HEADER;
	const __u8 *address = frame_at(w, afi_at);
	const __u32 afi = be16(address);
	struct lcaf_registry_key head = { .iid_mask_len = item_instance_len(w, eid),
					  .sender = *sender };

	if (layout_of(eid->layout)->has_instance)
		head.iid = item_instance(w, eid);
	if (eid->flags & ITEM_PREFIX)
		head.mask_len = frame_at(w, record->body)[mask_at];
	else if (unlikely(afi == AFI_MAC || afi == AFI_MAC48))
		head.mask_len =
			mac_prefix_len(address + AFI_SIZE, frame_at(w, record->body)[mask_at]);
	store_words(key, &head, offsetof(struct lcaf_registry_key, eid));
	store_words(&key->sender, &head.sender,
		    sizeof(head) - offsetof(struct lcaf_registry_key, sender));
	if (afi_is_ip(afi)) {
		copy_ip(&key->eid, afi, address + AFI_SIZE);
		clear_host_bits(&key->eid, head.mask_len);
	} else {
		copy_last(w, &key->eid, afi == AFI_MAC48 ? AFI_MAC : afi, afi_at + AFI_SIZE,
			  record->end, index);
	}
}

/* Sets s->row.key to that of s->row.record at s->question.router. */
GLOBAL(int row_key_make(struct scratch *s, __u32 mask_at))
{
	if (s)
		registry_key(&s->row.key, &s->walk, &s->row.record, &s->row.eid,
			     s->row.record_index, mask_at % 16, &s->question.router);
	return 0;
}

/* Makes the next item the record at hand, if it is one that gets a row. Returns whether it has. */
static __always_inline bool take_next_record(struct scratch *s)
{
	const __u32 index = s->row.next_item++;
	const struct item *record = &AT(s->walk.items, index);

	if (record->layout != LAYOUT_RECORD || unlikely(record->flags & ITEM_SKIPPED))
		return false;
	s->row.record_index = index;
	s->row.record = *record;
	s->row.eid = record[record_has_lcaf(record)];
	s->row.next_item += record_has_lcaf(record);
	return true;
}

/* The same, and sets s->row.key for s->question.router. */
static __always_inline bool take_next_key(struct scratch *s)
{
	if (!take_next_record(s))
		return false;
	row_key_make(s, RECORD_MASK_LEN);
	return true;
}

/* What a step of a loop over the records returns. */
static __always_inline long until_last_item(const struct scratch *s)
{
	return s->row.next_item < s->walk.found.items ? LOOP_CONTINUE : LOOP_BREAK;
}

/* Of the first @size bytes of s->row.key. */
static __always_inline __u64 row_key_hash(const struct scratch *s, __u64 hash, __u32 size)
{
	__unroll
	for (__u32 i = 0; i < size / sizeof(__u64); i++)
		hash = hash_word(hash, ((const wire64 *)&s->row.key)[i]);
	return hash_word(hash, 0);
}

#endif
