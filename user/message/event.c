// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "message/event.h"

#include <net/if.h>
#include <string.h>

#include "message/summary.h"
#include "output/naming.h"
#include "util/names.h"

/* The kernel reports an offset; walking the frame again turns that into an EID. */
static void emit_subject(struct emitter *e, const struct lcaf_event *event, const __u8 *frame)
{
	static struct analysis a;
	struct policy policy = default_policy;

	policy.profile = event->profile;
	analysis_walk(&a, &policy, frame, event->captured, event->frame_len);
	if (a.class == FRAME_SEGMENT && event->reason != REASON_TCP &&
	    event->reason != REASON_FLOOD)
		analysis_walk_framed(&a, &policy, frame, event->captured);
	if (a.framed_at && !analysis_is_registration(&a))
		analysis_read_answer(&a);
	if (a.class == FRAME_SEGMENT || emits_json(e))
		emit_word(e, "transport", a.class == FRAME_SEGMENT ? "tcp" : "udp");
	describe_offence(e, &a.walk, event->type, event->at);
}

static const char *action_name(const struct lcaf_event *event)
{
	return event->action == ACTION_DROP && !event->enforced ?
		       "would-drop" :
		       name_of(&action_names, event->action);
}

void emit_events(struct emitter *e, const struct lcaf_event *event, const __u8 *frame, __u64 count)
{
	char interface[IF_NAMESIZE];

	if (!if_indextoname(event->ifindex, interface))
		snprintf(interface, sizeof(interface), "if%u", event->ifindex);
	emit_object(e, "");
	emit_label(e, "time", text_time(epoch_ns_of(event->time_ns)).s);
	emit_label(e, "interface", interface);
	emit_label(e, "action", action_name(event));
	emit_label(e, "message", event->message ? name_of(&message_names, event->message) : NULL);
	emit_device(e, "sender", &event->sender);
	emit_word(e, "reason", name_of(&event_names, event->reason));
	emit_subject(e, event, frame);
	emit_flag(e, "ecm", event->ecms);
	if (event->at)
		emit_uint(e, "offset", event->at);
	emit_uint(e, "length", event->frame_len);
	if (count > 1)
		emit_uint(e, "count", count);
	emit_end(e);
}
