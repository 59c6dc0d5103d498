/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A time as an operator writes it. */
#ifndef LCAF_UTIL_MOMENT_H
#define LCAF_UTIL_MOMENT_H

#include <stdbool.h>
#include <linux/types.h>

/*
 * ISO 8601, in local time unless it has a zone; a time of day alone, for the last such up to
 * @now_us; or an age. Both times are microseconds since the epoch.
 */
bool parse_moment(const char *text, __s64 now_us, __s64 *time_us);

#endif
