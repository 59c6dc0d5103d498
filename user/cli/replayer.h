/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Runs the frames of a capture through a private classifier, at their own times. */
#ifndef LCAF_USER_CLI_REPLAYER_H
#define LCAF_USER_CLI_REPLAYER_H

#include "capture/reading.h"
#include "cli/offline.h"

struct replayer {
	const struct options *options;
	struct policy_image image;
	struct dry_runner runner; /* on the host, only its maps */
	bool on_host;
	struct reading reading;
	__u64 now_ns;
	/* Of the last frame. */
	struct lcaf_dry_run result;
	bool snapped; /* the capture has cut it */
	__u8 padded[CAPTURE_FRAME_MAX];
};

/* In the kernel, under the policy of offline_policy(). Call replayer_close() either way. */
int replayer_open(struct replayer **replayer, const struct options *options);
/*
 * The same on the host, keeping BIT(@tables). That classifier also gets what is inside a wrapping,
 * which the live one never would.
 */
int replayer_open_on_host(struct replayer **replayer, const struct options *options, __u64 tables);
void replayer_close(struct replayer *replayer);

/*
 * Returns an enum xdp_action, or a negative errno. @visit sees the messages first, and may be NULL.
 */
int replayer_run(struct replayer *r, const struct frame *frame, message_fn *visit, void *context);

#endif
