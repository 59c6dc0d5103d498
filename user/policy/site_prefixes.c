// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "policy/site_prefixes.h"

#include <string.h>

#define OVERLAPS_NAMED 10

int site_key_compare(const void *left, const void *right)
{
	const struct site_key *a = left, *b = right;
	const int start = key_starts_after(a, b) - key_starts_after(b, a);

	return start ? start : ORDER(a->len, b->len);
}

static int compare_instances(const void *a, const void *b)
{
	return ORDER(((const struct instances *)a)->first, ((const struct instances *)b)->first);
}

static void add_prefix(struct site_prefixes *prefixes, enum site_level level,
		       const struct prefix *prefix)
{
	struct site_key *key = vector_add(&prefixes->level[level]);

	if (prefix->ip.afi == AFI_MAC || prefix->ip.afi == AFI_NAME)
		*key = layer2_key(prefix->ip.afi, be64(prefix->ip.bytes), prefix->len);
	else
		key_set(key, prefix->ip.afi, prefix->ip.bytes, prefix->len);
}

/* Cuts a range into the fewest aligned blocks. */
static void add_blocks(struct site_prefixes *prefixes, __u64 first, __u64 last)
{
	while (first <= last) {
		__u32 bits = first ? (__u32)__builtin_ctzll(first) : 32;

		while (first + BIT(bits) - 1 > last)
			bits--;
		*vector_add(&prefixes->level[LEVEL_INSTANCE]) =
			instance_key((__u32)first, 32 - bits);
		first += BIT(bits);
	}
}

/* Ranges that touch are joined first: a record may claim a range that spans them. */
static void add_instances(struct site_prefixes *prefixes, const struct site_spec *site)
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
		add_blocks(prefixes, joined.first, joined.last);
	}
	free(ranges);
}

static void drop_nested(struct site_prefixes *prefixes, enum site_level level)
{
	struct site_key *at = prefixes->level[level].at;
	size_t kept = 0;

	vector_sort(&prefixes->level[level], site_key_compare);
	for (size_t i = 0; i < prefixes->level[level].count; i++)
		if (!kept || !key_contains(&at[kept - 1], &at[i]))
			at[kept++] = at[i];
	prefixes->level[level].count = kept;
}

void site_prefixes_collect(struct site_prefixes *prefixes, const struct site_spec *site)
{
	static const enum lisp_afi families[] = { AFI_NONE, AFI_IPV4, AFI_IPV6 };

	for (size_t i = 0; i < site->from.count; i++)
		add_prefix(prefixes, LEVEL_SENDER, &site->from.at[i]);
	for (size_t i = 1; site->any_sender && i < ARRAY_SIZE(families); i++)
		add_prefix(prefixes, LEVEL_SENDER, &(struct prefix){ .ip.afi = families[i] });
	add_instances(prefixes, site);
	for (size_t i = 0; i < site->eids.count; i++)
		add_prefix(prefixes, LEVEL_EID, &site->eids.at[i]);
	for (size_t i = 0; site->any_eid && i < ARRAY_SIZE(families); i++)
		add_prefix(prefixes, LEVEL_EID, &(struct prefix){ .ip.afi = families[i] });
	/* The search needs a node on each level. No claim is of this family. */
	if (!prefixes->level[LEVEL_EID].count)
		vector_add(&prefixes->level[LEVEL_EID])->family = UINT8_MAX;
	drop_nested(prefixes, LEVEL_SENDER);
	drop_nested(prefixes, LEVEL_EID);
}

void site_prefixes_free(struct site_prefixes *prefixes)
{
	for (size_t level = 0; level < LEVEL_COUNT; level++)
		free(prefixes->level[level].at);
}

bool site_prefixes_meet(const struct site_prefixes *a, const struct site_prefixes *b,
			enum site_level level)
{
	for (size_t i = 0, k = 0; i < a->level[level].count && k < b->level[level].count;) {
		const struct site_key *x = &a->level[level].at[i], *y = &b->level[level].at[k];

		if (key_contains(x, y) || key_contains(y, x))
			return true;
		if (key_starts_after(x, y))
			k++;
		else
			i++;
	}
	return false;
}

static bool overlap(const struct site_prefixes *a, const struct site_prefixes *b)
{
	return site_prefixes_meet(a, b, LEVEL_SENDER) && site_prefixes_meet(a, b, LEVEL_INSTANCE) &&
	       site_prefixes_meet(a, b, LEVEL_EID);
}

void warn_of_open_overlaps(const struct policy_spec *spec, const char *name)
{
	const struct site_spec *sites = spec->sites.at;
	struct site_prefixes *prefixes = zalloc(spec->sites.count, sizeof(*prefixes));
	VECTOR(size_t) keyed = { NULL, 0 };
	size_t found = 0;

	for (size_t i = 0; i < spec->sites.count; i++)
		if (sites[i].keys.count)
			*vector_add(&keyed) = i;
	for (size_t i = 0; keyed.count && i < spec->sites.count; i++)
		site_prefixes_collect(&prefixes[i], &sites[i]);
	for (size_t i = 0; i < spec->sites.count && found <= OVERLAPS_NAMED; i++)
		for (size_t k = 0; !sites[i].keys.count && k < keyed.count; k++)
			if (overlap(&prefixes[i], &prefixes[keyed.at[k]]) &&
			    ++found <= OVERLAPS_NAMED)
				log_warning(
					"%s: site \"%s\" has no keys and overlaps site \"%s\", whose keys are then not needed there; give it keys, or narrow it",
					name, sites[i].name, sites[keyed.at[k]].name);
	if (found > OVERLAPS_NAMED)
		log_warning("%s: more sites overlap in that way", name);
	for (size_t i = 0; i < spec->sites.count; i++)
		site_prefixes_free(&prefixes[i]);
	free(prefixes);
	free(keyed.at);
}
