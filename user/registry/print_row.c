// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/print_row.h"

#include <string.h>

#include "output/fields.h"
#include "output/naming.h"
#include "output/stored.h"
#include "registry/query.h"
#include "util/names.h"

/* A multicast or source/destination EID. */
static void emit_pair(struct emitter *e, const struct lcaf_addr *eid,
		      const struct lcaf_list_value *pair)
{
	const bool multicast = eid->bytes[0] == LCAF_MULTICAST;
	const struct text text = text_format(
		"(%s%s%s)", text_stored(&pair->addresses[0], pair->tags[0]).s,
		multicast ? ", " : " > ", text_stored(&pair->addresses[1], pair->tags[1]).s);

	if (!emits_json(e)) {
		emit_wire(e, "eid", text.s, strlen(text.s));
		return;
	}
	emit_address(e, "eid", eid);
	emit_object(e, "eid_fields");
	emit_word(e, "type", type_name(eid->bytes[0]).s);
	emit_masked(e, "source", &pair->addresses[0], pair->tags[0]);
	emit_masked(e, multicast ? "group" : "destination", &pair->addresses[1], pair->tags[1]);
	emit_end(e);
}

static void emit_mac_prefix(struct emitter *e, const struct lcaf_registry_key *key)
{
	const struct text prefix =
		text_format("%s/%u", text_address(AFI_MAC, key->eid.bytes).s, key->mask_len);

	if (!emits_json(e)) {
		emit_word(e, "eid", prefix.s);
		return;
	}
	emit_address(e, "eid", &key->eid);
	emit_object(e, "eid_fields");
	emit_word(e, "prefix", prefix.s);
	emit_uint(e, "mask_len", key->mask_len);
	emit_end(e);
}

void emit_eid(struct emitter *e, const struct table_entry *entry, const struct lcaf_members *pair)
{
	const struct lcaf_addr *eid = &entry->registration.eid;
	const size_t kept = strnlen(entry->row.name, sizeof(entry->row.name));

	if (pair) {
		emit_pair(e, eid, &pair->list);
	} else if (eid->afi == AFI_MAC && entry->registration.mask_len) {
		emit_mac_prefix(e, &entry->registration);
	} else if (eid->afi != AFI_NAME) {
		emit_masked(e, "eid", eid, entry->registration.mask_len);
	} else if (!emits_json(e)) {
		emit_name(e, "eid", eid, entry->row.name, sizeof(entry->row.name));
	} else {
		emit_wire(e, "eid", entry->row.name, kept);
		emit_flag(e, "eid_is_name", true);
		emit_flag(e, "eid_cut", kept < eid->length);
	}
}

/* For people, in the place of the first address. */
static void emit_member_words(struct emitter *e, __u32 type, const struct lcaf_members *members)
{
	const struct lcaf_list_value *list = &members->list;
	const __u32 kept = min_u32((__u32)members->count, LIST_MEMBERS_KEPT);
	bool named = false;

	for (__u32 i = 0; i < kept; i++) {
		if (i && type != LCAF_AFI_LIST)
			emit_word(e, "separator", type == LCAF_ELP ? ">" : "+");
		if (list->addresses[i].afi == AFI_NAME && !named)
			emit_name(e, "address", &list->addresses[i], list->name,
				  sizeof(list->name));
		else
			emit_address(e, "address", &list->addresses[i]);
		named |= list->addresses[i].afi == AFI_NAME && list->addresses[i].length;
	}
	if (list->cut)
		emit_word(e, "more", text_format("and %llu more", members->count - kept).s);
}

void emit_locator_address(struct emitter *e, const char *key, const struct lcaf_addr *address)
{
	const struct lisp_ip ip = ip_of(address);

	if (ip.afi)
		emit_device(e, key, &ip);
	else
		emit_address(e, key, address);
}

