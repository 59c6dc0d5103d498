/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Prints what a message is in a few values, and what a verdict points at. */
#ifndef LCAF_MESSAGE_SUMMARY_H
#define LCAF_MESSAGE_SUMMARY_H

#include "message/analysis.h"
#include "output/emit.h"

/* The addresses in an IP header, and the ports in its UDP header unless that is NULL. */
void describe_endpoints(struct emitter *e, const __u8 *ip, const __u8 *udp);

/* Addresses, ports, message, fault, LCAF types and notes, as values of the open object. */
void describe_summary(struct emitter *e, const struct analysis *a);

/* Its wrappings and fragments, if it has any. */
void describe_route(struct emitter *e, const struct route *route);

/* Whether only its start was kept, and by what. */
void describe_snapped(struct emitter *e, bool snapped, const struct route *route);
/* Says that the live program would not see it, and the @reason that it would give if it did. */
void describe_unseen(struct emitter *e, enum lcaf_reason reason);

/* Its name, or NULL if it has none. */
const char *message_name(const struct analysis *a);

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
