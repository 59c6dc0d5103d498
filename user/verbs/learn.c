// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* `policy learn`: a site for each sender and instance that has registered something. */
#include "cli/verb.h"
#include "kernel/policy_map.h"
#include "registry/learning.h"

/* Routers register once a minute, and RFC 9301 forgets them after three. */
#define SETTLED_NS (180 * NSEC_PER_SEC)

static void add_site(struct policy_spec *spec, const struct registration *r)
{
	struct site_spec *site = vector_add(&spec->sites);

	snprintf(site->name, sizeof(site->name), "%.46s-iid-%.21s", text_ip(&r->sender).s,
		 text_instances(r->iids.first, r->iids.last).s);
	*vector_add(&site->from) = (struct prefix){ r->sender, (__u8)(8 * ip_size(r->sender.afi)) };
	*vector_add(&site->iids) = r->iids;
}

/* A site admits what is more specific than its EIDs, so those are left out. */
static void add_eid(struct site_spec *site, const struct prefix *eid)
{
	if (eid->ip.afi == AFI_NONE)
		site->any = true;
	else if (!site->eids.count ||
		 !prefix_contains(&site->eids.at[site->eids.count - 1], &eid->ip))
		*vector_add(&site->eids) = *eid;
}

static void build_sites(struct policy_spec *spec, const struct learning *l)
{
	policy_free(spec);
	spec->head.enforce = false;
	spec->head.has_sites = true;
	for (size_t i = 0; i < l->seen.count; i++) {
		if (!i || registration_compare_sites(&l->seen.at[i - 1], &l->seen.at[i]))
			add_site(spec, &l->seen.at[i]);
		add_eid(&spec->sites.at[spec->sites.count - 1], &l->seen.at[i].eid);
	}
}

static void warn_of_sites(const struct policy_spec *spec)
{
	size_t open = 0, prefixes = 0;

	for (size_t i = 0; i < spec->sites.count; i++) {
		open += spec->sites.at[i].any;
		prefixes += 2 + spec->sites.at[i].any + spec->sites.at[i].eids.count;
	}
	if (open)
		log_warning(
			"%zu of the sites registered an EID that is no IP prefix, and so got `any`, which admits every prefix in their instance",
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
	if (!err) {
		build_sites(&spec, &l);
		/* With sites, they pass only if the policy names them. */
		spec.options.pim_listed |= counters.messages[MSG_PIM_JOIN_PRUNE] > 0;
		if (!options->json)
			puts("# What has been registered, by anyone. Review it before you set \"mode: enforce\".");
		policy_print(&e, &spec);
		fflush(stdout);
		warn_of_gaps(&l, &counters);
		warn_of_sites(&spec);
	}
	policy_free(&spec);
	maps_close(&maps);
	free(l.seen.at);
	return err;
}

const struct verb verb_policy_learn = {
	.name = "policy learn",
	.operands = "IFACE",
	.least = 1,
	.most = 1,
	.summary = "Draft a policy from the registrations seen",
	.examples = "  xdp-lcaf policy learn eth0 > policy.yaml\n",
	.run = run,
};
