/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Declares the options of a libbpf or libxdp call, all zero, for the caller to set one by one.
 * Both libraries refuse options whose padding is not zero, and neither an initialiser nor
 * LIBBPF_OPTS() promises that it is.
 */
#ifndef LCAF_USER_KERNEL_OPTS_H
#define LCAF_USER_KERNEL_OPTS_H

#include <string.h>

#define EMPTY_OPTS(type, name)            \
	struct type name;                 \
	memset(&(name), 0, sizeof(name)); \
	(name).sz = sizeof(name)

#endif
