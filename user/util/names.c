// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "util/names.h"

#include <ctype.h>
#include <string.h>

#include "abi/tables.h"
#include "parser/profiles.h"

#define TYPO_LENGTH_MAX 32

static const char *const messages[MSG_COUNT] = {
	[MSG_UNKNOWN] = "unknown",
	[MSG_MAP_REQUEST] = "map-request",
	[MSG_MAP_REPLY] = "map-reply",
	[MSG_MAP_REGISTER] = "map-register",
	[MSG_MAP_NOTIFY] = "map-notify",
	[MSG_MAP_NOTIFY_ACK] = "map-notify-ack",
	[MSG_MAP_REFERRAL] = "map-referral",
	[MSG_INFO_REQUEST] = "info-request",
	[MSG_INFO_REPLY] = "info-reply",
	[MSG_EXTENSION] = "extension",
	[MSG_PIM_JOIN_PRUNE] = "pim-join-prune",
};

static const char *const roles[ROLE_COUNT] = { "eid", "rloc" };
static const char *const actions[ACTION_COUNT] = { "pass", "log", "drop" };

#define KIND_NAME(kind, name, map, key, value, entries) [kind] = (name),
static const char *const kinds[KIND_COUNT] = { [KIND_UNKNOWN] = "unknown", LCAF_TABLES(KIND_NAME) };

#define FAULT_NAMES                                                                       \
	[FAULT_TRUNCATED] = "truncated", [FAULT_LCAF_LENGTH] = "lcaf-length",             \
	[FAULT_UNKNOWN_AFI] = "unknown-afi", [FAULT_UNKNOWN_MESSAGE] = "unknown-message", \
	[FAULT_BAD_MASK] = "bad-mask", [FAULT_BAD_ECM] = "bad-ecm",                       \
	[FAULT_EID_UNUSABLE] = "eid-unusable", [FAULT_UNKNOWN_OUI] = "unknown-oui",       \
	[FAULT_TOO_DEEP] = "too-deep", [FAULT_TOO_LARGE] = "too-large",                   \
	[FAULT_FRAGMENT] = "fragment", [FAULT_BAD_REGISTRATION] = "bad-registration"

static const char *const faults[FAULT_COUNT] = { FAULT_NAMES };

static const char *const reasons[] = {
	FAULT_NAMES,
	[REASON_MESSAGE] = "message",
	[REASON_TYPE] = "type",
	[REASON_SITE] = "site",
	[REASON_RATE] = "rate",
	[REASON_BUSY] = "busy",
	[REASON_AUTH] = "auth",
	[REASON_TCP] = "tcp",
	[REASON_UNASKED] = "unasked",
	[REASON_FLOOD] = "flood",
	[CHANGE_ARRIVAL] = "arrival",
	[CHANGE_WITHDRAWAL] = "withdrawal",
	[CHANGE_LOCATORS] = "locators",
	[CHANGE_REFUSAL] = "refusal",
};

static const char *const rejections[] = { "rejected-site", "rejected-auth", "rejected-locators",
					  "rejected" };

static const char *const stream_kinds[STREAM_KINDS] = {
	"unknown",
	"error",
	"registration",
	"registration-ack",
	"registration-reject",
	"registration-refresh",
	"mapping-notification",
	"membership-subscribe",
	"membership-subscribe-ack",
	"membership-subscribe-nack",
	"membership-unsubscribe",
	"membership-add",
	"membership-remove",
	"membership-refresh-request",
	"membership-refresh-begin",
	"membership-refresh-end",
};

static const char *const states[STATE_COUNT] = {
	[STATE_LIVE] = "live",
	[STATE_WITHDRAWN] = "withdrawn",
	[STATE_REFUSED] = "refused",
	[STATE_EXPIRED] = "expired",
};

