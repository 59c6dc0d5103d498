/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Keys and values of lcaf_registry and lcaf_router, which say who holds an EID and which routers
 * are alive. A public interface: see docs/maps.md. Times are CLOCK_MONOTONIC, to a tick.
 */
#ifndef LCAF_ABI_REGISTRY_H
#define LCAF_ABI_REGISTRY_H

#include "abi/session.h"
#include "abi/state.h"
#include "abi/tables.h"

#define ENTRIES_REGISTRY 120000
#define ENTRIES_ROUTER 24576
#define MEMBERS_ENTRIES(rows) ((rows) / 32 + 256)
/*
 * Of lcaf_guests: two queues, each for a quarter of the smaller of those tables, and their heads.
 */
#define UNREGISTERED_SLOTS(entries) (2 * ((entries) / 4 + 2))
#define LOCATORS_KEPT 4
#define REGISTRATION_LIFETIME_NS (180 * NSEC_PER_SEC) /* RFC 9301 8.2 */

/* The same for every way to write an EID: no host bits, instance 0 if bare, AFI 6 for any MAC. */
struct lcaf_registry_key {
	__u32 iid;
	__u8 iid_mask_len; /* below 32: a range of instances */
	__u8 mask_len;	   /* of an IP prefix */
	__u16 pad;
	struct lcaf_addr eid;
	struct lisp_ip sender;
	__u32 pad2;
};

enum __packed lcaf_state {
	STATE_NEW, /* the row is being filled in */
	STATE_LIVE,
	STATE_WITHDRAWN,
	STATE_REFUSED,
	STATE_EXPIRED, /* never stored: a live row past its expires_ns */
};
#define STATE_COUNT (STATE_EXPIRED + 1)

enum __packed lcaf_transport {
	TRANSPORT_UDP,
	TRANSPORT_TCP,
};

enum row_flag {
	ROW_DESCRIBED = 1, /* it is counted in its entries of lcaf_members */
	ROW_IS_COPY = 2,   /* see track/previous.h */
	/* The daemon has put it back, and its router has said nothing of it since. */
	ROW_REMEMBERED = 4,
	ROW_WAS_SHARED = 8, /* when it was put back, other routers held its EID too */
	ROW_CONTESTED = 16, /* Another router has registered the EID: see row_note_contest(). */
};

struct lcaf_locator {
	struct lcaf_addr address; /* of an LCAF, its first address */
	__u16 type;		  /* of an LCAF, or NO_TYPE */
	__u8 priority, weight;
	bool reachable;
	__u8 row_flags; /* in the first, and of the whole row: enum row_flag */
	__u8 pad[2];
};

struct lcaf_registry_value {
	bool accepted; /* the policy has admitted this sender's record at some time */
	enum lcaf_state state;
	enum lcaf_reason reason; /* why it is refused, or why the policy is against a live one */
	enum lcaf_transport transport;
	bool authenticated;
	__u8 locator_count; /* in the record; only the first are kept */
	__u16 port;	    /* over TCP, with @server: the key of a session that holds it */
	__u64 first_ns, last_ns;
	__u64 expires_ns; /* of its last record that was no forgery; over TCP, none */
	__u64 arrivals;
	__u64 locators_hash; /* of all their bytes */
	__u32 ttl;	     /* minutes */
	__u32 server;
	struct lcaf_locator locators[LOCATORS_KEPT];
	char name[64]; /* the EID, if it is a name, at greater length; after the NUL, see
			  track/server_state.h */
};

/* A record of the journal: a row as it is just after a change. */
struct lcaf_change {
	__u64 time_ns;
	__u64 lapsed_ns; /* when it expired, if it had before this change; else 0 */
	struct lcaf_registry_key key;
	struct lcaf_registry_value row;
	/*
	 * If it is not 0, nothing has changed. The router has registered a live row again, so long
	 * after its last word to that server, and another router has registered the EID in between.
	 */
	__u64 interval_ns;
};

#define PLACE_EID LOCATORS_KEPT

