/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Judges a walked message by a policy: fault, message, type, site, key. Rates are the kernel's
 * part.
 */
#ifndef LCAF_JUDGE_JUDGE_H
#define LCAF_JUDGE_JUDGE_H

#include "judge/sites.h"
#include "parser/frame.h"

/* The strictest action wins, and among equals the first. */
static __always_inline void consider(struct decision *v, enum lcaf_action action,
				     enum lcaf_reason reason, __u32 type, __u32 at)
{
	if (action > v->action)
		*v = (struct decision){ action, reason, (__u16)type, at };
}

/* The entry of `types` that holds for @item unless its own number is listed. */
static __always_inline __u32 wider_slot(const struct item *item, __u32 slot)
{
	if (item->layout == LAYOUT_UNKNOWN)
		return POLICY_UNKNOWN;
	return item->layout == LAYOUT_IID ? LCAF_IID : slot;
}

static long type_step(__u32 index, void *context)
{
	const struct judge_context *c = context;
	const struct item *item = &AT(c->w->items, index);
	const enum lcaf_action *actions = c->head->policy.types[item_role(item)];
	__u32 type, slot;

	if (item->layout == LAYOUT_RECORD)
		return LOOP_CONTINUE;
	/* By number, not by layout: a type that the profile does not know is still that type. */
	type = slot = item_type(c->w, item);
	if (type == LCAF_GEO_LOCATION && item->end - item->body == SERVICE_PATH_LENGTH)
		slot = POLICY_SERVICE_PATH;
	if (!actions[bounded(slot, POLICY_TYPES)] && !AT(c->head->first.types_listed, type))
		slot = wider_slot(item, slot);
	consider(&c->j->decision, actions[bounded(slot, POLICY_TYPES)], REASON_TYPE, type,
		 item->body);
	return c->j->decision.action == ACTION_DROP ? LOOP_BREAK : LOOP_CONTINUE;
}

GLOBAL(int judge_types(union policy_page *head, struct walk *w, struct judgement *j))
{
	struct judge_context context = { head, NULL, w, j };

	if (!head || !w || !j)
		return 0;
	bounded_loop(w->found.items, type_step, &context);
	if (w->found.plain_eids)
		consider(&j->decision, head->policy.types[ROLE_EID][POLICY_PLAIN], REASON_TYPE,
			 NO_TYPE, 0);
	return 0;
}

/* Returns the site that admits the claim just searched for, or NO_SITE. */
static __always_inline __u32 admitting_site(struct judge_context *c)
{
	struct judgement *j = c->j;
	const __u32 keyed = j->search.keyed_count ? keys_search(c) : NO_SITE;
	struct item *record = &AT(c->w->items, j->record);

	j->keyless |= keyed == NO_SITE;
	/* A record is authenticated only if all its claims are. */
	record->flags &= (__u8)~ITEM_AUTHENTICATED;
	if (!j->keyless)
		record->flags |= ITEM_AUTHENTICATED;
	return keyed != NO_SITE ? keyed : j->search.site;
}

static __always_inline void refuse_record(const struct judge_context *c, enum lcaf_reason reason,
					  __u32 type)
{
	if (!c->j->refused)
		c->j->decision = (struct decision){ ACTION_DROP, reason, (__u16)type,
						    AT(c->w->items, c->j->record).body };
}

/* In monitor mode and over TCP a refused message is stored, unless its key shows a forgery. */
static __always_inline bool needs_key_checked(const union policy_page *head, const struct walk *w)
{
	return head->first.options.keys_page && (!head->policy.enforce || w->found.tcp);
}

/* After a wrong key it goes on, since a record that no site covers is the stronger reason. */
static long claim_step(__u32 index, void *context)
{
	struct judge_context *c = context;
	const struct item *item = &AT(c->w->items, index);
	struct judgement *j = c->j;
	__u32 site;

	if (item->layout == LAYOUT_RECORD) {
		j->record = index;
		j->keyless = false;
	}
	if (!item_makes_claim(item))
		return LOOP_CONTINUE;
	sites_aim(&j->search, c->w, j->record, index);
	if (!sites_search(c)) {
		if (j->decision.reason != REASON_SITE)
			refuse_record(c, REASON_SITE, NO_TYPE);
		/* Else clang returns the bool itself, whose range the verifier lacks. */
		return opaque(needs_key_checked(c->head, c->w)) ? LOOP_CONTINUE : LOOP_BREAK;
	}
	if (j->forged)
		return LOOP_CONTINUE;
	site = admitting_site(c);
	j->forged = site == NO_SITE;
	if (!j->forged && !j->refused)
		site_credit(c, site);
	else if (j->forged && j->decision.reason != REASON_SITE)
		refuse_record(c, REASON_AUTH, j->keys.failure);
	return LOOP_CONTINUE;
}

