/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The classifier built for the host: the code of bpf/, over maps in memory. One at a time. */
#ifndef LCAF_HOST_CLASSIFIER_H
#define LCAF_HOST_CLASSIFIER_H

#include "maps/maps.h"
#include "policy/spec.h"

/*
 * Starts it afresh under @image, which must outlive it. A table has the entries in @sizes; or else
 * any number if it is among BIT(@tables), and none if not; likewise MAP_LOOKUPS.
 */
void host_classifier_open(struct maps *maps, const struct policy_image *image,
			  const struct table_sizes *sizes, __u64 tables);
void host_classifier_close(void);

/* As dry_runner_run(). */
enum xdp_action host_classifier_run(const __u8 *frame, __u32 len, struct lcaf_dry_run *result);

#endif
