// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "message/explain.h"

#include "util/names.h"

/* clang-format off */
static const struct explanation faults[FAULT_COUNT] = {
	[FAULT_TRUNCATED] = { NULL, "RFC 9301 5",
		"a length, field, record or flagged trailer runs past the end" },
	[FAULT_LCAF_LENGTH] = { "3", "RFC 8060 3",
		"an LCAF's Length does not fit its body or what encloses it" },
	[FAULT_UNKNOWN_AFI] = { NULL, "RFC 9301 5.1",
		"an address has an unknown AFI, so nothing after it can be found" },
	[FAULT_UNKNOWN_MESSAGE] = { NULL, "RFC 9301 5.1", "the message type is not assigned" },
	[FAULT_BAD_MASK] = { NULL, "RFC 9301 5.4", "an EID's mask-len is longer than its address" },
	[FAULT_BAD_ECM] = { NULL, "RFC 9301 5.8",
		"an ECM holds neither IP and UDP headers whose lengths fit, nor a PIM Join/Prune" },
	[FAULT_EID_UNUSABLE] = { "3", "RFC 8060 3", "an EID holds only ignored LCAFs" },
	[FAULT_UNKNOWN_OUI] = { NULL, "RFC 9306 4",
		"a vendor LCAF has an OUI that the policy does not list" },
	[FAULT_TOO_DEEP] = { NULL, NULL,
		"more than 8 LCAFs, 2 ECMs, 2 VLAN tags or 6 extension headers are nested" },
	[FAULT_TOO_LARGE] = { NULL, NULL, "the frame is longer than 9,216 bytes" },
	[FAULT_FRAGMENT] = { NULL, NULL, "the message is in IP fragments, of which the live program reads only the type" },
	[FAULT_BAD_REGISTRATION] = { NULL, "draft-kouvelas-lisp-map-server-reliable-transport 6",
		"a Registration over TCP holds no Map-Register of exactly one record" },
};

static const struct explanation rules[RULE_COUNT] = {
	[RULE_UNKNOWN_TYPE] = { "3", "RFC 8060 3", "the LCAF type is unknown" },
	[RULE_INNER_AFI] = { "3", "RFC 8060 3", "an address in the LCAF has an unknown AFI" },
	[RULE_EMPTY_LIST] = { "4.1, 4.9, 4.12", "RFC 8060 3", "an AFI List, ELP or RLE has no address" },
	[RULE_MEMBER_IGNORED] = { "3", "RFC 8060 3", "an LCAF that this one needs is ignored" },
	[RULE_NULL_LENGTH] = { "4", NULL, "a Null Body has a Length other than 0" },
	[RULE_IID_AFI] = { "4.2", NULL, "an Instance ID holds neither IPv4, IPv6 nor AFI 0" },
	[RULE_IID_RANGE] = { "4.2", NULL, "an Instance ID range has a mask-len above 32" },
	[RULE_ASN_AFI] = { "4.3", NULL, "an AS Number holds neither IPv4 nor IPv6" },
	[RULE_APP_PROTOCOL] = { "4.4", NULL, "the protocol is not TCP, UDP or SCTP" },
	[RULE_APP_PORT_RANGE] = { "4.4", NULL, "a lower port is above its upper port" },
	[RULE_APP_AFI] = { "4.4", NULL, "Application Data holds neither IPv4 nor IPv6" },
	[RULE_GEO_RANGE] = { NULL, "RFC 8060 4.3", "degrees, minutes or seconds are out of range" },
	[RULE_KEY_FIELDS] = { "4.5", "RFC 8060 5.2", "an Opaque Key has more than 16 fields" },
	[RULE_KEY_DIVISION] = { "4.5", NULL, "an Opaque Key does not divide into its fields" },
	[RULE_NAT_PORT] = { "4.6", NULL, "the Map-Server's port is not 4342" },
	[RULE_NAT_AFI] = { "4.6", NULL, "a NAT-Traversal address is absent, or not IPv4 or IPv6" },
	[RULE_NAT_FAMILIES] = { "4.6", NULL, "the NAT-Traversal addresses differ in family" },
	[RULE_NONCE_AFI] = { "4.7", NULL, "a Nonce Locator holds neither IPv4 nor IPv6" },
	[RULE_MULTICAST_AFI] = { "4.8", NULL, "the source or group is neither IPv4 nor IPv6" },
	[RULE_MULTICAST_FAMILIES] = { "4.8", NULL, "the source and group differ in family" },
	[RULE_MULTICAST_GROUP] = { "4.8", "RFC 8060 4.5",
		"the group is no multicast or broadcast address" },
	[RULE_ELP_AFI] = { "4.9", NULL, "an ELP hop is neither IPv4 nor IPv6" },
	[RULE_ELP_FAMILIES] = { "4.9", NULL, "the ELP hops differ in family" },
	[RULE_SEC_KEY_AFI] = { "4.10", NULL, "a Security Key's locator is neither IPv4 nor IPv6" },
	[RULE_SRC_DST_AFI] = { "4.11", NULL, "the source or destination is neither IPv4 nor IPv6" },
	[RULE_SRC_DST_FAMILIES] = { "4.11", NULL, "the source and destination differ in family" },
	[RULE_RLE_AFI] = { "4.12", NULL, "an RLE entry is neither IPv4 nor IPv6" },
	[RULE_RLE_FAMILIES] = { "4.12", NULL, "the RLE entries differ in family" },
	[RULE_KEY_VALUE_FAMILIES] = { "4.14", NULL, "the key and value differ in family" },
	[RULE_ENCAP_AFI] = { "4.15", NULL, "an Encapsulation Format holds neither IPv4 nor IPv6" },
	[RULE_VENDOR_OUI] = { "4.16", NULL, "the OUI is not among the policy's vendors" },
	[RULE_ALL_LOCATORS_IGNORED] = { "3", "RFC 8060 3", "every locator of a record is ignored" },
	[RULE_EID_UNUSABLE] = { "3", "RFC 8060 3", "an EID holds only ignored LCAFs" },
};

