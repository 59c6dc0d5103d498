// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Sites with the same prefix on one level share a run of nodes on the next, so that a lookup costs
 * three bisections however many they are. Runs for the same set of sites are built once.
 */
#include "policy/site_tree.h"

#include <search.h>
#include <string.h>

#include "policy/judge_state.h"

#define NESTED_MAX (129 + SITES_APART_MAX)

struct site_keys {
	VECTOR(struct site_key) level[LEVEL_COUNT]; /* sorted, and none inside another */
	bool apart;
};

struct run {
	enum site_level level;
	__u32 first, count;
	size_t site_count;
	__u32 sites[];
};

struct member {
	struct site_key key;
	__u32 site;
	bool apart;
};

struct builder {
	struct site_tree *tree;
	struct site_keys *sites;
	void *runs;  /* a tsearch() tree of struct run */
	size_t work; /* members sorted so far, which bounds both the nodes and the time */
};

static int compare_keys(const void *left, const void *right)
{
	const struct site_key *a = left, *b = right;
	const int start = key_starts_after(a, b) - key_starts_after(b, a);

	return start ? start : ORDER(a->len, b->len);
}

static int compare_members(const void *left, const void *right)
{
	const struct member *a = left, *b = right;
	const int key = compare_keys(&a->key, &b->key);

	if (key)
		return key;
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

static int compare_instances(const void *a, const void *b)
{
	return ORDER(((const struct instances *)a)->first, ((const struct instances *)b)->first);
}

static void add_prefix(struct site_keys *keys, enum site_level level, const struct prefix *prefix)
{
	key_set(vector_add(&keys->level[level]), prefix->ip.afi, prefix->ip.bytes, prefix->len);
}

/* Cuts a range into the fewest aligned blocks. */
static void add_blocks(struct site_keys *keys, __u64 first, __u64 last)
{
	while (first <= last) {
		__u32 bits = first ? (__u32)__builtin_ctzll(first) : 32;

		while (first + BIT(bits) - 1 > last)
			bits--;
		*vector_add(&keys->level[LEVEL_INSTANCE]) = instance_key((__u32)first, 32 - bits);
		first += BIT(bits);
	}
}

/* Ranges that touch are joined first: a record may claim a range that spans them. */
static void add_instances(struct site_keys *keys, const struct site_spec *site)
{
	const size_t count = site->iids.count;
	struct instances *ranges = zalloc(count, sizeof(*ranges));

	memcpy(ranges, site->iids.at, count * sizeof(*ranges));
	qsort(ranges, count, sizeof(*ranges), compare_instances);
	for (size_t i = 0; i < count;) {
		struct instances joined = ranges[i++];

		for (; i < count && ranges[i].first <= joined.last + 1ULL; i++)
			if (ranges[i].last > joined.last)
				joined.last = ranges[i].last;
		add_blocks(keys, joined.first, joined.last);
	}
	free(ranges);
}

static void drop_nested(struct site_keys *keys, enum site_level level)
{
	struct site_key *at = keys->level[level].at;
	size_t kept = 0;

	vector_sort(&keys->level[level], compare_keys);
	for (size_t i = 0; i < keys->level[level].count; i++)
		if (!kept || !key_contains(&at[kept - 1], &at[i]))
			at[kept++] = at[i];
	keys->level[level].count = kept;
}

static void collect_keys(struct site_keys *keys, const struct site_spec *site)
{
	static const enum lisp_afi families[] = { AFI_NONE, AFI_IPV4, AFI_IPV6 };

	for (size_t i = 0; i < site->from.count; i++)
		add_prefix(keys, LEVEL_SENDER, &site->from.at[i]);
	add_instances(keys, site);
	for (size_t i = 0; i < site->eids.count; i++)
		add_prefix(keys, LEVEL_EID, &site->eids.at[i]);
	for (size_t i = 0; site->any && i < ARRAY_SIZE(families); i++)
		add_prefix(keys, LEVEL_EID, &(struct prefix){ .ip.afi = families[i] });
	drop_nested(keys, LEVEL_SENDER);
	drop_nested(keys, LEVEL_EID);
}

static struct run *run_new(enum site_level level, size_t site_count)
{
	struct run *run = zalloc(1, sizeof(*run) + site_count * sizeof(run->sites[0]));

	run->level = level;
	run->site_count = site_count;
	return run;
}

/* The sorted keys of all the sites of @run, or NULL if they are too many. */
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
		const struct site_keys *keys = &b->sites[run->sites[i]];

		for (size_t k = 0; k < keys->level[run->level].count; k++)
			*next++ = (struct member){ keys->level[run->level].at[k], run->sites[i],
						   keys->apart };
	}
	qsort(members, *count, sizeof(*members), compare_members);
	return members;
}

