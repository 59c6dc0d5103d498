/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The shape of every LCAF body, as data. The walker in lcaf.h knows no type but through this. */
#ifndef LCAF_PARSER_LAYOUTS_H
#define LCAF_PARSER_LAYOUTS_H

#include "base/outcome.h"

/* One for each body that some document or stack defines; a kind can have several. */
enum __packed layout_id {
	LAYOUT_UNKNOWN,
	LAYOUT_NULL,
	LAYOUT_AFI_LIST,
	LAYOUT_IID,
	LAYOUT_ASN,
	LAYOUT_APP_DATA,
	LAYOUT_APP_DATA_02,
	LAYOUT_APP_DATA_00,
	LAYOUT_GEO,
	LAYOUT_GEO_LOCATION,
	LAYOUT_OPAQUE_KEY,
	LAYOUT_NAT,
	LAYOUT_NONCE,
	LAYOUT_MULTICAST,
	LAYOUT_MULTICAST_02,
	LAYOUT_MULTICAST_PADDED,
	LAYOUT_ELP,
	LAYOUT_ELP_02,
	LAYOUT_SEC_KEY,
	LAYOUT_SRC_DST,
	LAYOUT_RLE,
	LAYOUT_JSON,
	LAYOUT_KEY_VALUE,
	LAYOUT_ENCAP,
	LAYOUT_SERVICE_PATH,
	LAYOUT_VENDOR,
	LAYOUT_RECORD, /* no LCAF: marks the item of a mapping record */
};
#define LAYOUT_SLOTS 32 /* a power of two, to be indexed through a mask */

/* How a profile departs from RFC 8060 in ways that take code; most of that is in quirks.h. */
enum quirk {
	QUIRK_MORE_AFIS = 1 << 0,	/* AFI 8 and AFI 16389 */
	QUIRK_SHARED_NUMBERS = 1 << 1,	/* types 5 and 17 each have two bodies */
	QUIRK_SHORT_SUBSCRIBE = 1 << 2, /* a Map-Request's xTR-ID may lack its Site-ID */
	QUIRK_ANY_OUI = 1 << 3,		/* without a list of vendors, all are known */
	QUIRK_LISPERS_NET = 1 << 4,	/* that stack's Lengths, padding and names */
	QUIRK_SHORT_HEADER = 1 << 5,	/* the header and numbering of the first draft */
	QUIRK_AFI_RULES = 1 << 6,	/* the layouts' ip_only and same_family rules hold */
	QUIRK_UNPUBLISHED = 1 << 7,	/* type 53 is read, and an unknown EID is no fault */
};

#define MANY 0xffff
#define NAT_RTR_SLOT 3 /* after the global, Map-Server and private addresses */

/* A body is fixed fields, then addresses, each of which may have an entry header of its own. */
struct layout {
	enum lcaf_kind kind;
	__u8 fixed;	   /* bytes of fixed fields */
	__u8 before_afi;   /* bytes of entry header in front of each AFI ... */
	__u8 after_afi;	   /* ... or between it and its address */
	__u16 min, max;	   /* addresses */
	bool has_instance; /* it names an Instance ID, under which its addresses stand */
	bool irregular;	   /* rules.h checks its values, or a blob follows the fixed fields */
	__u8 quirks;	   /* those under which its Length or its layout may be another */

	enum lcaf_rule ip_only;	    /* broken by an address that is not IPv4 or IPv6 ... */
	__u8 optional_from;	    /* ... but AFI 0 may stand from this address on, from 1 */
	enum lcaf_rule same_family; /* broken by addresses of different AFIs */

	__u8 rsvd2_used;      /* the bits of the header's Rsvd2 that have a meaning */
	__u32 entry_reserved; /* reserved bits in an entry header */
	__u64 reserved;	      /* reserved bits in the first eight bytes of the fixed fields */
};

