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

bool query_covered_by(const struct eid_query *query, const struct table_entry *entry)
{
	const struct lcaf_addr *eid = &entry->registration.eid;
	struct prefix prefix = { .ip.afi = eid->afi, .len = entry->registration.mask_len };

	if (query->has_instance && query->instance != entry->registration.iid)
		return false;
	if (eid->afi == AFI_MAC)
		return query->is_mac && !memcmp(eid->bytes, query->mac, sizeof(query->mac));
	if (eid->afi == AFI_NAME)
		return eid->length == query->name_length &&
		       !memcmp(entry->row.name, query->name,
			       strnlen(entry->row.name, sizeof(entry->row.name)));
	memcpy(prefix.ip.bytes, eid->bytes, sizeof(prefix.ip.bytes));
	return afi_is_ip(eid->afi) && prefix.len <= query->prefix.len &&
	       prefix_contains(&prefix, &query->prefix.ip);
}
