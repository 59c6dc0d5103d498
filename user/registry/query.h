/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* An EID that an operator asks for. */
#ifndef LCAF_USER_REGISTRY_QUERY_H
#define LCAF_USER_REGISTRY_QUERY_H

#include "abi/answers.h"
#include "registry/members.h"
#include "util/text.h"

/* 00005e005301 is a MAC and a name, so more than one can be set. */
struct eid_query {
	struct prefix prefix; /* AFI_NONE: it is none */
	bool is_mac;
	__u8 mac[6];
	bool has_instance;
	__u32 instance;
	struct text instance_name; /* If it is not empty, it stands in place of that number. */
	bool takes_within;	   /* What lies inside @prefix is asked for too. */
	const char *name;
	size_t name_length;
	const char *problem; /* if it is refused, and a cause is known */
};

/*
 * Leaves out the blanks around it. Fails for what is too much like an address to be meant as a
 * name.
 * @text must outlive @query.
 */
bool query_parse(struct eid_query *query, const char *text);
/* Gives AFI_NONE for what is no IP address. */
struct lisp_ip ip_of(const struct lcaf_addr *address);

bool query_has_instance(const struct eid_query *query, __u32 iid);

/* Whether it takes what is within its prefix, and the row's EID is that, and is more specific. */
bool query_surrounds(const struct eid_query *query, const struct lcaf_registry_key *key);

/* Whether the row's EID, or its group or destination, is the one asked for or covers it. */
bool query_covered_by(const struct eid_query *query, const struct table_entry *entry,
		      const members_table *members);
/* Whether an EID that was looked up is the one asked for, covers it, or lies within it. */
bool query_meets(const struct eid_query *query, const struct lcaf_addr *eid, __u8 mask_len);
/* Whether one of its locators, or a member of one, is what is asked for or lies within it. */
bool query_finds_locator(const struct eid_query *query, const struct table_entry *entry,
			 const members_table *members);

#endif
