/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Finds a site that lets a sender make a claim.
 *
 * The sites are compiled into three levels of prefixes: senders, under each its instances, under
 * each its EIDs. Every run of nodes is sorted, so a bisection finds the last node that starts at
 * or before the key, and all that contain the key are among that node and its parents. Sites
 * overlap, so a miss on one level goes back to the next wider prefix on the level above.
 *
 * An LPM trie would be a second map, which could not change in the same instant as the first.
 */
#ifndef LCAF_POLICY_SITES_H
#define LCAF_POLICY_SITES_H

#include "judge_state.h"
#include "pages.h"
#include "site_key.h"

/*
 * 129 nested senders, each with 33 nested instances, each with 5 steps to a page and 129 nested
 * EIDs; then the sites that stand apart, at less than 64 steps each.
 */
#define SITE_STEPS_MAX (1U << 20)
#define PAGES_PER_STEP 3
#define NODE_BISECTIONS 7 /* NODES_PER_PAGE is 2^7 */
#define NO_SITE (~0U)

struct site_context {
	void *pages;
	struct site_search *search;
};

static __always_inline const union policy_page *node_page(void *pages, __u32 number)
{
	return policy_page(pages, 1 + number);
}

static __always_inline const struct site_node *node_in(const union policy_page *page, __u32 node)
{
	return &AT(page->nodes, node % NODES_PER_PAGE);
}

__global __u32 bisect_page(const union policy_page *page, const struct site_key *key, __u32 first,
			   __u32 count);

/* The last of @count nodes on one page that starts at or before @key, or NO_NODE. */
__global __u32 bisect_page(const union policy_page *page, const struct site_key *key, __u32 first,
			   __u32 count)
{
	if (!page || !key || key_starts_after(&node_in(page, first)->key, key))
		return NO_NODE;
	for (__u32 i = 0; i < NODE_BISECTIONS && count > 1; i++) {
		if (!key_starts_after(&node_in(page, first + count / 2)->key, key))
			first += count / 2;
		count = (__u32)opaque(count - count / 2);
	}
	return first;
}

/* Finding a page takes a call, so a run is first narrowed to one page, by the pages' first nodes.
 */
static __always_inline void narrow_run(void *pages, struct site_search *s,
				       const struct site_key *key)
{
	const __u32 first = RELOAD(s->first), last = first + RELOAD(s->count) - 1;
	const __u32 middle = (first / NODES_PER_PAGE + last / NODES_PER_PAGE + 1) / 2;
	const union policy_page *page = node_page(pages, middle);

	if (!page || key_starts_after(&page->nodes[0].key, key)) {
		s->count = middle * NODES_PER_PAGE - first;
	} else {
		s->first = middle * NODES_PER_PAGE;
		s->count = last + 1 - s->first;
	}
}

static __always_inline bool spans_pages(const struct site_search *s)
{
	return s->first % NODES_PER_PAGE + s->count > NODES_PER_PAGE;
}

/* Tries one node: goes down a level if it contains the key, and else on to its parent. */
static long site_step(__u32 index, void *context)
{
	const struct site_context *c = context;
	struct site_search *s = c->search;
	struct site_goal *goal = &AT(s->goals, s->level);
	const union policy_page *page;
	const struct site_node *node;

	if (s->count) {
		for (__u32 i = 0; spans_pages(s); i++) {
			if (i == PAGES_PER_STEP)
				return LOOP_CONTINUE;
			narrow_run(c->pages, s, &goal->key);
		}
		goal->next = bisect_page(node_page(c->pages, s->first / NODES_PER_PAGE), &goal->key,
					 s->first, s->count);
		s->count = 0;
		if (s->level == LEVEL_SENDER)
			s->sender = goal->next;
	}
	page = goal->next == NO_NODE ? NULL : node_page(c->pages, goal->next / NODES_PER_PAGE);
	if (!page)
		return s->level-- == LEVEL_SENDER ? LOOP_BREAK : LOOP_CONTINUE;
	node = node_in(page, goal->next);
	goal->next = node->key.parent;
	if (!key_contains(&node->key, &goal->key))
		return LOOP_CONTINUE;
	if (s->level == LEVEL_EID) {
		s->site = node->first;
		return LOOP_BREAK;
	}
	s->level++;
	s->first = node->first;
	s->count = node->count;
	return LOOP_CONTINUE;
}

static __always_inline void sites_begin(const struct policy *policy, struct site_search *s,
					const struct lisp_ip *sender)
{
	key_set(&s->goals[LEVEL_SENDER].key, sender->afi, sender->bytes, 8 * ip_size(sender->afi));
	s->sender = NO_NODE;
	s->first = 0;
	s->count = policy->senders;
}

/* Whether some site admits s->claim. That site is credited with a hit. */
static __always_inline bool sites_admit(const struct policy *policy, void *pages,
					struct site_search *s)
{
	struct site_context context = { pages, s };
	union policy_page *page;

	s->goals[LEVEL_INSTANCE].key = instance_key(s->claim.iid, s->claim.iid_mask_len);
	key_set(&s->goals[LEVEL_EID].key, s->claim.afi, s->claim.bytes, s->claim.mask_len);
	s->goals[LEVEL_SENDER].next = s->sender;
	s->level = LEVEL_SENDER;
	s->site = NO_SITE;
	bounded_loop(SITE_STEPS_MAX, site_step, &context);
	if (s->site == NO_SITE)
		return false;

	page = policy_page(pages, policy->sites_page + s->site / SITES_PER_PAGE);
	if (page)
		__sync_fetch_and_add(&AT(page->sites, s->site % SITES_PER_PAGE).hits, 1);
	return true;
}

#endif
