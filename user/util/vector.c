// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "util/vector.h"

#include <stdio.h>
#include <string.h>

void *must(void *allocated)
{
	if (allocated)
		return allocated;
	fputs("xdp-lcaf: out of memory\n", stderr);
	exit(EXIT_FAILURE);
}

void *zalloc(size_t count, size_t size)
{
	return must(calloc(count ? count : 1, size));
}

void *vector_grow(void *array, size_t count, size_t size)
{
	if (!(count & (count - 1)))
		array = must(reallocarray(array, count ? 2 * count : 1, size));
	memset((char *)array + count * size, 0, size);
	return array;
}