/* A fault can hide the type of a message, which may then be any. */
static __always_inline bool type_hidden(const struct walk_result *found)
{
	return found->message == MSG_UNKNOWN && found->fault != FAULT_UNKNOWN_MESSAGE;
}

static __always_inline void judge_sites(struct judge_context *c)
{
	const union policy_page *head = c->head;
	struct judgement *j = c->j;
	struct walk *w = c->w;

	/* A Map-Server that overlooks the inner protocol would read a Map-Register out of it. */
	if (w->found.message == MSG_PIM_JOIN_PRUNE && !head->first.options.pim_listed)
		consider(&j->decision, ACTION_DROP, REASON_SITE, NO_TYPE, 0);
	if (w->found.message != MSG_MAP_REGISTER && !type_hidden(&w->found))
		return;
	/* Without a record, nothing says which key should sign it. */
	if (w->found.fault || w->found.partial ||
	    (!w->found.items && head->first.options.keys_page)) {
		consider(&j->decision, ACTION_DROP, REASON_SITE, NO_TYPE, 0);
		return;
	}
	j->keys.verified = 0;
	j->keys.tried = false;
	sites_begin(&head->policy, &j->search, &w->sender);
	bounded_loop(w->found.items, claim_step, c);
}

/* Whether a frame that hides its message could be TCP that the policy keeps out. */
static __always_inline bool may_hide_tcp(const struct policy_options *options, const struct walk *w)
{
	return options->tcp >= TCP_LISTED && w->ip.protocol != PROTO_UDP;
}

/* Whether `tcp` keeps @sender from the control port. */
static __always_inline bool refuses_session(struct judge_context *c, const struct lisp_ip *sender)
{
	const enum tcp_policy tcp = c->head->first.options.tcp;

	return tcp >= TCP_LISTED && (tcp == TCP_DROP || !sites_list_sender(c, sender));
}

/* Judges a FRAME_SEGMENT, after judge_fault(). Every segment of a session gets the same verdict. */
static __always_inline void judge_segment(struct judge_context *c)
{
	if (is_to_server(c->w) && refuses_session(c, &c->w->sender))
		consider(&c->j->decision, ACTION_DROP, REASON_TCP, NO_TYPE, 0);
}

/* Starts j->decision. This is all that the default policy has to say. */
static __always_inline void judge_fault(const struct policy *policy, const struct walk *w,
					struct judgement *j)
{
	const struct walk_result *found = &w->found;

	j->decision = (struct decision){ .action = ACTION_PASS, .type = NO_TYPE };
	j->forged = false;
	if (found->fault)
		consider(&j->decision, AT(policy->faults, found->fault), found->fault,
			 found->fault_type, found->fault_at);
}

/* Goes on from judge_fault(). */
static __always_inline void judge_content(struct judge_context *c)
{
	union policy_page *head = c->head;
	const struct policy *policy = &head->policy;
	struct judgement *j = c->j;
	struct walk *w = c->w;
	const struct walk_result *found = &w->found;
	struct decision *v = &j->decision;

	if (found->message != MSG_UNKNOWN || type_hidden(found))
		consider(v, AT(policy->messages, found->message), REASON_MESSAGE, NO_TYPE, 0);
	if (policy->has_types && v->action != ACTION_DROP)
		judge_types(head, w, j);
	j->refused = v->action == ACTION_DROP;
	if (policy->has_sites && (!RELOAD(j->refused) || needs_key_checked(head, w)))
		judge_sites(c);
	if (unlikely(found->fault == FAULT_TOO_DEEP) && !found->message_at &&
	    may_hide_tcp(&head->first.options, w))
		consider(v, ACTION_DROP, REASON_TCP, NO_TYPE, 0);
}

#endif
