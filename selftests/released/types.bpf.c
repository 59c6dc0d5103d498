// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Puts every type that userspace shares with a running classifier into one object's BTF. */
#include "count/maps.h"
#include "judge/maps.h"
#include "track/maps.h"
#include "track/server_state.h"

union policy_page lcaf_page;
struct lcaf_event lcaf_event;
struct server_state lcaf_server_state;
enum row_flag lcaf_row_flag;
enum lcaf_kind lcaf_kind;
enum lcaf_table lcaf_table;
enum lcaf_rule lcaf_rule;
enum lcaf_note lcaf_note;
enum policy_type lcaf_policy_type;
