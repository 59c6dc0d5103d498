/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Keeps lcaf_registry: who holds which EID. */
#ifndef LCAF_BPF_TRACK_REGISTRY_H
#define LCAF_BPF_TRACK_REGISTRY_H

#include "copy.h"
#include "events.h"
#include "rows.h"
#include "policy/site_key.h"
#include "tcp/segment.h"

#define TTL_MAX_MINUTES (1U << 27) /* 255 years, whose nanoseconds still fit */

/* The offset of the first AFI in the LCAF @index, or STOP if it has no address. */
static __always_inline __u32 first_afi_at(const struct walk *w, __u32 index)
{
	const struct item *item = &AT(w->items, index);
	const struct layout *layout = layout_of(item->layout);

	if (item->flags & ITEM_IGNORED || !layout->min)
		return STOP;
	return item_members_at(w, item) + layout->before_afi;
}

__global __u32 copy_locator_row(const struct walk *w, struct lcaf_locator *to, __u32 at,
				__u32 after);

/* Copies the locator at @at, which comes after the item @after. Returns the offset of the next. */
__global __u32 copy_locator_row(const struct walk *w, struct lcaf_locator *to, __u32 at,
				__u32 after)
{
	__u32 afi, next = STOP;
	const __u8 *header;

	if (!w || !to)
		return STOP;
	header = frame_at(w, at);
	to->type = NO_TYPE;
	to->priority = header[LOCATOR_PRIORITY];
	to->weight = header[LOCATOR_WEIGHT];
	to->reachable = be16(header + LOCATOR_FLAGS) & LOCATOR_REACHABLE;
	afi = be16(header + LOCATOR_HEADER);
	at += LOCATOR_HEADER + AFI_SIZE;
	if (afi == AFI_LCAF) {
		const __u32 index = item_find(w, after, at), afi_at = first_afi_at(w, index);
		const struct item *item = &AT(w->items, index);

		to->type = (__u16)item_type(w, item);
		next = item->end;
		afi = afi_at == STOP ? AFI_NONE : be16(frame_at(w, afi_at));
		at = afi_at + AFI_SIZE + layout_of(item->layout)->after_afi;
	}
	at = copy_any(w, &to->address, afi, at, after);
	return next == STOP ? at : next;
}

/* Of the record being stored. Returns whether they have changed. */
static __always_inline bool update_locators(struct lcaf_registry_value *row,
					    const struct scratch *s)
{
	const struct item *record = &s->table.record;
	const struct walk *w = &s->walk;
	const __u64 hash = hash_range(w, record->end, record->locators_end);
	__u32 at = record->end;

	if (likely(row->locators_hash == hash))
		return false;
	row->locators_hash = hash;
	row->locator_count = frame_at(w, record->body)[RECORD_LOCATORS];
	__builtin_memset(row->locators, 0, sizeof(row->locators));
	for (__u32 i = 0; i < LOCATORS_KEPT && at < record->locators_end; i++)
		at = copy_locator_row(w, &row->locators[i], at, s->table.index);
	return true;
}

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

/* The EID of the record @index, whose item is @eid: its LCAF, or else the @record itself. */
static __always_inline void registry_key(struct lcaf_registry_key *key, const struct walk *w,
					 const struct item *record, const struct item *eid,
					 __u32 index, const struct lisp_ip *sender)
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
		head.mask_len = frame_at(w, record->body)[RECORD_MASK_LEN];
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

__global int note_change(struct scratch *s, struct lcaf_counters *counters,
			 enum lcaf_reason change);

__global int note_change(struct scratch *s, struct lcaf_counters *counters, enum lcaf_reason change)
{
	if (!s)
		return 0;
	if (change == CHANGE_ARRIVAL)
		COUNT_ACTIVITY(arrivals);
	else if (change == CHANGE_WITHDRAWAL)
		COUNT_ACTIVITY(withdrawals);
	else
		COUNT_ACTIVITY(locator_changes);
	if (s->options.changes_logged && !dry_running)
		report(s, counters,
		       &(struct verdict){ ACTION_LOG, change, NO_TYPE, s->table.record.body },
		       false);
	return 0;
}

__global __u64 session_deadline(const struct lcaf_registry_value *row,
				const struct lisp_ip *sender);

__global __u64 session_deadline(const struct lcaf_registry_value *row, const struct lisp_ip *sender)
{
	const struct lcaf_session *session;
	struct lcaf_session_key key;

	if (!row || !sender)
		return 0;
	key = (struct lcaf_session_key){ *sender, row->server, row->port };
	session = session_find(&key);
	return row_deadline(row, session ? &session->times : NULL);
}

static __always_inline bool is_of_session(const struct lcaf_registry_value *row,
					  const struct lcaf_session_key *key)
{
	return row->transport == TRANSPORT_TCP && row->port == key->port &&
	       row->server == key->server;
}

static __always_inline enum lcaf_state state_before(const struct lcaf_registry_value *row,
						    const struct scratch *s)
{
	if (row->state != STATE_LIVE || row->transport == TRANSPORT_UDP)
		return row_state(row, s->now_ns);
	if (s->walk.found.tcp && is_of_session(row, &s->session.key) &&
	    row->last_ns >= s->session.opened_ns)
		return STATE_LIVE;
	return s->now_ns > session_deadline(row, &s->walk.sender) ? STATE_EXPIRED : STATE_LIVE;
}

