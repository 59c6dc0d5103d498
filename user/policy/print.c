// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Prints a policy. What is as the default would have it is left out, but for mode and profile. */
#include <string.h>

#include "policy/spec.h"

/* Those that differ from @defaults, and those in the mask @always. */
static void print_actions(struct emitter *e, const char *key, const struct names *names,
			  const enum lcaf_action *actions, const enum lcaf_action *defaults,
			  __u64 always)
{
	if (!always && !memcmp(actions, defaults, names->count))
		return;
	emit_object(e, key);
	for (__u32 i = 0; i < names->count; i++)
		if (actions[i] != defaults[i] || always & BIT(i))
			emit_word(e, names->at[i], name_of(&action_names, actions[i]));
	emit_end(e);
}

static bool same_actions(const struct policy *head, __u32 a, __u32 b)
{
	return head->types[ROLE_EID][a] == head->types[ROLE_EID][b] &&
	       head->types[ROLE_RLOC][a] == head->types[ROLE_RLOC][b];
}

static bool has_action(const struct policy *head, __u32 slot)
{
	return head->types[ROLE_EID][slot] != ACTION_PASS ||
	       head->types[ROLE_RLOC][slot] != ACTION_PASS;
}

/* Whether the type @slot is listed in a policy where `unknown` or `iid` could hold for it. */
static bool is_exception(const struct policy_spec *spec, __u32 slot)
{
	return slot < LCAF_TYPES && spec->types_listed[slot] &&
	       (has_action(&spec->head, POLICY_UNKNOWN) ||
		(slot == LCAF_ARP_BINDING && has_action(&spec->head, LCAF_IID)));
}

static void print_type(struct emitter *e, const struct policy_spec *spec, const char *key,
		       __u32 slot)
{
	const enum lcaf_action eid = spec->head.types[ROLE_EID][slot],
			       rloc = spec->head.types[ROLE_RLOC][slot];

	if (!has_action(&spec->head, slot) && !is_exception(spec, slot))
		return;
	if (eid == rloc || slot == POLICY_PLAIN) {
		emit_word(e, key, name_of(&action_names, eid));
		return;
	}
	emit_object(e, key);
	emit_word(e, "eid", name_of(&action_names, eid));
	emit_word(e, "rloc", name_of(&action_names, rloc));
	emit_end(e);
}

/* Three slots, and two ways to name them. */
static void print_geo(struct emitter *e, const struct policy_spec *spec)
{
	const struct policy *head = &spec->head;

	if (same_actions(head, LCAF_GEO, LCAF_GEO_LOCATION) &&
	    is_exception(spec, LCAF_GEO) == is_exception(spec, LCAF_GEO_LOCATION)) {
		print_type(e, spec, "geo", LCAF_GEO);
		print_type(e, spec, "service-path", POLICY_SERVICE_PATH);
		return;
	}
	print_type(e, spec, "5", LCAF_GEO);
	if (spec->types_listed[LCAF_GEO_LOCATION])
		print_type(e, spec, "17", LCAF_GEO_LOCATION);
	else
		print_type(e, spec, "service-path", POLICY_SERVICE_PATH);
}

static void print_types(struct emitter *e, const struct policy_spec *spec)
{
	emit_object(e, "types");
	for (__u32 type = 0; type < LCAF_TYPES; type++)
		if (type != LCAF_GEO && type != LCAF_GEO_LOCATION)
			print_type(e, spec, type_name(type).s, type);
	print_geo(e, spec);
	print_type(e, spec, "plain", POLICY_PLAIN);
	print_type(e, spec, "unknown", POLICY_UNKNOWN);
	emit_end(e);
}

static struct text eid_text(const struct prefix *eid)
{
	if (eid->ip.afi == AFI_NAME || (eid->ip.afi == AFI_MAC && !eid->len))
		return text_format("%s", eid->ip.afi == AFI_NAME ? "name" : "mac");
	return eid->ip.afi == AFI_MAC && eid->len == 8 * MAC_SIZE ? text_ip(&eid->ip) :
								    text_prefix(eid);
}

static void print_eids(struct emitter *e, const struct site_spec *site)
{
	static const char rejected[] = "rejected by the Map-Server";

	emit_list(e, "eids");
	if (site->any_eid)
		emit_noted(e, "eid", "any", site->any_rejected ? rejected : NULL);
	for (size_t i = 0; i < site->eids.count; i++)
		emit_noted(e, "eid", eid_text(&site->eids.at[i]).s,
			   i < site->rejected.count && site->rejected.at[i] ? rejected : NULL);
	if (!site->any_eid && !site->eids.count)
		emit_word(e, "eid", "none");
	emit_end(e);
}

