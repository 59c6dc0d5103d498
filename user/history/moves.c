// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "history/moves.h"

#include <string.h>

#include "abi/server_id.h"
#include "registry/rows.h"

#define JITTER_NS (15 * NSEC_PER_SEC) /* A refresh may come so much early or late. */
#define SAME_REGISTER_NS (NSEC_PER_SEC / 2)

/* Its key is a row's without the sender. */
struct eid {
	struct lisp_ip holder; /* The router that has claimed it last. */
	struct lisp_ip before; /* The one that had it until then. */
	__s64 claimed_us, late_us, changed_us;
	__u32 live;
	bool is_shared; /* Several routers have stayed with it. */
};

struct holder {
	struct locator_set locators;
	size_t left_in; /* The number of the open move away from it, from 1 on, or 0. */
	bool is_live, has_withdrawn;
};

void moves_open(struct moves *moves)
{
	*moves = (struct moves){
		.eids = { "eids", BPF_MAP_TYPE_HASH, sizeof(struct lcaf_registry_key),
			  sizeof(struct eid), MAP_UNBOUNDED },
		.holders = { "holders", BPF_MAP_TYPE_HASH, sizeof(struct lcaf_registry_key),
			     sizeof(struct holder), MAP_UNBOUNDED },
	};
}

void moves_close(struct moves *moves)
{
	memory_map_empty(&moves->eids);
	memory_map_empty(&moves->holders);
	free(moves->list.at);
	moves_open(moves);
}

bool is_comeback(__u64 interval_ns)
{
	return interval_ns > SAME_REGISTER_NS &&
	       (interval_ns < REFRESH_NS - JITTER_NS ||
		(interval_ns + JITTER_NS) % REFRESH_NS > 2 * JITTER_NS);
}

static struct lcaf_registry_key key_with(const struct lcaf_registry_key *row,
					 const struct lisp_ip *sender)
{
	struct lcaf_registry_key key = *row;

	key.sender = sender ? *sender : (struct lisp_ip){ .afi = AFI_NONE };
	return key;
}

static struct eid *eid_of(struct moves *moves, const struct line *line)
{
	const struct lcaf_registry_key key = key_with(&line->entry.registration, NULL);
	struct eid *eid;

	map_insert(&moves->eids, &key, &(struct eid){ .live = 0 });
	eid = map_lookup(&moves->eids, &key);
	eid->changed_us = line->time_us;
	return eid;
}

static struct holder *holder_at(struct moves *moves, const struct line *line,
				const struct lisp_ip *router)
{
	const struct lcaf_registry_key key = key_with(&line->entry.registration, router);

	return router->afi ? map_lookup(&moves->holders, &key) : NULL;
}

static struct holder *holder_set(struct moves *moves, struct eid *eid, const struct line *line,
				 bool is_live)
{
	const struct lcaf_registry_key *key = &line->entry.registration;
	struct holder *holder;

	map_insert(&moves->holders, key, &(struct holder){ .is_live = false });
	holder = map_lookup(&moves->holders, key);
	eid->live += (__u32)is_live - holder->is_live;
	eid->is_shared &= eid->live >= 2;
	holder->locators = locators_of(&line->entry.row);
	holder->is_live = is_live;
	holder->has_withdrawn = line->kind == LINE_WITHDRAWAL;
	return holder;
}

/* Returns the open move away from @holder, which is no longer open after this, or NULL. */
static struct move *settle(struct moves *moves, struct holder *holder, enum move_proof proof)
{
	struct move *move = holder && holder->left_in > moves->forgotten ?
				    &moves->list.at[holder->left_in - moves->forgotten - 1] :
				    NULL;

	if (!move)
		return NULL;
	holder->left_in = 0;
	move->proof = proof;
	return move;
}

static void add_move(struct moves *moves, const struct line *line, const struct eid *eid,
		     struct holder *left)
{
	struct move *move = vector_add(&moves->list);

	*move = (struct move){ eid->claimed_us, key_with(&line->entry.registration, &eid->holder),
			       eid->before, left && left->is_live ? MOVE_OPEN : MOVE_PROVED,
			       left && left->has_withdrawn };
	if (move->proof == MOVE_OPEN)
		left->left_in = moves->forgotten + moves->list.count;
}

/* A router that was not known to have the EID turns out to have lost it to the first that was. */
static void take_unknown(struct moves *moves, struct eid *eid, const struct line *line)
{
	const struct lisp_ip *router = &line->entry.registration.sender;
	const struct holder *last = holder_at(moves, line, &eid->holder);
	const struct locator_set locators = locators_of(&line->entry.row);

	if (holder_at(moves, line, router) || !last || !last->is_live || eid->before.afi ||
	    !eid->claimed_us || line->time_us > eid->claimed_us + MOVE_PROVED_US ||
	    locators_meet(&locators, &last->locators))
		return;
	eid->before = *router;
	add_move(moves, line, eid, NULL);
	moves->list.at[moves->list.count - 1].is_withdrawn = line->kind == LINE_WITHDRAWAL;
}

