// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Lays a policy out in the pages of judge/policy.h. */
#include <string.h>
#include <time.h>

#include "policy/key_files.h"
#include "policy/trusted.h"

static struct rate_limit rate_limit_of(const struct rate_spec *rate)
{
	static const __u64 seconds[] = { [PER_SECOND] = 1, [PER_MINUTE] = 60, [PER_HOUR] = 3600 };
	/* Rounded down: a sender that keeps exactly to the rate must never be dropped. */
	const __u64 interval = rate->count ? seconds[rate->unit] * NSEC_PER_SEC / rate->count : 0;

	return (struct rate_limit){ interval, interval ? interval * (rate->burst - 1) : 0 };
}

static void tighten(struct rate_limit *strictest, const struct rate_limit *limit)
{
	if (limit->interval_ns > strictest->interval_ns)
		*strictest = *limit;
}

/* A sender must gain nothing by keeping the type of its message out of sight. */
static void provide_for_hidden_types(struct policy *head, const struct policy_options *options)
{
	for (size_t i = MSG_UNKNOWN + 1; i < MSG_COUNT; i++) {
		if (head->messages[i] > head->messages[MSG_UNKNOWN])
			head->messages[MSG_UNKNOWN] = head->messages[i];
		tighten(&head->per_source[MSG_UNKNOWN], &head->per_source[i]);
		tighten(&head->total[MSG_UNKNOWN], &head->total[i]);
	}
	head->strict = head->has_sites || options->replies_asked ||
		       head->faults[FAULT_FRAGMENT] == ACTION_DROP ||
		       head->messages[MSG_UNKNOWN] == ACTION_DROP ||
		       head->per_source[MSG_UNKNOWN].interval_ns ||
		       head->total[MSG_UNKNOWN].interval_ns;
}

static __u32 pages_for(size_t bytes)
{
	return (__u32)((bytes + POLICY_PAGE_SIZE - 1) / POLICY_PAGE_SIZE);
}

/* From @page on. Returns the page after them. */
static __u32 place_keys(struct policy_options *options, const struct key_table *keys, __u32 sites,
			__u32 page)
{
	if (!keys->rings)
		return page;
	options->keyrings_page = page;
	options->keys_page = page + pages_for(sites * sizeof(*keys->rings));
	return options->keys_page + (keys->count + KEYS_PER_PAGE - 1) / KEYS_PER_PAGE;
}

static void copy_keys(union policy_page *pages, const struct key_table *keys)
{
	const struct policy_options *options = &pages->first.options;

	if (keys->rings)
		memcpy(&pages[options->keyrings_page], keys->rings,
		       pages->policy.sites * sizeof(*keys->rings));
	for (__u32 i = 1; i < keys->count; i++)
		pages[options->keys_page + i / KEYS_PER_PAGE].keys[i % KEYS_PER_PAGE] =
			keys->keys[i];
}

