/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The state and result of a walk over one frame, and what its users need to read that result. */
#ifndef LCAF_PARSER_WALK_H
#define LCAF_PARSER_WALK_H

#include "profiles.h"

#define FRAME_MAX 9216	/* the largest jumbo frame in common use */
#define FRAME_SLACK 160 /* bytes are loaded first and dismissed later, also at the very end */
#define FRAME_MASK 0x3fff
#define ITEMS_MAX (FRAME_MAX / 4) /* the shortest item is the first draft's Null Body */
#define LCAF_DEPTH_MAX 8
#define VENDORS_MAX 64

enum item_flag {
	ITEM_RLOC = 1 << 0,
	ITEM_IGNORED = 1 << 1,
	/* On a record: its EID is one IP prefix. On an Instance ID: it wraps such an EID. */
	ITEM_PREFIX = 1 << 2,
	/* The rest concern records only. */
	ITEM_IPV6 = 1 << 3,	/* the prefix is IPv6 */
	ITEM_WRAPPED = 1 << 4,	/* the prefix stands in an Instance ID, the next item */
	ITEM_UNSCOPED = 1 << 5, /* some part of the EID stands under no Instance ID */
	ITEM_NEGATIVE = 1 << 6, /* no usable locator */
};

/* One mapping record or one LCAF. Items are in wire order: a container precedes its contents. */
struct item {
	__u16 body; /* offset in the frame, past an LCAF's header or at a record's */
	__u16 end;  /* of the LCAF, or of the record's EID */
	union {
		__u16 members; /* the number of addresses, unless ... */
		__u16 rule;    /* ... it is ignored, or ... */
		__u16 locator; /* ... it is a Security Key: the offset past the keys */
	};
	enum layout_id layout;
	__u8 flags;
};

/* An LCAF that is being read. */
struct level {
	__u16 item;
	__u16 end;
	__u16 members;
	__u16 first_afi;
	enum layout_id layout;
	bool scoped;  /* it, or an LCAF around it, names an Instance ID */
	bool usable;  /* some member is an address that a receiver can use */
	bool spoiled; /* some member is ignored */
	__u16 named;  /* the last RLE entry that had a name after it, from 1 */
} __aligned8;

/* Everything that is zero when a walk starts. */
struct walk_result {
	__u32 items;
	__u32 notes;	  /* BIT(enum lcaf_note) */
	__u16 plain_eids; /* EID prefixes sent without any LCAF */
	__u16 negatives;  /* records whose locators are all ignored */
	__u16 unusable;	  /* EIDs that hold only ignored LCAFs */
	__u16 fault_at;
	__u16 fault_type; /* the LCAF at fault, or NO_TYPE */
	__u16 ip_at;	  /* the outer headers */
	__u16 udp_at;
	enum lcaf_reason fault;
	enum lisp_message message; /* the innermost */
	__u8 ecms;
	__u8 protocol; /* what the last IP header read carries */
	bool partial;  /* the frame does not hold the whole message; only its type is read */
	bool snapped;  /* ... because a capture kept only the start */
	bool obscured; /* more tags or extension headers than any router sends */
	bool fragment;
	__u32 depth; /* of the LCAFs that are open */
} __aligned8;

struct walk {
	/* The cursor: the next byte, and the end of whatever encloses it. */
	__u32 off, end;
	struct walk_result found;
	struct lisp_ip sender;

	/* Set by the caller. */
	enum lcaf_profile profile;
	bool suspicious; /* read even obscured frames, as a fault */
	bool vendors_listed;
	__u8 vendor_count;

	__u32 quirks;
	__u32 message_end;
	__u32 ip_end;
	/*
	 * Of a message's records or ITR-RLOCs. From a local, clang makes a loop that 6.1 cannot
	 * bound.
	 */
	__u32 left;
	bool shortcuts; /* they hold for these records */
	__u32 scan;	/* a bounded loop's own variable */
	__u64 rules;

	/* The outermost address being read. */
	__u32 afi;   /* of it, or of its member being read */
	__u32 ip_at; /* its first IP address, if any, and that one's AFI */
	__u32 ip_afi;
	enum lisp_role role;
	bool ignored;
	bool unscoped;
	bool lost; /* a fault inside it leaves nothing further to locate */

	/* The record being read. */
	__u8 shape;   /* of its EID, as ITEM_* flags */
	bool ranking; /* it has several locators */
	__u32 usable_locators;
	struct locator_rank {
		__u64 class, high, low;
	} previous;

	struct level levels[LCAF_DEPTH_MAX];
	__u32 vendors[VENDORS_MAX];
	__u64 headroom[6]; /* for the caller, to put a header in front of the frame */
	__u8 frame[FRAME_MAX + FRAME_SLACK];
	struct item items[ITEMS_MAX];
	struct item
		spare; /* the verifier cannot know that a pair of items starts before the last */
};

