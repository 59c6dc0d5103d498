/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Prints what only a message over TCP has. */
#ifndef LCAF_MESSAGE_FRAMED_H
#define LCAF_MESSAGE_FRAMED_H

#include "message/analysis.h"
#include "output/emit.h"

/* Prints its framing, and the fields of its type. */
void describe_framed(struct emitter *e, const struct analysis *a);

/* The TLVs of a wireless controller's registration, which fill @at to @end. */
void describe_tlvs(struct emitter *e, const struct walk *w, __u32 at, __u32 end);

/* Prints the bytes between the ID and the marker, if its type is not one that is read. */
void describe_unread(struct emitter *e, const struct analysis *a);

#endif
