// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/replayer.h"
#include "cli/verb.h"
#include "message/summary.h"
#include "output/naming.h"

struct replay {
	struct replayer *replayer;
	struct emitter e;
	/* Of the frame's messages: how many, and the first that fares worst. */
	__u32 messages;
	const char *name;
	enum lcaf_action action;
	enum lcaf_reason reason;
	struct offence offence;
};

/* The verdict is the kernel's. The same judge on the host says what it points at. */
static int note_message(struct analysis *a, const struct frame *frame, void *context)
{
	const struct decision *v = &a->judgement.decision;
	struct replay *replay = context;

	analysis_judge(a, replay->replayer->image.pages);
	if (replay->messages++ && v->action <= replay->action)
		return 0;
	replay->name = message_name(a);
	replay->action = v->action;
	if (a->walk.found.snapped)
		return 0;
	replay->reason = analysis_reason(a);
	replay->offence = offence_of(&a->walk, v->type, v->at);
	return 0;
}

static void print_frame(struct replay *replay, const struct frame *frame, int verdict)
{
	const struct replayer *r = replay->replayer;
	const struct analysis *a = &r->reading.analysis;
	const struct lcaf_dry_run *result = &r->result;
	const bool unseen = a->route.unseen && (replay->messages || a->class == FRAME_SEGMENT);
	struct emitter *e = &replay->e;

	emit_object(e, "");
	emit_uint(e, "frame", frame->number);
	emit_label(e, "verdict", verdict == XDP_DROP ? "drop" : "pass");
	if (emits_json(e))
		emit_flag(e, "lisp", result->lisp);
	else if (!result->lisp && !unseen)
		emit_label(e, "lisp", "not-lisp");
	emit_label(e, "message", replay->name);
	emit_device(e, "sender", result->lisp || unseen ? &a->walk.sender : NULL);
	if (a->class == FRAME_SEGMENT || (result->lisp && emits_json(e)))
		emit_word(e, "transport", a->class == FRAME_SEGMENT ? "tcp" : "udp");
	if (a->class == FRAME_SEGMENT)
		emit_uint(e, "messages", replay->messages);
	if (r->options->local_count)
		emit_flag(e, "outgoing", result->outgoing);
	emit_flag(e, "would_drop", verdict != XDP_DROP && result->action == ACTION_DROP);
	emit_flag(e, "logged", result->action == ACTION_LOG);
	emit_word(e, "reason", name_of(&reason_names, result->reason));
	if (unseen) {
		describe_route(e, &a->route);
		describe_unseen(e, replay->reason);
	}
	emit_offence(e, result->reason == REASON_RATE || result->reason == REASON_FLOOD ||
					result->outgoing ?
				&no_offence :
				&replay->offence);
	describe_snapped(e, r->snapped, &a->route);
	emit_end(e);
}

static int replay_frame(const struct frame *frame, void *context)
{
	struct replay *replay = context;
	int verdict;

	replay->messages = 0;
	replay->name = NULL;
	replay->reason = REASON_NONE;
	replay->offence = no_offence;
	verdict = replayer_run(replay->replayer, frame, note_message, replay);
	if (verdict < 0)
		return verdict;
	print_frame(replay, frame, verdict);
	return 0;
}

static int summarise(const struct replayer *r, const struct options *options)
{
	FILE *out = offline_summary_stream(options);
	const char *separator = "reasons: ";
	struct lcaf_counters counters;
	const int err = maps_read_counters(&r->runner.maps, &counters);

	if (err)
		return err;
	totals_print(&r->reading.totals, out);
	if (r->image.pages->policy.enforce)
		fprintf(out, "%llu dropped", counters.dropped);
	if (r->image.pages->policy.enforce && counters.would_drop)
		fprintf(out, ", and %llu refused over TCP, which pass", counters.would_drop);
	if (!r->image.pages->policy.enforce)
		fprintf(out, "%llu would be dropped if the mode were enforce", counters.would_drop);
	fputs("; rate limits follow the capture's timestamps\n", out);
	for (__u32 i = 0; i < REASON_COUNT; i++)
		if (counters.reasons[i]) {
			fprintf(out, "%s%s %llu", separator, name_of(&reason_names, i),
				counters.reasons[i]);
			separator = ", ";
		}
	if (*separator == ',')
		fputc('\n', out);
	return 0;
}

static int run(const struct options *options)
{
	struct replay replay = { .e = emitter_on(stdout, options->json, &format_tree) };
	int err = offline_check_source(options);
	struct replayer *r;

	if (err)
		return err;
	err = replayer_open(&replay.replayer, options);
	r = replay.replayer;
	if (!err)
		err = offline_read(options, &r->image.pages->policy, true, replay_frame, &replay);
	reading_end(&r->reading);
	if ((!err || r->reading.totals.frames) && !output_failed() && summarise(r, options) && !err)
		err = -EIO;
	replayer_close(replay.replayer);
	return err;
}

const struct verb verb_replay = {
	.name = "replay",
	.operands = "FILE",
	.most = ANY_NUMBER,
	.options = BIT(OPT_HEX) | BIT(OPT_POLICY) | BIT(OPT_PROFILE) | BIT(OPT_LOCAL),
	.summary = "Try a policy on a capture, in the kernel, unattached",
	.examples = "  xdp-lcaf replay capture.pcap -c policy.yaml\n"
		    "  xdp-lcaf replay capture.pcap -c policy.yaml --json | jq 'select(.reason)'\n",
	.run = run,
};
