/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Sorts a verb's lines of JSON by one of their keys, and keeps only as many as a page needs. */
#ifndef LCAF_WEB_SORTED_H
#define LCAF_WEB_SORTED_H

#include <stdio.h>

#include "output/page.h"

struct sorter;

/* @key has "-" in front for the greatest first. The verb prints all its lines to *@out. */
struct sorter *sorter_open(const char *key, const struct page *page, FILE **out);

/* Closes that stream, and prints the page to @out. Returns false if no line has the key. */
bool sorter_close(struct sorter *sorter, FILE *out);

#endif
