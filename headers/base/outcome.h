/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * What the classifier can say about a message. These numbers index the counters and stand in
 * map values, so they are part of the map layout: append, never renumber.
 */
#ifndef LCAF_BASE_OUTCOME_H
#define LCAF_BASE_OUTCOME_H

#include "base/wire.h"

enum __packed lisp_message {
	MSG_UNKNOWN,
	MSG_MAP_REQUEST,
	MSG_MAP_REPLY,
	MSG_MAP_REGISTER,
	MSG_MAP_NOTIFY,
	MSG_MAP_NOTIFY_ACK,
	MSG_MAP_REFERRAL,
	MSG_INFO_REQUEST,
	MSG_INFO_REPLY,
	MSG_EXTENSION,
	MSG_PIM_JOIN_PRUNE, /* only in an ECM */
};
#define MSG_COUNT (MSG_PIM_JOIN_PRUNE + 1)

enum __packed lisp_role {
	ROLE_EID,
	ROLE_RLOC,
};
#define ROLE_COUNT (ROLE_RLOC + 1)

/* What an address means, whatever its type number or revision. All but the first have a table. */
enum __packed lcaf_kind {
	KIND_UNKNOWN,
	KIND_NULL,
	KIND_AFI_LIST,
	KIND_IID,
	KIND_ASN,
	KIND_APP_DATA,
	KIND_GEO,
	KIND_OPAQUE_KEY,
	KIND_NAT,
	KIND_NONCE,
	KIND_MULTICAST,
	KIND_ELP,
	KIND_SEC_KEY,
	KIND_SRC_DST,
	KIND_RLE,
	KIND_JSON,
	KIND_KEY_VALUE,
	KIND_ENCAP,
	KIND_SERVICE_PATH,
	KIND_VENDOR,
	KIND_PLAIN,
};
#define KIND_COUNT (KIND_PLAIN + 1)

/* The parser's faults, and the policy's own reasons to drop. */
enum __packed lcaf_reason {
	REASON_NONE,
	FAULT_TRUNCATED,
	FAULT_LCAF_LENGTH,
	FAULT_UNKNOWN_AFI,
	FAULT_UNKNOWN_MESSAGE,
	FAULT_BAD_MASK,
	FAULT_BAD_ECM,
	FAULT_EID_UNUSABLE,
	FAULT_UNKNOWN_OUI,
	FAULT_TOO_DEEP,
	FAULT_TOO_LARGE,
	FAULT_FRAGMENT,
	REASON_MESSAGE,
	REASON_TYPE,
	REASON_SITE,
	REASON_RATE,
	REASON_BUSY, /* no scratch space was free: see bpf/path/scratch.h */
	REASON_AUTH,
	REASON_TCP,
	FAULT_BAD_REGISTRATION,
	REASON_UNASKED,
	REASON_FLOOD,
	CHANGE_REFUSAL = 24, /* as those below: a Reject has ended a live row */
	/* No reasons to drop: a Map-Server's Reject, by its codes 1 to 4. */
	REJECTED_SITE,
	REJECTED_AUTH,
	REJECTED_LOCATORS,
	REJECTED_OTHER,
	/* Nor these: what `changes: log` reports. */
	CHANGE_ARRIVAL,
	CHANGE_WITHDRAWAL,
	CHANGE_LOCATORS,
};
#define REASON_COUNT (REASON_FLOOD + 1)
#define FAULT_COUNT REASON_COUNT /* with gaps, where the policy has its reasons */

/* A rule makes a receiver ignore the LCAF that breaks it. docs/rules.md describes each. */
enum __packed lcaf_rule {
	RULE_NONE,
	RULE_UNKNOWN_TYPE,
	RULE_INNER_AFI,
	RULE_EMPTY_LIST,
	RULE_MEMBER_IGNORED,
	RULE_NULL_LENGTH,
	RULE_IID_AFI,
	RULE_IID_RANGE,
	RULE_ASN_AFI,
	RULE_APP_PROTOCOL,
	RULE_APP_PORT_RANGE,
	RULE_APP_AFI,
	RULE_GEO_RANGE,
	RULE_KEY_FIELDS,
	RULE_KEY_DIVISION,
	RULE_NAT_PORT,
	RULE_NAT_AFI,
	RULE_NAT_FAMILIES,
	RULE_NONCE_AFI,
	RULE_MULTICAST_AFI,
	RULE_MULTICAST_FAMILIES,
	RULE_MULTICAST_GROUP,
	RULE_ELP_AFI,
	RULE_ELP_FAMILIES,
	RULE_SEC_KEY_AFI,
	RULE_SRC_DST_AFI,
	RULE_SRC_DST_FAMILIES,
	RULE_RLE_AFI,
	RULE_RLE_FAMILIES,
	RULE_KEY_VALUE_FAMILIES,
	RULE_ENCAP_AFI,
	RULE_VENDOR_OUI,
	/* These two follow from the others, and concern a whole record. */
	RULE_ALL_LOCATORS_IGNORED,
	RULE_EID_UNUSABLE,
};
#define RULE_COUNT (RULE_EID_UNUSABLE + 1)

/* A sender's deviation that a receiver must tolerate. */
enum __packed lcaf_note {
	NOTE_RESERVED_BITS,
	NOTE_IID_MASK_LEN,
	NOTE_IID_LOW_BITS,
	NOTE_APP_CLASS_BITS,
	NOTE_KEY_WILDCARD_BITS,
	NOTE_LOCATOR_ORDER,
	NOTE_ZERO_CHECKSUM,
	NOTE_TRAILING_BYTES,
	NOTE_MISSING_IDS,
	NOTE_ENCRYPTED,
};
#define NOTE_COUNT (NOTE_ENCRYPTED + 1)

enum __packed lcaf_profile {
	PROFILE_DEPLOYED,
	PROFILE_LISPERS_NET,
	PROFILE_RFC8060,
	PROFILE_BIS,
	PROFILE_LCAF_02,
	PROFILE_LCAF_00,
};
#define PROFILE_COUNT (PROFILE_LCAF_00 + 1)

/* In rising order of severity. */
enum __packed lcaf_action {
	ACTION_PASS,
	ACTION_LOG,
	ACTION_DROP,
};
#define ACTION_COUNT (ACTION_DROP + 1)

/* Stands where an LCAF type number could, when no LCAF is concerned. */
#define NO_TYPE 0xffff

/* Stands there with REASON_AUTH: what was wrong, for the key that came closest. */
enum auth_failure {
	WRONG_ALGORITHM = LCAF_TYPES,
	WRONG_KEY_ID,
	WRONG_LENGTH,
	WRONG_MAC,
};

/* An IPv4 address fills the first four bytes; the rest are zero. */
struct lisp_ip {
	__u8 bytes[16];
	enum lisp_afi afi;
	__u16 pad;
} __attribute__((aligned(4)));

#endif
