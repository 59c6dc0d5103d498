// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/routers.h"

struct counting {
	struct routers *routers;
	struct routers evicted; /* one for each row, unsorted */
	__u64 now_ns;
};

/* A router starts with its sender. */
static int compare_senders(const void *a, const void *b)
{
	return ip_compare(a, b);
}

static int take_router(const struct table_entry *entry, void *context)
{
	*vector_add(&((struct routers *)context)->list) =
		(struct router){ entry->sender, entry->router };
	return 0;
}

int routers_read(struct routers *routers, const struct maps *maps)
{
	int err;

	routers->list.count = 0;
	err = table_survey(maps, TABLE_ROUTER, take_router, routers, &routers->usage);
	vector_sort(&routers->list, compare_senders);
	return err;
}

struct router *routers_find(const struct routers *routers, const struct lisp_ip *sender)
{
	return routers->list.count ? bsearch(sender, routers->list.at, routers->list.count,
					     sizeof(struct router), compare_senders) :
				     NULL;
}

static int count_row(const struct table_entry *entry, void *context)
{
	struct counting *c = context;
	struct router *router = routers_find(c->routers, &entry->registration.sender);
	const enum lcaf_state state = row_state(&entry->row, c->now_ns);

	if (state == STATE_NEW || state >= STATE_COUNT)
		return 0;
	if (!router) {
		router = vector_add(&c->evicted.list);
		router->sender = entry->registration.sender;
		router->seen.first_ns = entry->row.first_ns;
		router->seen.last_ns = entry->row.last_ns;
	}
	router->rows[state]++;
	return 0;
}

static void merge(struct router *into, const struct router *other)
{
	for (size_t state = 0; state < STATE_COUNT; state++)
		into->rows[state] += other->rows[state];
	if (other->seen.first_ns < into->seen.first_ns)
		into->seen.first_ns = other->seen.first_ns;
	if (other->seen.last_ns > into->seen.last_ns)
		into->seen.last_ns = other->seen.last_ns;
}

int routers_count_rows(struct routers *routers, const struct maps *maps, __u64 now_ns)
{
	struct counting c = { .routers = routers, .now_ns = now_ns };
	const int err = table_survey(maps, TABLE_REGISTRY, count_row, &c, &routers->registry_usage);

	vector_sort(&c.evicted.list, compare_senders);
	for (size_t i = 0; i < c.evicted.list.count; i++) {
		const struct router *one = &c.evicted.list.at[i];

		if (i && !compare_senders(one - 1, one))
			merge(&routers->list.at[routers->list.count - 1], one);
		else
			*vector_add(&routers->list) = *one;
	}
	vector_sort(&routers->list, compare_senders);
	free(c.evicted.list.at);
	return err;
}

__u64 router_messages(const struct router *router)
{
	__u64 sum = 0;

	for (size_t i = 0; i < ARRAY_SIZE(router->seen.messages); i++)
		sum += router->seen.messages[i];
	return sum;
}