static __always_inline __u64 expiry(const struct scratch *s, __u32 ttl)
{
	if (s->walk.found.tcp)
		return ~0ULL;
	if (message_flags(&s->walk) & REGISTER_USES_TTL)
		return s->now_ns + min_u32(ttl, TTL_MAX_MINUTES) * 60ULL * NSEC_PER_SEC;
	return s->now_ns + REGISTRATION_LIFETIME_NS;
}

/* Brings @row up to date with the record being stored. Returns the change, or REASON_NONE. */
static __always_inline enum lcaf_reason update_row(struct lcaf_registry_value *row,
						   const struct scratch *s)
{
	const struct walk *w = &s->walk;
	const enum lcaf_state before = state_before(row, s);
	const __u32 ttl = be32(frame_at(w, s->table.record.body) + RECORD_TTL);
	bool moved;

	if (s->judgement.verdict.action == ACTION_DROP && before == STATE_LIVE)
		return REASON_NONE;
	moved = update_locators(row, s);
	row->transport = w->found.tcp ? TRANSPORT_TCP : TRANSPORT_UDP;
	if (w->found.tcp) {
		row->port = s->session.key.port;
		row->server = s->session.key.server;
	}
	row->ttl = ttl;
	row->last_ns = s->now_ns;
	if (s->judgement.verdict.action == ACTION_DROP) {
		row->reason = s->judgement.forged ? REASON_AUTH : s->judgement.verdict.reason;
		row->authenticated = false;
		row->state = STATE_REFUSED;
		return REASON_NONE;
	}
	row->accepted = true;
	row->reason = REASON_NONE;
	row->authenticated = s->table.record.flags & ITEM_AUTHENTICATED;
	if (!ttl) {
		row->state = STATE_WITHDRAWN;
		return before == STATE_WITHDRAWN ? REASON_NONE : CHANGE_WITHDRAWAL;
	}
	row->expires_ns = expiry(s, ttl);
	row->state = STATE_LIVE;
	if (before == STATE_LIVE)
		return moved ? CHANGE_LOCATORS : REASON_NONE;
	__sync_fetch_and_add(&row->arrivals, 1);
	return CHANGE_ARRIVAL;
}

static __always_inline struct lcaf_registry_value *
registry_make(const struct lcaf_registry_key *key, const struct scratch *s,
	      struct lcaf_counters *counters)
{
	struct lcaf_registry_value *row;

	if (s->judgement.verdict.action == ACTION_DROP) {
		union guest *place = guest_place(&lcaf_registry, GUESTS_OF_REGISTRY, s->now_ns);

		if (!place) {
			COUNT_ACTIVITY(refused_unlisted);
			return NULL;
		}
		place->registry = *key;
	}
	row = row_make(&lcaf_registry, key, &counters->inserted[TABLE_REGISTRY]);
	if (!row)
		return NULL;
	row->first_ns = s->now_ns;
	if (key->eid.afi == AFI_NAME)
		copy_text(row->name, sizeof(row->name), &s->walk,
			  s->table.record.end - key->eid.length - 1U, key->eid.length);
	return row;
}

__global int track_record(struct scratch *s, struct lcaf_counters *counters);

/* Of a Map-Register that is delivered, although the policy may be against it. */
__global int track_record(struct scratch *s, struct lcaf_counters *counters)
{
	struct lcaf_registry_key key;
	struct lcaf_registry_value *row;
	enum lcaf_reason change;

	if (!s || !counters)
		return 0;
	registry_key(&key, &s->walk, &s->table.record, &s->table.item, s->table.record_index,
		     &s->walk.sender);
	row = bpf_map_lookup_elem(&lcaf_registry, &key);
	if (unlikely(!row))
		row = registry_make(&key, s, counters);
	if (!row)
		return 0;
	change = update_row(row, s);
	if (unlikely(change))
		note_change(s, counters, change);
	return 0;
}

__global int track_reject(struct scratch *s);

/* Only of a row that this very session has registered. */
__global int track_reject(struct scratch *s)
{
	struct lcaf_registry_key key;
	struct lcaf_registry_value *row;
	struct lcaf_session_key session;
	__u32 code;

	if (!s || s->walk.found.fault || !s->walk.found.items ||
	    be16(frame_at(&s->walk, s->walk.found.payload_at)) != LISP_CONTROL_PORT)
		return 0;
	session_key(&session, &s->walk, true);
	registry_key(&key, &s->walk, s->walk.items, s->walk.items + record_has_lcaf(s->walk.items),
		     0, &session.router);
	row = bpf_map_lookup_elem(&lcaf_registry, &key);
	if (!row || !is_of_session(row, &session))
		return 0;
	code = *frame_at(&s->walk, s->walk.found.message_at);
	row->reason = (enum lcaf_reason)min_u32(REJECTED_SITE + (__u8)(code - 1), REJECTED_OTHER);
	row->state = STATE_REFUSED;
	return 0;
}

#endif