/* Of lcaf_members: what is inside the LCAFs of rows. Rows that are alike share entries. */
struct lcaf_members_key {
	__u64 hash;  /* the row's locators_hash, or eid_hash() */
	__u64 place; /* the locator's index, or PLACE_EID */
};

struct lcaf_members {
	__u64 rows;
	__u64 count;
	/* Of an EID: its two addresses, with their mask lengths as tags. @list.seen is unused. */
	struct lcaf_list_value list;
};

/* Without a branch, since the verifier would follow every combination of a row's locators. */
static __always_inline bool locator_has_members(const struct lcaf_locator *locator)
{
	const __u64 lists = BIT(LCAF_AFI_LIST) | BIT(LCAF_ELP) | BIT(LCAF_RLE);

	return lists >> (locator->type & 63) & all_if_below(locator->type, 64) & 1;
}

static __always_inline bool eid_has_members(const struct lcaf_addr *eid)
{
	return eid->afi == AFI_LCAF &&
	       (eid->bytes[0] == LCAF_MULTICAST || eid->bytes[0] == LCAF_SRC_DST);
}

/* With the sender, so that EIDs collide here no sooner than their rows do. */
static __always_inline __u64 eid_hash(const struct lcaf_registry_key *key)
{
	const wire64 *sender = (const wire64 *)key->sender.bytes;

	return ((sender[0] * GOLDEN_RATIO ^ sender[1]) * GOLDEN_RATIO ^ key->iid) * GOLDEN_RATIO ^
	       ((__u64)key->eid.hash << 32 | (__u32)key->eid.length << 8 | key->eid.bytes[0]);
}

struct lcaf_router_value {
	bool accepted;		      /* the policy has admitted a Map-Register of it */
	enum lcaf_reason last_reason; /* of the last drop, or would-be drop */
	bool has_ids;
	__u8 pad;
	__u32 last_drop_s; /* The second of that drop, or 0 if an earlier release has counted it. */
	__u64 first_ns, last_ns;
	__u64 dropped, would_drop;
	__u64 messages[POLICY_MESSAGES];
	__u8 xtr_id[XTR_ID];
	__u8 site_id[SITE_ID];
};

/* For each CPU, with room to spare. */
struct lcaf_activity {
	__u64 arrivals;
	__u64 withdrawals;
	__u64 locator_changes;
	__u64 refused_unlisted; /* refused records that got no row in lcaf_registry */
	__u64 senders_unlisted; /* messages whose sender got no row in lcaf_router */
	__u64 skipped;		/* registered records whose EID is of unknown type */
	__u64 forged;		/* Map-Registers with a wrong key, whichever check refused them */
	__u64 dropped;		/* other sound Map-Registers, and TCP segments, that were dropped */
	__u64 refusals;		/* live rows that a Reject has ended */
	__u64 snapped;		/* datagrams and segments that a mirror has cut short */
	__u64 lookups;		/* rows made in lcaf_lookup */
	__u64 further_eids;	/* asked for after the first of a Map-Request, and so in no row */
	__u64 serverless;	/* questions to an address that got no slot in lcaf_server */
	__u64 requests_missed;	/* of this host, that could not be read or remembered */
	__u64 changes_lost;	/* to a full journal */
	__u64 pairless;		/* questions that got no slot in lcaf_pair */
	__u64 spare[16];
};

/* When what was registered over TCP at @then_ns expires. @session is NULL if it is in no table. */
static __always_inline __u64 session_deadline(__u64 then_ns, const struct session_times *session)
{
	if (!session || session->state == SESSION_NEW || then_ns < session->previous_opened_ns)
		return then_ns + REGISTRATION_LIFETIME_NS;
	if (then_ns < session->opened_ns)
		return session->previous_ended_ns + REGISTRATION_LIFETIME_NS;
	return session->state == SESSION_OPEN ? ~0ULL :
						session->ended_ns + REGISTRATION_LIFETIME_NS;
}

static __always_inline enum lcaf_state row_state(const struct lcaf_registry_value *row,
						 __u64 now_ns)
{
	return row->state == STATE_LIVE && now_ns > row->expires_ns ? STATE_EXPIRED : row->state;
}

#endif
