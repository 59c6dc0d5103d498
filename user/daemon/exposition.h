/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The Prometheus text format. */
#ifndef LCAF_DAEMON_EXPOSITION_H
#define LCAF_DAEMON_EXPOSITION_H

#include <stdio.h>
#include <linux/types.h>

static inline void family(FILE *out, const char *name, const char *type, const char *help)
{
	fprintf(out, "# HELP xdp_lcaf_%s %s\n# TYPE xdp_lcaf_%s %s\n", name, help, name, type);
}

static inline void single(FILE *out, const char *name, const char *type, __u64 value,
			  const char *help)
{
	family(out, name, type, help);
	fprintf(out, "xdp_lcaf_%s %llu\n", name, value);
}

#endif
