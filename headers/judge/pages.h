/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The pages of a policy: an inner map in the kernel, and an array on the host. */
#ifndef LCAF_JUDGE_PAGES_H
#define LCAF_JUDGE_PAGES_H

#include "judge/policy.h"

/* NULL beyond the last page. */
static __always_inline union policy_page *policy_page(void *pages, __u32 index)
{
#ifdef __bpf__
	return bpf_map_lookup_elem(pages, &index);
#else
	union policy_page *first = pages;

	return index < first->policy.pages ? first + index : NULL;
#endif
}

#endif
