/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Checks a Map-Register against the keys of the sites that cover one of its records.
 *
 * One key signs the whole message. So once a key has verified it, or a record has found none that
 * does, nothing more is hashed.
 */
#ifndef LCAF_JUDGE_KEYS_H
#define LCAF_JUDGE_KEYS_H

#include "judge/pages.h"
#include "judge/state.h"

_Static_assert(FRAME_MAX <= DIGEST_BYTES_MAX && FRAME_SLACK >= 2 * SHA_BLOCK,
	       "hmac() must take any Map-Register where it lies");

/* NULL if the site has no keys. */
static __always_inline const struct keyring *site_keyring(const union policy_page *head,
							  void *pages, __u32 site)
{
	const __u32 first = head->first.options.keyrings_page;
	const union policy_page *page =
		first ? policy_page(pages, first + site / KEYRINGS_PER_PAGE) : NULL;
	const struct keyring *ring = page ? &AT(page->keyrings, site % KEYRINGS_PER_PAGE) : NULL;

	return ring && ring->keys[0].number ? ring : NULL;
}

/* Of the message's bytes up to @end. */
GLOBAL(bool mac_verifies(const struct walk *w, struct digest *d, const struct hmac_key *key,
			 __u32 end))
{
	if (!w || !d || !key)
		return false;
	d->blank = be16(auth_header(w) + AUTH_LENGTH);
	d->blank_at = header_size(w) + AUTH_HEADER;
	hmac(d, key, frame_at(w, w->found.message_at), end - w->found.message_at);
	return digest_equals(d, auth_header(w) + AUTH_HEADER, be16(auth_header(w) + AUTH_LENGTH));
}

/* The first field that is wrong for @key, or else the MAC, which is yet to be checked. */
static __always_inline enum auth_failure first_mismatch(const __u8 *auth, const struct key_use *use,
							const struct hmac_key *key)
{
	const __u32 length = be16(auth + AUTH_LENGTH);

	if (auth[AUTH_ALGORITHM] != key->algorithm)
		return WRONG_ALGORITHM;
	if (use->has_id && auth[AUTH_KEY_ID] != use->id)
		return WRONG_KEY_ID;
	if (length != digest_size(key->algorithm) &&
	    length != (key->algorithm == HMAC_SHA1 ? HMAC_SHA1_96 : HMAC_SHA256_128))
		return WRONG_LENGTH;
	return WRONG_MAC;
}

/* Every known stack covers the xTR-ID and Site-ID at the end; RFC 9301 does not. */
static __always_inline bool key_verifies(const struct walk *w, struct digest *d,
					 const struct hmac_key *key)
{
	return mac_verifies(w, d, key, w->found.message_end) ||
	       (w->found.ids_at + (__u32)XTR_ID + SITE_ID == w->found.message_end &&
		mac_verifies(w, d, key, w->found.ids_at));
}

/* Tries one key of one of the keyed sites that the search has found. */
static long key_step(__u32 index, void *context)
{
	const struct judge_context *c = context;
	struct key_search *k = &c->j->keys;
	const __u32 site = AT(c->j->search.keyed, index / SITE_KEYS_MAX);
	const struct keyring *ring = site_keyring(c->head, c->pages, site);
	const union policy_page *page;
	const struct hmac_key *key;
	const struct key_use *use;
	enum auth_failure failure;

	if (!ring)
		return LOOP_CONTINUE;
	use = &AT(ring->keys, index % SITE_KEYS_MAX);
	page = use->number ? policy_page(c->pages, c->head->first.options.keys_page +
							   use->number / KEYS_PER_PAGE) :
			     NULL;
	if (!page)
		return LOOP_CONTINUE;
	key = &AT(page->keys, use->number % KEYS_PER_PAGE);
	failure = first_mismatch(auth_header(c->w), use, key);
	if (failure > k->failure)
		k->failure = failure;
	if (failure != WRONG_MAC)
		return LOOP_CONTINUE;
	if (k->verified ? k->verified != use->number : !key_verifies(c->w, &k->digest, key))
		return LOOP_CONTINUE;
	k->verified = use->number;
	k->site = site;
	return LOOP_BREAK;
}

/* The first of the search's keyed sites that has the message's key, or NO_SITE. */
static __always_inline __u32 keys_search(struct judge_context *c)
{
	struct key_search *k = &c->j->keys;

	/* Where a site without keys admits the record anyway, one vain search is enough. */
	if (!k->verified && k->tried && c->j->search.site != NO_SITE)
		return NO_SITE;
	k->tried = true;
	k->site = NO_SITE;
	k->failure = WRONG_ALGORITHM;
	bounded_loop(c->j->search.keyed_count * SITE_KEYS_MAX, key_step, c);
	return k->site;
}

#endif