static const char *const rules[RULE_COUNT] = {
	[RULE_UNKNOWN_TYPE] = "unknown-type",
	[RULE_INNER_AFI] = "inner-afi",
	[RULE_EMPTY_LIST] = "empty-list",
	[RULE_MEMBER_IGNORED] = "member-ignored",
	[RULE_NULL_LENGTH] = "null-length",
	[RULE_IID_AFI] = "iid-afi",
	[RULE_IID_RANGE] = "iid-range",
	[RULE_ASN_AFI] = "asn-afi",
	[RULE_APP_PROTOCOL] = "app-protocol",
	[RULE_APP_PORT_RANGE] = "app-port-range",
	[RULE_APP_AFI] = "app-afi",
	[RULE_GEO_RANGE] = "geo-range",
	[RULE_KEY_FIELDS] = "key-fields",
	[RULE_KEY_DIVISION] = "key-division",
	[RULE_NAT_PORT] = "nat-port",
	[RULE_NAT_AFI] = "nat-afi",
	[RULE_NAT_FAMILIES] = "nat-families",
	[RULE_NONCE_AFI] = "nonce-afi",
	[RULE_MULTICAST_AFI] = "multicast-afi",
	[RULE_MULTICAST_FAMILIES] = "multicast-families",
	[RULE_MULTICAST_GROUP] = "multicast-group",
	[RULE_ELP_AFI] = "elp-afi",
	[RULE_ELP_FAMILIES] = "elp-families",
	[RULE_SEC_KEY_AFI] = "security-key-afi",
	[RULE_SRC_DST_AFI] = "src-dst-afi",
	[RULE_SRC_DST_FAMILIES] = "src-dst-families",
	[RULE_RLE_AFI] = "rle-afi",
	[RULE_RLE_FAMILIES] = "rle-families",
	[RULE_KEY_VALUE_FAMILIES] = "key-value-families",
	[RULE_ENCAP_AFI] = "encap-afi",
	[RULE_VENDOR_OUI] = "vendor-oui",
	[RULE_ALL_LOCATORS_IGNORED] = "all-locators-ignored",
	[RULE_EID_UNUSABLE] = "eid-unusable",
};

static const char *const notes[NOTE_COUNT] = {
	[NOTE_RESERVED_BITS] = "reserved-bits",
	[NOTE_IID_MASK_LEN] = "iid-mask-len",
	[NOTE_IID_LOW_BITS] = "iid-low-bits",
	[NOTE_APP_CLASS_BITS] = "app-class-bits",
	[NOTE_KEY_WILDCARD_BITS] = "key-wildcard-bits",
	[NOTE_LOCATOR_ORDER] = "locator-order",
	[NOTE_ZERO_CHECKSUM] = "zero-checksum",
	[NOTE_TRAILING_BYTES] = "trailing-bytes",
	[NOTE_MISSING_IDS] = "missing-ids",
	[NOTE_ENCRYPTED] = "encrypted",
};

static const char *const revisions[PROFILE_COUNT] = {
	[PROFILE_DEPLOYED] = "deployed", [PROFILE_LISPERS_NET] = "lispers-net",
	[PROFILE_RFC8060] = "rfc8060",	 [PROFILE_BIS] = "bis",
	[PROFILE_LCAF_02] = "lcaf-02",	 [PROFILE_LCAF_00] = "lcaf-00",
};

const struct names message_names = NAMES("message", messages);
const struct names role_names = NAMES("role", roles);
const struct names state_names = NAMES("state", states);
const struct names action_names = NAMES("action", actions);
const struct names kind_names = NAMES("LCAF type", kinds);
const struct names reason_names = { "reason", reasons, REASON_COUNT };
const struct names event_names = NAMES("reason", reasons);
const struct names fault_names = NAMES("fault", faults);
const struct names stream_names = NAMES("message", stream_kinds);
const struct names rule_names = NAMES("rule", rules);
const struct names note_names = NAMES("note", notes);
const struct names profile_names = NAMES("profile", revisions);

const char *name_of(const struct names *names, __u32 value)
{
	return value < names->count ? names->at[value] : NULL;
}

const char *refusal_name(enum lcaf_reason reason)
{
	return reason >= REJECTED_SITE && reason <= REJECTED_OTHER ?
		       rejections[reason - REJECTED_SITE] :
		       name_of(&reason_names, reason);
}

/* "unknown" labels a counter; it is nothing that one could ask for. */
static bool is_choice(const char *name)
{
	return name && strcmp(name, "unknown") != 0;
}

static int fold(char c)
{
	return c == '_' ? '-' : tolower((unsigned char)c);
}

