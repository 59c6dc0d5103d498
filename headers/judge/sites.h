/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Finds the sites that let a sender make a claim.
 *
 * The sites are compiled into three levels of prefixes: senders, under each its instances, under
 * each its EIDs. Every run of nodes is sorted, so a bisection finds the last node that starts at
 * or before the key, and all that contain the key are among that node and its parents. Sites
 * overlap, so a miss on one level goes back to the next wider prefix on the level above. In a long
 * run, site_index.h is asked first.
 *
 * An LPM trie would be a second map, which could not change in the same instant as the first.
 */
#ifndef LCAF_JUDGE_SITES_H
#define LCAF_JUDGE_SITES_H

#include "judge/keys.h"
#include "judge/site_index.h"

/*
 * 129 nested senders, each with 33 nested instances, each with 5 steps to a page and 129 nested
 * EIDs; then the sites that stand apart, at less than 64 steps each.
 */
#define SITE_STEPS_MAX (1U << 20)
#define PAGES_PER_STEP 3
#define NODE_BISECTIONS 7 /* NODES_PER_PAGE is 2^7 */

static __always_inline const union policy_page *node_page(void *pages, __u32 number)
{
	return policy_page(pages, 1 + number);
}

static __always_inline const struct site_node *node_in(const union policy_page *page, __u32 node)
{
	return &AT(page->nodes, node % NODES_PER_PAGE);
}

/* The last of @count nodes on one page that starts at or before @key, or NO_NODE. */
GLOBAL(__u32 bisect_page(const union policy_page *page, const struct site_key *key, __u32 first,
			 __u32 count))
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

/*
 * Finding a page takes a call, so a run is first narrowed to one page, by the pages' first nodes.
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

/* Narrows a whole run to the node that is @key, if the index knows it. */
static __always_inline void narrow_by_index(const struct judge_context *c, struct site_search *s,
					    const struct site_key *key)
{
	const struct site_index *index = &c->head->first.index;
	const struct index_place place = index_place(index, s->first, key);
	const union policy_page *page =
		policy_page(c->pages, index->page + place.bucket / BUCKETS_PER_PAGE);
	const struct index_bucket *bucket;
	__u32 node;

	if (!page)
		return;
	bucket = &AT(page->buckets, place.bucket % BUCKETS_PER_PAGE);
	/* From an empty slot, or one with another tag, this is beyond any run. */
	node = AT(bucket->slots, index_slot(bucket, place.tag)) ^ place.tag;
	page = node - s->first < s->count ? node_page(c->pages, node / NODES_PER_PAGE) : NULL;
	if (page && key_equals(&node_in(page, node)->key, key)) {
		s->first = node;
		s->count = 1;
	}
}

static __always_inline bool spans_pages(const struct site_search *s)
{
	return s->first % NODES_PER_PAGE + s->count > NODES_PER_PAGE;
}

/* Finds the node of the run that is to be tried first. Returns false if that takes another step. */
static __always_inline bool search_run(const struct judge_context *c, struct site_search *s,
				       struct site_goal *goal)
{
	if (s->count >= INDEXED_RUN_MIN && !s->narrowing && c->head->first.index.buckets)
		narrow_by_index(c, s, &goal->key);
	for (__u32 i = 0; i < PAGES_PER_STEP && unlikely(spans_pages(s)); i++)
		narrow_run(c->pages, s, &goal->key);
	s->narrowing = spans_pages(s);
	if (s->narrowing)
		return false;
	/* One node that starts after the key is its run's first: no match, and no parent to try. */
	goal->next = s->count == 1 ? s->first :
				     bisect_page(node_page(c->pages, s->first / NODES_PER_PAGE),
						 &goal->key, s->first, s->count);
	s->count = 0;
	if (s->level == LEVEL_SENDER)
		s->sender = goal->next;
	return true;
}

/* A site with keys may not have the message's, so the search goes on past it. */
static __always_inline enum loop_step site_found(const struct judge_context *c, __u32 site)
{
	struct site_search *s = &c->j->search;

	if (s->level == LEVEL_SENDER || !site_keyring(c->head, c->pages, site)) {
		s->site = site;
		return LOOP_BREAK;
	}
	AT(s->keyed, s->keyed_count++) = site;
	return LOOP_CONTINUE;
}