static void lay_out(struct policy_image *image, const struct policy_spec *spec,
		    const struct site_tree *tree, struct flood_policy *flood,
		    const struct key_table *keys, const char *text, size_t text_size)
{
	const size_t node_bytes = tree->nodes.count * sizeof(struct site_node);
	const __u32 index_page = 1 + pages_for(node_bytes), buckets = site_tree_buckets(tree);
	struct policy_options options = spec->options;
	struct policy head = spec->head;

	for (size_t i = 0; i < MSG_COUNT; i++) {
		head.per_source[i] = rate_limit_of(&spec->per_source[i]);
		head.total[i] = rate_limit_of(&spec->total[i]);
	}
	provide_for_hidden_types(&head, &options);
	head.strict |= flood->others.interval_ns != 0;
	flood->sieve.page = index_page + pages_for(buckets * sizeof(struct index_bucket));
	head.senders = tree->senders;
	head.sites = (__u32)spec->sites.count;
	head.sites_page = place_keys(&options, keys, head.sites,
				     flood->sieve.page + pages_for(flood->sieve.buckets / 8));
	head.text_page = head.sites_page + pages_for(head.sites * sizeof(struct site));
	head.text_size = (__u32)text_size;
	head.pages = head.text_page + pages_for(text_size);
	head.applied = (__u64)time(NULL);

	image->count = head.pages;
	image->pages = zalloc(head.pages, sizeof(*image->pages));
	image->pages[0].policy = head;
	image->pages[0].first.options = options;
	memcpy(image->pages[0].first.types_listed, spec->types_listed, sizeof(spec->types_listed));
	image->pages[0].first.index = (struct site_index){ buckets ? index_page : 0, buckets };
	site_tree_index(tree, &image->pages[0].first.index,
			(struct index_bucket *)&image->pages[index_page]);
	if (flood->others.interval_ns)
		image->pages[0].first.flood = *flood;
	trusted_fill_sieve(flood, tree, (__u64 *)&image->pages[flood->sieve.page]);
	copy_keys(image->pages, keys);
	if (node_bytes)
		memcpy(&image->pages[1], tree->nodes.at, node_bytes);
	for (size_t i = 0; i < head.sites; i++)
		memcpy(image->pages[head.sites_page + i / SITES_PER_PAGE]
			       .sites[i % SITES_PER_PAGE]
			       .name,
		       spec->sites.at[i].name, SITE_NAME_MAX);
	memcpy(&image->pages[head.text_page], text, text_size);
}

static int build_tree(struct site_tree *tree, const struct policy_spec *spec,
		      const struct key_table *keys, const char *name)
{
	if (!site_tree_build(tree, spec, keys->rings))
		return failure(
			E2BIG,
			"%s: the sites overlap in more than %u combinations of sender, instance and EID; give them fewer senders or instances in common",
			name, SITE_NODES_MAX);
	if (tree->most_keys > KEYS_TRIED_MAX)
		return failure(
			E2BIG,
			"%s: overlapping sites could offer one record %u keys, and at most %u are tried; give them the same keys, or their own senders or EIDs",
			name, tree->most_keys, KEYS_TRIED_MAX);
	return 0;
}

int policy_compile(struct policy_image *image, const struct policy_spec *spec, const char *name)
{
	struct site_tree tree = { .senders = 0 };
	struct flood_policy flood = { rate_limit_of(&spec->flood.others) };
	struct key_table keys = { .count = 0 };
	size_t text_size = 0;
	char *text = NULL;
	FILE *out = must(open_memstream(&text, &text_size));
	struct emitter e = emitter_on(out, false, &format_yaml);
	int err = 0;

	*image = (struct policy_image){ .pages = NULL };
	policy_print(&e, spec);
	if (fclose(out))
		must(NULL);
	if (text_size > POLICY_BYTES_MAX)
		err = failure(
			EFBIG,
			"%s: written out in full it is larger than %u MiB; use shorter names or fewer prefixes",
			name, POLICY_BYTES_MAX >> 20);
	if (!err)
		err = key_table_read(&keys, spec, name);
	if (!err)
		err = build_tree(&tree, spec, &keys, name);
	if (!err && flood.others.interval_ns)
		trusted_compile(&flood, &tree, spec);
	if (!err)
		lay_out(image, spec, &tree, &flood, &keys, text, text_size);
	key_table_free(&keys);
	site_tree_free(&tree);
	free(text);
	return err;
}

void policy_image_free(struct policy_image *image)
{
	if (image->pages)
		explicit_bzero(image->pages, image->count * sizeof(*image->pages));
	free(image->pages);
	*image = (struct policy_image){ .pages = NULL };
}

int policy_compile_file(struct policy_image *image, const char *path)
{
	struct policy_spec spec = { .head = default_policy };
	int err = path ? policy_read(&spec, path) : 0;

	*image = (struct policy_image){ .pages = NULL };
	if (!err)
		err = policy_compile(image, &spec, path);
	if (!err && spec.head.has_sites && !spec.sites.count)
		log_warning("%s: \"sites\" lists none, so it refuses every Map-Register", path);
	if (!err) {
		warn_of_open_overlaps(&spec, path);
		warn_of_trust(&spec, path);
	}
	policy_free(&spec);
	return err;
}
