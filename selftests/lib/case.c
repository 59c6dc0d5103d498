// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "lib/case.h"

#include "lib/engine.h"
#include "lib/rig.h"

const char *format(const char *pattern, ...)
{
	struct bytes kept;
	va_list args;
	char *text;

	va_start(args, pattern);
	if (vasprintf(&text, pattern, args) < 0)
		abort();
	va_end(args);
	kept = raw(text, strlen(text) + 1);
	free(text);
	return (const char *)kept.at;
}

static __u32 value_of(const struct names *names, const char *name)
{
	const int value = !name || !strcmp(name, "unknown") ? 0 : name_find(names, name);

	if (value < 0)
		fail_msg("no %s is named %s", names->what, name);
	return (__u32)value;
}

static void add_names(__u64 *counts, const struct names *names, const char *list)
{
	while (list && *(list += strspn(list, " "))) {
		const int length = (int)strcspn(list, " *");

		counts[value_of(names, text_format("%.*s", length, list).s)] +=
			list[length] == '*' ? strtoul(list + length + 1, NULL, 10) : 1;
		list += strcspn(list, " ");
	}
}

static const char *drop_reason(const struct frame_case *c)
{
	if (c->drop || c->passes || c->logged || !c->fault)
		return c->drop;
	return strcmp(c->fault, "fragment") ? c->fault : NULL;
}

/* @host lends the counts of types that the case does not state. */
static void expect(struct lcaf_counters *e, const struct frame_case *c, bool enforce,
		   const struct lcaf_counters *host)
{
	const __u32 message = value_of(&message_names, c->message);

	*e = (struct lcaf_counters){ .packets = 1, .lisp = c->message != NULL, .ecm = c->ecm };
	add_names(e->messages, &message_names, c->message);
	add_names(e->faults, &fault_names, c->fault);
	add_names(e->reasons, &reason_names, drop_reason(c) ? drop_reason(c) : c->fault);
	add_names(e->rules, &rule_names, c->rules);
	add_names(e->notes, &note_names, c->notes);
	*(enforce ? &e->dropped : &e->would_drop) = drop_reason(c) != NULL;
	memcpy(e->unknown_types, host->unknown_types, sizeof(e->unknown_types));
	if (!c->eids && !c->rlocs) {
		memcpy(e->types, host->types, sizeof(e->types));
		return;
	}
	add_names(e->types[message][ROLE_EID], &kind_names, c->eids);
	add_names(e->types[message][ROLE_RLOC], &kind_names, c->rlocs);
}

static void assert_counts(const struct names *names, const __u64 *actual, const __u64 *expected)
{
	for (__u32 i = 0; i < names->count; i++)
		if (actual[i] != expected[i])
			fail_msg("%s %s: counted %llu, expected %llu", names->what,
				 names->at[i] ? names->at[i] : "-", actual[i], expected[i]);
}

void assert_counters(const struct lcaf_counters *actual, const struct lcaf_counters *expected)
{
	assert_counts(&fault_names, actual->faults, expected->faults);
	assert_counts(&message_names, actual->messages, expected->messages);
	assert_counts(&reason_names, actual->reasons, expected->reasons);
	assert_counts(&rule_names, actual->rules, expected->rules);
	assert_counts(&note_names, actual->notes, expected->notes);
	for (size_t message = 0; message < MSG_COUNT; message++)
		for (size_t role = 0; role < ROLE_COUNT; role++)
			assert_counts(&kind_names, actual->types[message][role],
				      expected->types[message][role]);
	assert_memory_equal(actual->unknown_types, expected->unknown_types,
			    sizeof(actual->unknown_types));
	assert_int_equal(actual->packets, expected->packets);
	assert_int_equal(actual->lisp, expected->lisp);
	assert_int_equal(actual->ecm, expected->ecm);
	assert_int_equal(actual->dropped, expected->dropped);
	assert_int_equal(actual->would_drop, expected->would_drop);
}

static void tally(struct lcaf_counters *c, const struct analysis *a, bool enforce)
{
	const struct walk_result *found = &a->walk.found;
	const enum lcaf_reason reason = decision_reason(&a->judgement.decision, &a->walk);

	c->lisp = c->messages[found->message] = 1;
	c->ecm = found->ecms > 0;
	c->faults[found->fault] = found->fault != REASON_NONE;
	c->reasons[reason] = reason != REASON_NONE;
	*(enforce ? &c->dropped : &c->would_drop) = a->judgement.decision.action == ACTION_DROP;
	c->types[found->message][ROLE_EID][KIND_PLAIN] = found->plain_eids;
	c->rules[RULE_ALL_LOCATORS_IGNORED] = found->negatives;
	c->rules[RULE_EID_UNUSABLE] = found->unusable;
	for (__u32 note = 0; note < NOTE_COUNT; note++)
		c->notes[note] = found->notes >> note & 1;
	for (const struct item *item = a->walk.items; item < a->walk.items + found->items; item++) {
		if (item->layout != LAYOUT_RECORD)
			c->types[found->message][item_role(item)][layout_of(item->layout)->kind]++;
		if (item->flags & ITEM_IGNORED)
			c->rules[item->rule]++;
		if (item->flags & ITEM_IGNORED && item->layout == LAYOUT_UNKNOWN)
			c->unknown_types[item_type(&a->walk, item)]++;
	}
}

