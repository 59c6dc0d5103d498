// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "history/line.h"

#include <string.h>

/* The locators follow it, and then a struct lcaf_members for each bit of @described. */
struct record_head {
	__u64 locators_hash;
	__u32 ttl;
	enum lcaf_transport transport;
	__u8 authenticated, locator_count, described;
};

struct sort_key sort_key_of(enum lisp_afi afi, const __u8 bytes[16])
{
	struct sort_key key = { { afi == AFI_MAC48 ? AFI_MAC : (__u8)afi } };

	memcpy(key.bytes + 1, bytes, sizeof(key.bytes) - 1);
	return key;
}

struct lisp_ip ip_of_sort_key(struct store *store, sqlite3_stmt *row, int column)
{
	const __u8 *bytes = sqlite3_column_blob(row, column);
	struct lisp_ip ip = { .afi = AFI_NONE };

	if (sqlite3_column_bytes(row, column) != sizeof(struct sort_key)) {
		store_damaged(store);
		return ip;
	}
	ip.afi = (enum lisp_afi)bytes[0];
	memcpy(ip.bytes, bytes + 1, sizeof(ip.bytes));
	return ip;
}

struct sort_key line_sort_key(const struct line *line)
{
	const struct lcaf_members *pair = members_of(&line->members, &line->entry, PLACE_EID);
	const struct lcaf_addr *eid =
		pair ? &pair->list.addresses[1] : &line->entry.registration.eid;
	struct prefix prefix = { .ip.afi = eid->afi, .len = pair ? pair->list.tags[1] : 0 };

	memcpy(prefix.ip.bytes, eid->bytes, sizeof(eid->bytes));
	/* A row's key has no host bits, but what is inside an LCAF may. */
	if (pair && prefix.len < 8 * sizeof(eid->bytes) && (prefix.len || afi_is_ip(eid->afi)) &&
	    eid->afi != AFI_NAME)
		prefix = prefix_network(&prefix);
	return sort_key_of(eid->afi, prefix.ip.bytes);
}

static void append(struct blob *blob, const void *bytes, size_t size)
{
	memcpy(blob->bytes + blob->size, bytes, size);
	blob->size += size;
}

void line_pack_about(const struct line *line, struct blob *blob)
{
	const struct lcaf_members *pair = members_of(&line->members, &line->entry, PLACE_EID);
	const struct lcaf_registry_value *row = &line->entry.row;

	blob->size = 0;
	if (pair)
		append(blob, pair, sizeof(*pair));
	else if (line->entry.registration.eid.afi == AFI_NAME)
		append(blob, row->name, strnlen(row->name, sizeof(row->name) - 1));
}

void line_pack_record(const struct line *line, struct blob *blob)
{
	const struct lcaf_registry_value *row = &line->entry.row;
	const __u32 kept = min_u32(row->locator_count, LOCATORS_KEPT);
	struct record_head head = { row->locators_hash, row->ttl, row->transport,
				    row->authenticated, row->locator_count };

	blob->size = sizeof(head);
	append(blob, row->locators, kept * sizeof(row->locators[0]));
	for (__u32 i = 0; i < kept; i++) {
		const struct lcaf_members *members = members_of(&line->members, &line->entry, i);

		if (members)
			append(blob, members, sizeof(*members));
		head.described |= (__u8)((members != NULL) << i);
	}
	memcpy(blob->bytes, &head, sizeof(head));
}

struct cursor {
	const __u8 *at;
	size_t left;
};

static struct cursor column(sqlite3_stmt *row, int index)
{
	const __u8 *bytes = sqlite3_column_blob(row, index);

	return (struct cursor){ bytes, (size_t)sqlite3_column_bytes(row, index) };
}

static bool take(struct cursor *c, void *to, size_t size)
{
	if (size > c->left)
		return false;
	if (size) {
		memcpy(to, c->at, size);
		*c = (struct cursor){ c->at + size, c->left - size };
	}
	return true;
}

/* A bool with any other byte must not even be read. */
static bool is_flag(const bool *flag)
{
	return *(const __u8 *)flag <= 1;
}

static bool take_members(struct cursor *c, struct line *line, __u32 place)
{
	struct lcaf_members members;

	if (!take(c, &members, sizeof(members)) || !is_flag(&members.list.cut))
		return false;
	members_add(&line->members, &line->entry, place, &members);
	return true;
}

static bool unpack_about(struct line *line, struct cursor c)
{
	if (line->entry.registration.eid.afi == AFI_NAME)
		return c.left < sizeof(line->entry.row.name) &&
		       take(&c, line->entry.row.name, c.left);
	return !c.left || take_members(&c, line, PLACE_EID);
}

static bool unpack_record(struct line *line, struct cursor c)
{
	struct lcaf_registry_value *row = &line->entry.row;
	struct record_head head;

	if (!c.left)
		return true;
	if (!take(&c, &head, sizeof(head)) ||
	    !take(&c, row->locators,
		  min_u32(head.locator_count, LOCATORS_KEPT) * sizeof(row->locators[0])))
		return false;
	row->locators_hash = head.locators_hash;
	row->ttl = head.ttl;
	row->transport = head.transport;
	row->authenticated = head.authenticated;
	row->locator_count = head.locator_count;
	row->locators[0].row_flags = 0;
	for (__u32 i = 0; i < LOCATORS_KEPT; i++)
		if (!is_flag(&row->locators[i].reachable) ||
		    (head.described & BIT(i) && !take_members(&c, line, i)))
			return false;
	return !c.left;
}

bool line_unpack(struct line *line, struct store *store, sqlite3_stmt *row, int first)
{
	struct cursor key = column(row, first);

	memset(&line->entry, 0, sizeof(line->entry));
	line->members.count = 0;
	if (take(&key, &line->entry.registration, sizeof(line->entry.registration)) &&
	    unpack_about(line, column(row, first + 1)) &&
	    unpack_record(line, column(row, first + 2)))
		return true;
	store_damaged(store);
	return false;
}