/* Tries one node: goes down a level if it contains the key, and else on to its parent. */
static long site_step(__u32 index, void *context)
{
	const struct judge_context *c = context;
	struct site_search *s = &c->j->search;
	struct site_goal *goal = &AT(s->goals, s->level);
	const union policy_page *page;
	const struct site_node *node;

	if (s->count && !search_run(c, s, goal))
		return LOOP_CONTINUE;
	page = goal->next == NO_NODE ? NULL : node_page(c->pages, goal->next / NODES_PER_PAGE);
	if (!page)
		return s->level-- == LEVEL_SENDER ? LOOP_BREAK : LOOP_CONTINUE;
	node = node_in(page, goal->next);
	goal->next = node->key.parent;
	if (!key_contains(&node->key, &goal->key))
		return LOOP_CONTINUE;
	if (s->level == s->last_level)
		return site_found(c, node->first);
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
	s->narrowing = false;
	s->last_level = LEVEL_EID;
}

/* Goes back to the sender's node, to search for the instance and EID in s->goals. */
static __always_inline void sites_restart(struct site_search *s)
{
	s->goals[LEVEL_SENDER].next = s->sender;
	s->level = LEVEL_SENDER;
	s->site = NO_SITE;
	s->keyed_count = 0;
}

/* Returns whether any site covers the goals, with keys or without. */
static __always_inline bool sites_search(struct judge_context *c)
{
	bounded_loop(SITE_STEPS_MAX, site_step, c);
	return c->j->search.site != NO_SITE || c->j->search.keyed_count;
}

static __always_inline bool sites_list_sender(struct judge_context *c, const struct lisp_ip *sender)
{
	struct site_search *s = &c->j->search;

	sites_begin(&c->head->policy, s, sender);
	sites_restart(s);
	s->last_level = LEVEL_SENDER;
	return sites_search(c);
}

/*
 * What the item @index claims of its instance. Only a bare EID, or one right inside it, is a MAC or
 * name.
 */
static __always_inline void eid_key(struct site_key *key, const struct lcaf_claim *claim,
				    const struct walk *w, __u32 record, __u32 index)
{
	const struct item *item = &AT(w->items, index);
	const __u8 *header, *eid;
	__u32 afi, len;

	key_set(key, claim->afi, claim->bytes, claim->mask_len);
	if (claim->afi != AFI_NONE || index != record + (item->layout == LAYOUT_IID))
		return;
	header = frame_at(w, AT(w->items, record).body);
	eid = index == record ? header + RECORD_HEADER : frame_at(w, item->body + 4U);
	afi = be16(eid);
	len = header[RECORD_MASK_LEN];
	/* OpenDaylight and VPP send one MAC with a mask-len of 0. */
	if (afi == AFI_MAC || afi == AFI_MAC48)
		*key = layer2_key(AFI_MAC, be64(eid + AFI_SIZE),
				  len && len < 8 * MAC_SIZE ? len : 8 * MAC_SIZE);
	else if (afi == AFI_NAME)
		*key = layer2_key(AFI_NAME, 0, 0);
}

/* Sets the search up for the claim of the item @index. */
GLOBAL(int sites_aim(struct site_search *s, const struct walk *w, __u32 record, __u32 index))
{
	struct lcaf_claim claim;

	if (!s || !w)
		return 0;
	item_claim(w, &AT(w->items, index), AT(w->items, record).body, &claim);
	eid_key(&s->goals[LEVEL_EID].key, &claim, w, record, index);
	s->goals[LEVEL_INSTANCE].key = instance_key(claim.iid, claim.iid_mask_len);
	sites_restart(s);
	return 0;
}

static __always_inline void site_credit(const struct judge_context *c, __u32 site)
{
	union policy_page *page =
		policy_page(c->pages, c->head->policy.sites_page + site / SITES_PER_PAGE);

	if (page)
		__sync_fetch_and_add(&AT(page->sites, site % SITES_PER_PAGE).hits, 1);
}

#endif
