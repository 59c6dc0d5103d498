/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Changes counts in a map that is in use, and loses none that the classifier makes meanwhile. */
#ifndef LCAF_USER_KERNEL_COUNTER_UPDATER_H
#define LCAF_USER_KERNEL_COUNTER_UPDATER_H

#include "base/counter_update.h"

struct counter_updater {
	int map_fd;
	struct counter_update_bpf *skeleton; /* NULL at first: loaded on demand */
};

int counter_update_run(struct counter_updater *updater, const struct counter_update *update);
void counter_updater_close(struct counter_updater *updater);

#endif
