/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Finds the moves of EIDs in the changes of their rows. Some stacks send no withdrawal, so when a
 * second router registers an EID, only time tells a move from a duplicate or from anycast: a router
 * that the host has left lets its row expire, or registers it again long before a refresh is due.
 */
#ifndef LCAF_HISTORY_MOVES_H
#define LCAF_HISTORY_MOVES_H

#include "history/line.h"
#include "util/memory_map.h"

/* A router that still has its row so long after a move has refreshed it, and was not left. */
#define MOVE_PROVED_US (REGISTRATION_LIFETIME_US + 5 * USEC_PER_SEC)

enum move_proof {
	MOVE_OPEN, /* The router that it has left still has its row. */
	MOVE_PROVED,
	MOVE_REFUTED,
};

struct move {
	__s64 time_us;
	struct lcaf_registry_key key; /* That of the row that it goes to. */
	struct lisp_ip from;
	enum move_proof proof;
	bool is_withdrawn; /* The router that it has left has said so. */
	bool is_comeback;  /* It goes to a router that still had its row. */
};

/* The caller reads @list, which is in the order in which they were found. */
struct moves {
	VECTOR(struct move) list;
	size_t forgotten; /* So many came before those. */
	struct memory_map eids, holders;
};

void moves_open(struct moves *moves);
void moves_close(struct moves *moves);

/* Whether a Register that follows another router's, so long after its own last, is no refresh. */
bool is_comeback(__u64 interval_ns);

/* Takes a row as it was before the first line. */
void moves_take_start(struct moves *moves, const struct line *line);

/* These take the lines, and those Registers, in their order. */
void moves_take_line(struct moves *moves, const struct line *line);
void moves_take_comeback(struct moves *moves, const struct line *line);

/* Takes such a Register that is no comeback. If a refresh was left out, it may be one all the same.
 */
void moves_take_late(struct moves *moves, const struct line *line, __u64 interval_ns);

/* Whether it stands at @now_us. One that is still open does. */
static inline bool move_stands(const struct move *move, __s64 now_us)
{
	return move->proof == MOVE_PROVED ||
	       (move->proof == MOVE_OPEN && now_us <= move->time_us + MOVE_PROVED_US);
}

/* Returns when a router last arrived at, or may have come back to, the EID of @row, or 0. */
__s64 moves_last_claim_us(struct moves *moves, const struct lcaf_registry_key *row);

/* Frees what it knows of the time before @before_us. */
void moves_forget(struct moves *moves, __s64 before_us);

#endif
