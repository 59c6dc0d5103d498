// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Sites with the same prefix on one level share a run of nodes on the next, so that a lookup costs
 * three bisections however many they are. Runs for the same set of sites are built once.
 */
#include "policy/site_tree.h"

#include <search.h>
#include <string.h>

#include "judge/site_index.h"

struct run {
	enum site_level level;
	__u32 first, count;
	__u32 most_keys;
	size_t site_count;
	__u32 sites[];
};

struct member {
	struct site_key key;
	__u32 site;
	bool apart;
	const struct keyring *ring; /* on the last level, if the policy has keys */
};

struct builder {
	struct site_tree *tree;
	struct site_prefixes *sites;
	const struct keyring *rings;
	void *runs;  /* a tsearch() tree of struct run */
	size_t work; /* members sorted so far, which bounds both the nodes and the time */
};

/* Sites without keys come first, and so are searched last. */
static int compare_rings(const struct member *a, const struct member *b)
{
	return a->ring ? memcmp(a->ring, b->ring, sizeof(*a->ring)) : 0;
}

static int compare_members(const void *left, const void *right)
{
	const struct member *a = left, *b = right;
	const int key = site_key_compare(&a->key, &b->key);

	if (key || compare_rings(a, b))
		return key ? key : compare_rings(a, b);
	return a->apart != b->apart ? ORDER(a->apart, b->apart) : ORDER(a->site, b->site);
}

static int compare_runs(const void *left, const void *right)
{
	const struct run *a = left, *b = right;

	if (a->level != b->level || a->site_count != b->site_count)
		return a->level != b->level ? ORDER(a->level, b->level) :
					      ORDER(a->site_count, b->site_count);
	return memcmp(a->sites, b->sites, a->site_count * sizeof(a->sites[0]));
}

static struct run *run_new(enum site_level level, size_t site_count)
{
	struct run *run = zalloc(1, sizeof(*run) + site_count * sizeof(run->sites[0]));

	run->level = level;
	run->site_count = site_count;
	return run;
}

/* The sorted prefixes of all the sites of @run, or NULL if they are too many. */
static struct member *gather(struct builder *b, const struct run *run, size_t *count)
{
	struct member *members, *next;

	*count = 0;
	for (size_t i = 0; i < run->site_count; i++)
		*count += b->sites[run->sites[i]].level[run->level].count;
	b->work += *count;
	if (b->work > SITE_NODES_MAX)
		return NULL;
	next = members = zalloc(*count, sizeof(*members));
	for (size_t i = 0; i < run->site_count; i++) {
		const struct site_prefixes *prefixes = &b->sites[run->sites[i]];

		for (size_t k = 0; k < prefixes->level[run->level].count; k++)
			*next++ = (struct member){ prefixes->level[run->level].at[k], run->sites[i],
						   prefixes->apart,
						   b->rings && run->level == LEVEL_EID ?
							   &b->rings[run->sites[i]] :
							   NULL };
	}
	qsort(members, *count, sizeof(*members), compare_members);
	return members;
}

/* Appends a node for each group of equal members, whose first and count index @members for now. */
static void add_nodes(struct site_tree *tree, const struct member *members, size_t count)
{
	__u32 around = NO_NODE;

	for (size_t i = 0, end; i < count; i = end) {
		struct site_node *node = vector_add(&tree->nodes);

		for (end = i + 1; end < count && !members[end].apart &&
				  !site_key_compare(&members[end].key, &members[i].key) &&
				  !compare_rings(&members[end], &members[i]);)
			end++;
		while (around != NO_NODE &&
		       !key_contains(&tree->nodes.at[around].key, &members[i].key))
			around = tree->nodes.at[around].key.parent;
		*node = (struct site_node){ members[i].key, (__u32)i, (__u32)(end - i) };
		node->key.parent = around;
		around = (__u32)tree->nodes.count - 1;
	}
}

static const struct run *build_run(struct builder *b, struct run *run);

static __u32 count_keys(const struct keyring *ring)
{
	__u32 count = 0;

	while (ring && count < SITE_KEYS_MAX && ring->keys[count].number)
		count++;
	return count;
}

/* Sets *@keys to the most that one record can meet under the node. */
static bool link_node(struct builder *b, enum site_level level, __u32 index,
		      const struct member *members, __u32 *keys)
{
	const struct site_node group = b->tree->nodes.at[index];
	const struct run *below;
	struct run *wanted;

	if (level == LEVEL_EID) {
		b->tree->nodes.at[index].first = members[group.first].site;
		*keys = count_keys(members[group.first].ring);
		return true;
	}
	wanted = run_new(level + 1, group.count);
	for (__u32 i = 0; i < group.count; i++)
		wanted->sites[i] = members[group.first + i].site;
	below = build_run(b, wanted);
	if (!below)
		return false;
	b->tree->nodes.at[index] = (struct site_node){ group.key, below->first, below->count };
	*keys = below->most_keys;
	return true;
}

