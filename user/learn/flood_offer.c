// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "learn/flood_offer.h"

#include <string.h>

#include "maps/pairs.h"

#define OTHERS_PER_SECOND 2000

static int compare_addresses(const void *a, const void *b)
{
	return ip_compare(&((const struct prefix *)a)->ip, &((const struct prefix *)b)->ip);
}

static void trust(struct flood_spec *flood, const struct lisp_ip *ip)
{
	*vector_add(&flood->trusted) = (struct prefix){ *ip, (__u8)(8 * ip_size(ip->afi)) };
}

static int take_asker(struct lcaf_pair *pair, void *flood)
{
	if (pair->requests.answered_ns)
		trust(flood, &pair->router);
	return 0;
}

static void drop_repeats(struct flood_spec *flood)
{
	size_t kept = 0;

	vector_sort(&flood->trusted, compare_addresses);
	for (size_t i = 0; i < flood->trusted.count; i++)
		if (!kept || compare_addresses(&flood->trusted.at[kept - 1], &flood->trusted.at[i]))
			flood->trusted.at[kept++] = flood->trusted.at[i];
	flood->trusted.count = kept;
}

static void print_as_comment(FILE *out, const struct flood_spec *flood)
{
	char *text = NULL, *rest;
	size_t size;
	FILE *yaml = must(open_memstream(&text, &size));
	struct emitter e = emitter_on(yaml, false, &format_yaml);

	emit_object(&e, "policy");
	policy_print_flood(&e, flood);
	emit_end(&e);
	if (fclose(yaml))
		must(NULL);
	fputs("# To shed floods, remove the \"# \" from the lines below. They trust those who were answered;\n"
	      "# take out any that are not yours, and add every router and server that is missing.\n",
	      out);
	for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
		fprintf(out, "# %s\n", line);
	free(text);
}

int flood_offer_print(FILE *out, const struct learning *learning, const struct maps *maps,
		      const struct servers *servers)
{
	struct flood_spec flood = { .others = { OTHERS_PER_SECOND, OTHERS_PER_SECOND,
						PER_SECOND } };
	const int err = pairs_each(maps, take_asker, &flood);

	for (size_t i = 0; i < learning->accepted.count; i++)
		trust(&flood, &learning->accepted.at[i]);
	for (size_t i = 0; i < servers->list.count; i++)
		if (servers->list.at[i].seen.heard && servers->list.at[i].seen.last_answer_ns)
			trust(&flood, &servers->list.at[i].seen.address);
	drop_repeats(&flood);
	if (!err)
		print_as_comment(out, &flood);
	free(flood.trusted.at);
	return err;
}
