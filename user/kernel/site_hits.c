// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/site_hits.h"

#include <string.h>
#include <bpf/bpf.h>

#include "kernel/counter_updater.h"

/* In a policy's text, as every release has printed it, the sites come last and start so. */
#define SITE_START "\n  - name: "

struct site_text {
	const char *at;
	size_t size;
	__u32 index;
};

struct site_texts {
	char *text;
	VECTOR(struct site_text) sites;
};

static int compare_texts(const void *left, const void *right)
{
	const struct site_text *a = left, *b = right;

	return a->size != b->size ? ORDER(a->size, b->size) : memcmp(a->at, b->at, a->size);
}

static int read_texts(struct site_texts *t, const struct policy_view *view)
{
	const int err = policy_view_text(view, &t->text);
	const char *end = t->text + view->head.text_size - 1; /* at the last newline */
	const char *at = err ? NULL : strstr(t->text, SITE_START);

	for (__u32 index = 0; at && index < view->head.sites; index++) {
		const char *next = strstr(at + 1, SITE_START);

		*vector_add(&t->sites) =
			(struct site_text){ at, (size_t)((next ? next : end) - at), index };
		at = next;
	}
	vector_sort(&t->sites, compare_texts);
	return err;
}

static int find_unchanged(struct site_hits *hits, const struct policy_view *old,
			  const struct policy_view *next)
{
	struct site_texts before = { NULL }, after = { NULL };
	int err = read_texts(&before, old);

	if (!err)
		err = read_texts(&after, next);
	for (size_t i = 0; !err && before.sites.count && i < after.sites.count; i++) {
		const struct site_text *same =
			bsearch(&after.sites.at[i], before.sites.at, before.sites.count,
				sizeof(*same), compare_texts);

		if (same)
			*vector_add(&hits->kept) =
				(struct kept_site){ same->index, after.sites.at[i].index, 0 };
	}
	free(before.text);
	free(before.sites.at);
	free(after.text);
	free(after.sites.at);
	return err;
}

int site_hits_copy(struct site_hits *hits, const struct policy_view *old,
		   const struct policy_view *next)
{
	struct site *from = NULL, *to = NULL;
	int err = old->head.sites && next->head.sites ? find_unchanged(hits, old, next) : 0;

	if (err || !hits->kept.count)
		return err;
	err = policy_view_sites(next, &to);
	if (!err)
		err = policy_view_sites(old, &from);
	for (struct kept_site *k = hits->kept.at; !err && k < hits->kept.at + hits->kept.count; k++)
		k->hits = to[k->to].hits = from[k->from].hits;
	for (__u32 page = next->head.sites_page; !err && page < next->head.text_page; page++)
		if (bpf_map_update_elem(next->fd, &page,
					&to[(page - next->head.sites_page) * SITES_PER_PAGE],
					BPF_ANY))
			err = kernel_error(-errno, "policy", "store it, so the old one stays");
	free(from);
	free(to);
	return err;
}

int site_hits_catch_up(const struct site_hits *hits, const struct policy_view *old,
		       const struct policy_view *next)
{
	struct counter_updater updater = { next->fd };
	struct site *from = NULL;
	int err = hits->kept.count ? policy_view_sites(old, &from) : 0;

	for (size_t i = 0; !err && i < hits->kept.count; i++) {
		const struct kept_site *k = &hits->kept.at[i];
		const __u32 page = next->head.sites_page + (__u32)(k->to / SITES_PER_PAGE);
		struct counter_update change = {
			.was = k->hits,
			.is = from[k->from].hits,
			.word = (__u32)((k->to % SITES_PER_PAGE * sizeof(struct site) +
					 offsetof(struct site, hits)) /
					sizeof(__u64)),
			.counter = true,
		};

		memcpy(change.key, &page, sizeof(page));
		if (change.was != change.is)
			err = counter_update_run(&updater, &change);
	}
	counter_updater_close(&updater);
	free(from);
	return err;
}
