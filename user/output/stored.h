/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Prints addresses and times as the tables store them. */
#ifndef LCAF_USER_OUTPUT_STORED_H
#define LCAF_USER_OUTPUT_STORED_H

#include "abi/tables.h"
#include "output/emit.h"

/* A name in it is not escaped yet. */
struct text text_stored(const struct lcaf_addr *address, __u32 mask_len);

void emit_address(struct emitter *e, const char *key, const struct lcaf_addr *address);
/* @mask_len counts only for an IP address. */
void emit_masked(struct emitter *e, const char *key, const struct lcaf_addr *address,
		 __u32 mask_len);
/* @longer, unless NULL, holds more of the name than @address does, in @room bytes. */
void emit_name(struct emitter *e, const char *key, const struct lcaf_addr *address,
	       const char *longer, size_t room);

/* The first of the @count members of an AFI List, an ELP or an RLE. */
void emit_members(struct emitter *e, enum lcaf_kind kind, __u32 count,
		  const struct lcaf_list_value *value);

/* The time of day in JSON, and the age for people. */
void emit_when(struct emitter *e, const char *key, __u64 then_ns, const struct clock *clock);

#endif
