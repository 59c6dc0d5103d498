// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/print_router.h"

#include "output/fields.h"
#include "output/naming.h"
#include "output/stored.h"
#include "util/names.h"

static void emit_details(struct emitter *e, const struct router *router, const struct clock *clock)
{
	const struct lcaf_router_value *seen = &router->seen;

	emit_object(e, "messages");
	for (__u32 i = 0; i < MSG_COUNT; i++)
		if (seen->messages[i])
			emit_uint(e, name_of(&message_names, i), seen->messages[i]);
	emit_end(e);
	if (seen->has_ids) {
		emit_hex(e, "xtr_id", seen->xtr_id, sizeof(seen->xtr_id));
		emit_hex(e, "site_id", seen->site_id, sizeof(seen->site_id));
	} else {
		emit_word(e, "xtr_id", NULL);
		emit_word(e, "site_id", NULL);
	}
	emit_when(e, "first_seen", seen->first_ns, clock);
}

/* A table has no column for it while all are 0. */
static void emit_rare_count(struct emitter *e, const char *key, __u32 count)
{
	if (count || emits_json(e))
		emit_uint(e, key, count);
	else
		emit_word(e, key, NULL);
}

void emit_router(struct emitter *e, const struct router *router, enum device_role role,
		 const struct clock *clock)
{
	static const char *const roles[] = {
		[IS_ROUTER] = "router", [IS_SERVER] = "server", [IS_BOTH] = "both"
	};

	emit_object(e, "router");
	emit_device(e, "sender", &router->sender);
	emit_uint(e, "live", router->rows[STATE_LIVE]);
	emit_rare_count(e, "refused", router->rows[STATE_REFUSED]);
	emit_rare_count(e, "sessions", router->sessions);
	emit_flag(e, "silent", router_is_silent(router));
	emit_flag(e, "incomplete", router->incomplete);
	emit_flag(e, "never_answered", is_never_answered(router->answers));
	if (emits_json(e))
		emit_details(e, router, clock);
	else
		emit_uint(e, "messages", router_messages(router));
	emit_uint(e, "dropped", router->seen.dropped);
	emit_uint(e, "would_drop", router->seen.would_drop);
	emit_word(e, "last_reason", name_of(&reason_names, router->seen.last_reason));
	emit_when(e, "last_seen", router->seen.last_ns, clock);
	emit_word(e, "role", roles[role]);
	emit_end(e);
}
