/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * What a walk over one frame keeps in memory.
 *
 * Positions are not among it. A function that reads takes the offset @at of its first byte and the
 * @end of whatever encloses it, and returns the offset of the next byte, or STOP.
 */
#ifndef LCAF_PARSER_WALK_H
#define LCAF_PARSER_WALK_H

#include "parser/marks.h"
#include "parser/profiles.h"

#define FRAME_MAX 9216	/* the largest jumbo frame in common use */
#define FRAME_SLACK 160 /* whole words are loaded and then masked, also at the very end */
#define FRAME_MASK 0x3fff
/* A loop over a whole frame takes a call for each part, so that the verifier follows only one. */
#define FRAME_PARTS 4
#define FRAME_PART (FRAME_MAX / FRAME_PARTS)
#define ITEMS_MAX (FRAME_MAX / 4) /* the shortest item is the first draft's Null Body */
#define LCAF_DEPTH_MAX 8
#define VENDORS_MAX 64

/* Nothing further can be located. No message starts at offset 0. */
#define STOP 0U

enum item_flag {
	ITEM_RLOC = 1 << 0,
	ITEM_IGNORED = 1 << 1,
	/*
	 * The EID is one IP prefix: on its record if it is bare, or on the Instance ID around it.
	 */
	ITEM_PREFIX = 1 << 2,
	ITEM_IPV6 = 1 << 3,
	/*
	 * Some part of another EID is under no Instance ID: on its record, or its outermost LCAF.
	 */
	ITEM_UNSCOPED = 1 << 4,
	ITEM_NEGATIVE = 1 << 5,	     /* a record without a usable locator */
	ITEM_AUTHENTICATED = 1 << 6, /* set by the judge: a record that a site's key has admitted */
	ITEM_SKIPPED = 1 << 7, /* a record that is stepped over, for the unknown types of its EID */
};

/* One mapping record or one LCAF. Items are in wire order: a container precedes its contents. */
struct item {
	__u16 body; /* offset in the frame, past an LCAF's header or at a record's */
	__u16 end;  /* of the LCAF, or of the record's EID */
	union {
		__u16 members;	    /* the number of addresses, unless ... */
		__u16 rule;	    /* ... it is ignored, or ... */
		__u16 locator;	    /* ... it is a Security Key: the offset past the keys, or ... */
		__u16 locators_end; /* ... it is a record */
	};
	enum layout_id layout;
	__u8 flags;
} __aligned8;

/* What a message was found to hold, beside its items. Zero when a walk starts. */
struct walk_result {
	__u32 items;
	__u32 notes;	  /* BIT(enum lcaf_note) */
	__u16 plain_eids; /* EID prefixes sent without any LCAF */
	__u16 negatives;  /* records whose locators are all ignored */
	__u16 unusable;	  /* EIDs that hold only ignored LCAFs */
	__u16 fault_at;
	__u16 fault_type; /* the LCAF at fault, or NO_TYPE */
	__u16 fault_item; /* the same, for FAULT_LCAF_LENGTH */
	bool tcp;
	bool controller;	       /* over TCP: it is a STREAM_CONTROLLER to a Map-Server */
	__u16 ids_at;		       /* the xTR-ID, or 0 */
	__u32 payload_at;	       /* what the outer IP header carries, or 0 */
	__u32 ip_at;		       /* the outer IP header */
	__u32 message_at, message_end; /* within the last UDP header read */
	enum lcaf_reason fault;
	enum lisp_message message; /* the innermost */
	__u8 ecms;
	__u8 records;
	__u8 queries_left; /* Of a Map-Request. They count among list.records. */
	bool partial;	   /* the frame does not hold the whole message; only its type is read */
	bool snapped;	   /* ... because a capture or a mirror kept only the start */
	bool cut_short;	   /* ... because it is shorter than its IP length */
} __aligned8;

/* Set by the caller before a message is read. */
struct walk_options {
	struct profile profile;
	bool is_own; /* This host hides nothing on purpose, so no chain of headers is too deep. */
	bool vendors_listed;
	__u8 vendor_count;
	__u32 vendors[VENDORS_MAX];
};

/* Of ip.h: the last IP header read. */
struct ip_packet {
	__u32 end;     /* by its own length */
	__u8 protocol; /* of the payload, or of the extension header at which reading ended */
	__u8 extensions;
	bool fragment;
} __aligned8;

/* Of record.h: how far a message's records have been read. */
struct record_list {
	__u32 records;	/* that are left, with the open one */
	__u32 locators; /* that are left of the open one */
	__u32 item;	/* of the open one */
	__u64 rank;	/* of the last locator that had an IP address, and that address's offset */
	__u32 rank_at;
	__u32 usable; /* its locators, less those that are ignored */
};

