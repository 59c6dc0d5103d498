// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/query.h"

#include <string.h>

static bool looks_like_address(const char *text)
{
	if (!text[strspn(text, "0123456789./")])
		return !*text || strchr(text, '.');
	return strchr(text, ':') && !text[strspn(text, "0123456789abcdefABCDEF:./")];
}

static bool parse_eid(struct eid_query *query, const char *text)
{
	const size_t length = strlen(text);

	*query = (struct eid_query){ .name = text, .name_length = length };
	if (length >= 2 && text[0] == '\'' && text[length - 1] == '\'') {
		query->name++;
		query->name_length -= 2;
		return true;
	}
	query->is_mac = parse_mac(text, query->mac);
	if (parse_prefix(text, &query->prefix))
		return true;
	query->prefix.ip.afi = AFI_NONE;
	return query->is_mac || !looks_like_address(text);
}

/* Events write an EID as [100]198.51.100.7/32. */
bool query_parse(struct eid_query *query, const char *text)
{
	const size_t digits = *text == '[' ? strspn(text + 1, "0123456789") : 0;
	__u64 instance;

	if (!digits || text[1 + digits] != ']' ||
	    !parse_number(text_format("%.*s", (int)digits, text + 1).s, UINT32_MAX, &instance))
		return parse_eid(query, text);
	if (!parse_eid(query, text + digits + 2))
		return false;
	query->has_instance = true;
	query->instance = (__u32)instance;
	return true;
}

static bool is_name(const struct eid_query *query, const struct lcaf_addr *name, const char *kept,
		    size_t room)
{
	const size_t length = strnlen(kept, room);

	return name->length == query->name_length && length <= name->length &&
	       !memcmp(kept, query->name, length);
}

static struct prefix prefix_of(const struct lcaf_addr *address, __u8 mask_len)
{
	struct prefix prefix = { .ip.afi = address->afi, .len = mask_len };

	memcpy(prefix.ip.bytes, address->bytes, sizeof(prefix.ip.bytes));
	return prefix;
}

/* For a MAC, a @mask_len of 0 stands for all of it. */
static bool covers(const struct lcaf_addr *address, __u8 mask_len, const struct eid_query *query)
{
	struct prefix prefix = prefix_of(address, mask_len);
	struct lisp_ip mac = { .afi = AFI_MAC };

	if (address->afi == AFI_NAME)
		return is_name(query, address, (const char *)address->bytes,
			       sizeof(address->bytes));
	if (address->afi != AFI_MAC && address->afi != AFI_MAC48)
		return afi_is_ip(address->afi) && mask_len <= query->prefix.len &&
		       prefix_contains(&prefix, &query->prefix.ip);
	memcpy(mac.bytes, query->mac, sizeof(query->mac));
	prefix.ip.afi = AFI_MAC;
	prefix.len = mask_len && mask_len < 8 * MAC_SIZE ? mask_len : 8 * MAC_SIZE;
	return query->is_mac && prefix_contains(&prefix, &mac);
}

bool query_covered_by(const struct eid_query *query, const struct table_entry *entry,
		      const members_table *members)
{
	const struct lcaf_members *pair = members_of(members, entry, PLACE_EID);
	const struct lcaf_addr *eid = &entry->registration.eid;

	if (query->has_instance && query->instance != entry->registration.iid)
		return false;
	/* A source is not what such an EID leads to. */
	if (pair)
		return covers(&pair->list.addresses[1], pair->list.tags[1], query);
	if (eid->afi == AFI_NAME)
		return is_name(query, eid, entry->row.name, sizeof(entry->row.name));
	return covers(eid, entry->registration.mask_len, query);
}

static bool is_within(const struct lcaf_addr *address, const struct eid_query *query)
{
	const struct prefix host = prefix_of(address, 0);

	return afi_is_ip(address->afi) ? prefix_contains(&query->prefix, &host.ip) :
					 covers(address, 0, query);
}

bool query_meets(const struct eid_query *query, const struct lcaf_lookup *lookup)
{
	return (!query->has_instance || query->instance == lookup->iid) &&
	       (covers(&lookup->eid, lookup->mask_len, query) || is_within(&lookup->eid, query));
}

bool query_finds_locator(const struct eid_query *query, const struct table_entry *entry,
			 const members_table *members)
{
	for (__u32 i = 0; i < min_u32(entry->row.locator_count, LOCATORS_KEPT); i++) {
		const struct lcaf_members *list = members_of(members, entry, i);

		if (is_within(&entry->row.locators[i].address, query))
			return true;
		for (__u32 k = 0; list && k < min_u32((__u32)list->count, LIST_MEMBERS_KEPT); k++)
			if (is_within(&list->list.addresses[k], query))
				return true;
	}
	return false;
}