static void emit_locator(struct emitter *e, const struct lcaf_locator *locator,
			 const struct lcaf_members *members)
{
	emit_object(e, "locator");
	if (members && !emits_json(e))
		emit_member_words(e, locator->type, members);
	else
		emit_locator_address(e, "address", &locator->address);
	if (members && emits_json(e)) {
		emit_members(e, kind_of_type(locator->type), (__u32)members->count, &members->list);
		emit_uint(e, "member_count", members->count);
	}
	if (locator->type != NO_TYPE)
		emit_word(e, "type", type_name(locator->type).s);
	if (emits_json(e)) {
		emit_uint(e, "priority", locator->priority);
		emit_uint(e, "weight", locator->weight);
		emit_flag(e, "reachable", locator->reachable);
	} else {
		emit_word(e, "state",
			  text_format("%u/%u%s", locator->priority, locator->weight,
				      locator->reachable ? "" : " down")
				  .s);
	}
	emit_end(e);
}

void emit_locators(struct emitter *e, const struct table_entry *entry, const members_table *members)
{
	const struct lcaf_registry_value *row = &entry->row;
	const __u32 kept = min_u32(row->locator_count, LOCATORS_KEPT);

	emit_list(e, "locators");
	for (__u32 i = 0; i < kept; i++)
		emit_locator(e, &row->locators[i], members_of(members, entry, i));
	if (!emits_json(e) && kept < row->locator_count)
		emit_word(e, "more", text_format("and %u more", row->locator_count - kept).s);
	emit_end(e);
	if (emits_json(e)) {
		emit_uint(e, "locator_count", row->locator_count);
		emit_flag(e, "cut", kept < row->locator_count);
	}
}

void emit_row_key(struct emitter *e, const struct table_entry *entry, const members_table *members)
{
	emit_instance(e, entry->registration.iid, entry->registration.iid_mask_len);
	emit_eid(e, entry, members_of(members, entry, PLACE_EID));
	emit_device(e, "sender", &entry->registration.sender);
}

/* The times of a row that has been put back say only when that was. */
static void emit_seen(struct emitter *e, const char *key, const struct lcaf_registry_value *row,
		      __u64 then_ns, const struct clock *clock)
{
	if (row->locators[0].row_flags & ROW_REMEMBERED)
		emit_word(e, key, NULL);
	else
		emit_when(e, key, then_ns, clock);
}

void emit_server_answers(struct emitter *e, const struct row_answers *answers)
{
	emit_list(e, "servers");
	for (const struct server_answer *a = answers->at; a < answers->at + answers->count; a++) {
		emit_object(e, "server");
		emit_device(e, "server", &a->server);
		emit_word(e, "answer", answer_name(a->answer));
		emit_word(e, "reason",
			  a->answer == ANSWER_REJECTED ? refusal_name(a->state.rejection) : NULL);
		emit_end(e);
	}
	emit_end(e);
}

static bool servers_differ(const struct row_answers *answers)
{
	const __u64 given = answers_given(answers);

	return given & (given - 1);
}

void emit_registration(struct emitter *e, const struct table_entry *entry,
		       const struct row_answers *answers, const members_table *members,
		       const struct clock *clock)
{
	const struct lcaf_registry_value *row = &entry->row;

	emit_object(e, "registration");
	emit_row_key(e, entry, members);
	emit_word(e, "state",
		  row_is_remembered(row) ? "remembered" : name_of(&state_names, row->state));
	emit_word(e, "reason", refusal_name(row->reason));
	emit_word(e, "answer", answer_name(answers->overall));
	emit_flag(e, "stalled", answers->is_stalled);
	emit_uint(e, "arrivals", row->arrivals);
	if (emits_json(e)) {
		emit_uint(e, "ttl", row->ttl);
		emit_seen(e, "first_seen", row, row->first_ns, clock);
	}
	emit_word(e, "transport", row->transport == TRANSPORT_TCP ? "tcp" : "udp");
	emit_flag(e, "authenticated", row->authenticated);
	emit_seen(e, "last_seen", row, row->last_ns, clock);
	emit_locators(e, entry, members);
	if (emits_json(e) || servers_differ(answers))
		emit_server_answers(e, answers);
	emit_end(e);
}
