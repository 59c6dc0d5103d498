/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The fields that a walk has passed, in order, from which `decode` prints. The kernel has no use
 * for them, so its build keeps none.
 */
#ifndef LCAF_PARSER_MARKS_H
#define LCAF_PARSER_MARKS_H

#include "base/target.h"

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
	MARK_TLVS,
	MARK_ENTRY, /* this and what follows are the parts of an address */
	MARK_ADDRESS,
	MARK_LCAF,
};

#ifdef __bpf__
struct marks {
	__u32 count;
};

static __always_inline void marks_add(struct marks *marks, enum mark_kind kind, __u32 at, __u32 end,
				      __u32 detail)
{
}

static __always_inline void marks_clear(struct marks *marks)
{
}
#else
/* An ITR-RLOC with AFI 0 is two bytes and two marks; nothing in a frame is denser. */
#define MARKS_MAX 16384

struct mark {
	__u16 at, end;
	__u16 detail; /* the AFI of MARK_ADDRESS, or the item of MARK_LCAF */
	enum mark_kind kind;
};

struct marks {
	__u32 count;
	struct mark at[MARKS_MAX];
};

static inline void marks_add(struct marks *marks, enum mark_kind kind, __u32 at, __u32 end,
			     __u32 detail)
{
	AT(marks->at, marks->count++) = (struct mark){ (__u16)at, (__u16)end, (__u16)detail, kind };
}

static inline void marks_clear(struct marks *marks)
{
	marks->count = 0;
}
#endif

#endif
