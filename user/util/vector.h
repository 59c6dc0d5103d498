/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Memory that is either granted or ends the program, and arrays that grow. */
#ifndef LCAF_USER_UTIL_VECTOR_H
#define LCAF_USER_UTIL_VECTOR_H

#include <stddef.h>
#include <stdlib.h>

#include "util/compiler.h"

__attribute__((returns_nonnull)) void *must(void *allocated);
__attribute__((returns_nonnull)) void *zalloc(size_t count, size_t size);

/* Zeroed, it is empty. */
#define VECTOR(type)          \
	struct {              \
		type *at;     \
		size_t count; \
	}

/* Returns @array with room for a zeroed element at @count. Capacity follows from the count. */
__attribute__((returns_nonnull)) void *vector_grow(void *array, size_t count, size_t size);

/* NOLINTBEGIN(bugprone-sizeof-expression): the elements may be pointers. */

/* Appends a zeroed element, and gives its address, which holds until the next append. */
#define vector_add(v) \
	((v)->at = vector_grow((v)->at, (v)->count, sizeof(*(v)->at)), &(v)->at[(v)->count++])

#define vector_sort(v, compare) \
	((v)->count ? qsort((v)->at, (v)->count, sizeof(*(v)->at), compare) : (void)0)

/* NOLINTEND(bugprone-sizeof-expression) */

#endif
