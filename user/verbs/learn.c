// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* `policy learn`: drafts a policy from what has been registered, and says what it may lack. */
#include "cli/verb.h"
#include "kernel/policy_map.h"
#include "policy/site_prefixes.h"
#include "registry/draft.h"
#include "registry/sessions.h"

/* Routers register once a minute, and RFC 9301 forgets them after three. */
#define SETTLED_NS (180 * NSEC_PER_SEC)

static void warn_of_sites(const struct policy_spec *spec)
{
	size_t open = 0, prefixes = 0;

	for (size_t i = 0; i < spec->sites.count; i++) {
		open += spec->sites.at[i].any_eid;
		prefixes += 1 + spec->sites.at[i].from.count + spec->sites.at[i].any_eid +
			    spec->sites.at[i].eids.count;
	}
	if (open)
		log_warning(
			"%zu of the sites registered an EID that is no IP prefix, MAC or name, and so got `any`, which admits every prefix in their instance",
			open);
	if (spec->sites.count > POLICY_SITES_MAX || prefixes > POLICY_PREFIXES_MAX)
		log_warning(
			"this is more than a policy holds (%u sites, %u prefixes); cover them with shorter prefixes",
			POLICY_SITES_MAX, POLICY_PREFIXES_MAX);
}

static void warn_of_gaps(const struct learning *l, const struct lcaf_counters *before)
{
	const __u64 watched = monotonic_ns() - l->oldest_ns;
	__u64 unread = before->notes[NOTE_ENCRYPTED];

	for (size_t fault = 0; fault < FAULT_COUNT; fault++)
		unread += before->faults[fault];
	if (!l->seen.count)
		log_warning(
			"no Map-Register has been seen, so this policy would refuse them all; wait for the routers to register");
	else if (watched < SETTLED_NS)
		log_warning(
			"may be incomplete: the first registration was only %s ago; wait three minutes, so that every router has registered",
			text_age(watched).s);
	if (before->inserted[TABLE_REGISTRANT] > l->registrants.entries)
		log_warning(
			"may be incomplete: %llu registrations were evicted from a full table, or cleared; if evicted, grow the tables with `xdp-lcaf load --replace --table-size`",
			before->inserted[TABLE_REGISTRANT] - l->registrants.entries);
	if (unread)
		log_warning(
			"may be incomplete: nothing is learnt from messages that were faulty, fragmented or encrypted (%llu); see `xdp-lcaf events`",
			unread);
	if (before->reasons[REASON_AUTH])
		log_warning(
			"nothing is learnt from Map-Registers that failed authentication (%llu); `xdp-lcaf routers` shows their senders",
			before->reasons[REASON_AUTH]);
	if (l->rejected)
		log_warning(
			"registrations that the Map-Server has rejected are left out (%llu); `xdp-lcaf where --all` shows them",
			l->rejected);
	if (before->dropped)
		log_warning(
			"may be incomplete: nothing is learnt from messages that were dropped (%llu); learn in monitor mode",
			before->dropped);
}

static int run(const struct options *options)
{
	struct emitter e = emitter_on(stdout, options->json, &format_yaml);
	struct learning l = { .oldest_ns = 0 };
	struct lcaf_counters counters;
	struct maps maps = { { 0 } };
	struct sessions sessions = { { NULL, 0 } };
	struct policy_spec spec;
	int err = hook_open_maps(options->operands[0], &maps);

	if (err)
		return err;
	err = policy_map_read(&maps, &spec);
	/* The counters first: what is stored meanwhile must not look like a loss. */
	if (!err)
		err = maps_read_counters(&maps, &counters);
	if (!err)
		err = learning_collect(&l, &maps);
	if (!err)
		err = sessions_read(&sessions, &maps);
	if (!err) {
		const size_t kept = draft_sites(&spec, &l, options->text[OPT_ROAMING]);

		spec.head.enforce = false;
		spec.head.has_sites = true;
		/* With sites, they pass only if the policy names them. */
		spec.options.pim_listed |= counters.messages[MSG_PIM_JOIN_PRUNE] > 0;
		if (!options->json)
			puts("# What has been registered, by anyone. Review it before you set \"mode: enforce\".");
		policy_print(&e, &spec);
		fflush(stdout);
		warn_of_gaps(&l, &counters);
		sessions_warn(&sessions, options->operands[0]);
		warn_of_sites(&spec);
		warn_of_open_overlaps(&spec, "the draft");
		if (kept)
			log_warning(
				"nothing was seen of %zu site%s with keys, kept unchanged at the end",
				kept, plural(kept));
	}
	policy_free(&spec);
	maps_close(&maps);
	free(l.seen.at);
	free(sessions.list.at);
	return err;
}

const struct verb verb_policy_learn = {
	.name = "policy learn",
	.operands = "IFACE",
	.least = 1,
	.most = 1,
	.options = BIT(OPT_ROAMING),
	.summary = "Draft a policy from the registrations seen",
	.examples = "  xdp-lcaf policy learn eth0 > policy.yaml\n"
		    "  xdp-lcaf policy learn eth0 --roaming > policy.yaml    where hosts move\n",
	.run = run,
};
