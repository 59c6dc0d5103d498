/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Changes counts in a map that is in use, and loses none that the classifier makes meanwhile. */
#ifndef LCAF_USER_KERNEL_AMENDER_H
#define LCAF_USER_KERNEL_AMENDER_H

#include "amendment.h"

struct amender {
	int map_fd;
	struct amender_bpf *skeleton; /* NULL at first: loaded on demand */
};

int amender_run(struct amender *amender, const struct amendment *amendment);
void amender_close(struct amender *amender);

#endif