/*
 * Offsets never pass FRAME_MAX, but the verifier cannot know that of a number kept in memory. A
 * mask convinces it without a branch, provided that the structure goes on far enough.
 */
_Static_assert(sizeof(struct walk) - offsetof(struct walk, frame) > FRAME_MASK + FRAME_SLACK,
	       "a masked offset must stay inside struct walk");

static __always_inline const __u8 *frame_at(const struct walk *w, __u64 off)
{
	return w->frame + (opaque(off) & FRAME_MASK);
}

static __always_inline bool has_quirk(const struct walk *w, enum quirk quirk)
{
	return w->quirks & quirk;
}

static __always_inline __u32 lcaf_header_size(const struct walk *w)
{
	return has_quirk(w, QUIRK_SHORT_HEADER) ? LCAF_00_HEADER : LCAF_HEADER;
}

/* The type, in today's numbering, of the LCAF whose header is at @header. */
static __always_inline __u32 lcaf_type_at(const struct walk *w, __u32 header)
{
	const __u8 *p = frame_at(w, header);

	return has_quirk(w, QUIRK_SHORT_HEADER) ? lcaf_00_renumber(p[0] & 0xfU) : p[LCAF_TYPE];
}

static __always_inline __u32 item_type(const struct walk *w, const struct item *item)
{
	return lcaf_type_at(w, item->body - lcaf_header_size(w));
}

static __always_inline enum lisp_role item_role(const struct item *item)
{
	return item->flags & ITEM_RLOC ? ROLE_RLOC : ROLE_EID;
}

/* The family of a record with ITEM_PREFIX. */
static __always_inline __u32 record_afi(const struct item *record)
{
	return AFI_IPV4 + (__u32)opaque((record->flags & ITEM_IPV6) / ITEM_IPV6);
}

/* The type-specific byte of the header, which the first draft lacks. */
static __always_inline __u8 item_rsvd2(const struct walk *w, const struct item *item)
{
	if (has_quirk(w, QUIRK_SHORT_HEADER))
		return 0;
	return frame_at(w, item->body - (__u32)LCAF_HEADER)[LCAF_RSVD2];
}

/* The offset of an LCAF's first address, or of its entry header. */
static __always_inline __u32 item_members_at(const struct walk *w, const struct item *item)
{
	const __u32 at = item->body + (__u32)layout_of(item->layout)->fixed;

	if (item->layout == LAYOUT_SEC_KEY)
		return item->locator;
	return item->layout == LAYOUT_JSON ? at + be16(frame_at(w, item->body)) : at;
}

/* The bytes of key material in a valid Security Key: all but the lengths between the keys. */
static __always_inline __u16 item_key_bytes(const struct walk *w, const struct item *item)
{
	return (__u16)(item->locator - item->body - layouts[LAYOUT_SEC_KEY].fixed -
		       2 * *frame_at(w, item->body));
}

/* How many leading bits of an item's Instance ID count: 32, unless it is a range. */
static __always_inline __u8 item_instance_len(const struct walk *w, const struct item *item)
{
	if (item->layout != LAYOUT_IID || has_quirk(w, QUIRK_SHORT_HEADER) ||
	    be16(frame_at(w, item->body + 4U)) != AFI_NONE)
		return 32;
	return (__u8)min_u32(item_rsvd2(w, item), 32);
}

/* The Instance ID of an item with layout_has_instance(), less the bits that a range leaves out. */
static __always_inline __u32 item_instance(const struct walk *w, const struct item *item)
{
	const __u32 pad = item->layout == LAYOUT_MULTICAST_PADDED ? 2 : 0;

	return be32(frame_at(w, item->body + pad)) & mask32(item_instance_len(w, item));
}

/* Copies the IP address at @at into 16 aligned bytes. */
static __always_inline void ip_copy(__u8 *to, const struct walk *w, __u32 at, __u32 afi)
{
	const wire64 *from = (const wire64 *)frame_at(w, at);
	const __u64 all_if_ipv6 = -(__u64)ipv6_bit(afi);
	wire64 *words = (wire64 *)to;

	words[0] = from[0] & (all_if_ipv6 | bpf_cpu_to_be64(~0ULL << 32));
	words[1] = from[1] & all_if_ipv6;
}

/* What the walk passes, for a caller that wants to show every field. */
enum __packed mark_kind {
	MARK_ECM,
	MARK_INNER_HEADERS,
	MARK_PIM, /* the IP header in front of it */
	MARK_HEADER,
	MARK_SOURCE_EID,
	MARK_ITR_RLOC,
	MARK_QUERY,
	MARK_RECORD,
	MARK_LOCATOR,
	MARK_SIGNATURE,
	MARK_INFO,
	MARK_INFO_ADDRESS,
	MARK_IDS,
	MARK_RTR_AUTH,
	MARK_ENTRY, /* this and what follows are the parts of an address */
	MARK_ADDRESS,
	MARK_LCAF,
};

#endif
