/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Prints every field of an analysed message, from the marks of its walk. */
#ifndef LCAF_USER_MESSAGE_DESCRIBE_H
#define LCAF_USER_MESSAGE_DESCRIBE_H

#include "message/analysis.h"
#include "output/emit.h"

/* Marks are read once, in order. */
struct description {
	struct emitter *e;
	const struct walk *w;
	const struct mark *next, *end;
};

/* The next mark if it is of @kind, and then moves on; or NULL. */
static inline const struct mark *description_take(struct description *d, enum mark_kind kind)
{
	return d->next < d->end && d->next->kind == kind ? d->next++ : NULL;
}

/* The address at the next mark, with all that it holds, if the walk got that far. */
void describe_address(struct description *d, const char *key);

/* The addresses in an IP header, and the ports in its UDP header unless that is NULL. */
void describe_endpoints(struct emitter *e, const __u8 *ip, const __u8 *udp);

/* Addresses, ports, message, fault, LCAF types and notes, as values of the open object. */
void describe_summary(struct emitter *e, const struct analysis *a);

/* Of a message over TCP: its framing, and the fields of its type. */
void describe_framed(struct emitter *e, const struct analysis *a);

/* The TLVs of a wireless controller's registration, which fill @at to @end. */
void describe_tlvs(struct emitter *e, const struct walk *w, __u32 at, __u32 end);
/* Its wrappings and fragments, if it has any. */
void describe_route(struct emitter *e, const struct route *route);

/* Whether only its start was kept, and by what. */
void describe_snapped(struct emitter *e, bool snapped, const struct route *route);
/* Says that the live program would not see it, and the @reason that it would give if it did. */
void describe_unseen(struct emitter *e, enum lcaf_reason reason);

/* Its name, or NULL if it has none. */
const char *message_name(const struct analysis *a);

/* The header, records and trailer, likewise. */
void describe_message(struct emitter *e, const struct analysis *a);

/* What a verdict points at. */
struct offence {
	__u32 type;	 /* as in struct decision */
	struct text eid; /* of the record, or "" */
};

extern const struct offence no_offence;

/* From a verdict's @type and offset. */
struct offence offence_of(const struct walk *w, __u32 type, __u32 at);
/* As values of the open object; null where there is none. */
void emit_offence(struct emitter *e, const struct offence *offence);
/* Both. */
void describe_offence(struct emitter *e, const struct walk *w, __u32 type, __u32 at);

#endif
