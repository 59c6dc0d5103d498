// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "learn/draft.h"

#include <search.h>
#include <string.h>

#include "policy/site_prefixes.h"

/* What a host route is widened to. */
#define IPV4_SUBNET 24
#define IPV6_SUBNET 64

struct old_site {
	struct site_spec *spec;
	struct site_prefixes prefixes;
	bool met;
};

/* A registration, under the keys of one site in force. */
struct grant {
	struct registration what;
	const struct site_spec *keys_of;
};

struct draft {
	struct policy_spec *spec;
	const struct learning *learning;
	VECTOR(struct old_site) old;
	VECTOR(size_t) of_sender; /* the old sites that list the sender at hand */
	VECTOR(struct grant) grants;
	void *names; /* a tsearch() tree */
	bool roaming;
};

static const struct site_spec no_keys;

static struct prefix host(const struct lisp_ip *ip)
{
	return (struct prefix){ *ip, (__u8)(8 * ip_size(ip->afi)) };
}

static struct site_prefixes prefixes_of(struct registration r)
{
	struct prefix sender = host(&r.sender);
	struct site_prefixes prefixes = { .apart = false };

	site_prefixes_collect(&prefixes, &(struct site_spec){ .from = { &sender, 1 },
							      .iids = { &r.iids, 1 },
							      .eids = { &r.eid, 1 } });
	return prefixes;
}

/* Grants @r under each of its sender's old sites that meets it down to @level. */
static bool grant_under_old_sites(struct draft *d, const struct registration *r,
				  const struct site_prefixes *claim, enum site_level level)
{
	const size_t before = d->grants.count;

	for (size_t i = 0; i < d->of_sender.count; i++) {
		struct old_site *old = &d->old.at[d->of_sender.at[i]];

		if ((level >= LEVEL_INSTANCE &&
		     !site_prefixes_meet(&old->prefixes, claim, LEVEL_INSTANCE)) ||
		    (level == LEVEL_EID && !site_prefixes_meet(&old->prefixes, claim, LEVEL_EID)))
			continue;
		old->met = true;
		*vector_add(&d->grants) = (struct grant){ *r, old->spec };
	}
	return d->grants.count > before;
}

/* What no site in force covers takes the keys that its sender uses elsewhere. */
static void grant(struct draft *d, const struct registration *r, bool new_sender)
{
	struct site_prefixes claim =
		d->old.count ? prefixes_of(*r) : (struct site_prefixes){ .apart = false };

	if (new_sender)
		d->of_sender.count = 0;
	for (size_t i = 0; new_sender && i < d->old.count; i++)
		if (site_prefixes_meet(&d->old.at[i].prefixes, &claim, LEVEL_SENDER))
			*vector_add(&d->of_sender) = i;
	if (!grant_under_old_sites(d, r, &claim, LEVEL_EID) &&
	    !grant_under_old_sites(d, r, &claim, LEVEL_INSTANCE) &&
	    !grant_under_old_sites(d, r, &claim, LEVEL_SENDER))
		*vector_add(&d->grants) = (struct grant){ *r, &no_keys };
	site_prefixes_free(&claim);
}

static int compare_keys(const struct site_spec *a, const struct site_spec *b)
{
	int order = ORDER(a->keys.count, b->keys.count);

	for (size_t i = 0; !order && i < a->keys.count; i++) {
		const struct key_spec *x = &a->keys.at[i], *y = &b->keys.at[i];

		order = strcmp(x->file, y->file)		  ?:
				ORDER(x->algorithm, y->algorithm) ?:
				ORDER(x->has_id + x->id, y->has_id + y->id);
	}
	return order;
}

/* Grants that are equal in this get the same EIDs. */
static int compare_groups(const struct draft *d, const struct grant *a, const struct grant *b)
{
	if (d->roaming)
		return ORDER(a->what.iids.first, b->what.iids.first) ?:
			       ORDER(a->what.iids.last, b->what.iids.last);
	return registration_compare_sites(&a->what, &b->what) ?:
								compare_keys(a->keys_of, b->keys_of);
}

static int compare_grants(const void *left, const void *right, void *draft)
{
	const struct grant *a = left, *b = right;

	return compare_groups(draft, a, b)		    ?:
		       compare_keys(a->keys_of, b->keys_of) ?:
							      registration_compare(a, b);
}

/* Of equal EIDs, one that was not rejected comes first. */
static int compare_eids(const void *left, const void *right)
{
	const struct registration *a = left, *b = right;

	return ip_compare(&a->eid.ip, &b->eid.ip)    ?:
		       ORDER(a->eid.len, b->eid.len) ?:
						       ORDER(a->rejected, b->rejected);
}

static struct prefix widened(struct prefix eid)
{
	if (afi_is_ip(eid.ip.afi) && eid.len == 8 * ip_size(eid.ip.afi))
		eid.len = eid.ip.afi == AFI_IPV4 ? IPV4_SUBNET : IPV6_SUBNET;
	return prefix_network(&eid);
}

/* A site admits what is more specific than its EIDs, so those are left out. */
static void add_eids(const struct draft *d, struct site_spec *site, const struct grant *first,
		     const struct grant *end)
{
	VECTOR(struct registration) all = { NULL, 0 };

	for (const struct grant *g = first; g < end; g++) {
		struct registration *r = vector_add(&all);

		*r = g->what;
		r->eid = d->roaming ? widened(r->eid) : r->eid;
	}
	vector_sort(&all, compare_eids);
	for (size_t i = 0; i < all.count; i++) {
		const struct registration *r = &all.at[i];

		if (r->eid.ip.afi == AFI_NONE) {
			site->any_rejected = all.at->rejected;
			site->any_eid = true;
		} else if (!site->eids.count ||
			   !prefix_contains(&site->eids.at[site->eids.count - 1], &r->eid.ip)) {
			*vector_add(&site->eids) = r->eid;
			*vector_add(&site->rejected) = r->rejected;
		}
	}
	free(all.at);
}

