/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A part of a verb's lines, for the web page. */
#ifndef LCAF_OUTPUT_PAGE_H
#define LCAF_OUTPUT_PAGE_H

#include <stdbool.h>
#include <stddef.h>

struct page {
	size_t offset, limit;
	bool newest_first; /* of lines that have a time */
	size_t offered;	   /* lines so far */
	bool stopped;	   /* not all of those after the page were offered */
};

/* Whether the next line is to be printed. Without a @page, each is. */
static inline bool page_takes(struct page *page)
{
	return !page || page->offered++ - page->offset < page->limit;
}

#endif