static void claim(struct moves *moves, struct eid *eid, const struct line *line, bool comes_back)
{
	const struct lisp_ip *router = &line->entry.registration.sender;
	struct holder *last = holder_at(moves, line, &eid->holder),
		      *own = holder_at(moves, line, router);
	const __u32 others = eid->live - (own && own->is_live);
	const bool stays = ip_equals(&eid->holder, router);

	eid->is_shared |= others >= 2 && line->time_us > eid->claimed_us + MOVE_PROVED_US;
	/* Among three routers, an early Register may as well be anycast that is starting up. */
	if (eid->is_shared || !comes_back || others < 2)
		settle(moves, own, eid->is_shared ? MOVE_REFUTED : MOVE_PROVED);
	own = holder_set(moves, eid, line, true);
	eid->claimed_us = line->time_us;
	if (stays)
		return;
	eid->before = eid->holder;
	eid->holder = *router;
	if (!eid->before.afi || eid->is_shared ||
	    (last && last->is_live && locators_meet(&last->locators, &own->locators)))
		return;
	add_move(moves, line, eid, last);
	moves->list.at[moves->list.count - 1].is_comeback = comes_back && others < 2;
}

/* What a server has refused has not moved. If the one before has stayed, it is the holder again. */
static void take_end(struct moves *moves, struct eid *eid, const struct line *line)
{
	struct holder *own = holder_set(moves, eid, line, false),
		      *before = holder_at(moves, line, &eid->before);
	struct move *move = settle(moves, own, MOVE_PROVED);

	if (move && line->time_us > move->time_us + MOVE_PROVED_US)
		move->proof = MOVE_REFUTED;
	else if (move)
		move->is_withdrawn = line->kind == LINE_WITHDRAWAL;
	if (!eid->holder.afi)
		eid->holder = line->entry.registration.sender;
	if (!ip_equals(&eid->holder, &line->entry.registration.sender) || !before ||
	    !before->is_live ||
	    (line->kind != LINE_REFUSAL && line->time_us <= eid->claimed_us + MOVE_PROVED_US))
		return;
	settle(moves, before, MOVE_REFUTED);
	eid->holder = eid->before;
}

void moves_take_start(struct moves *moves, const struct line *line)
{
	struct eid *eid = line->kind == LINE_GAP ? NULL : eid_of(moves, line);
	const bool is_live = leaves_live(line->kind);

	if (!eid)
		return;
	if (!eid->holder.afi || (is_live && !eid->live) ||
	    ((is_live || !eid->live) && line->time_us > eid->claimed_us)) {
		eid->holder = eid->before = line->entry.registration.sender;
		eid->claimed_us = line->time_us;
	}
	holder_set(moves, eid, line, is_live);
}

void moves_take_line(struct moves *moves, const struct line *line)
{
	struct eid *eid = line->kind == LINE_GAP ? NULL : eid_of(moves, line);

	if (line->kind == LINE_ARRIVAL) {
		claim(moves, eid, line, false);
	} else if (line->kind == LINE_LOCATORS) {
		holder_set(moves, eid, line, true);
	} else if (eid) {
		if (line->kind != LINE_REFUSAL)
			take_unknown(moves, eid, line);
		take_end(moves, eid, line);
	}
}

void moves_take_comeback(struct moves *moves, const struct line *line)
{
	struct eid *eid = eid_of(moves, line);

	take_unknown(moves, eid, line);
	claim(moves, eid, line, true);
}

void moves_take_late(struct moves *moves, const struct line *line, __u64 interval_ns)
{
	if (interval_ns > REFRESH_NS + JITTER_NS)
		eid_of(moves, line)->late_us = line->time_us;
}

__s64 moves_last_claim_us(struct moves *moves, const struct lcaf_registry_key *row)
{
	const struct lcaf_registry_key key = key_with(row, NULL);
	const struct eid *eid = map_lookup(&moves->eids, &key);

	return !eid ? 0 : eid->claimed_us > eid->late_us ? eid->claimed_us : eid->late_us;
}

struct forgetting {
	struct moves *moves;
	__s64 before_us;
};

static int forget_eid(const void *key, const void *value, void *context)
{
	const struct forgetting *f = context;

	if (((const struct eid *)value)->changed_us < f->before_us)
		map_delete(&f->moves->eids, key);
	return 0;
}

/* A holder stays for as long as its EID does, which counts it. */
static int forget_holder(const void *row, const void *value, void *context)
{
	const struct forgetting *f = context;
	const struct lcaf_registry_key key = key_with(row, NULL);

	if (!map_lookup(&f->moves->eids, &key))
		map_delete(&f->moves->holders, row);
	return 0;
}

void moves_forget(struct moves *moves, __s64 before_us)
{
	size_t old = 0;

	memory_map_each(&moves->eids, forget_eid, &(struct forgetting){ moves, before_us });
	memory_map_each(&moves->holders, forget_holder, &(struct forgetting){ moves, before_us });
	while (old < moves->list.count && moves->list.at[old].time_us < before_us)
		old++;
	if (old)
		memmove(moves->list.at, moves->list.at + old,
			(moves->list.count - old) * sizeof(*moves->list.at));
	moves->list.count -= old;
	moves->forgotten += old;
}
