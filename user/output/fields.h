/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The fields that `decode` and `dump` have in common. */
#ifndef LCAF_USER_OUTPUT_FIELDS_H
#define LCAF_USER_OUTPUT_FIELDS_H

#include "abi/tables.h"
#include "output/emit.h"

extern const struct bit_name encap_formats[], elp_flags[];

void emit_position(struct emitter *e, const struct lcaf_position *position);
void emit_app_data(struct emitter *e, const struct lcaf_app_data_key *fields);
/* An Instance ID of which @len bits count. */
void emit_instance(struct emitter *e, __u32 iid, __u32 len);

#endif
