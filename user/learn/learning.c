// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * A policy drops a Map-Register whole, and a router puts all that it has into one. So of a router
 * that is learnt at all, everything is kept but its forgeries.
 *
 * The rows of lcaf_registry decide. The older tables fill in where there is no row: what was
 * registered under release 1.0.0 or `track: false`, and prefixes nested in an LCAF.
 */
#include "learn/learning.h"

/* What became of a claim. Of several rows with one claim, the last in this order counts. */
enum standing {
	STANDING_NONE,
	STANDING_FORGED,
	STANDING_WITHDRAWN, /* and never registered */
	STANDING_REJECTED_KEY,
	STANDING_REJECTED,
	STANDING_REGISTERED,
};

enum source {
	FROM_ROW,
	FROM_LCAF_ROW, /* only the older tables know what is inside */
	FROM_UNKNOWN_EID,
	FROM_PREFIX_TABLE,
	FROM_REGISTRANT,
	FROM_SESSION,
};

struct clue {
	struct registration what;
	enum source source;
	enum standing standing; /* of a row */
	__u64 since_ns;
	enum answer answer; /* of a row */
};

struct evidence {
	VECTOR(struct clue) clues;
	const struct sessions *sessions;
	const struct servers *servers;
	bool tracked;
};

/* The clues of one sender, or of one of its claims. */
struct clues {
	const struct clue *first, *end;
};

static int add(struct evidence *e, struct clue clue)
{
	*vector_add(&e->clues) = clue;
	return 0;
}

/* A forger can spoof a refused row's sender, but leaves its expires_ns alone. */
static enum standing standing_of(const struct lcaf_registry_value *row)
{
	if (row->reason >= REJECTED_SITE && !row->expires_ns && row->ttl)
		return STANDING_FORGED;
	if (row->reason >= REJECTED_SITE)
		return row->reason == REJECTED_AUTH ? STANDING_REJECTED_KEY : STANDING_REJECTED;
	if (row->arrivals)
		return STANDING_REGISTERED;
	if (row->reason == REASON_AUTH)
		return row->expires_ns >= row->last_ns ? STANDING_REGISTERED : STANDING_FORGED;
	return row->ttl || row->expires_ns ? STANDING_REGISTERED : STANDING_WITHDRAWN;
}

static int take_row(const struct table_entry *entry, void *context)
{
	struct evidence *e = context;

	return add(e, (struct clue){ registration_of_row(&entry->registration),
				     entry->registration.eid.afi == AFI_LCAF ? FROM_LCAF_ROW :
									       FROM_ROW,
				     standing_of(&entry->row), entry->row.first_ns,
				     row_answer(e->servers, e->sessions, entry) });
}

/* An EID of unknown type gets no row, so its registrant stands for one. */
static int take_registrant(const struct table_entry *entry, void *context)
{
	const bool unknown = entry->registrant.claim.afi == AFI_LCAF;

	return add(context, (struct clue){ registration_of_registrant(&entry->registrant),
					   unknown ? FROM_UNKNOWN_EID : FROM_REGISTRANT,
					   unknown ? STANDING_REGISTERED : STANDING_NONE,
					   entry->registered_ns });
}

/* A steady router refreshes only its row and its prefix's entry, so lcaf_registrant may have
 * evicted it. */
static int take_prefix(const struct table_entry *entry, void *context)
{
	const struct registration what = registration_of_entry(entry);
	struct evidence *e = context;

	if (!entry->value.mapping.registered)
		return 0;
	/* A program of release 1.0.0 knows no `mac` or `name`. */
	return add(e, (struct clue){ e->tracked ? what : registration_blurred(what),
				     FROM_PREFIX_TABLE, STANDING_NONE, entry->value.seen.last_ns });
}

/*
 * Whether a MAC or a name accounts for the registrant @other, which says only "no IP prefix". An
 * LCAF of the same sender may name any instance.
 */
static bool is_explained(const struct clue *other, struct clues sender)
{
	bool explained = false;

	for (const struct clue *c = sender.first; c < sender.end; c++) {
		if (c->source == FROM_UNKNOWN_EID ||
		    (c->source == FROM_LCAF_ROW && c->standing > STANDING_FORGED))
			return false;
		explained |= (c->what.eid.ip.afi == AFI_MAC || c->what.eid.ip.afi == AFI_NAME) &&
			     !registration_compare_sites(&c->what, &other->what);
	}
	return explained;
}

static enum standing assess_claim(struct clues claim, struct clues sender)
{
	enum standing best = STANDING_NONE;
	__u64 sources = 0;