/* clang-format off */
static const struct layout layouts[LAYOUT_SLOTS] = {
	[LAYOUT_UNKNOWN]	= { KIND_UNKNOWN, .irregular = true, .quirks = QUIRK_UNPUBLISHED,
				    .rsvd2_used = 0xff },
	[LAYOUT_NULL]		= { KIND_NULL, .irregular = true },
	[LAYOUT_AFI_LIST]	= { KIND_AFI_LIST, .min = 1, .max = MANY },
	[LAYOUT_IID]		= { KIND_IID, .fixed = 4, .min = 1, .max = 1,
				    .has_instance = true, .quirks = QUIRK_LISPERS_NET,
				    .ip_only = RULE_IID_AFI, .optional_from = 1, .rsvd2_used = 0xff },
	[LAYOUT_ASN]		= { KIND_ASN, .fixed = 4, .min = 1, .max = 1,
				    .ip_only = RULE_ASN_AFI },
	[LAYOUT_APP_DATA]	= { KIND_APP_DATA, .fixed = 12, .min = 1, .max = 1, .irregular = true,
				    .ip_only = RULE_APP_AFI },
	[LAYOUT_APP_DATA_02]	= { KIND_APP_DATA, .fixed = 8, .min = 1, .max = 1 },
	[LAYOUT_APP_DATA_00]	= { KIND_APP_DATA, .fixed = 8 },
	[LAYOUT_GEO]		= { KIND_GEO, .fixed = 12, .min = 1, .max = 1, .irregular = true,
				    .quirks = QUIRK_SHARED_NUMBERS },
	[LAYOUT_GEO_LOCATION]	= { KIND_GEO, .fixed = 20, .min = 1, .max = 1,
				    .quirks = QUIRK_SHARED_NUMBERS, .reserved = 0x01ff000000000000 },
	[LAYOUT_OPAQUE_KEY]	= { KIND_OPAQUE_KEY, .fixed = 3, .irregular = true },
	[LAYOUT_NAT]		= { KIND_NAT, .fixed = 4, .min = NAT_RTR_SLOT, .max = MANY,
				    .irregular = true, .quirks = QUIRK_LISPERS_NET,
				    .ip_only = RULE_NAT_AFI, .optional_from = NAT_RTR_SLOT + 1,
				    .same_family = RULE_NAT_FAMILIES },
	[LAYOUT_NONCE]		= { KIND_NONCE, .fixed = 4, .min = 1, .max = 1,
				    .ip_only = RULE_NONCE_AFI, .reserved = 0xff00000000000000 },
	[LAYOUT_MULTICAST]	= { KIND_MULTICAST, .fixed = 8, .min = 2, .max = 2,
				    .has_instance = true, .quirks = QUIRK_LISPERS_NET,
				    .ip_only = RULE_MULTICAST_AFI,
				    .same_family = RULE_MULTICAST_FAMILIES,
				    .reserved = 0x00000000ffff0000 },
	[LAYOUT_MULTICAST_02]	= { KIND_MULTICAST, .fixed = 4, .min = 2, .max = 2,
				    .rsvd2_used = 0x07, .reserved = 0xffff000000000000 },
	[LAYOUT_MULTICAST_PADDED] = { KIND_MULTICAST, .fixed = 10, .min = 2, .max = 2,
				    .has_instance = true, .reserved = 0x000000000000ffff },
	[LAYOUT_ELP]		= { KIND_ELP, .before_afi = 2, .min = 1, .max = MANY,
				    .ip_only = RULE_ELP_AFI, .same_family = RULE_ELP_FAMILIES,
				    .entry_reserved = 0xfff80000 },
	[LAYOUT_ELP_02]		= { KIND_ELP, .after_afi = 2, .min = 1, .max = MANY,
				    .entry_reserved = 0x0000fff8 },
	[LAYOUT_SEC_KEY]	= { KIND_SEC_KEY, .fixed = 4, .min = 1, .max = 1, .irregular = true,
				    .ip_only = RULE_SEC_KEY_AFI, .reserved = 0x00ff00fe00000000 },
	[LAYOUT_SRC_DST]	= { KIND_SRC_DST, .fixed = 4, .min = 2, .max = 2,
				    .ip_only = RULE_SRC_DST_AFI, .same_family = RULE_SRC_DST_FAMILIES,
				    .reserved = 0xffff000000000000 },
	[LAYOUT_RLE]		= { KIND_RLE, .before_afi = 4, .min = 1, .max = MANY,
				    .ip_only = RULE_RLE_AFI, .same_family = RULE_RLE_FAMILIES,
				    .entry_reserved = 0xffffff00 },
	[LAYOUT_JSON]		= { KIND_JSON, .fixed = 2, .min = 1, .max = 1, .irregular = true,
				    .quirks = QUIRK_LISPERS_NET, .rsvd2_used = 0x01 },
	[LAYOUT_KEY_VALUE]	= { KIND_KEY_VALUE, .min = 2, .max = 2,
				    .same_family = RULE_KEY_VALUE_FAMILIES },
	[LAYOUT_ENCAP]		= { KIND_ENCAP, .fixed = 4, .min = 1, .max = 1,
				    .ip_only = RULE_ENCAP_AFI, .reserved = 0xffffff8000000000 },
	[LAYOUT_SERVICE_PATH]	= { KIND_SERVICE_PATH, .fixed = SERVICE_PATH_LENGTH },
	[LAYOUT_VENDOR]		= { KIND_VENDOR, .fixed = 4, .irregular = true,
				    .reserved = 0xff00000000000000 },
	[LAYOUT_RECORD]		= { KIND_PLAIN, .fixed = RECORD_HEADER },
};
/* clang-format on */

static __always_inline const struct layout *layout_of(enum layout_id id)
{
	return &AT(layouts, id);
}

#endif