static bool link_nodes(struct builder *b, struct run *run, const struct member *members)
{
	__u32 *keys = zalloc(run->count, sizeof(*keys));
	bool linked = true;

	for (__u32 i = 0; linked && i < run->count; i++) {
		const __u32 parent = b->tree->nodes.at[run->first + i].key.parent;

		linked = link_node(b, run->level, run->first + i, members, &keys[i]);
		if (parent != NO_NODE)
			keys[i] += keys[parent - run->first];
		if (keys[i] > run->most_keys)
			run->most_keys = keys[i];
	}
	free(keys);
	return linked;
}

/* Takes @run, which has its level and sites. Returns it or its equal with the nodes, or NULL. */
static const struct run *build_run(struct builder *b, struct run *run)
{
	const struct run *known = *(struct run **)must(tsearch(run, &b->runs, compare_runs));
	struct member *members;
	size_t count;
	bool linked;

	if (known != run) {
		free(run);
		return known;
	}
	members = gather(b, run, &count);
	if (!members)
		return NULL;
	run->first = (__u32)b->tree->nodes.count;
	add_nodes(b->tree, members, count);
	run->count = (__u32)b->tree->nodes.count - run->first;
	if (run->count >= INDEXED_RUN_MIN)
		*vector_add(&b->tree->long_runs) = (struct site_run){ run->first, run->count };
	linked = link_nodes(b, run, members);
	free(members);
	return linked ? run : NULL;
}

static bool build(struct site_tree *tree, struct site_prefixes *sites, const struct keyring *rings,
		  size_t count)
{
	struct builder b = { tree, sites, rings };
	struct run *all = run_new(LEVEL_SENDER, count);
	const struct run *built;

	tree->nodes.count = tree->long_runs.count = 0;
	for (__u32 i = 0; i < count; i++)
		all->sites[i] = i;
	built = build_run(&b, all);
	tree->senders = built ? built->count : 0;
	tree->most_keys = built ? built->most_keys : 0;
	tdestroy(b.runs, free);
	return built != NULL;
}

/* How many nodes a site would take if none of its runs could be shared. */
static __u64 spread(const struct site_prefixes *prefixes)
{
	return (__u64)prefixes->level[LEVEL_SENDER].count * prefixes->level[LEVEL_INSTANCE].count *
	       prefixes->level[LEVEL_EID].count;
}

/* A large site that shares each of its senders with another small one would be copied for each. */
static void set_largest_apart(struct site_prefixes *sites, size_t count)
{
	for (size_t n = 0; n < SITES_APART_MAX && n < count; n++) {
		struct site_prefixes *largest = NULL;

		for (struct site_prefixes *site = sites; site < sites + count; site++)
			if (!site->apart && (!largest || spread(site) > spread(largest)))
				largest = site;
		if (largest)
			largest->apart = true;
	}
}

bool site_tree_build(struct site_tree *tree, const struct policy_spec *spec,
		     const struct keyring *rings)
{
	const size_t count = spec->sites.count;
	struct site_prefixes *sites = zalloc(count, sizeof(*sites));
	size_t blocks = 0;
	bool built;

	for (size_t i = 0; i < count && blocks <= SITE_NODES_MAX; i++) {
		site_prefixes_collect(&sites[i], &spec->sites.at[i]);
		blocks += sites[i].level[LEVEL_INSTANCE].count;
	}
	built = blocks <= SITE_NODES_MAX && build(tree, sites, rings, count);
	if (!built && blocks <= SITE_NODES_MAX) {
		set_largest_apart(sites, count);
		built = build(tree, sites, rings, count);
	}
	for (size_t i = 0; i < count; i++)
		site_prefixes_free(&sites[i]);
	free(sites);
	return built;
}

void site_tree_free(struct site_tree *tree)
{
	free(tree->nodes.at);
	free(tree->long_runs.at);
}

__u32 site_tree_buckets(const struct site_tree *tree)
{
	__u32 nodes = 0;

	for (size_t i = 0; i < tree->long_runs.count; i++)
		nodes += tree->long_runs.at[i].count;
	return nodes;
}

/* Of nodes with the same prefix the last keeps the slot, and the others are its parents. */
void site_tree_index(const struct site_tree *tree, const struct site_index *index,
		     struct index_bucket *buckets)
{
	for (size_t i = 0; i < tree->long_runs.count; i++) {
		const struct site_run *run = &tree->long_runs.at[i];

		for (__u32 node = run->first; node < run->first + run->count; node++) {
			const struct index_place place =
				index_place(index, run->first, &tree->nodes.at[node].key);
			struct index_bucket *bucket = &buckets[place.bucket];

			bucket->slots[index_slot(bucket, place.tag)] = place.tag | node;
		}
	}
}
