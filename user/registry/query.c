// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/query.h"

#include <ctype.h>
#include <string.h>

#include "output/naming.h"
#include "util/blanks.h"

#define AROUND_AN_ADDRESS ",;\"()<>[]" /* where it was copied out of a list or a sentence */

static bool looks_like_address(const char *text)
{
	if (!text[strspn(text, "0123456789./")])
		return strchr(text, '.');
	return strchr(text, ':') && !text[strspn(text, "0123456789abcdefABCDEF:./")];
}

/* Leaves out the characters that have no width. What is too long for any address is left empty. */
static struct text visible_text(struct span text)
{
	struct text visible = { "" };
	size_t size = 0;

	for (size_t i = 0, used; text.size < sizeof(visible.s) && i < text.size; i += used)
		if (!is_invisible(utf8_next(text.at + i, text.size - i, &used))) {
			memcpy(visible.s + size, text.at + i, used);
			size += used;
		}
	return visible;
}

static bool parse_address(struct eid_query *query, const char *text)
{
	query->is_mac = parse_mac(text, query->mac);
	if (parse_prefix(text, &query->prefix))
		return true;
	query->prefix.ip.afi = AFI_NONE;
	return query->is_mac;
}

/* A slip of the hand, and how to put it right: each character of @from becomes @to, or is dropped.
 */
struct slip {
	const char *from;
	char to;
	const char *problem;
};

/* Returns whether it has changed anything. Without @slip->from, it drops what is not ASCII. */
static bool undo_slip(struct text *text, const struct slip *slip)
{
	const struct text before = *text;
	char *to = text->s;

	for (const char *c = before.s; *c; c++)
		if (slip->from ? !strchr(slip->from, *c) : (unsigned char)*c < 0x80)
			*to++ = *c;
		else if (slip->to)
			*to++ = slip->to;
	*to = '\0';
	return strcmp(before.s, text->s) != 0;
}

/* Says what keeps @text from being an address, if one was meant. Returns NULL for a name. */
static const char *find_slip(struct text text)
{
	static const struct slip slips[] = {
		{ NULL, '\0', "it has a character that is not ASCII" },
		{ " \t\r\n", '\0', "it has a space in it" },
		{ ",", '.', "it has a comma in it" },
		{ "Oo", '0', "it has the letter O for a zero" },
		{ "Il", '1', "it has a letter for the digit 1" },
	};
	const bool has_digit = strpbrk(text.s, "0123456789");
	struct eid_query address;

	for (size_t i = 0; has_digit && i < ARRAY_SIZE(slips); i++) {
		if (!undo_slip(&text, &slips[i]))
			continue;
		/* Too many names would look like an address if letters were taken for digits. */
		if (parse_address(&address, text.s) ||
		    (!isdigit((unsigned char)slips[i].to) && looks_like_address(text.s)))
			return slips[i].problem;
	}
	return NULL;
}

static bool parse_eid(struct eid_query *query, struct span text)
{
	const struct span name = span_trim(text, "");
	const struct text address = visible_text(span_trim(name, AROUND_AN_ADDRESS));

	*query = (struct eid_query){ .name = name.at, .name_length = name.size };
	if (name.size >= 2 && name.at[0] == '\'' && name.at[name.size - 1] == '\'') {
		query->name++;
		query->name_length -= 2;
		return true;
	}
	if (parse_address(query, address.s))
		return true;
	if (!name.size || looks_like_address(address.s))
		return false;
	query->problem = find_slip(address);
	return !query->problem;
}

