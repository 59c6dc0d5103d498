// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Describes a message as a whole: who sent it, and what came of reading it. */
#include <string.h>

#include "abi/session.h"
#include "message/summary.h"
#include "output/naming.h"
#include "util/names.h"

static void describe_endpoint(struct emitter *e, const char *key, enum lisp_afi afi,
			      const __u8 *bytes)
{
	struct lisp_ip address = { .afi = afi };

	memcpy(address.bytes, bytes, ip_size(afi));
	if (emits_json(e))
		emit_device(e, key, &address);
	else
		emit_label(e, key, text_device(&address).s);
}

void describe_endpoints(struct emitter *e, const __u8 *ip, const __u8 *udp)
{
	const enum lisp_afi afi = ip[0] >> 4 == 4 ? AFI_IPV4 : AFI_IPV6;
	const __u8 *source = ip + (afi == AFI_IPV4 ? 12 : 8);

	describe_endpoint(e, "sender", afi, source);
	if (!emits_json(e))
		emit_label(e, "", ">");
	describe_endpoint(e, "destination", afi, source + ip_size(afi));
	if (!udp)
		return;
	emit_uint(e, "source_port", be16(udp));
	emit_uint(e, "destination_port", be16(udp + 2));
}

static void describe_types(struct emitter *e, const struct walk *w, const char *key, __u8 flags)
{
	emit_list(e, key);
	for (const struct item *item = w->items; item < w->items + w->found.items; item++)
		if (item->layout != LAYOUT_RECORD && (item->flags & flags) == flags)
			emit_uint(e, key, item_type(w, item));
	emit_end(e);
}

void describe_route(struct emitter *e, const struct route *route)
{
	emit_list(e, "wrappings");
	for (__u32 i = 0; i < route->depth; i++)
		emit_word(e, "wrapping", route->wrappings[i]);
	emit_end(e);
	if (route->fragments)
		emit_uint(e, "fragments", route->fragments);
}

void describe_snapped(struct emitter *e, bool snapped, const struct route *route)
{
	static const char *const causes[CUT_COUNT] = { "snap-length", "mirror", "nflog",
						       "fragment" };

	emit_flag(e, "snapped", snapped);
	if (snapped)
		emit_word(e, "snapped_by", causes[route->cut]);
}

void describe_unseen(struct emitter *e, enum lcaf_reason reason)
{
	emit_flag(e, "unseen", true);
	emit_word(e, "reason_if_seen", name_of(&reason_names, reason));
}

const char *message_name(const struct analysis *a)
{
	const __u32 kind = a->framed_at ? stream_kind(analysis_stream_type(a)) : 0;

	if (a->walk.found.message)
		return name_of(&message_names, a->walk.found.message);
	return kind ? name_of(&stream_names, kind) : NULL;
}

void describe_summary(struct emitter *e, const struct analysis *a)
{
	const struct walk_result *found = &a->walk.found;

	emit_label(e, "message", message_name(a));
	if (found->message_at && !a->bare)
		describe_endpoints(e, frame_at(&a->walk, found->ip_at),
				   frame_at(&a->walk, found->payload_at));
	if (found->tcp || emits_json(e))
		emit_word(e, "transport", found->tcp ? "tcp" : "udp");
	if (emits_json(e)) {
		emit_flag(e, "ecm", found->ecms);
		emit_word(e, "fault", name_of(&fault_names, found->fault));
		describe_types(e, &a->walk, "lcaf_types", 0);
		describe_types(e, &a->walk, "ignored", ITEM_IGNORED);
	}
	describe_route(e, &a->route);
	describe_snapped(e, found->snapped, &a->route);
	emit_list(e, "notes");
	for (__u32 note = 0; note < NOTE_COUNT; note++)
		if (found->notes & BIT(note))
			emit_word(e, "note", name_of(&note_names, note));
	emit_end(e);
}

static struct text address_text(const __u8 *afi)
{
	const __u8 *bytes = afi + AFI_SIZE;

	if (be16(afi) == AFI_LCAF)
		return text_format("<%s>", type_name(bytes[LCAF_TYPE]).s);
	if (be16(afi) == AFI_NAME)
		return text_format("'%.128s'", (const char *)bytes);
	return text_address((enum lisp_afi)be16(afi), bytes);
}

static struct text eid_text(const struct walk *w, __u32 index)
{
	const struct item *record = &w->items[index], *outermost = record + record_has_lcaf(record);
	const __u8 *eid = frame_at(w, record->body + (__u32)RECORD_HEADER);
	struct lcaf_claim claim;

	if (outermost->flags & ITEM_PREFIX) {
		item_claim(w, outermost, record->body, &claim);
		return text_format("%s%s/%u",
				   outermost != record ? text_format("[%u]", claim.iid).s : "",
				   text_address(claim.afi, claim.bytes).s, claim.mask_len);
	}
	if (outermost == record || outermost->layout != LAYOUT_IID)
		return address_text(eid);
	eid = frame_at(w, outermost->body + 4U);
	/* Under these rules the parser has read the AFI, and not checked that an address follows.
	 */
	if (outermost->flags & ITEM_IGNORED &&
	    (outermost->rule == RULE_IID_AFI || outermost->rule == RULE_INNER_AFI))
		return text_format("[%u]<afi %u>", item_instance(w, outermost), be16(eid));
	return text_format("[%u]%s", item_instance(w, outermost), address_text(eid).s);
}

static struct text eid_at(const struct walk *w, __u32 at)
{
	for (__u32 i = w->found.items; at && i--;) {
		const struct item *item = &w->items[i];

		if (item->layout == LAYOUT_RECORD && item->body <= at)
			return item->end > item->body ? eid_text(w, i) : (struct text){ "" };
	}
	return (struct text){ "" };
}

const struct offence no_offence = { .type = NO_TYPE };

struct offence offence_of(const struct walk *w, __u32 type, __u32 at)
{
	return (struct offence){ type, eid_at(w, at) };
}

void emit_offence(struct emitter *e, const struct offence *offence)
{
	static const char *const fields[] = { "algorithm", "key-id", "length", "mac" };
	const char *eid = offence->eid.s;
	const __u32 type = offence->type;

	emit_word(e, "type", type < LCAF_TYPES ? type_name(type).s : NULL);
	if (type >= WRONG_ALGORITHM && type <= WRONG_MAC)
		emit_word(e, "wrong", fields[type - WRONG_ALGORITHM]);
	if (strchr(eid, '\''))
		emit_wire(e, "eid", eid, strlen(eid));
	else
		emit_word(e, "eid", *eid ? eid : NULL);
	if (*eid == '[')
		emit_name_of(e, "iid", instance_name((__u32)strtoul(eid + 1, NULL, 10)));
}

void describe_offence(struct emitter *e, const struct walk *w, __u32 type, __u32 at)
{
	const struct offence offence = offence_of(w, type, at);

	emit_offence(e, &offence);
}
