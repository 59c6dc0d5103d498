// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/replayer.h"

#include <string.h>

#include "kernel/policy_map.h"

int replayer_open(struct replayer **replayer, const struct options *options,
		  const struct table_sizes *sizes)
{
	struct replayer *r = zalloc(1, sizeof(*r));
	int err = offline_policy(options, &r->image);

	*replayer = r;
	if (!err)
		err = dry_runner_open(&r->runner, sizes);
	return err ? err : policy_map_apply(&r->runner.maps, &r->image);
}

void replayer_close(struct replayer *replayer)
{
	if (!replayer)
		return;
	reading_end(&replayer->reading);
	dry_runner_close(&replayer->runner);
	policy_image_free(&replayer->image);
	free(replayer);
}

/* Gives the frame its length on the wire: the parser has seen that what is missing is not read. */
static int run_padded(struct replayer *r, const struct frame *frame, __u32 longest)
{
	const __u32 len =
		frame->wire_len < ETHER_HEADER ? ETHER_HEADER : min_u32(frame->wire_len, longest);
	const __u32 kept = min_u32(frame->len, len);

	memcpy(r->padded, frame->bytes, kept);
	memset(r->padded + kept, 0, len - kept);
	return dry_runner_run(&r->runner, r->padded, len, &r->result);
}

int replayer_run(struct replayer *r, const struct frame *frame, message_fn *visit, void *context)
{
	const struct analysis *a = &r->reading.analysis;
	const __u64 messages = r->reading.totals.lisp;
	bool lisp, segment, cut;

	reading_start(&r->reading, &r->image.pages->policy, visit, context);
	reading_take(frame, &r->reading);
	if (r->unwraps && !r->reading.innermost.opaque)
		frame = &r->reading.innermost;
	segment = a->class == FRAME_SEGMENT && (r->unwraps || !a->route.unseen);
	lisp = segment || (r->reading.totals.lisp > messages && (r->unwraps || !a->route.unseen));
	cut = frame->len < frame->wire_len;
	/* Merged captures step back in time now and then, which no clock in the kernel does. */
	if (frame->time_ns > r->now_ns)
		r->now_ns = frame->time_ns;
	r->result = (struct lcaf_dry_run){ r->now_ns, lisp, a->walk.found.message };
	r->snapped = segment ? cut : lisp && a->walk.found.snapped;
	/* The kernel would take a frame that the capture has cut for the sender's fault. */
	if (r->snapped || (!lisp && cut))
		return XDP_PASS;
	return run_padded(r, frame, segment ? CAPTURE_FRAME_MAX : FRAME_MAX + 1);
}
