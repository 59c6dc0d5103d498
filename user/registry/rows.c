// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/rows.h"

#include <string.h>

#include "abi/server_id.h"
#include "util/text.h"

/* Release 1.1.0 has stored as refused what the policy was against, though the server holds it. */
static bool is_held_against_policy(const struct lcaf_registry_value *row)
{
	return row->state == STATE_REFUSED && row->transport == TRANSPORT_TCP && row->ttl &&
	       row->reason != REASON_AUTH && row->reason < REJECTED_SITE;
}

const struct session *session_of_state(const struct sessions *sessions,
				       const struct table_entry *entry,
				       const struct server_state *ss)
{
	const struct lcaf_session_key key = { entry->registration.sender, ss->server, ss->port };

	return ss->status == STATUS_TCP ? sessions_find(sessions, &key) : NULL;
}

static __u64 longest_deadline(const struct sessions *sessions, const struct table_entry *entry,
			      enum lcaf_transport *transport)
{
	struct lcaf_registry_value row = entry->row;
	struct server_states states;
	__u64 longest = 0;

	if (is_held_against_policy(&row))
		row.state = STATE_LIVE;
	if (row.state != STATE_LIVE)
		return 0;
	states_load(&states, &row, states_capacity(&entry->registration.eid));
	for (const struct server_state *ss = states.at; ss < states.at + SERVER_STATES_MAX; ss++) {
		const struct session *session = session_of_state(sessions, entry, ss);
		const __u64 deadline = state_deadline(ss, session ? &session->times : NULL);

		if (deadline <= longest)
			continue;
		longest = deadline;
		*transport = ss->status == STATUS_TCP ? TRANSPORT_TCP : TRANSPORT_UDP;
	}
	return longest;
}

__u64 row_deadline(const struct sessions *sessions, const struct table_entry *entry)
{
	enum lcaf_transport transport;

	return longest_deadline(sessions, entry, &transport);
}

static enum lcaf_state state_of(const struct lcaf_registry_value *row, __u64 deadline, __u64 now_ns)
{
	if (row->state != STATE_LIVE && !deadline)
		return row->state;
	return now_ns > deadline ? STATE_EXPIRED : STATE_LIVE;
}

enum lcaf_state row_state_at(const struct sessions *sessions, const struct table_entry *entry,
			     __u64 now_ns)
{
	return state_of(&entry->row, row_deadline(sessions, entry), now_ns);
}

struct table_entry row_at(const struct sessions *sessions, const struct table_entry *entry,
			  __u64 now_ns)
{
	struct table_entry dated = *entry;

	dated.row.state = state_of(&entry->row,
				   longest_deadline(sessions, entry, &dated.row.transport), now_ns);
	return dated;
}

struct locator_set locators_of(const struct lcaf_registry_value *row)
{
	struct locator_set set = { { 0 } };

	for (__u32 i = 0; i < min_u32(row->locator_count, LOCATORS_KEPT); i++)
		set.at[i] = hash_word(hash_address(row->locators[i].address.bytes),
				      row->locators[i].address.hash) |
			    1;
	return set;
}

bool locators_meet(const struct locator_set *a, const struct locator_set *b)
{
	for (size_t i = 0; i < (size_t)LOCATORS_KEPT * LOCATORS_KEPT; i++)
		if (a->at[i / LOCATORS_KEPT] &&
		    a->at[i / LOCATORS_KEPT] == b->at[i % LOCATORS_KEPT])
			return true;
	return false;
}

static __u32 length_of(const struct lcaf_registry_key *key)
{
	return key->eid.afi == AFI_MAC && !key->mask_len ? 8 * MAC_SIZE : key->mask_len;
}

int row_compare(const struct table_entry *a, const struct table_entry *b, bool of_one_eid)
{
	const struct lcaf_registry_key *x = &a->registration, *y = &b->registration;
	const int orders[] = {
		ORDER(x->iid, y->iid),
		ORDER(x->eid.afi, y->eid.afi),
		of_one_eid ? ORDER(length_of(y), length_of(x)) : 0,
		memcmp(x->eid.bytes, y->eid.bytes, sizeof(x->eid.bytes)),
		x->eid.afi == AFI_NAME ? strncmp(a->row.name, b->row.name, sizeof(a->row.name)) : 0,
		ORDER(x->mask_len, y->mask_len),
		ORDER(x->eid.hash, y->eid.hash),
	};

	for (size_t i = 0; i < ARRAY_SIZE(orders); i++)
		if (orders[i])
			return orders[i];
	return ip_compare(&x->sender, &y->sender);
}
