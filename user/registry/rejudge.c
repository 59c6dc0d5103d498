// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/rejudge.h"

#include "judge/judge.h"

/* An EID that is an LCAF is not kept in its row, and counts as no address, as in eid_key(). */
static struct site_key eid_key_of(const struct lcaf_registry_key *row)
{
	struct site_key key = { .family = AFI_NONE };

	if (row->eid.afi == AFI_MAC)
		return layer2_key(AFI_MAC, be64(row->eid.bytes), row->mask_len ?: 8 * MAC_SIZE);
	if (row->eid.afi == AFI_NAME)
		return layer2_key(AFI_NAME, 0, 0);
	if (afi_is_ip(row->eid.afi))
		key_set(&key, row->eid.afi, row->eid.bytes, row->mask_len);
	return key;
}

/* What the policy has against a Registration of the row, as far as its key tells. */
static enum lcaf_reason objection(union policy_page *pages, const struct lcaf_registry_key *row)
{
	struct judgement j = { .record = 0 };
	struct judge_context c = { pages, pages, NULL, &j };

	if (refuses_session(&c, &row->sender))
		return REASON_TCP;
	if (pages->policy.messages[MSG_MAP_REGISTER] == ACTION_DROP)
		return REASON_MESSAGE;
	sites_begin(&pages->policy, &j.search, &row->sender);
	j.search.goals[LEVEL_INSTANCE].key = instance_key(row->iid, row->iid_mask_len);
	j.search.goals[LEVEL_EID].key = eid_key_of(row);
	sites_restart(&j.search);
	return pages->policy.has_sites && !sites_search(&c) ? REASON_SITE : REASON_NONE;
}

static int read_policy(struct rejudge *r)
{
	struct policy_view view;
	int err = policy_view_open(&view, r->maps);

	err = err ?: policy_view_pages(&view, &r->pages);
	policy_view_close(&view);
	if (!err)
		r->pages->policy = view.head;
	return err;
}

int rejudge_row(struct rejudge *r, struct table_entry *entry)
{
	struct lcaf_registry_value *row = &entry->row;
	int err;

	if (row->state != STATE_LIVE || !row->reason)
		return 0;
	err = r->pages ? 0 : read_policy(r);
	/* A row does not keep all the LCAFs of its record, so those reasons stand. */
	if (err || (row->reason == REASON_TYPE && r->pages->policy.has_types) ||
	    (row->reason == REASON_SITE && r->pages->policy.has_sites &&
	     entry->registration.eid.afi == AFI_LCAF))
		return err;
	row->reason = objection(r->pages, &entry->registration);
	return 0;
}

void rejudge_free(struct rejudge *r)
{
	free(r->pages);
}
