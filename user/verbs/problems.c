// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/diagnosis.h"
#include "cli/verb.h"

/* Returns how many it has found. */
static size_t print_problems(struct diagnosis *d, const struct options *options, __u64 ended_ns)
{
	const __s64 now_us = facts_time_us(&d->facts, d->facts.clock.now_ns);
	struct emitter e = emitter_on(options->out, options->json, &format_tree);
	problem_list *list = &d->detector.list;
	size_t count = 0;

	problem_list_sort(list);
	for (const struct problem *p = list->at;
	     p && p < list->at + list->count && !output_failed(); p++) {
		if (p->until_us &&
		    (!ended_ns || (now_us > p->until_us &&
				   (__u64)(now_us - p->until_us) > ended_ns / NSEC_PER_USEC)))
			continue;
		if (page_takes(options->page))
			problem_print(&e, p);
		count++;
	}
	if (!count && !options->json && list->count && !ended_ns && options->text[OPT_READ])
		printf("no problem at the capture's end; --all shows %zu that had ended\n",
		       list->count);
	else if (!count && !options->json)
		puts("no problem");
	fflush(stdout);
	if (d->detector.hidden)
		log_warning("%s: the policy's \"ignore\" hides %zu problem%s", d->past.source.name,
			    d->detector.hidden, plural(d->detector.hidden));
	return count;
}

static int run(const struct options *options)
{
	const __u64 ended_ns = options->text[OPT_SINCE] ? options->since_ns :
			       options->text[OPT_ALL]	? ~0ULL :
							  0;
	struct diagnosis d;
	int err = diagnosis_open(&d, options, 0, ended_ns);
	const size_t count = err ? 0 : print_problems(&d, options, ended_ns);

	err = diagnosis_close(&d, err);
	return err ?: count && options->text[OPT_STRICT] ? -ECANCELED : 0;
}

const struct verb verb_problems = {
	.name = "problems",
	.operands = "IFACE",
	.most = 1,
	.options = DIAGNOSIS_OPTIONS | BIT(OPT_ALL) | BIT(OPT_SINCE) | BIT(OPT_STRICT),
	.summary = "Say what is wrong, since when, and what to check",
	.examples = "  xdp-lcaf problems eth0\n"
		    "  xdp-lcaf problems eth0 --since 12h     also what has ended since\n"
		    "  xdp-lcaf problems -r capture.pcap --all\n",
	.run = run,
};
