// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/print_peering.h"

#include "output/naming.h"
#include "output/stored.h"
#include "util/names.h"

const char *side_name(enum lcaf_side side)
{
	static const char *const names[] = { [SIDE_ROUTER] = "router", [SIDE_SERVER] = "server" };

	return name_of(&(struct names)NAMES("side", names), side);
}

/* A table has answered/asked, and a question mark if the answers are out of sight. */
static void emit_exchanges(struct emitter *e, const char *key, __u64 asked, __u64 answered,
			   bool is_visible)
{
	if (emits_json(e)) {
		emit_object(e, key);
		emit_uint(e, "asked", asked);
		emit_uint(e, "answered", answered);
	} else if (asked && !is_visible && !answered) {
		emit_word(e, key, text_format("?/%llu", asked).s);
	} else {
		emit_word(e, key, asked ? text_format("%llu/%llu", answered, asked).s : NULL);
	}
}

static void emit_counts(struct emitter *e, const struct lcaf_pair *pair, bool is_visible)
{
	const __u64 rejected = (__u64)pair->registers.rejected + pair->tcp_registers.rejected;

	emit_exchanges(e, "registers", pair->registers.asked + pair->tcp_registers.asked,
		       pair->registers.answered + pair->tcp_registers.answered, is_visible);
	if (rejected || emits_json(e))
		emit_uint(e, "rejected", rejected);
	else
		emit_word(e, "rejected", NULL);
	if (emits_json(e))
		emit_end(e);
	emit_exchanges(e, "requests", pair->requests.asked, pair->requests.answered, is_visible);
	if (emits_json(e))
		emit_end(e);
}

void emit_peering(struct emitter *e, const struct servers *servers, const struct peering *peering,
		  const struct clock *clock)
{
	static const char *const states[] = { [PEERING_UP] = "up",
					      [PEERING_DOWN] = "down",
					      [PEERING_CONNECTING] = "connecting",
					      [PEERING_STALLED] = "stalled",
					      [PEERING_UNANSWERED] = "unanswered" };
	const struct lcaf_pair *pair = &peering->pair;
	const __u32 opens = pair->tcp.opens ?: peering->session != NULL;

	emit_object(e, "session");
	emit_device(e, "router", &pair->router);
	emit_device(e, "server", &pair->server);
	emit_word(e, "transport", peering->transport == TRANSPORT_TCP ? "tcp" : "udp");
	emit_word(e, "state", states[peering->state]);
	if (peering->since_ns)
		emit_when(e, "since", peering->since_ns, clock);
	else
		emit_word(e, "since", NULL);
	if (opens || emits_json(e))
		emit_uint(e, "opens", opens);
	else
		emit_word(e, "opens", NULL);
	emit_word(e, "ended_by", side_name(pair->tcp.ended_by[!pair->tcp.spans[0].ended_ns]));
	emit_counts(e, pair, peering->server && server_is_visible(servers, peering->server));
	emit_list(e, "unread_types");
	for (size_t i = 0; i < PAIR_TYPES_KEPT && pair->unread_types[i]; i++)
		emit_uint(e, "type", pair->unread_types[i]);
	emit_end(e);
	emit_end(e);
}
