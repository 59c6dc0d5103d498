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
#include "site_key.h"

/*
 * 129 nested senders, each with 33 nested instances, each with a bisection of 21 steps and 129
 * nested EIDs; then the sites that stand apart, at less than 64 steps each.
 */
#define SITE_STEPS_MAX (1U << 20)
#define NODES_PER_CALL 8 /* enough to bisect a page */
#define NO_SITE (~0U)

struct site_context {
	void *pages;
	struct site_search *search;
};

/* Whoever includes this defines it. NULL beyond the last page. */
static __always_inline union policy_page *policy_page(void *pages, __u32 index);

static __always_inline void bisect(struct site_search *s, struct site_goal *goal,
				   const struct site_node *node, __u32 middle)
{
	if (key_starts_after(&node->key, &goal->key)) {
		s->high = middle;
		return;
	}
	s->low = middle + 1;
	goal->next = middle;
	if (s->level == LEVEL_SENDER)
		s->sender = middle;
}

/* The node that the search looks at next. */
static __always_inline __u32 next_node(const struct site_search *s)
{
	return s->low < s->high ? (s->low + s->high) / 2 : AT(s->goals, s->level).next;
}

static __always_inline long visit_node(struct site_search *s, const struct site_node *node,
				       __u32 at)
{
	struct site_goal *goal = &AT(s->goals, s->level);

	if (s->low < s->high) {
		bisect(s, goal, node, at);
		return LOOP_CONTINUE;
	}

	goal->next = node->key.parent;
	if (!key_contains(&node->key, &goal->key))
		return LOOP_CONTINUE;
	if (s->level == LEVEL_EID) {
		s->site = node->first;
		return LOOP_BREAK;
	}
	AT(s->goals, ++s->level).next = NO_NODE;
	s->low = node->first;
	s->high = node->first + node->count;
	return LOOP_CONTINUE;
}

__global int search_page(struct site_search *s, const union policy_page *page, __u32 number);

/* Finding a page takes a call, so the search goes on for as long as it stays on this one. */
__global int search_page(struct site_search *s, const union policy_page *page, __u32 number)
{
	if (!s || !page)
		return LOOP_BREAK;
	for (__u32 i = 0; i < NODES_PER_CALL; i++) {
		const __u32 at = next_node(s);

		if (at / NODES_PER_PAGE != number)
			break;
		if (visit_node(s, &page->nodes[bounded(at % NODES_PER_PAGE, NODES_PER_PAGE)], at) ==
		    LOOP_BREAK)
			return LOOP_BREAK;
	}
	return LOOP_CONTINUE;
}

static long site_step(__u32 index, void *context)
{
	const struct site_context *c = context;
	struct site_search *s = c->search;
	const __u32 at = next_node(s), number = at / (__u32)NODES_PER_PAGE;
	const union policy_page *page;

	if (at == NO_NODE)
		return s->level-- == LEVEL_SENDER ? LOOP_BREAK : LOOP_CONTINUE;
	page = policy_page(c->pages, 1 + number);
	if (!page)
		return LOOP_BREAK;
	if (s->high <= s->low + 2 * NODES_PER_PAGE)
		return search_page(s, page, number) == LOOP_BREAK ? LOOP_BREAK : LOOP_CONTINUE;
	bisect(s, &AT(s->goals, s->level), &page->nodes[at % NODES_PER_PAGE], at);
	return LOOP_CONTINUE;
}

static __always_inline void sites_begin(struct site_search *s, const struct lisp_ip *sender)
{
	key_set(&s->goals[LEVEL_SENDER].key, sender->afi, sender->bytes, 8 * ip_size(sender->afi));
	s->sender = NO_NODE;
	s->bisected = false;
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
	s->low = 0;
	s->high = s->bisected ? 0 : policy->senders;
	s->bisected = true;
	s->site = NO_SITE;
	bounded_loop(SITE_STEPS_MAX, site_step, &context);
	if (s->site == NO_SITE)
		return false;

	page = policy_page(pages, policy->sites_page + s->site / (__u32)SITES_PER_PAGE);
	if (page)
		__sync_fetch_and_add(&page->sites[s->site % SITES_PER_PAGE].hits, 1);
	return true;
}

#endif