	for (const struct clue *c = claim.first; c < claim.end; c++) {
		sources |= BIT(c->source);
		best = c->standing > best ? c->standing : best;
	}
	sources &= ~BIT(FROM_SESSION);
	if (!(sources & ~BIT(FROM_LCAF_ROW)))
		return best == STANDING_FORGED ? best : STANDING_NONE;
	if (sources == BIT(FROM_REGISTRANT) && claim.first->what.eid.ip.afi == AFI_NONE &&
	    is_explained(claim.first, sender))
		return STANDING_NONE;
	return best ? best : STANDING_REGISTERED;
}

/* The claim of @sender that starts at @first. */
static struct clues claim_at(const struct clue *first, struct clues sender)
{
	struct clues claim = { first, first };

	while (claim.end < sender.end && !registration_compare(first, claim.end))
		claim.end++;
	return claim;
}

/* BIT() of each standing that is learnt, of a sender whose claims have @standings. */
static __u64 standings_learnt(__u64 standings, bool served)
{
	if (standings & BIT(STANDING_REGISTERED))
		return ~(BIT(STANDING_NONE) | BIT(STANDING_FORGED));
	return served ? BIT(STANDING_WITHDRAWN) : 0;
}

static void assess_sender(struct learning *l, struct clues sender)
{
	const size_t before = l->seen.count;
	__u64 standings = 0, learnt;
	__u32 answers = 0;
	bool served = false;

	for (const struct clue *c = sender.first; c < sender.end; c++) {
		served |= c->source == FROM_SESSION;
		answers |= 1U << c->answer;
	}
	for (struct clues c = claim_at(sender.first, sender); c.first < sender.end;
	     c = claim_at(c.end, sender))
		standings |= BIT(assess_claim(c, sender));
	/* A Map-Server serves only those who have shown their key. */
	served &= !(standings & (BIT(STANDING_FORGED) | BIT(STANDING_REJECTED_KEY))) ||
		  standings & BIT(STANDING_REJECTED);
	learnt = standings_learnt(standings, served);
	for (struct clues c = claim_at(sender.first, sender); c.first < sender.end;
	     c = claim_at(c.end, sender)) {
		const enum standing standing = assess_claim(c, sender);
		struct registration what = c.first->what;

		what.rejected = standing == STANDING_REJECTED || standing == STANDING_REJECTED_KEY;
		if (learnt & BIT(standing))
			*vector_add(&l->seen) = what;
		*(learnt & BIT(standing) ? &l->rejected_kept : &l->rejected_left_out) +=
			what.rejected;
	}
	if (l->seen.count == before && served)
		*vector_add(&l->subscribers) = sender.first->what.sender;
	if (l->seen.count > before && is_never_answered(answers))
		*vector_add(&l->unanswered) = sender.first->what.sender;
	if (answers & (BIT(ANSWER_ACCEPTED) | BIT(ANSWER_LAPSED)))
		*vector_add(&l->accepted) = sender.first->what.sender;
	l->withdrawers += !learnt && standings & BIT(STANDING_WITHDRAWN);
}

static void assess(struct learning *l, struct evidence *e)
{
	const struct clue *clues = e->clues.at;

	vector_sort(&e->clues, registration_compare);
	l->oldest_ns = UINT64_MAX;
	for (size_t first = 0, i = 1; i <= e->clues.count; i++) {
		if (clues[i - 1].since_ns < l->oldest_ns)
			l->oldest_ns = clues[i - 1].since_ns;
		if (i == e->clues.count ||
		    ip_compare(&clues[i].what.sender, &clues[first].what.sender)) {
			assess_sender(l, (struct clues){ clues + first, clues + i });
			first = i;
		}
	}
}

int learning_collect(struct learning *learning, const struct maps *maps,
		     const struct sessions *sessions, const struct servers *servers)
{
	struct evidence e = { .sessions = sessions,
			      .servers = servers,
			      .tracked = maps_release(maps) >= RELEASE_1_1 };
	int err = table_survey(maps, TABLE_REGISTRANT, take_registrant, &e, &learning->registrants);

	if (!err)
		err = table_each(maps, KIND_IID, take_prefix, &e);
	if (!err)
		err = table_each(maps, KIND_PLAIN, take_prefix, &e);
	if (!err && e.tracked)
		err = table_each(maps, TABLE_REGISTRY, take_row, &e);
	for (size_t i = 0; i < sessions->list.count; i++)
		if (sessions->list.at[i].served)
			add(&e, (struct clue){ { sessions->list.at[i].key.router },
					       FROM_SESSION,
					       STANDING_NONE,
					       UINT64_MAX });
	assess(learning, &e);
	free(e.clues.at);
	return err;
}

void learning_free(struct learning *learning)
{
	free(learning->seen.at);
	free(learning->subscribers.at);
	free(learning->unanswered.at);
	free(learning->accepted.at);
}