const struct analysis *host_run(struct bytes frame, const char *policy,
				struct lcaf_counters *counted)
{
	union policy_page *pages = rig_compile(policy)->pages;
	static struct analysis a;
	const __u32 len = (__u32)frame.size;
	const bool lisp = analysis_walk(&a, &pages->policy, frame.at, len, len);

	*counted = (struct lcaf_counters){ .packets = 1 };
	if (!lisp)
		return NULL;
	assert_true(analysis_prefilter(frame.at, len));
	analysis_judge(&a, pages);
	tally(counted, &a, pages->policy.enforce);
	return &a;
}

static void on_host(void **state)
{
	const struct frame_case *c = *state;
	struct lcaf_counters counted, expected;
	const struct analysis *a = host_run(c->frame, c->policy, &counted);

	expect(&expected, c, false, &counted);
	assert_counters(&counted, &expected);
	if (!a)
		return;
	assert_int_equal(a->judgement.decision.action == ACTION_LOG, c->logged);
	assert_json(decoded_json(a), c->decoded ? c->decoded : "{}");
}

static void run_in_mode(struct rig *rig, const struct frame_case *c, bool enforce)
{
	const char *policy = enforce ? format("mode: enforce\n%s", c->policy) : c->policy;
	const bool dropped = enforce && drop_reason(c);
	struct lcaf_counters host, expected;
	const struct lcaf_counters *counted;

	host_run(c->frame, policy, &host);
	expect(&expected, c, enforce, &host);
	rig_apply(rig, policy);
	rig_empty_tables(rig);
	rig_counted(rig);
	assert_int_equal(rig_run(rig, c->frame, 1), dropped ? XDP_DROP : XDP_PASS);
	counted = rig_counted(rig);
	assert_counters(counted, &expected);
	assert_int_equal(counted->events + counted->events_limited + counted->events_overflow,
			 drop_reason(c) || c->logged);
	if (dropped || c->fault || !c->message)
		assert_json(rig_tables(rig), "[]");
	else if (c->tables)
		assert_json(rig_tables(rig), c->tables);
}

/* Each starts in the mode that the last one ended in, which saves an apply. */
static void in_kernel(void **state)
{
	static bool enforce;
	struct rig *rig = rig_get();

	run_in_mode(rig, *state, enforce);
	enforce = !enforce;
	run_in_mode(rig, *state, enforce);
}

void case_add(const struct frame_case *c)
{
	struct frame_case complete = *c;

	complete.policy = c->policy ? c->policy : "";
	test_add(format("host: %s", c->title), on_host, &complete, sizeof(complete));
	test_add(format("kernel: %s", c->title), in_kernel, &complete, sizeof(complete));
}

static void add_in_role(const struct address_case *c, bool as_eid)
{
	const bool ignored = c->rules && !c->usable && !c->fault;
	const char *entries = ignored ? "" : c->entries;
	const bool lcaf = c->address.at[0] == 0x40 && c->address.at[1] == 0x03;
	struct frame_case f = {
		.title = format("%s, as %s", c->title, as_eid ? "an EID" : "a locator"),
		.message = "map-reply",
		.policy = c->policy,
		.fault = ignored && as_eid && !c->skipped ? "eid-unusable" : c->fault,
		.rules = ignored ? format("%s %s", c->rules,
					  as_eid ? "eid-unusable" : "all-locators-ignored") :
				   c->rules,
		.notes = c->notes,
		.eids = as_eid && (lcaf || c->address.size == 2 || c->fault) ? c->types : "plain",
		.rlocs = as_eid ? "" : c->types,
	};

	if (as_eid) {
		f.frame = frame_of(map_reply(record(c->address, 32, ip(SENDER))));
		f.decoded = c->decoded ? format("{'records':[{'eid':%s}]}", c->decoded) : NULL;
		f.tables = entries && lcaf ? format("[%s]", entries) : NULL;
	} else {
		f.frame = frame_of(map_reply(record(ip("198.51.100.0"), 24, c->address)));
		f.decoded = c->decoded ? format("{'records':[{'locators':[{'address':%s}]}]}",
						c->decoded) :
					 NULL;
		f.tables = entries ? format("[{'type':'plain','locators':%d}%s%s]", !ignored,
					    *entries ? "," : "", entries) :
				     NULL;
	}
	case_add(&f);
}

void address_case_add(const struct address_case *c)
{
	add_in_role(c, true);
	add_in_role(c, false);
}

void passes_at(struct engine *engine, __u64 second, struct bytes frame)
{
	assert_int_equal(engine_run(engine, frame, &(struct lcaf_dry_run){ second * NSEC_PER_SEC }),
			 XDP_PASS);
}
