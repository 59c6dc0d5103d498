// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "maps/pairs.h"

#include <errno.h>
#include <sys/mman.h>

#include "abi/answers.h"
#include "maps/table.h"
#include "util/vector.h"

#define PAIRS_BYTES (PAIRS_MAX * sizeof(struct lcaf_pair))
#define FORMER_ASKER_BITS 24 /* A key of lcaf_answered has a hash of the router, below a slot. */

struct former_walk {
	const struct maps *maps;
	lcaf_pair_fn *visit;
	void *context;
	struct lcaf_server servers[SERVERS_MAX];
};

static int visit_former_router(const struct table_entry *entry, void *context)
{
	const struct former_walk *walk = context;
	const __u32 asker = (__u32)(hash_address(entry->sender.bytes) >> (64 - FORMER_ASKER_BITS));
	int err = 0;

	for (__u32 slot = 0; !err && slot < SERVERS_MAX; slot++) {
		const struct lcaf_server *server = &walk->servers[slot];
		struct lcaf_pair pair = { entry->sender, server->address, server->first_ns };
		__u32 kinds;

		if (!server->last_answer_ns ||
		    !maps_find(walk->maps, FORMER_ANSWERED,
			       &(__u32){ slot << FORMER_ASKER_BITS | asker }, &kinds))
			continue;
		pair.registers.answered_ns =
			kinds & BIT(QUESTION_REGISTER) ? server->last_answer_ns : 0;
		pair.requests.answered_ns =
			kinds & BIT(QUESTION_REQUEST) ? server->last_answer_ns : 0;
		err = walk->visit(&pair, walk->context);
	}
	return err;
}

static int former_each(const struct maps *maps, lcaf_pair_fn *visit, void *context)
{
	struct former_walk *walk;
	int err;

	if (!maps_have(maps, FORMER_ANSWERED))
		return 0;
	walk = zalloc(1, sizeof(*walk));
	walk->maps = maps;
	walk->visit = visit;
	walk->context = context;
	for (__u32 slot = 0; slot < SERVERS_MAX; slot++)
		maps_read_element(maps, MAP_SERVERS, slot, &walk->servers[slot]);
	err = table_each(maps, TABLE_ROUTER, visit_former_router, walk);
	free(walk);
	return err;
}

static struct lcaf_pair *slots_open(const struct maps *maps)
{
	void *slots;

	if (maps->memory[MAP_PAIRS])
		return lookup_index(maps->memory[MAP_PAIRS], 0);
	slots = mmap(NULL, PAIRS_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, maps->fd[MAP_PAIRS], 0);
	return must(slots == MAP_FAILED ? NULL : slots);
}

static void slots_close(const struct maps *maps, struct lcaf_pair *slots)
{
	if (!maps->memory[MAP_PAIRS])
		munmap(slots, PAIRS_BYTES);
}

int pairs_each(const struct maps *maps, lcaf_pair_fn *visit, void *context)
{
	struct lcaf_pair *slots;
	int err = 0;

	if (!maps_have(maps, MAP_PAIRS))
		return former_each(maps, visit, context);
	slots = slots_open(maps);
	for (size_t slot = 0; !err && slot < PAIRS_MAX; slot++)
		if (slots[slot].router.afi)
			err = visit(&slots[slot], context);
	slots_close(maps, slots);
	return err;
}

static int add_pair(struct lcaf_pair *pair, void *context)
{
	const __u64 hash = pair_hash(&pair->router, &pair->server);

	for (__u32 probe = 0; probe < PAIR_PROBES; probe++) {
		struct lcaf_pair *slot = (struct lcaf_pair *)context + pair_slot(hash, probe);

		if (pair_is(slot, &pair->router, &pair->server))
			break;
		if (__sync_bool_compare_and_swap(&slot->first_ns, 0, pair->first_ns)) {
			*slot = *pair;
			break;
		}
	}
	return 0;
}

int pairs_inherit(const struct maps *maps)
{
	struct lcaf_pair *slots = slots_open(maps);
	const int err = former_each(maps, add_pair, slots);

	slots_close(maps, slots);
	return err;
}
