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
	dry_runner_close(&replayer->runner);
	policy_image_free(&replayer->image);
	free(replayer);
}

/* Gives the frame its length on the wire: the parser has seen that what is missing is not read. */
static int run_padded(struct replayer *r, const struct frame *frame)
{
	const __u32 len = frame->wire_len < ETHER_HEADER ? ETHER_HEADER :
							   min_u32(frame->wire_len, FRAME_MAX + 1);
	const __u32 kept = min_u32(frame->len, len);

	memcpy(r->padded, frame->bytes, kept);
	memset(r->padded + kept, 0, len - kept);
	return dry_runner_run(&r->runner, r->padded, len, &r->result);
}

int replayer_run(struct replayer *r, const struct frame *frame)
{
	const bool lisp = totals_walk(&r->totals, &r->analysis, &r->image.pages->policy, frame);

	/* Merged captures step back in time now and then, which no clock in the kernel does. */
	if (frame->time_ns > r->now_ns)
		r->now_ns = frame->time_ns;
	r->result = (struct lcaf_dry_run){ r->now_ns, lisp, r->analysis.walk.found.message };
	r->snapped = lisp && r->analysis.walk.found.snapped;
	/* The kernel would take a frame that the capture has cut for the sender's fault. */
	if (r->snapped || (!lisp && frame->len < frame->wire_len))
		return XDP_PASS;
	return run_padded(r, frame);
}
