/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Runs the frames of a capture through a private copy of the classifier, at their own times. */
#ifndef LCAF_USER_CLI_REPLAYER_H
#define LCAF_USER_CLI_REPLAYER_H

#include "capture/reading.h"
#include "cli/offline.h"

struct replayer {
	struct policy_image image;
	struct dry_runner runner;
	struct reading reading;
	bool unwraps; /* the kernel gets what is inside a wrapping, which it never would */
	__u64 now_ns;
	/* Of the last frame. */
	struct lcaf_dry_run result;
	bool snapped; /* the capture has cut it, so it was not run */
	__u8 padded[CAPTURE_FRAME_MAX];
};

/* Under the policy of offline_policy(). Call replayer_close() either way. */
int replayer_open(struct replayer **replayer, const struct options *options,
		  const struct table_sizes *sizes);
void replayer_close(struct replayer *replayer);

/*
 * Returns an enum xdp_action, or a negative errno. @visit sees the messages first, and may be NULL.
 */
int replayer_run(struct replayer *r, const struct frame *frame, message_fn *visit, void *context);

#endif
