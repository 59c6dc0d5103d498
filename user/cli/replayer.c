// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/replayer.h"

#include <string.h>

#include "host/classifier.h"
#include "kernel/policy_map.h"
#include "maps/egress_state.h"

static int replayer_start(struct replayer **replayer, const struct options *options)
{
	struct replayer *r = zalloc(1, sizeof(*r));
	const int err = offline_policy(options, &r->image);

	*replayer = r;
	r->options = options;
	if (!err && r->image.pages->first.options.replies_asked && !options->local_count)
		return usage_error(
			"the policy has \"replies: asked\"; say whose requests count, with --local ADDRESS");
	return err;
}

int replayer_open(struct replayer **replayer, const struct options *options)
{
	int err = replayer_start(replayer, options);
	struct replayer *r = *replayer;

	if (!err)
		err = dry_runner_open(&r->runner, &options->sizes);
	return err ? err : policy_map_apply(&r->runner.maps, &r->image);
}

int replayer_open_on_host(struct replayer **replayer, const struct options *options, __u64 tables)
{
	const int err = replayer_start(replayer, options);
	struct replayer *r = *replayer;

	r->on_host = true;
	if (!err)
		host_classifier_open(&r->runner.maps, &r->image, &options->sizes, tables);
	return err;
}

void replayer_close(struct replayer *replayer)
{
	if (!replayer)
		return;
	reading_end(&replayer->reading);
	if (replayer->on_host)
		host_classifier_close();
	dry_runner_close(&replayer->runner);
	policy_image_free(&replayer->image);
	free(replayer);
}

static int run(struct replayer *r, const __u8 *frame, __u32 len)
{
	return r->on_host ? (int)host_classifier_run(frame, len, &r->result) :
			    dry_runner_run(&r->runner, frame, len, &r->result);
}

/* A frame that is not to be read still counts among the packets. */
static int count_only(struct replayer *r)
{
	static const __u8 blank[ETHER_HEADER];
	const struct lcaf_dry_run result = r->result;
	const int verdict = run(r, blank, sizeof(blank));

	r->result = result;
	return verdict;
}

/* Gives the frame its length on the wire: the parser has seen that what is missing is not read. */
static int run_padded(struct replayer *r, const struct frame *frame, __u32 longest)
{
	const __u32 len =
		frame->wire_len < ETHER_HEADER ? ETHER_HEADER : min_u32(frame->wire_len, longest);
	const __u32 kept = min_u32(frame->len, len);

	if (kept == len)
		return run(r, frame->bytes, len);
	memcpy(r->padded, frame->bytes, kept);
	memset(r->padded + kept, 0, len - kept);
	return run(r, r->padded, len);
}

static bool is_local(const struct options *options, const struct lisp_ip *address)
{
	for (size_t i = 0; i < options->local_count; i++)
		if (address_choice_has(&options->locals[i], address))
			return true;
	return false;
}

/* Nothing is judged, so what the capture has kept of it will do. */
static int run_outgoing(struct replayer *r, const struct frame *frame)
{
	struct lcaf_dry_run result = r->result;
	int verdict;

	r->result.outgoing = result.outgoing = true;
	r->result.snapped = r->snapped;
	verdict = run(r, frame->bytes, frame->len);
	r->result = result;
	return verdict;
}

int replayer_run(struct replayer *r, const struct frame *frame, message_fn *visit, void *context)
{
	const struct analysis *a = &r->reading.analysis;
	const __u64 messages = r->reading.totals.lisp;
	bool lisp, segment, cut;

	reading_start(&r->reading, &r->image.pages->policy, visit, context);
	reading_take(frame, &r->reading);
	if (r->on_host && !r->reading.innermost.opaque)
		frame = &r->reading.innermost;
	segment = a->class == FRAME_SEGMENT && (r->on_host || !a->route.unseen);
	lisp = segment || (r->reading.totals.lisp > messages && (r->on_host || !a->route.unseen));
	cut = frame->len < frame->wire_len;
	/* Merged captures step back in time now and then, which no clock in the kernel does. */
	if (frame->time_ns > r->now_ns)
		r->now_ns = frame->time_ns;
	if (r->options->local_count && r->reading.totals.frames == 1)
		egress_state_begin(&r->runner.maps, r->now_ns);
	r->result = (struct lcaf_dry_run){ r->now_ns, lisp, a->walk.found.message };
	r->snapped = segment ? cut : lisp && a->walk.found.snapped;
	if (lisp && is_local(r->options, &a->walk.sender))
		return run_outgoing(r, frame);
	r->result.snapped = r->snapped && r->on_host;
	if (r->result.snapped)
		return run(r, frame->bytes, frame->len);
	/* No verdict can be given on a part of what was sent. */
	if (r->snapped || (!lisp && cut))
		return count_only(r);
	return run_padded(r, frame, segment ? CAPTURE_FRAME_MAX : FRAME_MAX + 1);
}
