/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* How a message lay in a capture, beyond what the parser sees of it. */
#ifndef LCAF_MESSAGE_ROUTE_H
#define LCAF_MESSAGE_ROUTE_H

#include "base/target.h"

#define WRAPPINGS_MAX 8

/* What has kept only the start of a frame. */
enum cut {
	CUT_SNAP_LENGTH,
	CUT_MIRROR,
	CUT_NFLOG,
	CUT_FRAGMENT, /* it is the first of a wrapping, and the others were not put to it */
	CUT_COUNT,
};

struct route {
	enum cut cut; /* if it is cut */
	const char
		*wrappings[WRAPPINGS_MAX + 1]; /* from the outside in; the last may be IPv6's AH */
	__u32 depth;
	bool unseen;	  /* the live program would take its frame for other traffic */
	__u32 fragments;  /* that it, or a wrapping, was put together from */
	bool fragmented;  /* the message itself was, so the live program sees only its start */
	const char *lost; /* why its fragments could not be put together */
};

#endif
