// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "learn/claims.h"

#include <string.h>

static struct registration make(const struct lisp_ip *sender, __u32 iid, __u32 iid_len,
				enum lisp_afi afi, const __u8 *bytes, __u8 mask_len)
{
	struct registration r = { *sender, { iid, iid | ~mask32(iid_len) } };

	if (afi_is_ip(afi)) {
		r.eid = (struct prefix){ .ip.afi = afi, .len = mask_len };
		memcpy(r.eid.ip.bytes, bytes, sizeof(r.eid.ip.bytes));
		r.eid = prefix_network(&r.eid);
	} else if (afi == AFI_MAC || afi == AFI_MAC48 || afi == AFI_NAME) {
		r.eid.ip.afi = afi == AFI_NAME ? AFI_NAME : AFI_MAC;
	}
	return r;
}

struct registration registration_blurred(struct registration r)
{
	if (!afi_is_ip(r.eid.ip.afi))
		r.eid.ip.afi = AFI_NONE;
	return r;
}

struct registration registration_of_row(const struct lcaf_registry_key *key)
{
	return make(&key->sender, key->iid, key->iid_mask_len, key->eid.afi, key->eid.bytes,
		    key->mask_len);
}

struct registration registration_of_registrant(const struct lcaf_registrant_key *key)
{
	const struct lcaf_claim *claim = &key->claim;

	return make(&key->sender, claim->iid, claim->iid_mask_len, claim->afi, claim->bytes,
		    claim->mask_len);
}

struct registration registration_of_entry(const struct table_entry *entry)
{
	const struct lcaf_prefix_key *key = &entry->key.prefix;

	return make(&entry->value.seen.sender, key->iid, key->iid_mask_len, key->address.afi,
		    key->address.bytes, key->mask_len);
}

int registration_compare_sites(const struct registration *a, const struct registration *b)
{
	const int sender = ip_compare(&a->sender, &b->sender);

	if (sender)
		return sender;
	return a->iids.first != b->iids.first ? ORDER(a->iids.first, b->iids.first) :
						ORDER(a->iids.last, b->iids.last);
}

int registration_compare(const void *left, const void *right)
{
	const struct registration *a = left, *b = right;
	int order = registration_compare_sites(a, b);

	if (!order)
		order = ip_compare(&a->eid.ip, &b->eid.ip);
	return order ? order : ORDER(a->eid.len, b->eid.len);
}