/* Appends a node for each group of equal members, whose first and count index @members for now. */
static void add_nodes(struct site_tree *tree, const struct member *members, size_t count)
{
	__u32 around[NESTED_MAX], depth = 0;

	for (size_t i = 0, end; i < count; i = end) {
		struct site_node *node = vector_add(&tree->nodes);

		for (end = i + 1; end < count && !members[end].apart &&
				  !compare_keys(&members[end].key, &members[i].key);)
			end++;
		while (depth &&
		       !key_contains(&tree->nodes.at[around[depth - 1]].key, &members[i].key))
			depth--;
		*node = (struct site_node){ members[i].key, (__u32)i, (__u32)(end - i) };
		node->key.parent = depth ? around[depth - 1] : NO_NODE;
		around[depth++] = (__u32)tree->nodes.count - 1;
	}
}

static const struct run *build_run(struct builder *b, struct run *run);

static bool link_node(struct builder *b, enum site_level level, __u32 index,
		      const struct member *members)
{
	const struct site_node group = b->tree->nodes.at[index];
	const struct run *below;
	struct run *wanted;

	if (level == LEVEL_EID) {
		b->tree->nodes.at[index].first = members[group.first].site;
		return true;
	}
	wanted = run_new(level + 1, group.count);
	for (__u32 i = 0; i < group.count; i++)
		wanted->sites[i] = members[group.first + i].site;
	below = build_run(b, wanted);
	if (below)
		b->tree->nodes.at[index] =
			(struct site_node){ group.key, below->first, below->count };
	return below;
}

/* Takes @run, which has its level and sites. Returns it or its equal with the nodes, or NULL. */
static const struct run *build_run(struct builder *b, struct run *run)
{
	const struct run *known = *(struct run **)must(tsearch(run, &b->runs, compare_runs));
	struct member *members;
	bool linked = true;
	size_t count;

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
	for (__u32 i = 0; linked && i < run->count; i++)
		linked = link_node(b, run->level, run->first + i, members);
	free(members);
	return linked ? run : NULL;
}

static bool build(struct site_tree *tree, struct site_keys *sites, size_t count)
{
	struct builder b = { .tree = tree, .sites = sites };
	struct run *all = run_new(LEVEL_SENDER, count);
	const struct run *built;

	tree->nodes.count = 0;
	for (__u32 i = 0; i < count; i++)
		all->sites[i] = i;
	built = build_run(&b, all);
	tree->senders = built ? built->count : 0;
	tdestroy(b.runs, free);
	return built != NULL;
}

/* How many nodes a site would take if none of its runs could be shared. */
static __u64 spread(const struct site_keys *keys)
{
	return (__u64)keys->level[LEVEL_SENDER].count * keys->level[LEVEL_INSTANCE].count *
	       keys->level[LEVEL_EID].count;
}

/* A large site that shares each of its senders with another small one would be copied for each. */
static void set_largest_apart(struct site_keys *sites, size_t count)
{
	for (size_t n = 0; n < SITES_APART_MAX && n < count; n++) {
		struct site_keys *largest = NULL;

		for (struct site_keys *site = sites; site < sites + count; site++)
			if (!site->apart && (!largest || spread(site) > spread(largest)))
				largest = site;
		if (largest)
			largest->apart = true;
	}
}

bool site_tree_build(struct site_tree *tree, const struct policy_spec *spec)
{
	const size_t count = spec->sites.count;
	struct site_keys *sites = zalloc(count, sizeof(*sites));
	size_t blocks = 0;
	bool built;

	for (size_t i = 0; i < count && blocks <= SITE_NODES_MAX; i++) {
		collect_keys(&sites[i], &spec->sites.at[i]);
		blocks += sites[i].level[LEVEL_INSTANCE].count;
	}
	built = blocks <= SITE_NODES_MAX && build(tree, sites, count);
	if (!built && blocks <= SITE_NODES_MAX) {
		set_largest_apart(sites, count);
		built = build(tree, sites, count);
	}
	for (size_t i = 0; i < count; i++)
		for (size_t level = 0; level < LEVEL_COUNT; level++)
			free(sites[i].level[level].at);
	free(sites);
	return built;
}