static void print_keys(struct emitter *e, const struct site_spec *site)
{
	emit_list(e, "keys");
	for (size_t i = 0; i < site->keys.count; i++) {
		const struct key_spec *key = &site->keys.at[i];

		emit_object(e, "key");
		emit_word(e, "file", key->file);
		emit_word(e, "algorithm", name_of(&algorithm_names, key->algorithm));
		if (key->has_id)
			emit_uint(e, "id", key->id);
		emit_end(e);
	}
	emit_end(e);
}

static void print_site(struct emitter *e, const struct site_spec *site)
{
	emit_object(e, "site");
	emit_word(e, "name", site->name);
	emit_list(e, "from");
	if (site->any_sender)
		emit_word(e, "from", "any");
	for (size_t i = 0; i < site->from.count; i++)
		emit_noted(e, "from", text_prefix(&site->from.at[i]).s,
			   i < site->unanswered.count && site->unanswered.at[i] ?
				   "the Map-Server has never answered it" :
				   NULL);
	emit_end(e);

	if (site->iids.count > 1)
		emit_list(e, "iid");
	for (size_t i = 0; i < site->iids.count; i++) {
		const struct instances *range = &site->iids.at[i];

		if (range->first == range->last)
			emit_uint(e, "iid", range->first);
		else
			emit_word(e, "iid", text_instances(range->first, range->last).s);
	}
	if (site->iids.count > 1)
		emit_end(e);

	print_eids(e, site);
	if (site->keys.count)
		print_keys(e, site);
	emit_end(e);
}

static struct text rate_text(const struct rate_spec *rate)
{
	return text_format("%u/%s", rate->count, name_of(&unit_names, rate->unit));
}

void policy_print_flood(struct emitter *e, const struct flood_spec *flood)
{
	emit_object(e, "flood");
	emit_list(e, "trusted");
	for (size_t i = 0; i < flood->trusted.count; i++)
		emit_word(e, "trusted", text_prefix(&flood->trusted.at[i]).s);
	emit_end(e);
	emit_word(e, "others", rate_text(&flood->others).s);
	emit_end(e);
}

static void print_rate(struct emitter *e, const char *key, const char *burst_key,
		       const struct rate_spec *rate)
{
	if (!rate->count)
		return;
	emit_word(e, key, rate_text(rate).s);
	emit_uint(e, burst_key, rate->burst);
}

static void print_rate_limits(struct emitter *e, const struct policy_spec *spec)
{
	bool opened = false;

	for (__u32 i = 0; i < MSG_COUNT; i++) {
		if (!spec->per_source[i].count && !spec->total[i].count)
			continue;
		if (!opened)
			emit_object(e, "rate-limits");
		opened = true;
		emit_object(e, name_of(&message_names, i));
		print_rate(e, "per-source", "burst", &spec->per_source[i]);
		print_rate(e, "total", "total-burst", &spec->total[i]);
		emit_end(e);
	}
	if (opened)
		emit_end(e);
}

static void print_mode_and_profile(struct emitter *e, const struct policy *head)
{
	emit_word(e, "mode", mode_name(head));
	emit_word(e, "profile", name_of(&profile_names, head->profile));
}

void policy_print_outline(struct emitter *e, const struct policy *head)
{
	print_mode_and_profile(e, head);
	if (head->has_sites)
		emit_uint(e, "sites", head->sites);
	else
		emit_word(e, "sites", NULL);
}

void policy_print(struct emitter *e, const struct policy_spec *spec)
{
	const struct policy *head = &spec->head;

	emit_object(e, "policy");
	print_mode_and_profile(e, head);
	if (spec->options.untracked)
		emit_bool(e, "track", false);
	if (spec->options.changes_logged)
		emit_word(e, "changes", "log");
	if (spec->options.tcp)
		emit_word(e, "tcp", name_of(&tcp_names, spec->options.tcp));
	if (spec->options.replies_asked)
		emit_word(e, "replies", "asked");
	print_actions(e, "faults", &fault_names, head->faults, default_policy.faults, 0);
	print_actions(e, "messages", &message_names, head->messages, default_policy.messages,
		      spec->options.pim_listed ? BIT(MSG_PIM_JOIN_PRUNE) : 0);
	if (head->has_types)
		print_types(e, spec);
	if (head->has_vendors) {
		emit_list(e, "vendors");
		for (__u32 i = 0; i < head->vendor_count; i++)
			emit_word(e, "vendor", text_oui(head->vendors[i]).s);
		emit_end(e);
	}
	print_rate_limits(e, spec);
	if (spec->flood.others.count)
		policy_print_flood(e, &spec->flood);
	/* maps/annotations.c finds these right before the sites. */
	naming_print(e, &spec->naming);
	ignore_print(e, &spec->ignore);
	if (head->has_sites) {
		emit_list(e, "sites");
		for (size_t i = 0; i < spec->sites.count; i++)
			print_site(e, &spec->sites.at[i]);
		emit_end(e);
	}
	emit_end(e);
}