static int compare_names(const void *a, const void *b)
{
	return strcmp(a, b);
}

static void name_site(struct draft *d, struct site_spec *site, struct text stem)
{
	struct text name = stem;

	for (__u32 n = 2; tfind(name.s, &d->names, compare_names); n++)
		name = text_format("%.100s-%u", stem.s, n);
	must(tsearch(must(strdup(name.s)), &d->names, compare_names));
	snprintf(site->name, sizeof(site->name), "%.*s", SITE_NAME_MAX, name.s);
}

static struct site_spec *add_site(struct draft *d, const struct grant *g)
{
	const struct text iids = text_instances(g->what.iids.first, g->what.iids.last);
	struct site_spec *site = vector_add(&d->spec->sites);

	name_site(d, site,
		  d->roaming ? text_format("iid-%s", iids.s) :
			       text_format("%s-iid-%s", text_ip(&g->what.sender).s, iids.s));
	*vector_add(&site->iids) = g->what.iids;
	for (size_t i = 0; i < g->keys_of->keys.count; i++) {
		struct key_spec *key = vector_add(&site->keys);

		*key = g->keys_of->keys.at[i];
		key->file = must(strdup(key->file));
	}
	return site;
}

static void add_sender(const struct draft *d, struct site_spec *site, const struct lisp_ip *sender)
{
	const struct learning *l = d->learning;

	*vector_add(&site->from) = host(sender);
	*vector_add(&site->unanswered) =
		l->unanswered.count &&
		bsearch(sender, l->unanswered.at, l->unanswered.count, sizeof(*sender), ip_order);
}

/* A site for each set of keys in the group. */
static void add_group(struct draft *d, const struct grant *first, const struct grant *end)
{
	struct site_spec *site = NULL;

	for (const struct grant *g = first; g < end; g++) {
		if (!site || compare_keys(g[-1].keys_of, g->keys_of)) {
			site = add_site(d, g);
			add_eids(d, site, first, end);
		}
		/* Behind NAT, the address that was seen may change. */
		site->any_sender |= g->keys_of->any_sender && g->keys_of->keys.count;
		if (!site->from.count || ip_compare(&g[-1].what.sender, &g->what.sender))
			add_sender(d, site, &g->what.sender);
	}
}

static void add_groups(struct draft *d)
{
	struct grant *grants = d->grants.at;

	if (grants)
		qsort_r(grants, d->grants.count, sizeof(*grants), compare_grants, d);
	for (size_t first = 0, i = 1; i <= d->grants.count; i++)
		if (i == d->grants.count || compare_groups(d, &grants[first], &grants[i])) {
			add_group(d, grants + first, grants + i);
			first = i;
		}
}

/* `tcp: listed` admits the senders of sites, so these need one too. */
static void add_subscribers(struct draft *d, const struct learning *learning)
{
	for (size_t i = 0; i < learning->subscribers.count; i++) {
		const struct lisp_ip *sender = &learning->subscribers.at[i];
		struct site_spec *site = vector_add(&d->spec->sites);

		name_site(d, site, text_format("%s-session", text_ip(sender).s));
		*vector_add(&site->from) = host(sender);
		(void)vector_add(&site->iids);
	}
}

static size_t keep_unmet_sites(struct draft *d)
{
	size_t kept = 0;

	for (size_t i = 0; i < d->old.count; i++) {
		struct site_spec *old = d->old.at[i].spec, *site;

		site_prefixes_free(&d->old.at[i].prefixes);
		if (d->old.at[i].met || !old->keys.count)
			continue;
		site = vector_add(&d->spec->sites);
		*site = *old;
		*old = no_keys;
		name_site(d, site, text_format("%s", site->name));
		kept++;
	}
	return kept;
}

size_t draft_sites(struct policy_spec *spec, const struct learning *learning, bool roaming)
{
	const struct registration *seen = learning->seen.at;
	struct draft d = { .spec = spec, .learning = learning, .roaming = roaming };
	struct policy_spec old = *spec;
	bool has_keys = false;
	size_t kept;

	spec->sites.at = NULL;
	spec->sites.count = 0;
	spec->head.enforce = false;
	spec->head.has_sites = true;
	for (size_t i = 0; i < old.sites.count; i++)
		has_keys |= old.sites.at[i].keys.count > 0;
	for (size_t i = 0; has_keys && i < old.sites.count; i++) {
		vector_add(&d.old)->spec = &old.sites.at[i];
		site_prefixes_collect(&d.old.at[i].prefixes, &old.sites.at[i]);
	}
	for (size_t i = 0; i < learning->seen.count; i++)
		grant(&d, &seen[i], !i || ip_compare(&seen[i - 1].sender, &seen[i].sender));
	add_groups(&d);
	add_subscribers(&d, learning);
	kept = keep_unmet_sites(&d);
	old.flood.trusted.at = NULL; /* it stays with @spec */
	policy_free(&old);
	tdestroy(d.names, free);
	free(d.old.at);
	free(d.of_sender.at);
	free(d.grants.at);
	return kept;
}
