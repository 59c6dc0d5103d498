// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/rejudge.h"

#include <string.h>

#include "message/analysis.h"

#define MADE_UP_MAX 256

static __u8 *put(__u8 *at, __u64 value, size_t size)
{
	while (size--)
		*at++ = (__u8)(value >> 8 * size);
	return at;
}

/* One record without locators. An EID that is an LCAF is not kept, and becomes no address. */
static __u8 *put_registration(__u8 *at, const struct table_entry *entry)
{
	const struct lcaf_registry_key *key = &entry->registration;
	const bool is_name = key->eid.afi == AFI_NAME, plain = key->eid.afi != AFI_LCAF;
	const size_t size = is_name ? strnlen(entry->row.name, sizeof(entry->row.name) - 1) + 1 :
				      plain * key->eid.length;
	__u8 *start = at;

	at = put(at + STREAM_HEADER, (__u32)LISP_MAP_REGISTER << 28 | 1, 4) + 12;
	at[RECORD_MASK_LEN] = key->mask_len;
	at = put(put(at + RECORD_HEADER, AFI_LCAF, 2), LCAF_IID << 8 | key->iid_mask_len % 32, 4);
	at = put(put(put(at, 4 + AFI_SIZE + size, 2), key->iid, 4), plain ? key->eid.afi : AFI_NONE,
		 2);
	at = mempcpy(at, is_name ? (const void *)entry->row.name : key->eid.bytes, size);
	at = put(at, STREAM_MARKER, STREAM_MARKER_SIZE);
	put(put(start, STREAM_REGISTRATION, 2), (size_t)(at - start), 2);
	return at;
}

/* A segment from the row's sender that registers it. IP lengths of 0 stand for the whole frame. */
static __u32 make_up(__u8 *frame, const struct table_entry *entry)
{
	const struct lisp_ip *sender = &entry->registration.sender;
	const bool ipv6 = sender->afi == AFI_IPV6;
	__u8 *ip = put(frame + ETHER_ADDRESSES, ipv6 ? ETHER_IPV6 : ETHER_IPV4, 2);
	__u8 *tcp = ip + (ipv6 ? IPV6_HEADER : IPV4_HEADER);

	ip[0] = ipv6 ? 0x60 : 0x45;
	ip[ipv6 ? 6 : 9] = PROTO_TCP;
	memcpy(ip + (ipv6 ? 8 : 12), sender->bytes, ip_size(sender->afi));
	put(tcp + 2, LISP_CONTROL_PORT, 2);
	tcp[12] = TCP_HEADER / 4 << 4;
	return (__u32)(put_registration(tcp + TCP_HEADER, entry) - frame);
}

static int read_policy(struct rejudge *r)
{
	struct policy_view view;
	int err = policy_view_open(&view, r->maps);

	err = err ?: policy_view_pages(&view, &r->pages);
	policy_view_close(&view);
	if (!err)
		r->pages->policy = view.head;
	r->analysis = zalloc(1, sizeof(*r->analysis));
	return err;
}

int rejudge_row(struct rejudge *r, struct table_entry *entry)
{
	struct lcaf_registry_value *row = &entry->row;
	__u8 frame[MADE_UP_MAX] = { 0 };
	const struct decision *v;
	int err;

	if (row->state != STATE_LIVE || !row->reason)
		return 0;
	err = r->analysis ? 0 : read_policy(r);
	/* The made-up message has neither the row's LCAFs nor its key. */
	if (err || (row->reason == REASON_TYPE && r->pages->policy.has_types) ||
	    (row->reason == REASON_SITE && r->pages->policy.has_sites &&
	     entry->registration.eid.afi == AFI_LCAF))
		return err;
	analysis_walk_framed(r->analysis, &r->pages->policy, frame, make_up(frame, entry));
	analysis_judge(r->analysis, r->pages);
	v = &r->analysis->judgement.decision;
	if (v->action != ACTION_DROP || v->reason == REASON_AUTH || v->reason == REASON_TYPE)
		row->reason = REASON_NONE;
	else if (v->reason == REASON_SITE || v->reason == REASON_TCP || v->reason == REASON_MESSAGE)
		row->reason = v->reason;
	return 0;
}

void rejudge_free(struct rejudge *r)
{
	free(r->pages);
	free(r->analysis);
}