/* Events write an EID as [100]198.51.100.7/32. */
bool query_parse(struct eid_query *query, const char *text)
{
	const struct span whole = span_trim((struct span){ text, strlen(text) }, "");
	const char *close = *whole.at == '[' ? memchr(whole.at, ']', whole.size) : NULL;
	struct span rest;
	__u64 instance;

	if (!close)
		return parse_eid(query, whole);
	rest = (struct span){ close + 1, (size_t)(whole.at + whole.size - close - 1) };
	if (parse_number(
		    visible_text(span_trim((struct span){ whole.at, whole.size - rest.size }, "[]"))
			    .s,
		    UINT32_MAX, &instance)) {
		const bool parsed = parse_eid(query, rest);

		query->has_instance = true;
		query->instance = (__u32)instance;
		return parsed;
	}
	if (!parse_eid(query, rest) || (!query->prefix.ip.afi && !query->is_mac))
		return parse_eid(query, whole);
	query->instance_name =
		visible_text(span_trim((struct span){ whole.at, whole.size - rest.size }, "[]"));
	if (may_be_name(query->instance_name.s) &&
	    query->instance_name.s[strspn(query->instance_name.s, "0123456789OoIl")])
		return true;
	query->problem = "its instance is no number";
	return false;
}

bool query_has_instance(const struct eid_query *query, __u32 iid)
{
	if (*query->instance_name.s)
		return !strcasecmp(instance_name(iid) ?: "", query->instance_name.s);
	return !query->has_instance || query->instance == iid;
}

struct lisp_ip ip_of(const struct lcaf_addr *address)
{
	struct lisp_ip ip = { .afi = afi_is_ip(address->afi) ? address->afi : AFI_NONE };

	memcpy(ip.bytes, address->bytes, sizeof(ip.bytes));
	return ip;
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

static bool lies_inside(const struct eid_query *query, const struct lcaf_addr *address,
			__u8 mask_len)
{
	const struct lisp_ip ip = ip_of(address);

	return query->takes_within && ip.afi && mask_len > query->prefix.len &&
	       prefix_contains(&query->prefix, &ip);
}

bool query_surrounds(const struct eid_query *query, const struct lcaf_registry_key *key)
{
	return lies_inside(query, &key->eid, key->mask_len);
}

bool query_covered_by(const struct eid_query *query, const struct table_entry *entry,
		      const members_table *members)
{
	const struct lcaf_members *pair = members_of(members, entry, PLACE_EID);
	const struct lcaf_addr *eid = &entry->registration.eid;

	if (!query_has_instance(query, entry->registration.iid))
		return false;
	/* A source is not what such an EID leads to. */
	if (pair)
		return covers(&pair->list.addresses[1], pair->list.tags[1], query) ||
		       lies_inside(query, &pair->list.addresses[1], pair->list.tags[1]);
	if (eid->afi == AFI_NAME)
		return is_name(query, eid, entry->row.name, sizeof(entry->row.name));
	return covers(eid, entry->registration.mask_len, query) ||
	       query_surrounds(query, &entry->registration);
}

static bool is_within(const struct lcaf_addr *address, const struct eid_query *query)
{
	const struct prefix host = prefix_of(address, 0);

	return afi_is_ip(address->afi) ? prefix_contains(&query->prefix, &host.ip) :
					 covers(address, 0, query);
}

bool query_meets(const struct eid_query *query, const struct lcaf_addr *eid, __u8 mask_len)
{
	return covers(eid, mask_len, query) || is_within(eid, query);
}

/* A name stands for a device's addresses too. */
static bool is_locator(const struct lcaf_addr *address, const struct eid_query *query)
{
	const struct lisp_ip ip = ip_of(address);
	const char *device = device_name(&ip);

	return is_within(address, query) || (device && strlen(device) == query->name_length &&
					     !strncasecmp(device, query->name, query->name_length));
}

bool query_finds_locator(const struct eid_query *query, const struct table_entry *entry,
			 const members_table *members)
{
	for (__u32 i = 0; i < min_u32(entry->row.locator_count, LOCATORS_KEPT); i++) {
		const struct lcaf_members *list = members_of(members, entry, i);

		if (is_locator(&entry->row.locators[i].address, query))
			return true;
		for (__u32 k = 0; list && k < min_u32((__u32)list->count, LIST_MEMBERS_KEPT); k++)
			if (is_locator(&list->list.addresses[k], query))
				return true;
	}
	return false;
}
