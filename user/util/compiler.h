/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Two macros that everything may use, and that use nothing. */
#ifndef LCAF_USER_UTIL_COMPILER_H
#define LCAF_USER_UTIL_COMPILER_H

#define __printf(string, first) __attribute__((format(printf, string, first)))

/* For comparison functions. */
#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

#endif
