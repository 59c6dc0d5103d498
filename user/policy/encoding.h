/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Brings a text file into the UTF-8 that libyaml reads. */
#ifndef LCAF_USER_POLICY_ENCODING_H
#define LCAF_USER_POLICY_ENCODING_H

#include <stddef.h>

/* Stands for bytes that are no text, so that they matter only where the text does. */
#define NOT_TEXT "\xef\xbf\xbd"

/* From UTF-8, or UTF-16 of either order, with or without a byte order mark. The caller frees it. */
char *encoding_to_utf8(const void *bytes, size_t size, size_t *converted);

#endif
