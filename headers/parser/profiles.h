/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* How the revisions of LCAF differ: which body each type number has, which rules hold. */
#ifndef LCAF_PARSER_PROFILES_H
#define LCAF_PARSER_PROFILES_H

#include "parser/layouts.h"

struct profile {
	__u64 rules; /* BIT(enum lcaf_rule) */
	__u32 quirks;
	enum layout_id vendor;
	enum layout_id types[LCAF_GEO_LOCATION + 1];
	enum lcaf_profile id;
};

#define RULES_ALWAYS                                                           \
	(BIT(RULE_UNKNOWN_TYPE) | BIT(RULE_INNER_AFI) | BIT(RULE_EMPTY_LIST) | \
	 BIT(RULE_MEMBER_IGNORED) | BIT(RULE_NULL_LENGTH))
#define RULES_RFC8060 \
	(RULES_ALWAYS | BIT(RULE_GEO_RANGE) | BIT(RULE_KEY_FIELDS) | BIT(RULE_MULTICAST_GROUP))
#define RULES_BIS (BIT(RULE_COUNT) - 1 - BIT(RULE_NONE) - BIT(RULE_GEO_RANGE))

#define QUIRKS_DEPLOYED                                                                   \
	(QUIRK_MORE_AFIS | QUIRK_SHARED_NUMBERS | QUIRK_SHORT_SUBSCRIBE | QUIRK_ANY_OUI | \
	 QUIRK_UNPUBLISHED)

/* clang-format off */
#define TYPES_SINCE_00							\
	[LCAF_NULL] = LAYOUT_NULL, [LCAF_AFI_LIST] = LAYOUT_AFI_LIST,	\
	[LCAF_IID] = LAYOUT_IID, [LCAF_ASN] = LAYOUT_ASN
#define TYPES_SINCE_02							\
	TYPES_SINCE_00,							\
	[LCAF_OPAQUE_KEY] = LAYOUT_OPAQUE_KEY, [LCAF_NAT] = LAYOUT_NAT,	\
	[LCAF_NONCE] = LAYOUT_NONCE, [LCAF_SEC_KEY] = LAYOUT_SEC_KEY,	\
	[LCAF_SRC_DST] = LAYOUT_SRC_DST, [LCAF_RLE] = LAYOUT_RLE
#define TYPES_SINCE_RFC8060							\
	TYPES_SINCE_02,								\
	[LCAF_APP_DATA] = LAYOUT_APP_DATA, [LCAF_MULTICAST] = LAYOUT_MULTICAST,	\
	[LCAF_ELP] = LAYOUT_ELP, [LCAF_JSON] = LAYOUT_JSON,			\
	[LCAF_KEY_VALUE] = LAYOUT_KEY_VALUE, [LCAF_ENCAP] = LAYOUT_ENCAP
#define TYPES_DEPLOYED \
	TYPES_SINCE_RFC8060, [LCAF_GEO] = LAYOUT_GEO, [LCAF_GEO_LOCATION] = LAYOUT_GEO_LOCATION

static const struct profile profiles[PROFILE_COUNT] = {
	[PROFILE_DEPLOYED]	= { RULES_RFC8060, QUIRKS_DEPLOYED, LAYOUT_VENDOR,
				    { TYPES_DEPLOYED }, PROFILE_DEPLOYED },
	[PROFILE_LISPERS_NET]	= { RULES_RFC8060, QUIRKS_DEPLOYED | QUIRK_LISPERS_NET, LAYOUT_VENDOR,
				    { TYPES_DEPLOYED }, PROFILE_LISPERS_NET },
	[PROFILE_RFC8060]	= { RULES_RFC8060, 0, LAYOUT_VENDOR,
				    { TYPES_SINCE_RFC8060, [LCAF_GEO] = LAYOUT_GEO }, PROFILE_RFC8060 },
	[PROFILE_BIS]		= { RULES_BIS, QUIRK_AFI_RULES, LAYOUT_VENDOR,
				    { TYPES_SINCE_RFC8060 }, PROFILE_BIS },
	[PROFILE_LCAF_02]	= { RULES_RFC8060, 0, LAYOUT_UNKNOWN,
				    { TYPES_SINCE_02, [LCAF_APP_DATA] = LAYOUT_APP_DATA_02,
				      [LCAF_GEO] = LAYOUT_GEO, [LCAF_MULTICAST] = LAYOUT_MULTICAST_02,
				      [LCAF_ELP] = LAYOUT_ELP_02 }, PROFILE_LCAF_02 },
	[PROFILE_LCAF_00]	= { RULES_ALWAYS, QUIRK_SHORT_HEADER, LAYOUT_UNKNOWN,
				    { TYPES_SINCE_00, [LCAF_APP_DATA] = LAYOUT_APP_DATA_00 }, PROFILE_LCAF_00 },
};
/* clang-format on */

static __always_inline enum layout_id profile_layout(const struct profile *profile, __u64 type)
{
	type = opaque(type);
	if (type < ARRAY_SIZE(profile->types))
		return profile->types[type];
	return type == LCAF_VENDOR ? profile->vendor : LAYOUT_UNKNOWN;
}

/* The first draft had Instance ID, AS Number and AFI List as 1, 2 and 3. */
static __always_inline __u32 lcaf_00_renumber(__u32 type)
{
	return type >= 1 && type <= 3 ? type % 3 + 1 : type;
}

#endif
