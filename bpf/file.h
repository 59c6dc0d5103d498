/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Counts the items of a message, and files them in their tables. */
#ifndef LCAF_BPF_FILE_H
#define LCAF_BPF_FILE_H

#include "count.h"
#include "entries.h"

/*
 * Counts one sighting of s->entry.key. Returns the value to bring up to date, or NULL if
 * s->entry.value has been inserted whole. An entry that exists is never updated through the
 * helper, which would take the LRU lock and move it.
 */
static __always_inline void *table_count(struct scratch *s, struct lcaf_counters *counters,
					 void *table, enum lcaf_kind kind)
{
	struct lcaf_seen *seen = bpf_map_lookup_elem(table, &s->entry.key);

	if (!seen) {
		s->entry.value.seen = s->filing.seen;
		if (!bpf_map_update_elem(table, &s->entry.key, &s->entry.value, BPF_NOEXIST)) {
			counters->inserted[kind]++;
			return NULL;
		}
		/* Another CPU was first. */
		seen = bpf_map_lookup_elem(table, &s->entry.key);
		if (!seen)
			return NULL;
	}
	__sync_fetch_and_add(&seen->count, 1);
	return seen;
}

/* The words from @offset to @size, both constants. */
static __always_inline void copy_words(void *to, const void *from, __u32 offset, __u32 size)
{
#pragma unroll
	for (__u32 i = offset / sizeof(__u64); i < size / sizeof(__u64); i++)
		((wire64 *)to)[i] = ((const wire64 *)from)[i];
}

static __always_inline void table_file(struct scratch *s, struct lcaf_counters *counters,
				       void *table, enum lcaf_kind kind, __u32 value_size)
{
	void *value = table_count(s, counters, table, kind);

	if (value) {
		s->entry.value.seen = s->filing.seen;
		copy_words(value, &s->entry.value, offsetof(struct lcaf_seen, last_ns), value_size);
	}
}

__global int file_entry(struct scratch *s, struct lcaf_counters *counters, enum lcaf_kind kind);

/* The verifier wants the map of each lookup known, hence a case for each table. */
__global int file_entry(struct scratch *s, struct lcaf_counters *counters, enum lcaf_kind kind)
{
#define TABLE(kind, table)                                                       \
	case kind:                                                               \
		table_file(s, counters, &(table), kind, sizeof(*(table).value)); \
		break

	if (!s || !counters)
		return 0;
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

__global int file_registrant(struct scratch *s, struct lcaf_counters *counters, __u32 index);

__global int file_registrant(struct scratch *s, struct lcaf_counters *counters, __u32 index)
{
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

/*
 * The common record, whose EID is one IP prefix. Its entry remembers that lcaf_registrant knows
 * the sender, which spares a periodic Map-Register the second lookup.
 */
static __always_inline void file_prefix(struct scratch *s, struct lcaf_counters *counters,
					__u32 index, const struct item *record)
{
	const bool registering = s->walk.found.message == MSG_MAP_REGISTER;
	const __u32 afi = record->flags & ITEM_IPV6 ? AFI_IPV6 : AFI_IPV4;
	struct lcaf_mapping_value *value = &s->entry.value.mapping;
	struct lcaf_prefix_key *key = &s->entry.key.prefix;
	bool known = false;

	*key = (struct lcaf_prefix_key){
		.iid = record_instance(&s->walk, index),
		.iid_mask_len = 32,
		.mask_len = s->filing.mask_len,
	};
	copy_ip(&key->address, &s->walk, record->end - ip_size(afi), afi);
	set_mapping(value, &s->filing);
	value->registered = registering;
	value->pad = 0;
	__builtin_memset(value->name, 0, sizeof(value->name));

	if (record->flags & ITEM_WRAPPED)
		value = table_count(s, counters, &lcaf_iid, KIND_IID);
	else
		value = table_count(s, counters, &lcaf_plain, KIND_PLAIN);
	if (value) {
		known = value->registered && same_sender(&value->seen.sender, &s->walk.sender);
		copy_words(value, &s->filing.seen, offsetof(struct lcaf_seen, last_ns),
			   sizeof(value->seen));
		set_mapping(value, &s->filing);
		value->registered = registering;
	}
	if (registering && !known)
		file_registrant(s, counters, index);
}

static __always_inline void file_item(struct scratch *s, struct lcaf_counters *counters,
				      __u32 index, const struct item *item)
{
	const enum lisp_message message = s->walk.found.message;
	bool fileable = item->body >= s->filing.skip_until;

	s->filing.seen.role = item_role(item);
	if (item->layout == LAYOUT_RECORD) {
		const __u32 afi = be16(frame_at(&s->walk, item->body + (__u32)RECORD_HEADER));

		s->filing.record = index;
		read_mapping(s, item);
		if (item->flags & ITEM_PREFIX) {
			file_prefix(s, counters, index, item);
			return;
		}
		fileable = afi != AFI_LCAF && afi != AFI_NONE;
	} else if (item->flags & ITEM_IGNORED && fileable) {
		/* One more, since an empty LCAF at its very end has its body there. */
		s->filing.skip_until = item->end + 1U;
		fileable = false;
	}

	if (message == MSG_MAP_REGISTER)
		file_registrant(s, counters, index);
	if (fileable && (message != MSG_INFO_REPLY || item->layout == LAYOUT_NAT)) {
		entry_build(s, index);
		file_entry(s, counters, layout_of(item->layout)->kind);
	}
}

__global int account_item(struct scratch *s, struct lcaf_counters *counters, __u32 index);

__global int account_item(struct scratch *s, struct lcaf_counters *counters, __u32 index)
{
	const struct item *item;

	if (!s || !counters)
		return 0;
	item = &AT(s->walk.items, index);
	if (item->layout != LAYOUT_RECORD) {
		count_lcaf(counters, &s->walk, item);
		if (item->flags & ITEM_PREFIX)
			return 0; /* filed with its record */
	}
	if (s->filing.learning)
		file_item(s, counters, index, item);
	return 0;
}

struct account_context {
	struct scratch *s;
	struct lcaf_counters *counters;
};

static long account_step(__u32 index, void *context)
{
	const struct account_context *c = context;

	account_item(c->s, c->counters, index);
	return LOOP_CONTINUE;
}

/* Requests teach nothing: a scan must not flush the tables. */
static __always_inline bool teaches(enum lisp_message message)
{
	return message == MSG_MAP_REGISTER || message == MSG_MAP_REPLY ||
	       message == MSG_MAP_NOTIFY || message == MSG_INFO_REPLY;
}

__global int account(struct scratch *s, struct lcaf_counters *counters, bool delivered);

/* Counts everything. Files only what was read to its end, without a fault, and @delivered. */
__global int account(struct scratch *s, struct lcaf_counters *counters, bool delivered)
{
	struct account_context context = { s, counters };
	const struct walk_result *found;
	struct filing *f;

	if (!s || !counters)
		return 0;
	found = &s->walk.found;
	f = &s->filing;
	count_message(counters, &s->walk, &s->judgement.verdict, delivered);

	f->learning = delivered && !found->fault && teaches(found->message);
	if (f->learning) {
		f->skip_until = 0;
		f->seen.count = 1;
		f->seen.first_ns = f->seen.last_ns = bpf_ktime_get_coarse_ns();
		f->seen.sender = s->walk.sender;
		f->seen.message = found->message;
	}
	bounded_loop(found->items, account_step, &context);
	return 0;
}

#endif
