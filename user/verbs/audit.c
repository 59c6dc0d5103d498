// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include <string.h>

#include "capture/reading.h"
#include "cli/offline.h"
#include "cli/verb.h"
#include "message/explain.h"
#include "message/findings.h"
#include "output/naming.h"

struct audit {
	struct policy_image image;
	struct emitter e;
	struct findings findings;
	struct lisp_ip sender; /* of the last finding printed */
	__u64 breaches, notes;
	struct reading reading;
};

/* A finding in words. */
struct verdict_text {
	const char *kind, *name, *receiver;
	const struct explanation *explanation;
	bool breach;
};

static const char *receiver_of_rule(const struct finding *f)
{
	if (f->what == RULE_EID_UNUSABLE)
		return f->faulty ? "drops the message and logs it" : "steps over the record";
	if (f->what == RULE_ALL_LOCATORS_IGNORED)
		return "takes the record for a negative mapping";
	return "ignores the LCAF";
}

static struct verdict_text words_for(const struct finding *f)
{
	const enum lcaf_reason fault = (enum lcaf_reason)f->what;

	if (f->kind == FINDING_RULE)
		return (struct verdict_text){ "rule", name_of(&rule_names, f->what),
					      receiver_of_rule(f),
					      explain_rule((enum lcaf_rule)f->what), true };
	if (f->kind == FINDING_NOTE)
		return (struct verdict_text){ "note", name_of(&note_names, f->what),
					      "accepts the message",
					      explain_note((enum lcaf_note)f->what), false };
	/* No specification forbids fragments. */
	if (fault == FAULT_FRAGMENT)
		return (struct verdict_text){ "note", "fragment", "reassembles the message",
					      explain_fault(fault), false };
	return (struct verdict_text){ "fault", name_of(&fault_names, fault), "drops the message",
				      explain_fault(fault), true };
}

static void print_json(struct emitter *e, const struct finding *f, const struct verdict_text *words,
		       const char *section)
{
	emit_object(e, "finding");
	emit_device(e, "sender", &f->sender);
	emit_word(e, "kind", words->kind);
	emit_word(e, "name", words->name);
	emit_uint(e, "count", f->count);
	emit_uint(e, "in_eids", f->in_eids);
	emit_uint(e, "messages", f->messages);
	emit_uint(e, "first_frame", f->first_frame);
	emit_word(e, "section", section);
	emit_word(e, "meaning", words->explanation->meaning);
	emit_word(e, "receiver", words->receiver);
	emit_profiles(e, "passes_under", f->passes_under);
	emit_end(e);
}

static void print_heading(const char *sender, bool first)
{
	fputs(first ? "" : "\n", stdout);
	text_print(stdout, sender, strlen(sender), false);
	putchar('\n');
}

static void print_text(const struct finding *f, const struct verdict_text *words,
		       const char *section)
{
	const char *separator = "      no fault under: ";

	printf("  %s %s: %s\n", words->kind, words->name, words->explanation->meaning);
	printf("      %llu time%s%s, first in frame %u; %s; a receiver %s\n", f->count,
	       plural(f->count), f->in_eids ? text_format(" (%llu in an EID)", f->in_eids).s : "",
	       f->first_frame, section, words->receiver);
	for (__u32 profile = 0; profile < PROFILE_COUNT; profile++)
		if (f->passes_under & BIT(profile)) {
			printf("%s%s", separator, name_of(&profile_names, profile));
			separator = ", ";
		}
	if (f->passes_under)
		putchar('\n');
}

static void print_finding(const struct finding *f, void *context)
{
	struct audit *a = context;
	const struct verdict_text words = words_for(f);
	const struct text section =
		explain_section(words.explanation, a->image.pages->policy.profile);
	const bool first = !a->breaches && !a->notes;

	a->breaches += words.breach;
	a->notes += !words.breach;
	if (emits_json(&a->e)) {
		print_json(&a->e, f, &words, section.s);
		return;
	}
	if (first || ip_compare(&a->sender, &f->sender))
		print_heading(text_device(&f->sender).s, first);
	a->sender = f->sender;
	print_text(f, &words, section.s);
}

static int audit_message(struct analysis *analysis, const struct frame *frame, void *context)
{
	struct audit *a = context;

	findings_add(&a->findings, analysis, a->reading.policy, frame->number);
	return 0;
}

static void report(struct audit *a, const struct options *options)
{
	FILE *out;

	findings_each(&a->findings, print_finding, a);
	out = offline_summary_stream(options);
	if (!options->json && (a->breaches || a->notes))
		fputc('\n', out);
	totals_print(&a->reading.totals, out);
	fprintf(out, "under %s: %llu finding%s, %llu note%s\n",
		name_of(&profile_names, a->image.pages->policy.profile), a->breaches,
		plural(a->breaches), a->notes, plural(a->notes));
}

static int run(const struct options *options)
{
	struct audit *a = zalloc(1, sizeof(*a));
	int err = offline_check_source(options) ?: offline_policy(options, &a->image);

	/*
	 * The policy lends its vendors. Its profile is today's, and the question is about
	 * tomorrow's.
	 */
	if (!err && !options->text[OPT_PROFILE])
		a->image.pages->policy.profile = PROFILE_BIS;
	a->e = emitter_on(stdout, options->json, &format_tree);
	if (!err) {
		reading_start(&a->reading, &a->image.pages->policy, audit_message, a);
		a->reading.reassembles = true;
		err = offline_read(options, a->reading.policy, false, reading_take, &a->reading);
	}
	reading_end(&a->reading);
	if (!err || a->reading.totals.frames)
		report(a, options);
	if (!err && !a->reading.totals.lisp && options->text[OPT_STRICT])
		log_warning("no LISP control message was found, so nothing has been checked");
	if (!err && a->breaches && options->text[OPT_STRICT])
		err = -EBADMSG;
	findings_free(&a->findings);
	policy_image_free(&a->image);
	free(a);
	return err;
}

const struct verb verb_audit = {
	.name = "audit",
	.operands = "FILE",
	.most = ANY_NUMBER,
	.options = BIT(OPT_HEX) | BIT(OPT_PROFILE) | BIT(OPT_STRICT) | BIT(OPT_POLICY),
	.summary = "List the rules that each sender breaks (no root)",
	.examples =
		"  xdp-lcaf audit capture.pcap                      who would break under rfc8060bis\n"
		"  xdp-lcaf audit capture.pcap --profile rfc8060 --strict\n"
		"  xdp-lcaf audit capture.pcap -c policy.yaml       with the policy's vendors known\n",
	.run = run,
};
