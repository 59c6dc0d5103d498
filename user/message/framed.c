// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Describes what a message over TCP has beyond a Map-Register or a record. */
#include "abi/session.h"
#include "message/address.h"
#include "message/framed.h"

#include "output/naming.h"
#include "parser/controller.h"
#include "util/names.h"

/* Their meanings are inferred from Cisco's messages. */
enum controller_tlv {
	TLV_CLIENT = 1, /* at the top; the others are inside it */
	TLV_CLIENT_ADDRESS = 1,
	TLV_GROUP_TAG = 2,
};

static void describe_tlv_list(struct emitter *e, const struct walk *w, __u32 at, __u32 end,
			      bool inner)
{
	emit_list(e, "tlvs");
	for (__u32 length; at < end; at += length) {
		const __u8 *tlv = frame_at(w, at), *value = tlv + TLV_HEADER;
		const __u32 type = be16(tlv), size = be16(tlv + 2) - (__u32)TLV_HEADER;

		length = be16(tlv + 2);
		emit_object(e, "tlv");
		emit_uint(e, "type", type);
		emit_uint(e, "length", length);
		if (!inner && type == TLV_CLIENT && tlvs_fit(w, at + TLV_HEADER, at + length)) {
			describe_tlv_list(e, w, at + TLV_HEADER, at + length, true);
		} else if (inner && type == TLV_CLIENT_ADDRESS && size == 8) {
			emit_word(e, "address", text_address(AFI_IPV4, value).s);
			emit_iid(e, be32(value + 4));
		} else if (inner && type == TLV_GROUP_TAG && size == 2) {
			emit_uint(e, "group_tag", be16(value));
		} else {
			emit_hex(e, "data", value, size);
		}
		emit_end(e);
	}
	emit_end(e);
}

void describe_tlvs(struct emitter *e, const struct walk *w, __u32 at, __u32 end)
{
	describe_tlv_list(e, w, at, end, false);
}

static void describe_prefix(struct emitter *e, const struct walk *w, __u32 at)
{
	struct description d = { e, w, w->marks.at, w->marks.at + w->marks.count };

	if (at >= w->found.message_end)
		return;
	emit_uint(e, "mask_len", *frame_at(w, at));
	describe_address(&d, "eid");
}

static void describe_error(struct emitter *e, const __u8 *fields)
{
	emit_uint(e, "error_code", fields[0]);
	emit_uint(e, "offending_type", be16(fields + 4));
	emit_uint(e, "offending_length", be16(fields + 6));
	emit_uint(e, "offending_id", be32(fields + 8));
}

static void describe_reject(struct emitter *e, __u8 code)
{
	static const char *const causes[] = { NULL, "not-a-site-prefix", "authentication",
					      "locators", "other" };

	emit_uint(e, "reject_code", code);
	emit_word(e, "reject_reason", code < ARRAY_SIZE(causes) ? causes[code] : NULL);
}

void describe_framed(struct emitter *e, const struct analysis *a)
{
	const struct walk *w = &a->walk;
	const __u32 type = analysis_stream_type(a), at = w->found.message_at;
	const __u32 size = w->found.message_end - at,
		    before_prefix = REJECT_PREFIX_AT - STREAM_HEADER;
	const __u8 *header = frame_at(w, a->framed_at), *fields = frame_at(w, at);

	emit_uint(e, "tcp_type", type);
	emit_uint(e, "tcp_length", be16(header + 2));
	if (be16(header + 2) > STREAM_HEADER)
		emit_uint(e, "message_id", be32(header + 4));
	if (type == STREAM_ERROR && size >= ERROR_FIELDS) {
		describe_error(e, fields);
	} else if (type == STREAM_ACK) {
		describe_prefix(e, w, at);
	} else if (type == STREAM_REJECT && size >= before_prefix) {
		describe_reject(e, fields[0]);
		describe_prefix(e, w, at + before_prefix);
	} else if (type == STREAM_REFRESH && size >= before_prefix) {
		emit_uint(e, "scope", fields[0]);
		emit_flag(e, "rejected_only", fields[1] & 0x80);
		if (fields[0])
			describe_prefix(e, w, at + before_prefix);
	} else if (type == STREAM_NOTIFICATION && size >= XTR_ID + SITE_ID) {
		emit_hex(e, "xtr_id", fields, XTR_ID);
		emit_hex(e, "site_id", fields + XTR_ID, SITE_ID);
	}
}

void describe_unread(struct emitter *e, const struct analysis *a)
{
	const struct walk_result *found = &a->walk.found;

	if (!stream_kind(analysis_stream_type(a)) && !found->controller)
		emit_hex(e, "data", frame_at(&a->walk, found->message_at),
			 found->message_end - found->message_at);
}
