// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/replayer.h"
#include "cli/verb.h"
#include "message/describe.h"

struct replay {
	struct replayer *replayer;
	struct emitter e;
};

static int replay_frame(const struct frame *frame, void *context)
{
	struct replayer *r = ((struct replay *)context)->replayer;
	struct emitter *e = &((struct replay *)context)->e;
	const int verdict = replayer_run(r, frame);
	const struct lcaf_dry_run result = r->result;
	const struct verdict *why = &r->analysis.judgement.verdict;

	if (verdict < 0)
		return verdict;
	/* The verdict is the kernel's. The same judge on the host says what it points at. */
	r->analysis.judgement.verdict = (struct verdict){ .type = NO_TYPE };
	if (result.action != ACTION_PASS && result.reason != REASON_RATE)
		analysis_judge(&r->analysis, r->image.pages);
	emit_object(e, "");
	emit_uint(e, "frame", frame->number);
	emit_label(e, "verdict", verdict == XDP_DROP ? "drop" : "pass");
	if (emits_json(e))
		emit_flag(e, "lisp", result.lisp);
	else if (!result.lisp)
		emit_label(e, "lisp", "not-lisp");
	emit_label(e, "message", result.message ? name_of(&message_names, result.message) : NULL);
	emit_word(e, "sender", result.lisp ? text_ip(&r->analysis.walk.sender).s : NULL);
	emit_flag(e, "would_drop", verdict != XDP_DROP && result.action == ACTION_DROP);
	emit_flag(e, "logged", result.action == ACTION_LOG);
	emit_word(e, "reason", name_of(&reason_names, result.reason));
	describe_offence(e, &r->analysis.walk, why->type, why->at);
	emit_flag(e, "snapped", r->snapped);
	emit_end(e);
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
	totals_print(&r->totals, out);
	if (r->image.pages->policy.enforce)
		fprintf(out, "%llu dropped", counters.dropped);
	else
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
	int err = replayer_open(&replay.replayer, options, &options->sizes);
	const struct replayer *r = replay.replayer;

	if (!err)
		err = capture_read(options->operands[0], true, replay_frame, &replay);
	if ((!err || r->totals.frames) && !output_failed() && summarise(r, options) && !err)
		err = -EIO;
	replayer_close(replay.replayer);
	return err;
}

const struct verb verb_replay = {
	.name = "replay",
	.operands = "FILE",
	.least = 1,
	.most = 1,
	.options = BIT(OPT_POLICY) | BIT(OPT_PROFILE),
	.summary = "Try a policy on a capture, in the kernel, unattached",
	.examples = "  xdp-lcaf replay capture.pcap -c policy.yaml\n"
		    "  xdp-lcaf replay capture.pcap -c policy.yaml --json | jq 'select(.reason)'\n",
	.run = run,
};
