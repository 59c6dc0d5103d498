// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * What the routers do. Hosts roam, with and without withdrawals; there are anycast, multihoming,
 * retries, and lookups of absent hosts.
 */
#include "incidents/network.h"

#define RESTS_SECONDS 150 /* A host stays so long, so that roaming is no flapping. */
#define REGISTER_RECORDS 20
#define RETRIES 3 /* Every other router on UDP tries so often again. */
#define RETRY_SECONDS 3

static struct record record_at(__u32 router, __u32 host)
{
	return (struct record){ host, 0xc6120000 + (host == MULTIHOMED ? 4 : router) };
}

static bool announce(struct network *n, __u32 router, __u32 server, const struct record *records,
		     size_t count)
{
	struct edge *r = &n->routers[router];
	struct tie *tie = &r->ties[server];

	if (r->is_off || !count)
		return true;
	for (size_t i = 0; i < count; i++) {
		r->announced_at[records[i].host] = n->now;
		if (tie->is_open && tie->queued < HOSTS)
			tie->queue[tie->queued++] = records[i];
	}
	return is_on_tcp(router) || send_register(n, router, server, records, count);
}

static bool stands_alone(const struct edge *r, __u32 host)
{
	return host == FOREIGN || (host == r->refused && (r->ties[0].refusal == IGNORES ||
							  r->ties[1].refusal == IGNORES));
}

static bool announce_together(struct network *n, __u32 router, __u32 server)
{
	const struct edge *r = &n->routers[router];
	struct record records[REGISTER_RECORDS];
	size_t count = 0;

	for (__u32 host = 0; host < HOSTS; host++) {
		if (!r->has[host] || stands_alone(r, host))
			continue;
		if (count == REGISTER_RECORDS) {
			announce(n, router, server, records, count);
			count = 0;
		}
		records[count++] = record_at(router, host);
	}
	return announce(n, router, server, records, count);
}

void router_announce_all(struct network *n, __u32 router, __u32 server)
{
	struct edge *r = &n->routers[router];
	const __u32 alone[] = { FOREIGN, r->refused };

	r->ties[server].retries = announce_together(n, router, server) || router % 4 ? 0 : RETRIES;
	r->ties[server].retries_at = n->now + RETRY_SECONDS;
	for (size_t i = 0; i < ARRAY_SIZE(alone); i++) {
		const struct record record = record_at(router, alone[i]);

		if (r->has[alone[i]] && stands_alone(r, alone[i]))
			announce(n, router, server, &record, 1);
	}
}

void router_gain(struct network *n, __u32 router, __u32 host)
{
	const struct record record = record_at(router, host);

	n->routers[router].has[host] = true;
	for (__u32 server = 0; server < SERVERS; server++)
		announce(n, router, server, &record, 1);
}

void router_lose(struct network *n, __u32 router, __u32 host, bool withdraws)
{
	n->routers[router].has[host] = false;
	for (__u32 server = 0; (withdraws || is_on_tcp(router)) && server < SERVERS; server++)
		announce(n, router, server, &(struct record){ host, 0 }, 1);
}

/* The first hosts stay at home, so that no router is left without any. */
static void roam(struct network *n)
{
	const __u32 host = CROWD + roll(&n->dice, ROAMERS - CROWD), to = roll(&n->dice, CROWD),
		    from = n->roamers[host];

	if (to == from || n->now < n->moved_at[host] + RESTS_SECONDS)
		return;
	n->moved_at[host] = n->now;
	n->roamers[host] = to;
	router_gain(n, to, host);
	router_lose(n, from, host, roll(&n->dice, 2));
}

/* A router that gets no answer asks the other server. */
static void look_up(struct network *n)
{
	const __u32 router = roll(&n->dice, ROUTERS), server = roll(&n->dice, SERVERS),
		    host = roll(&n->dice, 4) ? roll(&n->dice, ROAMERS) : ABSENT;

	if (!n->routers[router].is_off && !send_request(n, router, server, host, TRUTH))
		send_request(n, router, !server, host, TRUTH);
}

static void step_udp(struct network *n, __u32 router, __u32 server)
{
	struct tie *tie = &n->routers[router].ties[server];

	if (n->now == FIRST_SECOND || n->now % 60 == 2 * router) {
		router_announce_all(n, router, server);
	} else if (tie->retries && n->now >= tie->retries_at) {
		tie->retries = announce_together(n, router, server) ? 0 : tie->retries - 1;
		tie->retries_at = n->now + RETRY_SECONDS;
	}
}

void network_play_second(struct network *n)
{
	if (n->now > FIRST_SECOND && !roll(&n->dice, 20))
		roam(n);
	for (__u32 router = 0; router < ROUTERS; router++)
		for (__u32 server = 0; server < SERVERS; server++)
			(is_on_tcp(router) ? session_step : step_udp)(n, router, server);
	if (!roll(&n->dice, 4))
		look_up(n);
}

void network_start(struct network *n)
{
	n->now = FIRST_SECOND;
	n->now_ns = FIRST_SECOND * NSEC_PER_SEC;
	n->border = 8 + roll(&n->dice, 2);
	n->routers[n->border].has[DEFAULT_ROUTE] = true;
	n->routers[4].has[MULTIHOMED] = n->routers[6].has[MULTIHOMED] = true;
	for (__u32 host = 0; host < ROAMERS; host++) {
		n->roamers[host] = host % CROWD;
		n->routers[host % CROWD].has[host] = true;
	}
	for (__u32 router = 0; router < ROUTERS; router++) {
		struct edge *r = &n->routers[router];

		r->device.address = router_address(router);
		r->refused = ABSENT;
		r->has[ANYCAST] = router < 4;
		for (__u32 i = 0; router >= CROWD && i < HOME_HOSTS; i++)
			r->has[own_host(router, i)] = true;
	}
}
