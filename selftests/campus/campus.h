/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A campus: edges and a wireless controller, two Map-Servers, and hosts. Time goes by seconds. */
#ifndef LCAF_CAMPUS_CAMPUS_H
#define LCAF_CAMPUS_CAMPUS_H

#include "lib/dice.h"
#include "util/text.h"
#include "util/vector.h"

#define FIRST_SECOND 1000
#define SERVERS 2
#define CONTROLLER 0 /* the router that holds all wireless hosts */
#define NOWHERE (~0U)
#define DUE 5	     /* the seconds in which an answer is */
#define LIFETIME 180 /* of a UDP Register, and of a session's registrations after its end */

/* A router's connection to one server. */
struct link {
	__u32 session; /* its number in the model while it is established, or 0 */
	__u32 connected_at, connects_at;
	bool greeted; /* it has sent all its registrations */
	__u16 port;
	__u32 router_seq, server_seq;
};

struct device {
	struct lisp_ip address;
	bool on_udp;
	bool wrong_key; /* so no server answers its Registers */
	__u32 down_until;
	struct link links[SERVERS];
	VECTOR(__u32) hosts;
	bool lossy;	     /* the mirror loses some of its bytes for good */
	__u32 lost[SERVERS]; /* the session of which it has, or 0 */
	__u32 excused_until; /* the rows of a session that has been reset may still be wrong */
};

struct host {
	__u32 router; /* or NOWHERE */
	__u32 place;  /* in its router's list */
	__u32 locator;
	__u32 asked_at; /* when it was last looked up */
};

struct campus {
	__u64 dice;
	__u32 now;
	__u32 router_count, host_count;
	struct device *routers;
	struct host *hosts;
	__u32 hangs_until[SERVERS]; /* it answers nothing, and then restarts */
	__u64 nonce;
	bool without_nonces; /* every Map-Register has nonce 0 */
	bool on_server; /* what the servers send is outgoing, and no mirror changes the order */
	struct model *model;
	struct ledger *ledger;
	struct mirror *mirror;
};

static inline bool host_is_wireless(__u32 host)
{
	return host % 5 == 4;
}

static inline bool server_hangs(const struct campus *c, __u32 server)
{
	return c->now < c->hangs_until[server];
}

/* The show sets this, so that it has a few incidents where the tests have hundreds. */
extern bool campus_is_calm;

/* Some are missing from the second server's configuration, and some from both. */
static inline bool server_rejects(__u32 server, __u32 host)
{
	return campus_is_calm ? server && host % 700 == 30 : host % (server ? 17 : 51) == 3;
}

#endif
