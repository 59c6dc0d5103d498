// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The parser and the judge. Their buffer has slack, so the sanitizers would not see a read past
 * the frame; walking it twice with different bytes behind it does.
 */
#include <string.h>

#include "fuzz/fuzz.h"
#include "policy/spec.h"

static const char yaml[] =
	"types: {geo: log, json: {eid: drop}}\nvendors: [00005e]\n"
	"sites: [{from: [192.0.2.0/24, '::/0'], iid: [0, 100-299], eids: [10.0.0.0/8]},\n"
	"        {from: 192.0.2.1, iid: 0-200, eids: any}]";

static union policy_page *pages(void)
{
	static struct policy_image image;
	struct policy_spec spec;

	if (!image.pages) {
		require(!policy_parse(&spec, "", yaml, strlen(yaml)) &&
			!policy_compile(&image, &spec, ""));
		policy_free(&spec);
	}
	return image.pages;
}

static bool run(struct analysis *a, int behind, const uint8_t *data, size_t size)
{
	memset(a->walk.frame, behind, sizeof(a->walk.frame));
	if (!fuzz_walk(a, &pages()->policy, data, size))
		return false;
	analysis_judge(a, pages());
	return true;
}

static bool same_walk(const struct walk *a, const struct walk *b)
{
	return !memcmp((const __u8 *)&a->found, (const __u8 *)&b->found, sizeof(a->found)) &&
	       !memcmp(&a->sender, &b->sender, sizeof(a->sender)) &&
	       !memcmp((const __u8 *)a->items, (const __u8 *)b->items,
		       a->found.items * sizeof(a->items[0]));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct analysis a, b;
	const struct walk_result *found = &a.walk.found;
	const bool lisp = run(&a, 0x00, data, size);

	require(lisp == run(&b, 0xff, data, size));
	if (!lisp)
		return 0;
	require(analysis_prefilter(data + 1, (__u32)size - 1));
	require(found->items <= ITEMS_MAX && a.walk.marks.count <= MARKS_MAX &&
		found->message_end <= a.len);
	require(same_walk(&a.walk, &b.walk) &&
		a.judgement.decision.action == b.judgement.decision.action);
	for (__u32 i = 0; i < found->items; i++)
		require(a.walk.items[i].body <= a.walk.items[i].end &&
			a.walk.items[i].end <= a.len);
	return 0;
}
