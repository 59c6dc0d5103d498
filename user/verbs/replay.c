// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include <string.h>

#include "capture/totals.h"
#include "cli/offline.h"
#include "cli/verb.h"
#include "kernel/policy_map.h"
#include "message/describe.h"

struct replay {
	struct policy_image image;
	struct dry_runner runner;
	struct emitter e;
	struct capture_totals totals;
	__u64 now_ns;
	struct analysis analysis;
	__u8 padded[CAPTURE_FRAME_MAX];
};

/* Gives the frame its length on the wire: the parser has seen that what is missing is not read. */
static int run_frame(struct replay *r, const struct frame *frame, struct lcaf_dry_run *result)
{
	const __u32 len = frame->wire_len < ETHER_HEADER ? ETHER_HEADER :
							   min_u32(frame->wire_len, FRAME_MAX + 1);
	const __u32 kept = min_u32(frame->len, len);

	memcpy(r->padded, frame->bytes, kept);
	memset(r->padded + kept, 0, len - kept);
	/* Merged captures step back in time now and then, which no clock in the kernel does. */
	if (frame->time_ns > r->now_ns)
		r->now_ns = frame->time_ns;
	result->now_ns = r->now_ns;
	return dry_runner_run(&r->runner, r->padded, len, result);
}

static int replay_frame(const struct frame *frame, void *context)
{
	struct replay *r = context;
	const bool lisp = totals_walk(&r->totals, &r->analysis, &r->image.pages->policy, frame);
	/* The kernel would take a frame that the capture has cut for the sender's fault. */
	const bool snapped = lisp ? r->analysis.walk.found.snapped : frame->len < frame->wire_len;
	struct lcaf_dry_run result = { .lisp = lisp, .message = r->analysis.walk.found.message };
	const int verdict = snapped ? XDP_PASS : run_frame(r, frame, &result);

	const struct verdict *why = &r->analysis.judgement.verdict;

	if (verdict < 0)
		return verdict;
	/* The verdict is the kernel's. The same judge on the host says what it points at. */
	r->analysis.judgement.verdict = (struct verdict){ .type = NO_TYPE };
	if (result.action != ACTION_PASS && result.reason != REASON_RATE)
		analysis_judge(&r->analysis, r->image.pages);
	emit_object(&r->e, "");
	emit_uint(&r->e, "frame", frame->number);
	emit_label(&r->e, "verdict", verdict == XDP_DROP ? "drop" : "pass");
	if (emits_json(&r->e))
		emit_flag(&r->e, "lisp", result.lisp);
	else if (!result.lisp)
		emit_label(&r->e, "lisp", "not-lisp");
	emit_label(&r->e, "message",
		   result.message ? name_of(&message_names, result.message) : NULL);
	emit_word(&r->e, "sender", result.lisp ? text_ip(&r->analysis.walk.sender).s : NULL);
	emit_flag(&r->e, "would_drop", verdict != XDP_DROP && result.action == ACTION_DROP);
	emit_flag(&r->e, "logged", result.action == ACTION_LOG);
	emit_word(&r->e, "reason", name_of(&reason_names, result.reason));
	describe_offence(&r->e, &r->analysis.walk, why->type, why->at);
	emit_flag(&r->e, "snapped", snapped && lisp);
	emit_end(&r->e);
	return 0;
}

static int summarise(const struct replay *r, const struct options *options)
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
	struct replay *r = zalloc(1, sizeof(*r));
	int err = offline_policy(options, &r->image);

	r->e = emitter_on(stdout, options->json, &format_tree);
	if (!err)
		err = dry_runner_open(&r->runner);
	if (!err)
		err = policy_map_apply(&r->runner.maps, &r->image);
	if (!err)
		err = capture_read(options->operands[0], true, replay_frame, r);
	if ((!err || r->totals.frames) && !output_failed() && summarise(r, options) && !err)
		err = -EIO;
	dry_runner_close(&r->runner);
	free(r->image.pages);
	free(r);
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