static bool same_name(const char *a, const char *b)
{
	for (; *a && fold(*a) == fold(*b); a++)
		b++;
	return !*a && !*b;
}

int name_find(const struct names *names, const char *name)
{
	for (__u32 i = 0; i < names->count; i++)
		if (is_choice(names->at[i]) && same_name(names->at[i], name))
			return (int)i;
	return -1;
}

enum lcaf_kind kind_of_type(__u32 type)
{
	return layout_of(profile_layout(&profiles[PROFILE_DEPLOYED], type))->kind;
}

enum lcaf_kind kind_find(const char *name)
{
	const int kind = name_find(&kind_names, name);
	__u64 type;

	if (kind >= 0)
		return (enum lcaf_kind)kind;
	return parse_number(name, LCAF_VENDOR, &type) ? kind_of_type((__u32)type) : KIND_UNKNOWN;
}

struct text type_name(__u32 type)
{
	const enum lcaf_kind kind = kind_of_type(type);

	return kind ? text_format("%s", kinds[kind]) : text_format("%u", type);
}

/* Letters to add, drop, change or swap, to turn @a into @b. */
static __u32 distance(const char *a, const char *b)
{
	const __u32 n = (__u32)strnlen(a, TYPO_LENGTH_MAX), m = (__u32)strnlen(b, TYPO_LENGTH_MAX);
	__u32 d[TYPO_LENGTH_MAX + 1][TYPO_LENGTH_MAX + 1] = { { 0 } };

	for (__u32 i = 0; i <= n; i++)
		for (__u32 j = 0; j <= m; j++) {
			if (!i || !j) {
				d[i][j] = i + j;
				continue;
			}
			d[i][j] = min_u32(min_u32(d[i - 1][j], d[i][j - 1]) + 1,
					  d[i - 1][j - 1] + (fold(a[i - 1]) != fold(b[j - 1])));
			if (i > 1 && j > 1 && fold(a[i - 1]) == fold(b[j - 2]) &&
			    fold(a[i - 2]) == fold(b[j - 1]))
				d[i][j] = min_u32(d[i][j], d[i - 2][j - 2] + 1);
		}
	return d[n][m];
}

static bool ends_with(const char *text, const char *end)
{
	return strlen(text) > strlen(end) && same_name(text + strlen(text) - strlen(end), end);
}

static const char *nearest(const struct names *names, const char *name)
{
	__u32 least = strlen(name) > 4 ? 3 : 2;
	const char *best = NULL;

	/* One name at the start or the end of the other says more than a count of letters does. */
	for (__u32 i = 0; i < names->count; i++)
		if (is_choice(names->at[i]) && strlen(name) > 2 &&
		    (!strncasecmp(names->at[i], name, strlen(name)) ||
		     ends_with(name, names->at[i])))
			return names->at[i];
	for (__u32 i = 0; i < names->count; i++)
		if (is_choice(names->at[i]) && distance(name, names->at[i]) < least) {
			best = names->at[i];
			least = distance(name, best);
		}
	return best;
}

struct complaint name_unknown(const struct names *names, const char *name)
{
	const char *guess = nearest(names, name), *separator = "; use one of: ";
	struct complaint complaint = { "" };
	FILE *out = fmemopen(complaint.s, sizeof(complaint.s) - 1, "w");

	if (!out)
		return complaint;
	fprintf(out, "unknown %s \"%.64s\"", names->what, name);
	if (guess)
		fprintf(out, " (did you mean \"%s\"?)", guess);
	for (__u32 i = 0; !guess && i < names->count; i++)
		if (is_choice(names->at[i])) {
			fprintf(out, "%s%s", separator, names->at[i]);
			separator = ", ";
		}
	fclose(out);
	return complaint;
}

const char *record_action_name(__u32 action, bool of_referral)
{
	static const char *const of_mappings[8] = { "no-action",
						    "natively-forward",
						    "send-map-request",
						    "drop",
						    "drop-policy",
						    "drop-auth",
						    "forward-for-unknown-address",
						    "7" };
	static const char *const of_referrals[8] = {
		"node-referral",   "ms-referral",	"ms-ack", "ms-not-registered",
		"delegation-hole", "not-authoritative", "6",	  "7"
	};

	return (of_referral ? of_referrals : of_mappings)[action % 8];
}
