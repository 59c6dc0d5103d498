/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A network of two Map-Servers and their routers, which goes by seconds. Each device has switches
 * for what may be wrong with it, and each link has notes of what the wire has shown.
 */
#ifndef LCAF_INCIDENTS_NETWORK_H
#define LCAF_INCIDENTS_NETWORK_H

#include "campus/wire.h"
#include "lib/engine.h"

#define ROUTERS 28 /* The even ones are on UDP, and the odd ones on TCP. */
#define CROWD 12   /* Hosts roam among the first so many, and causes strike the others. */
#define ROAMERS 48
#define ANYCAST ROAMERS		 /* Routers 0 to 3 all have this host. */
#define MULTIHOMED (ROAMERS + 1) /* Routers 4 and 6 have this one, with one locator. */
#define ABSENT (ROAMERS + 2)
#define DEFAULT_ROUTE (ROAMERS + 3)
#define FOREIGN (ROAMERS + 4) /* The policy lets nobody register this one. */
#define OWN_HOSTS 25	      /* Each router outside the crowd has so many to itself, */
#define HOME_HOSTS 3	      /* and has the first so many from the start. */
#define HOSTS (100 + (ROUTERS - CROWD) * OWN_HOSTS)
#define SEGMENT_RECORDS 16

enum refusal {
	TAKES,
	REJECTS, /* Over UDP, the Map-Notify leaves the record out. */
	IGNORES,
};

enum blocking {
	PASSES,
	RESETS,
	SWALLOWS,
};

/* What one side has sent, and the other has not acknowledged. */
struct unacked {
	__u8 bytes[WIRE_FRAME_MAX];
	size_t size;
	bool is_servers;
	__u32 sent_at, repeated_at, repeats, timeout;
};

struct wire_notes {
	__u32 forsaken_at; /* The first question that a server which is down has not answered. */
	__u32 ignored, first_ignored_at, second_ignored_at; /* Registers in a row. */
	__u32 first_refused_at, refused_at; /* These are of the host in `refusal`. */
	bool is_rejected;		    /* Its last Registration was, for its key. */
	__u32 registered_at;
	__u32 syns, third_syn_at, ended_at, opened_at[3];
	bool has_blind_spot;
};

/* A router's dealings with one server. */
struct tie {
	bool has_wrong_key;
	enum refusal refusal; /* It is of the router's `refused` host. */
	enum blocking syns;
	bool loses_next;	    /* The mirror loses the next segment for good. */
	bool is_narrow;		    /* The path takes no large segment. */
	bool is_open, is_forgotten; /* The latter is a session that the server has lost. */
	__u16 port;
	__u32 router_seq, server_seq, connects_at, retries, retries_at;
	struct record queue[HOSTS];
	size_t queued, in_flight;
	struct unacked unacked;
	struct wire_notes wire;
};

struct edge {
	struct device device;
	bool has[HOSTS];
	__u32 announced_at[HOSTS];
	__u32 refused; /* It has a Register of its own if a server ignores it. */
	bool is_off;
	bool is_cut; /* The mirror cuts its datagrams short. */
	__u32 cut_at, dropped_at;
	struct tie ties[SERVERS];
};

struct map_server {
	enum blocking outage; /* A dead host swallows, and one without the process resets. */
	__u32 holds_until[HOSTS][ROUTERS];
	/* These are of its IPv4 and its IPv6 address. */
	__u32 answered_at[2];
	__u32 back_at[2]; /* The first answer after an outage, which is ~0 until then. */
};

enum lie {
	TRUTH,
	DENIAL,
	OTHER_PREFIX,
};

struct network {
	struct engine engine;
	struct edge routers[ROUTERS];
	struct map_server servers[SERVERS];
	__u32 roamers[ROAMERS], moved_at[ROAMERS];
	__u32 border; /* It has the default route. */
	__u64 dice, nonce, now_ns;
	__u32 now;
	bool is_lossy; /* The mirror loses one frame in 100. */
	bool is_mirror_off;
	__u32 mirrored_at;
};

static inline bool is_on_tcp(__u32 router)
{
	return router % 2;
}

static inline bool is_on_ipv6(__u32 router)
{
	return router_address(router).afi == AFI_IPV6;
}

/* Returns the number that campus/wire.h has for the host. */
static inline __u32 wire_host(__u32 host)
{
	return host == DEFAULT_ROUTE ? WIRE_DEFAULT_ROUTE :
	       host == FOREIGN	     ? WIRE_FOREIGN_HOST :
				       host;
}

static inline __u32 own_host(__u32 router, __u32 index)
{
	return 100 + (router - CROWD) * OWN_HOSTS + index;
}

/* routers.c: what the routers do, when nothing is wrong and when they are told to. */
void network_start(struct network *n);
void network_play_second(struct network *n);
void router_gain(struct network *n, __u32 router, __u32 host);
void router_lose(struct network *n, __u32 router, __u32 host, bool withdraws);
void router_announce_all(struct network *n, __u32 router, __u32 server);

/* servers.c: what a server makes of a record, and its notes. */
enum refusal server_take(struct network *n, __u32 router, __u32 server, struct record record);
void server_restart(struct network *n, __u32 server);
void note_answer(struct network *n, __u32 router, __u32 server);
void note_no_answer(struct network *n, __u32 router, __u32 server);

/* datagrams.c: the exchanges over UDP. These return whether there was an answer. */
bool send_register(struct network *n, __u32 router, __u32 server, const struct record *records,
		   size_t count);
bool send_request(struct network *n, __u32 router, __u32 server, __u32 host, enum lie lie);
void send_forged_register(struct network *n, __u32 stranger);
/* Returns whether the classifier has let the frame pass. */
bool mirror_frame(struct network *n, const __u8 *frame, size_t size, bool is_cut);

/* sessions.c: the sessions over TCP. */
void session_step(struct network *n, __u32 router, __u32 server);
void session_reset(struct network *n, __u32 router, __u32 server, bool by_server);
/* Sends bytes that get no answer but TCP's, unless others are still under way. */
void session_send(struct network *n, __u32 router, __u32 server, bool from_server, const __u8 *data,
		  size_t size);

#endif
