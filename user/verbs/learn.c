// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* `policy learn`: drafts a policy from what has been registered, and says what it may lack. */
#include "cli/source.h"
#include "cli/verb.h"
#include "maps/policy_view.h"
#include "policy/site_prefixes.h"
#include "registry/incomplete.h"
#include "learn/draft.h"
#include "learn/flood_offer.h"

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

/* A program before release 1.2.0 counts neither, and its reasons come closest. */
static int read_unlearnt(const struct maps *maps, const struct lcaf_counters *counters,
			 struct lcaf_activity *activity)
{
	const __u64 forged = counters->reasons[REASON_AUTH];

	if (maps_release(maps) >= RELEASE_1_2)
		return maps_read_activity(maps, activity);
	activity->forged = forged;
	activity->dropped = counters->dropped > forged ? counters->dropped - forged : 0;
	return 0;
}

static void warn_of_gaps(const struct learning *l, const struct lcaf_counters *before,
			 const struct lcaf_activity *unlearnt, const struct source *source)
{
	const __u64 now_ns = source->clock.now_ns;
	const __u64 watched = now_ns > l->oldest_ns ? now_ns - l->oldest_ns : 0;
	__u64 unread = before->notes[NOTE_ENCRYPTED];

	for (size_t fault = 0; fault < FAULT_COUNT; fault++)
		unread += before->faults[fault];
	if (!l->seen.count)
		log_warning(
			"no Map-Register has been seen, so this policy would refuse them all; %s",
			source->replayer ? "capture where the routers register" :
					   "wait for the routers to register");
	else if (watched < SETTLED_NS && source->replayer)
		log_warning(
			"may be incomplete: the capture ends %s after its first registration; capture three minutes, so that every router has registered",
			text_age(watched).s);
	else if (watched < SETTLED_NS)
		log_warning(
			"may be incomplete: the first registration was only %s ago; wait three minutes, so that every router has registered",
			text_age(watched).s);
	if (source->replayer)
		source_warn_of_table(source, TABLE_REGISTRANT, &l->registrants);
	else if (before->inserted[TABLE_REGISTRANT] > l->registrants.entries)
		log_warning(
			"may be incomplete: %llu registrations were evicted from a full table, or cleared; if evicted, grow the tables with `xdp-lcaf load --replace --table-size`",
			before->inserted[TABLE_REGISTRANT] - l->registrants.entries);
	if (unread)
		log_warning(
			"may be incomplete: nothing is learnt from messages that were faulty, fragmented or encrypted (%llu); see `xdp-lcaf %s`",
			unread, source->replayer ? "decode" : "events");
	if (unlearnt->forged)
		log_warning(
			"nothing is learnt from Map-Registers that failed authentication (%llu); `xdp-lcaf routers` shows their senders",
			unlearnt->forged);
	if (before->reasons[REASON_FLOOD] && before->dropped)
		log_warning(
			"may be incomplete: nothing is learnt from frames that `flood` has dropped; learn when there is no flood");
	if (unlearnt->dropped)
		log_warning(
			"may be incomplete: nothing is learnt from messages that were dropped (%llu); learn in monitor mode",
			unlearnt->dropped);
}

static void warn_of_choices(const struct learning *l, const struct lcaf_counters *counters)
{
	const __u64 refused = counters->reasons[REASON_MESSAGE] + counters->reasons[REASON_TYPE] +
			      counters->reasons[REASON_RATE];

	if (l->rejected_kept)
		log_warning(
			"EIDs that the Map-Server has rejected are kept and marked (%llu), since a router sends them in one Map-Register with its accepted ones; take them off the router before you remove them here",
			l->rejected_kept);
	if (l->rejected_left_out)
		log_warning(
			"registrations that the Map-Server has rejected are left out (%llu), since it has accepted none of their routers'; `xdp-lcaf where --all` shows them",
			l->rejected_left_out);
	if (l->withdrawers)
		log_warning(
			"senders that have only withdrawn are left out (%llu); `xdp-lcaf where --all` shows them",
			l->withdrawers);
	if (refused)
		log_warning(
			"the draft keeps the policy's messages, types and rate limits, which have refused %llu message%s",
			refused, plural(refused));
}

static void warn_of_unanswered(const struct learning *l)
{
	struct named_routers named = { .count = 0 };

	for (size_t i = 0; i < l->unanswered.count; i++)
		named_routers_add(&named, &l->unanswered.at[i]);
	if (named.count)
		log_warning(
			"routers that the Map-Server has never answered are kept and marked; they may have a wrong key, or not be yours: %s%s",
			named.text, named_routers_rest(&named).s);
}

static int learn(struct source *source, struct policy_spec *spec, const struct options *options)
{
	struct emitter e = emitter_on(stdout, options->json, &format_yaml);
	struct learning l = { .oldest_ns = 0 };
	struct lcaf_counters counters;
	struct lcaf_activity unlearnt;
	/* The counters first: what is stored meanwhile must not look like a loss. */
	int err = maps_read_counters(source->maps, &counters);

	err = err ?: read_unlearnt(source->maps, &counters, &unlearnt);
	err = err ?: sessions_read(&source->sessions, source->maps);
	err = err ?: servers_read(&source->servers, source->maps, source->clock.now_ns);
	err = err ?: learning_collect(&l, source->maps, &source->sessions, &source->servers);
	if (!err) {
		const size_t kept = draft_sites(spec, &l, options->text[OPT_ROAMING]);

		/* With sites, they pass only if the policy names them. */
		spec->options.pim_listed |= counters.messages[MSG_PIM_JOIN_PRUNE] > 0;
		if (!options->json)
			puts("# What has been registered, by anyone. Review it before you set \"mode: enforce\".");
		policy_print(&e, spec);
		if (!options->json && !spec->flood.others.count)
			err = flood_offer_print(stdout, &l, source->maps, &source->servers);
		fflush(stdout);
		source_warn_of_capture(source);
		warn_of_gaps(&l, &counters, &unlearnt, source);
		warn_of_choices(&l, &counters);
		warn_of_unanswered(&l);
		sessions_warn(&source->sessions, source->name, 0);
		warn_of_sites(spec);
		warn_of_open_overlaps(spec, "the draft");
		if (kept)
			log_warning(
				"nothing was seen of %zu site%s with keys, kept unchanged at the end",
				kept, plural(kept));
	}
	learning_free(&l);
	return err;
}

static int run(const struct options *options)
{
	struct policy_spec spec = { .head = default_policy };
	struct source source;
	int err = source_open(&source, options, 0, LEARNING_TABLES);

	if (!err)
		err = policy_in_force(source.maps, &spec);
	if (options->text[OPT_PROFILE])
		spec.head.profile = options->profile;
	if (!err)
		err = learn(&source, &spec, options);
	policy_free(&spec);
	return source_close(&source, err);
}

const struct verb verb_policy_learn = {
	.name = "policy learn",
	.operands = "IFACE",
	.most = 1,
	.options = SOURCE_OPTIONS | BIT(OPT_ROAMING),
	.summary = "Draft a policy from the registrations seen",
	.examples = "  xdp-lcaf policy learn eth0 > policy.yaml\n"
		    "  xdp-lcaf policy learn eth0 --roaming > policy.yaml    where hosts move\n"
		    "  xdp-lcaf policy learn -r capture.pcap > policy.yaml\n",
	.run = run,
};
