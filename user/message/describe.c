// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Describes a message around its addresses. Authentication data is never printed. */
#include "message/address.h"
#include "message/describe.h"
#include "message/framed.h"
#include "message/summary.h"

#include "util/names.h"

#define MAP_VERSION 0x0fff

/* clang-format off */
static const struct bit_name request_flags[] = {
	{ 0x08000000, "authoritative" }, { REQUEST_HAS_RECORD, "record" }, { 0x02000000, "probe" },
	{ 0x01000000, "smr" }, { 0x00800000, "pitr" }, { 0x00400000, "smr-invoked" },
	{ REQUEST_HAS_IDS, "ids" }, { 0x00004000, "local-xtr" }, { 0x00002000, "no-reply" },
	{ 0, NULL },
}, reply_flags[] = {
	{ 0x08000000, "probe" }, { 0x04000000, "echo-nonce" }, { REPLY_HAS_SECURITY, "security" },
	{ 0, NULL },
}, register_flags[] = {
	{ 0x08000000, "proxy-reply" }, { 0x04000000, "security" }, { REGISTER_HAS_IDS, "ids" },
	{ 0x01000000, "for-rtr" }, { 0x00001000, "eid-notify" }, { REGISTER_USES_TTL, "use-ttl" },
	{ 0x00000400, "merge" }, { 0x00000200, "mobile-node" }, { 0x00000100, "want-notify" },
	{ 0, NULL },
}, notify_flags[] = {
	{ NOTIFY_HAS_IDS, "ids" }, { NOTIFY_HAS_RTR_AUTH, "for-rtr" }, { 0, NULL },
}, ecm_flags[] = {
	{ ECM_HAS_AUTH, "security" }, { 0x04000000, "ddt" }, { 0x02000000, "to-etr" },
	{ 0x01000000, "to-map-server" }, { ECM_FOR_RTR, "for-rtr" }, { 0x00200000, "relayed" },
	{ 0, NULL },
}, locator_flags[] = {
	{ 4, "local" }, { 2, "probed" }, { 1, "reachable" }, { 0, NULL },
}, no_flags[] = {
	{ 0, NULL },
};
/* clang-format on */

static const struct {
	const struct bit_name *flags;
	bool authenticated;
} headers[MSG_COUNT] = {
	[MSG_MAP_REQUEST] = { request_flags, false },  [MSG_MAP_REPLY] = { reply_flags, false },
	[MSG_MAP_REGISTER] = { register_flags, true }, [MSG_MAP_NOTIFY] = { notify_flags, true },
	[MSG_MAP_NOTIFY_ACK] = { notify_flags, true }, [MSG_MAP_REFERRAL] = { no_flags, false },
	[MSG_INFO_REQUEST] = { no_flags, true },       [MSG_INFO_REPLY] = { no_flags, true },
};

/* The bytes of the next mark if it is of @kind, or NULL. */
static const __u8 *take_bytes(struct description *d, enum mark_kind kind)
{
	const struct mark *mark = description_take(d, kind);

	return mark ? frame_at(d->w, mark->at) : NULL;
}

static void describe_header(struct description *d, const struct mark *mark)
{
	const __u8 *header = frame_at(d->w, mark->at);
	const enum lisp_message message = d->w->found.message;

	emit_object(d->e, "header");
	if (message == MSG_EXTENSION) {
		emit_uint(d->e, "subtype", be16(header) & 0xfffU);
	} else if (d->w->found.controller) {
		emit_hex(d->e, "data", header, CONTROLLER_HEADER);
	} else {
		emit_bits(d->e, "flags", be32(header), headers[message].flags);
		emit_hex(d->e, "nonce", header + 4, 8);
	}
	if (headers[message].authenticated && !d->w->found.partial &&
	    mark->end + (__u32)AUTH_HEADER <= d->w->found.message_end) {
		emit_uint(d->e, "key_id", auth_header(d->w)[AUTH_KEY_ID]);
		emit_uint(d->e, "algorithm", auth_header(d->w)[AUTH_ALGORITHM]);
		emit_uint(d->e, "auth_length", be16(auth_header(d->w) + AUTH_LENGTH));
	}
	emit_end(d->e);
}

static void describe_request(struct description *d)
{
	const __u8 *query;

	describe_address(d, "source_eid");
	emit_list(d->e, "itr_rlocs");
	while (description_take(d, MARK_ITR_RLOC))
		describe_address(d, "itr_rloc");
	emit_end(d->e);
	emit_list(d->e, "queries");
	while ((query = take_bytes(d, MARK_QUERY))) {
		emit_object(d->e, "query");
		emit_uint(d->e, "mask_len", query[1]);
		emit_flag(d->e, "subscribe", query[0] & 0x80);
		describe_address(d, "eid");
		emit_end(d->e);
	}
	emit_end(d->e);
}

