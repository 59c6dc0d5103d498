// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "capture/reading.h"
#include "cli/offline.h"
#include "cli/verb.h"
#include "message/describe.h"
#include "message/framed.h"
#include "message/summary.h"
#include "message/explain.h"

struct decoding {
	const struct options *options;
	struct policy_image image;
	struct emitter e;
	struct reading reading;
};

static void describe_fault(struct decoding *d, const struct frame *frame)
{
	const struct walk *w = &d->reading.analysis.walk;
	const __s32 offset = w->found.fault_at + frame->shift;
	const char *lost = d->reading.analysis.route.lost;
	struct emitter *e = &d->e;

	if (!emits_json(e)) {
		emit_object(e, "fault");
		emit_label(e, "fault", name_of(&fault_names, w->found.fault));
	}
	emit_uint(e, "offset", offset > 0 ? (__u64)offset : 0);
	emit_word(e, "cause", w->found.fault == FAULT_FRAGMENT && lost ? lost : explain_cause(w).s);
	emit_profiles(e, "passes_under",
		      analysis_sound_profiles(&d->reading.analysis, &d->image.pages->policy));
	if (!emits_json(e))
		emit_end(e);
}

/* Of all that comes over TCP, only a refused session is dropped. */
static void describe_verdict(struct decoding *d, struct analysis *a)
{
	const struct decision *v = &a->judgement.decision;
	bool dropped;

	analysis_judge(a, d->image.pages);
	if (a->route.unseen) {
		emit_word(&d->e, "verdict", "pass");
		emit_flag(&d->e, "would_drop", false);
		emit_word(&d->e, "reason", NULL);
		describe_unseen(&d->e, analysis_reason(a));
		return;
	}
	dropped = v->action == ACTION_DROP && d->image.pages->policy.enforce &&
		  (!a->framed_at || v->reason == REASON_TCP);
	emit_word(&d->e, "verdict", dropped ? "drop" : "pass");
	emit_flag(&d->e, "would_drop", v->action == ACTION_DROP && !dropped);
	emit_word(&d->e, "reason", name_of(&reason_names, analysis_reason(a)));
	if (v->reason == REASON_AUTH)
		describe_offence(&d->e, &a->walk, v->type, v->at);
}

static int decode_message(struct analysis *a, const struct frame *frame, void *context)
{
	struct decoding *d = context;

	emit_object(&d->e, "");
	emit_uint(&d->e, "frame", frame->number);
	describe_summary(&d->e, a);
	if (d->options->text[OPT_POLICY] && !a->walk.found.snapped)
		describe_verdict(d, a);
	if (a->framed_at)
		describe_framed(&d->e, a);
	if (a->framed_at && d->options->text[OPT_RAW])
		describe_unread(&d->e, a);
	describe_message(&d->e, a);
	if (a->walk.found.fault)
		describe_fault(d, frame);
	emit_end(&d->e);
	if (!d->options->json)
		putchar('\n');
	return 0;
}

static int run(const struct options *options)
{
	struct decoding *d;
	int err = offline_check_source(options);

	if (err)
		return err;
	d = zalloc(1, sizeof(*d));
	d->options = options;
	d->e = emitter_on(stdout, options->json, &format_tree);
	err = offline_policy(options, &d->image);
	if (!err) {
		reading_start(&d->reading, &d->image.pages->policy, decode_message, d);
		d->reading.reassembles = true;
		err = offline_read(options, d->reading.policy, true, reading_take, &d->reading);
	}
	reading_end(&d->reading);
	if ((!err || d->reading.totals.frames) && !output_failed())
		totals_print(&d->reading.totals, offline_summary_stream(options));
	policy_image_free(&d->image);
	free(d);
	return err;
}

const struct verb verb_decode = {
	.name = "decode",
	.operands = "FILE",
	.most = ANY_NUMBER, /* for run() to say that hex needs quotes */
	.options = BIT(OPT_HEX) | BIT(OPT_RAW) | BIT(OPT_PROFILE) | BIT(OPT_POLICY),
	.summary = "Print every field of a capture's messages (no root)",
	.examples =
		"  xdp-lcaf decode capture.pcap\n"
		"  tcpdump -i eth0 -U -w - \\\n"
		"      'ip[6:2] & 0x3fff != 0 or ip6[6] = 44 or not (tcp or udp) or port 4342' | xdp-lcaf decode -\n"
		"  xdp-lcaf decode --hex '20 00 00 00 01 02 03 04 05 06 07 08'\n"
		"  xdp-lcaf decode --hex - < pasted.txt\n",
	.run = run,
};
