// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/print.h"

#include <string.h>

#include "output/fields.h"
#include "output/stored.h"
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

static void emit_eid(struct emitter *e, const struct table_entry *entry,
		     const struct lcaf_members *pair)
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

static void emit_locator(struct emitter *e, const struct lcaf_locator *locator,
			 const struct lcaf_members *members)
{
	emit_object(e, "locator");
	if (members && !emits_json(e))
		emit_member_words(e, locator->type, members);
	else
		emit_address(e, "address", &locator->address);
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
	emit_word(e, "sender", text_ip(&entry->registration.sender).s);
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

void emit_registration(struct emitter *e, const struct table_entry *entry, enum answer answer,
		       const members_table *members, const struct clock *clock)
{
	const struct lcaf_registry_value *row = &entry->row;

	emit_object(e, "registration");
	emit_row_key(e, entry, members);
	emit_word(e, "state",
		  row_is_remembered(row) ? "remembered" : name_of(&state_names, row->state));
	emit_word(e, "reason", refusal_name(row->reason));
	emit_word(e, "answer", answer_name(answer));
	emit_uint(e, "arrivals", row->arrivals);
	if (emits_json(e)) {
		emit_uint(e, "ttl", row->ttl);
		emit_seen(e, "first_seen", row, row->first_ns, clock);
	}
	emit_word(e, "transport", row->transport == TRANSPORT_TCP ? "tcp" : "udp");
	emit_flag(e, "authenticated", row->authenticated);
	emit_seen(e, "last_seen", row, row->last_ns, clock);
	emit_locators(e, entry, members);
	emit_end(e);
}

static void emit_details(struct emitter *e, const struct router *router, const struct clock *clock)
{
	const struct lcaf_router_value *seen = &router->seen;

	emit_object(e, "messages");
	for (__u32 i = 0; i < MSG_COUNT; i++)
		if (seen->messages[i])
			emit_uint(e, name_of(&message_names, i), seen->messages[i]);
	emit_end(e);
	if (seen->has_ids) {
		emit_hex(e, "xtr_id", seen->xtr_id, sizeof(seen->xtr_id));
		emit_hex(e, "site_id", seen->site_id, sizeof(seen->site_id));
	} else {
		emit_word(e, "xtr_id", NULL);
		emit_word(e, "site_id", NULL);
	}
	emit_when(e, "first_seen", seen->first_ns, clock);
}

/* A table has no column for it while all are 0. */
static void emit_rare_count(struct emitter *e, const char *key, __u32 count)
{
	if (count || emits_json(e))
		emit_uint(e, key, count);
	else
		emit_word(e, key, NULL);
}

void emit_router(struct emitter *e, const struct router *router, const struct clock *clock)
{
	emit_object(e, "router");
	emit_word(e, "sender", text_ip(&router->sender).s);
	emit_uint(e, "live", router->rows[STATE_LIVE]);
	emit_rare_count(e, "refused", router->rows[STATE_REFUSED]);
	emit_rare_count(e, "sessions", router->sessions);
	emit_flag(e, "silent", router_is_silent(router));
	emit_flag(e, "incomplete", router->incomplete);
	emit_flag(e, "never_answered", is_never_answered(router->answers));
	if (emits_json(e))
		emit_details(e, router, clock);
	else
		emit_uint(e, "messages", router_messages(router));
	emit_uint(e, "dropped", router->seen.dropped);
	emit_uint(e, "would_drop", router->seen.would_drop);
	emit_word(e, "last_reason", name_of(&reason_names, router->seen.last_reason));
	emit_when(e, "last_seen", router->seen.last_ns, clock);
	emit_end(e);
}

static void emit_counts(struct emitter *e, const struct server *server, enum question_kind kind)
{
	emit_uint(e, "asked", server->seen.questions[kind].asked);
	emit_uint(e, "answered", server_count(server, kind, END_ANSWERED));
	emit_uint(e, "unanswered", server_count(server, kind, END_UNANSWERED));
	emit_uint(e, "forgotten", server_count(server, kind, END_FORGOTTEN));
}

static void emit_percentile(struct emitter *e, const char *key, const struct server *server,
			    __u32 percentile)
{
	__u64 us;

	if (!server_latency_us(server, percentile, &us))
		emit_word(e, key, NULL);
	else if (emits_json(e))
		emit_uint(e, key, us);
	else
		emit_word(e, key, text_format("%.*fms", us < 10000 ? 2 : 0, (double)us / 1000).s);
}

static void emit_server_details(struct emitter *e, const struct server *server)
{
	emit_object(e, "registers");
	emit_counts(e, server, QUESTION_REGISTER);
	emit_end(e);
	emit_object(e, "requests");
	emit_counts(e, server, QUESTION_REQUEST);
	emit_uint(e, "negative", server->seen.negative);
	emit_uint(e, "forwarded", server->seen.forwarded);
	emit_end(e);
	emit_object(e, "latency_us");
	emit_percentile(e, "p50", server, 50);
	emit_percentile(e, "p99", server, 99);
	emit_end(e);
}

/* For people: answered/asked. */
static void emit_share(struct emitter *e, const char *key, const struct server *server,
		       enum question_kind kind, bool visible)
{
	const __u64 asked = server->seen.questions[kind].asked,
		    answered = server_count(server, kind, END_ANSWERED);

	emit_word(e, key,
		  !asked	      ? NULL :
		  visible || answered ? text_format("%llu/%llu", answered, asked).s :
					text_format("?/%llu", asked).s);
}

static void emit_server_summary(struct emitter *e, const struct server *server, bool visible)
{
	emit_share(e, "registers", server, QUESTION_REGISTER, visible);
	emit_share(e, "requests", server, QUESTION_REQUEST, visible);
	if (visible)
		emit_uint(e, "unanswered",
			  server_count(server, QUESTION_REGISTER, END_UNANSWERED) +
				  server_count(server, QUESTION_REQUEST, END_UNANSWERED));
	else
		emit_word(e, "unanswered", NULL);
	emit_percentile(e, "p50", server, 50);
	emit_percentile(e, "p99", server, 99);
}

void emit_server(struct emitter *e, const struct servers *servers, const struct server *server,
		 const struct clock *clock)
{
	const bool visible = server_is_visible(servers, server);

	emit_object(e, "server");
	emit_word(e, "server", text_ip(&server->seen.address).s);
	emit_flag(e, "silent", server_is_silent(servers, server));
	if (emits_json(e)) {
		emit_flag(e, "visible", visible);
		emit_server_details(e, server);
	} else {
		emit_server_summary(e, server, visible);
	}
	if (server->seen.last_answer_ns)
		emit_when(e, "last_answer", server->seen.last_answer_ns, clock);
	else
		emit_word(e, "last_answer", NULL);
	emit_end(e);
}

void emit_lookup(struct emitter *e, const struct lcaf_lookup *lookup, const struct clock *clock)
{
	struct table_entry entry = { .registration = { .mask_len = lookup->mask_len,
						       .eid = lookup->eid } };

	memcpy(entry.row.name, lookup->eid.bytes, sizeof(lookup->eid.bytes));
	emit_object(e, "lookup");
	emit_instance(e, lookup->iid, lookup->iid_mask_len);
	emit_eid(e, &entry, NULL);
	emit_word(e, "result", result_name(lookup->result));
	emit_uint(e, "asked", lookup->asked);
	emit_word(e, "asker", text_ip(&lookup->asker).s);
	emit_when(e, "last_seen", lookup->last_ns, clock);
	emit_end(e);
}
