/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A policy as the classifier reads it: one array of pages, built whole by userspace and swapped
 * in by a single pointer update. That is what makes an apply atomic.
 *
 *   page 0: struct policy_head | struct site_node[] | their index | the sieve, if it has `flood` |
 *   struct keyring[] and struct hmac_key[], if it has keys | struct site[] | the policy as text
 */
#ifndef LCAF_JUDGE_POLICY_H
#define LCAF_JUDGE_POLICY_H

#include "abi/state.h"
#include "judge/hmac.h"
#include "parser/walk.h"

#define POLICY_PAGE_SIZE 4096
#define POLICY_PREFIXES_MAX 250000U /* senders, instances and EIDs together */
#define SITE_NAME_MAX 119

/* Indexes of policy.types beyond the type numbers. */
enum policy_type {
	POLICY_SERVICE_PATH = LCAF_TYPES, /* type 17 at Length 4 */
	POLICY_PLAIN,
	POLICY_UNKNOWN, /* any that the profile does not know */
	POLICY_TYPES = LCAF_TYPES + 8,
};

struct policy {
	bool enforce;
	enum lcaf_profile profile;
	bool has_types;
	bool has_sites;
	bool has_vendors;
	__u8 vendor_count;
	/*
	 * It has sites, rate limits or `flood`, or drops fragments, some type or unasked replies:
	 * hidden frames fail closed.
	 */
	bool strict;
	bool mirror; /* `mode: mirror`, which does not enforce */
	enum lcaf_action faults[POLICY_FAULTS];
	/* Here and in the rates, MSG_UNKNOWN has the strictest of the others, for a hidden type. */
	enum lcaf_action messages[POLICY_MESSAGES];
	enum lcaf_action types[ROLE_COUNT][POLICY_TYPES];
	struct rate_limit per_source[POLICY_MESSAGES];
	struct rate_limit total[POLICY_MESSAGES];
	__u32 vendors[VENDORS_MAX];

	__u32 senders; /* the first so many nodes are the senders' prefixes */
	__u32 sites;
	__u32 sites_page;
	__u32 text_page;
	__u32 text_size;
	__u32 pages;
	__u64 applied; /* seconds since the epoch */
};

enum __packed tcp_policy {
	TCP_UNSTATED, /* as TCP_PASS */
	TCP_PASS,
	TCP_LISTED,
	TCP_DROP,
};

/*
 * What the first page holds beyond struct policy, whose size is part of the map layout. Pages that
 * release 1.0.0 has compiled are zero here, so zero must mean what that release did.
 */
struct policy_options {
	bool pim_listed; /* `messages` gives an action for a PIM Join/Prune */
	bool untracked;	 /* `track: false` */
	bool changes_logged;
	bool has_layer2; /* some site lists MACs or names */
	enum tcp_policy tcp;
	bool replies_asked; /* `replies: asked` */
	__u8 pad[2];
	__u32 keyrings_page, keys_page; /* 0 without keys */
} __aligned8;

/* See site_index.h. Zero if no run is long enough, and in the pages of release 1.0.0. */
struct site_index {
	__u32 page;
	__u32 buckets;
};

#define BUCKET_SLOTS 4

struct index_bucket {
	__u32 slots[BUCKET_SLOTS];
};

/* `flood`: see trust.h. */
struct flood_policy {
	struct rate_limit others;
	__u64 full_at;	    /* their bucket */
	__u32 first, count; /* the run of nodes with the trusted prefixes, none inside another */
	struct site_index sieve;
	__u64 block_masks[2][2]; /* of IPv4 and of IPv6 */
};

struct policy_head {
	struct policy policy;
	struct policy_options options;
	struct site_index index;
	bool types_listed[LCAF_TYPES]; /* by number; for those, no wider entry of `types` holds */
	struct flood_policy flood;
};

#define NO_NODE (~0U)

/* A prefix of a sender, an instance or an EID; sites.h tells how they are searched. */
struct site_key {
	__u64 high, low;
	__u8 family; /* AFI_IPV4, AFI_IPV6, or AFI_NONE for an instance or an EID of another kind */
	__u8 len;
	__u16 pad;
	__u32 parent; /* in a node: the next shorter prefix around this one, or NO_NODE */
};

struct site_node {
	struct site_key key;
	__u32 first; /* of its nodes on the next level; on the last level, the site */
	__u32 count;
};

struct site {
	__u64 hits;
	char name[SITE_NAME_MAX + 1];
};

#define SITE_KEYS_MAX 4
#define KEYS_TRIED_MAX 32 /* of all the sites that cover one record */

/* One for each site. */
struct keyring {
	struct key_use {
		__u32 number; /* of its struct hmac_key, from 1; equal keys have one number */
		bool has_id;
		__u8 id;
		__u16 pad;
	} keys[SITE_KEYS_MAX];
};

#define KEYRINGS_PER_PAGE (POLICY_PAGE_SIZE / (__u32)sizeof(struct keyring))
#define KEYS_PER_PAGE (POLICY_PAGE_SIZE / (__u32)sizeof(struct hmac_key))
#define NODES_PER_PAGE (POLICY_PAGE_SIZE / (__u32)sizeof(struct site_node))
#define BUCKETS_PER_PAGE (POLICY_PAGE_SIZE / (__u32)sizeof(struct index_bucket))
#define SITES_PER_PAGE (POLICY_PAGE_SIZE / (__u32)sizeof(struct site))

union policy_page {
	struct policy policy;
	struct policy_head first;
	struct site_node nodes[NODES_PER_PAGE];
	struct index_bucket buckets[BUCKETS_PER_PAGE];
	struct site sites[SITES_PER_PAGE];
	struct keyring keyrings[KEYRINGS_PER_PAGE];
	struct hmac_key keys[KEYS_PER_PAGE];
	__u64 sieve[POLICY_PAGE_SIZE / sizeof(__u64)];
	char text[POLICY_PAGE_SIZE];
};
_Static_assert(sizeof(union policy_page) == POLICY_PAGE_SIZE, "pages must follow without gaps");

/* In force until a policy is applied, and the start of every policy. */
static const struct policy default_policy = {
	.faults = {
		[FAULT_TRUNCATED] = ACTION_DROP,
		[FAULT_LCAF_LENGTH] = ACTION_DROP,
		[FAULT_UNKNOWN_AFI] = ACTION_DROP,
		[FAULT_UNKNOWN_MESSAGE] = ACTION_DROP,
		[FAULT_BAD_MASK] = ACTION_DROP,
		[FAULT_BAD_ECM] = ACTION_DROP,
		[FAULT_EID_UNUSABLE] = ACTION_DROP,
		[FAULT_UNKNOWN_OUI] = ACTION_DROP,
		[FAULT_TOO_DEEP] = ACTION_DROP,
		[FAULT_TOO_LARGE] = ACTION_DROP,
		[FAULT_FRAGMENT] = ACTION_PASS,
		[FAULT_BAD_REGISTRATION] = ACTION_DROP,
	},
};

/* Tells the parser what it needs to know of @policy. */
static __always_inline void policy_configure(const struct policy *policy, struct walk *w)
{
	struct walk_options *options = &w->options;

	/* Every profile has rules, so a walk that is still zero has none. */
	if (unlikely(options->profile.id != policy->profile || !options->profile.rules))
		options->profile = AT(profiles, policy->profile);
	options->vendors_listed = policy->has_vendors;
	if (unlikely(policy->has_vendors)) {
		options->vendor_count = policy->vendor_count;
		__builtin_memcpy(options->vendors, policy->vendors, sizeof(options->vendors));
	}
}

#endif