/* Of a Map-Request that has no fault. */
struct request {
	__u16 at, end; /* of its first query; @end is 0 without one */
	__u16 item;    /* of that EID, if it is an LCAF */
	bool by_itr;   /* its sender is among its ITR-RLOCs */
} __aligned8;

enum level_content {
	HOLDS_USABLE = 1 << 0, /* an address that a receiver can use */
	HOLDS_IGNORED = ITEM_IGNORED,
	HOLDS_BROKEN = 1 << 2, /* one that is ignored for more than its unknown types */
	HOLDS_UNSCOPED = ITEM_UNSCOPED,
};

/* An LCAF that is being read. */
struct level {
	__u16 end;
	__u16 item;
	__u16 members;
	__u16 named;	     /* the last RLE entry that had a name after it, from 1 */
	enum lcaf_rule rule; /* that it has broken */
	__u8 contents;	     /* enum level_content */
	__u8 pad[6];
} __aligned8;

/* Of lcaf.h: the open LCAFs of one address. Level 0 is the message around them. */
struct lcaf_stack {
	__u32 depth;
	__u16 first_ip; /* the offset of the first IP address at any depth, or 0 */
	__u8 first_ip_afi;
	__u8 role_flag;				 /* ITEM_RLOC or 0 */
	__u32 position;				 /* between members, and between rounds */
	struct level levels[2 * LCAF_DEPTH_MAX]; /* a power of two, to be indexed through a mask */
};

struct walk {
	struct walk_result found;
	struct lisp_ip sender __aligned8;
	struct ip_packet ip;
	struct record_list list;
	struct request request;
	struct lcaf_stack stack;
	struct walk_options options;
	__u64 headroom[6]; /* for the caller, to put a header in front of the frame */
	__u8 frame[FRAME_MAX + FRAME_SLACK];
	struct item items[ITEMS_MAX];
	struct item spare; /* the verifier cannot know that a record's LCAF is not past the last */
	__u16 record_items[256]; /* The index of each record among the items. */
	struct marks marks;
};

/*
 * Offsets never pass FRAME_MAX, but the verifier does not know that of an argument. A mask
 * convinces it without a branch, provided that the structure goes on far enough.
 */
_Static_assert(sizeof(struct walk) - offsetof(struct walk, frame) > FRAME_MASK + FRAME_MAX,
	       "a masked offset must stay inside struct walk");

static __always_inline const __u8 *frame_at(const struct walk *w, __u32 at)
{
#ifdef __bpf__
	/* In C, clang drops the mask where it knows more than the verifier, or adds three moves. */
	__asm__("%0 = %1; %0 &= %2; %0 += %3" : "=&r"(w) : "r"(at), "i"(FRAME_MASK), "r"(w));
	return w->frame;
#else
	return (const __u8 *)w + offsetof(struct walk, frame) + (at & FRAME_MASK);
#endif
}

#define PAST_END 0x10000U

/* The 16 bits at @at or, if they are not before @end, a value that no field can have. */
static __always_inline __u32 peek16(const struct walk *w, __u32 at, __u32 end)
{
	return at + 2 > end ? PAST_END : be16(frame_at(w, at));
}

/* The first word of the message, with its type, flags and count of records. */
static __always_inline __u32 message_flags(const struct walk *w)
{
	return be32(frame_at(w, w->found.message_at));
}

/* Of a message whose header is whole. */
static __always_inline __u64 message_nonce(const struct walk *w)
{
	return *(const wire64 *)(frame_at(w, w->found.message_at) + 4);
}

static __always_inline bool has_nonce(const struct walk *w)
{
	return w->found.message_at + MESSAGE_HEADER <= w->found.message_end;
}

/* Of the message, up to its authentication data if it has that. */
static __always_inline __u32 header_size(const struct walk *w)
{
	return MESSAGE_HEADER - (MESSAGE_HEADER - CONTROLLER_HEADER) * (__u32)w->found.controller;
}

static __always_inline const __u8 *auth_header(const struct walk *w)
{
	return frame_at(w, w->found.message_at + header_size(w));
}

static __always_inline bool has_quirk(const struct walk *w, __u32 quirks)
{
	return w->options.profile.quirks & quirks;
}

/* Copies an IP address into 16 aligned bytes. */
static __always_inline void ip_copy(__u8 *to, const __u8 *address, __u32 afi)
{
	__u64 words[2] = { 0, 0 };

	if (afi == AFI_IPV6) {
		words[0] = ((const wire64 *)address)[0];
		words[1] = ((const wire64 *)address)[1];
	} else {
		*(wire32 *)words = *(const wire32 *)address;
	}
	((wire64 *)to)[0] = words[0];
	((wire64 *)to)[1] = words[1];
}

#endif