static void describe_info(struct description *d, const __u8 *info)
{
	emit_object(d->e, "info");
	emit_uint(d->e, "ttl", be32(info));
	emit_uint(d->e, "mask_len", info[INFO_HEADER - 1]);
	describe_address(d, "eid");
	if (description_take(d, MARK_INFO_ADDRESS))
		describe_address(d, "address");
	emit_end(d->e);
}

static void describe_locators(struct description *d)
{
	const __u8 *locator;

	emit_list(d->e, "locators");
	while ((locator = take_bytes(d, MARK_LOCATOR))) {
		emit_object(d->e, "locator");
		emit_uint(d->e, "priority", locator[0]);
		emit_uint(d->e, "weight", locator[1]);
		emit_uint(d->e, "m_priority", locator[2]);
		emit_uint(d->e, "m_weight", locator[3]);
		emit_bits(d->e, "flags", be16(locator + 4), locator_flags);
		describe_address(d, "address");
		emit_end(d->e);
	}
	emit_end(d->e);
}

static void describe_signatures(struct description *d)
{
	const __u8 *signature;

	emit_list(d->e, "signatures");
	while ((signature = take_bytes(d, MARK_SIGNATURE))) {
		emit_object(d->e, "signature");
		emit_uint(d->e, "original_ttl", be32(signature));
		emit_uint(d->e, "expires", be32(signature + 4));
		emit_uint(d->e, "inception", be32(signature + 8));
		emit_uint(d->e, "key_tag", be16(signature + 12));
		emit_uint(d->e, "length", be16(signature + SIGNATURE_LENGTH_AT));
		emit_uint(d->e, "algorithm", signature[16]);
		emit_end(d->e);
	}
	emit_end(d->e);
}

static void describe_record(struct description *d, const __u8 *record)
{
	const bool referral = d->w->found.message == MSG_MAP_REFERRAL;
	const __u8 action = record[RECORD_ACTION];

	emit_object(d->e, "record");
	emit_uint(d->e, "ttl", be32(record + RECORD_TTL));
	emit_uint(d->e, "mask_len", record[RECORD_MASK_LEN]);
	emit_word(d->e, "action", record_action_name(action >> 5, referral));
	emit_uint(d->e, "version", be16(record + RECORD_VERSION) & MAP_VERSION);
	emit_flag(d->e, "authoritative", action & 0x10);
	if (referral)
		emit_flag(d->e, "incomplete", action & 0x08);
	describe_address(d, "eid");
	describe_locators(d);
	if (referral)
		describe_signatures(d);
	emit_end(d->e);
}

static void describe_ids(struct description *d, const struct mark *mark)
{
	emit_hex(d->e, "xtr_id", frame_at(d->w, mark->at), XTR_ID);
	if (mark->end - mark->at > XTR_ID)
		emit_hex(d->e, "site_id", frame_at(d->w, mark->at + (__u32)XTR_ID), SITE_ID);
}

void describe_message(struct emitter *e, const struct analysis *a)
{
	struct description d = { e, &a->walk, a->walk.marks.at,
				 a->walk.marks.at + a->walk.marks.count };
	const struct mark *mark;
	const __u8 *bytes;

	emit_list(e, "ecms");
	while ((bytes = take_bytes(&d, MARK_ECM))) {
		emit_object(e, "ecm");
		emit_bits(e, "flags", be32(bytes), ecm_flags);
		mark = description_take(&d, MARK_INNER_HEADERS);
		if (mark)
			describe_endpoints(e, frame_at(d.w, mark->at),
					   frame_at(d.w, mark->end - (__u32)UDP_HEADER));
		bytes = take_bytes(&d, MARK_PIM);
		if (bytes)
			describe_endpoints(e, bytes, NULL);
		emit_end(e);
	}
	emit_end(e);
	mark = description_take(&d, MARK_HEADER);
	if (mark)
		describe_header(&d, mark);
	if (description_take(&d, MARK_SOURCE_EID))
		describe_request(&d);
	bytes = take_bytes(&d, MARK_INFO);
	if (bytes)
		describe_info(&d, bytes);
	emit_list(e, "records");
	while ((bytes = take_bytes(&d, MARK_RECORD)))
		describe_record(&d, bytes);
	emit_end(e);
	mark = description_take(&d, MARK_TLVS);
	if (mark)
		describe_tlvs(e, d.w, mark->at, mark->end);
	mark = description_take(&d, MARK_IDS);
	if (mark)
		describe_ids(&d, mark);
	bytes = take_bytes(&d, MARK_RTR_AUTH);
	if (bytes) {
		emit_uint(e, "rtr_key_id", be16(bytes));
		emit_uint(e, "rtr_auth_length", be16(bytes + 2));
	}
}
