// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "message/findings.h"

#include <search.h>

#include "util/text.h"
#include "util/vector.h"

struct sighting {
	struct findings *findings;
	const struct lisp_ip *sender;
	__u32 frame;
	__u64 message; /* its number: a frame over TCP can hold several */
};

struct visitor {
	void (*visit)(const struct finding *finding, void *context);
	void *context;
};

static int compare(const void *left, const void *right)
{
	const struct finding *a = left, *b = right;
	const int sender = ip_compare(&a->sender, &b->sender);

	if (sender)
		return sender;
	return a->kind != b->kind ? ORDER(a->kind, b->kind) : ORDER(a->what, b->what);
}

static struct finding *add(const struct sighting *s, enum finding_kind kind, __u32 what,
			   __u32 count)
{
	const struct finding key = {
		.sender = *s->sender, .kind = kind, .what = what, .first_frame = s->frame
	};
	struct finding **known = tfind(&key, &s->findings->tree, compare);
	struct finding *finding = known ? *known : zalloc(1, sizeof(*finding));

	if (!known) {
		*finding = key;
		must(tsearch(finding, &s->findings->tree, compare));
	}
	finding->count += count;
	finding->messages += finding->last_message != s->message;
	finding->last_message = s->message;
	return finding;
}

static void add_fault(const struct sighting *s, const struct analysis *a,
		      const struct policy *policy)
{
	const __u32 sound = analysis_sound_profiles(a, policy);
	const enum lcaf_reason fault = a->walk.found.fault;
	/* An unusable EID is both a fault and a rule; it is reported as the rule. */
	struct finding *finding = fault == FAULT_EID_UNUSABLE ?
					  add(s, FINDING_RULE, RULE_EID_UNUSABLE, 0) :
					  add(s, FINDING_FAULT, fault, 1);

	finding->passes_under = finding->faulty ? finding->passes_under & sound : sound;
	finding->faulty = true;
}

void findings_add(struct findings *findings, const struct analysis *a, const struct policy *policy,
		  __u32 frame)
{
	const struct sighting s = { findings, &a->walk.sender, frame, ++findings->messages };
	const struct walk_result *found = &a->walk.found;

	if (found->fault)
		add_fault(&s, a, policy);
	if (a->route.fragmented)
		add(&s, FINDING_FAULT, FAULT_FRAGMENT, 1);
	for (const struct item *item = a->walk.items; item < a->walk.items + found->items; item++)
		if (item->flags & ITEM_IGNORED)
			add(&s, FINDING_RULE, item->rule, 1)->in_eids +=
				item_role(item) == ROLE_EID;
	if (found->negatives)
		add(&s, FINDING_RULE, RULE_ALL_LOCATORS_IGNORED, found->negatives);
	if (found->unusable)
		add(&s, FINDING_RULE, RULE_EID_UNUSABLE, found->unusable);
	for (__u32 note = 0; note < NOTE_COUNT; note++)
		if (found->notes & BIT(note))
			add(&s, FINDING_NOTE, note, 1);
}

static void visit_node(const void *node, VISIT order, void *context)
{
	const struct visitor *visitor = context;

	if (order == postorder || order == leaf)
		visitor->visit(*(const struct finding *const *)node, visitor->context);
}

void findings_each(const struct findings *findings,
		   void (*visit)(const struct finding *finding, void *context), void *context)
{
	twalk_r(findings->tree, visit_node, &(struct visitor){ visit, context });
}

void findings_free(struct findings *findings)
{
	tdestroy(findings->tree, free);
}