static const struct explanation notes[NOTE_COUNT] = {
	[NOTE_RESERVED_BITS] = { "3", "RFC 8060 3", "reserved bits of an LCAF are set" },
	[NOTE_IID_MASK_LEN] = { "4.2", "RFC 8060 4.1", "an IID mask-len stands beside an address" },
	[NOTE_IID_LOW_BITS] = { "4.2", NULL, "an Instance ID range has bits set below its mask" },
	[NOTE_APP_CLASS_BITS] = { "4.4", NULL, "the traffic class is wider than its family allows" },
	[NOTE_KEY_WILDCARD_BITS] = { "4.5", NULL, "wildcard bits are set for absent fields" },
	[NOTE_LOCATOR_ORDER] = { "3", "RFC 9301 5.5", "the locators are not in sort order" },
	[NOTE_ZERO_CHECKSUM] = { NULL, "RFC 9301 5", "a UDP checksum is zero" },
	[NOTE_TRAILING_BYTES] = { NULL, "RFC 9301 5", "bytes follow the last declared field" },
	[NOTE_MISSING_IDS] = { NULL, "RFC 9301 5.7", "a Map-Notify flags IDs that it lacks" },
	[NOTE_ENCRYPTED] = { NULL, NULL, "the Map-Register is encrypted, and was not read" },
};
/* clang-format on */

const struct explanation *explain_fault(enum lcaf_reason fault)
{
	return &AT(faults, fault);
}

const struct explanation *explain_rule(enum lcaf_rule rule)
{
	return &AT(rules, rule);
}

const struct explanation *explain_note(enum lcaf_note note)
{
	return &AT(notes, note);
}

struct text explain_section(const struct explanation *explanation, enum lcaf_profile profile)
{
	if (explanation->bis && (profile == PROFILE_BIS || !explanation->other))
		return text_format("rfc8060bis-04 %s", explanation->bis);
	return text_format("%s", explanation->other ? explanation->other : "a limit of xdp-lcaf");
}

static __u32 faulty_length(const struct walk *w)
{
	const struct item *item = &AT(w->items, w->found.fault_item);

	return has_quirk(w, QUIRK_SHORT_HEADER) ? *frame_at(w, item->body - 1U) :
						  be16(frame_at(w, item->body - 2U));
}

struct text explain_cause(const struct walk *w)
{
	const struct walk_result *found = &w->found;
	const __u8 *at = frame_at(w, found->fault_at);

	switch (found->fault) {
	case FAULT_LCAF_LENGTH:
		return text_format(
			"an LCAF of type %s has Length %u, which does not fit its body or what encloses it",
			type_name(found->fault_type).s, faulty_length(w));
	case FAULT_UNKNOWN_AFI:
		return text_format("AFI %u is unknown, so nothing after it can be found", be16(at));
	case FAULT_UNKNOWN_MESSAGE:
		return text_format("message type %d is not assigned", at[0] >> 4);
	case FAULT_BAD_MASK:
		return text_format("mask-len %u is longer than the EID's address", at[0]);
	case FAULT_UNKNOWN_OUI:
		return text_format("OUI %s is not among the policy's vendors",
				   text_oui(be32(at) >> 8).s);
	default:
		return text_format("%s", explain_fault(found->fault)->meaning);
	}
}
