/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Questions to a Map-Server and its answers, from a few words. */
#ifndef LCAF_SELFTESTS_LIB_EXCHANGES_H
#define LCAF_SELFTESTS_LIB_EXCHANGES_H

#include "lib/packet.h"

/*
 * WHAT,ROUTER,NONCE,EID[+EID...][,SERVER], in instance 100. An address N is 192.0.2.N, an EID N is
 * 198.51.100.N/32, and the server is the receiver of packet.h unless it is given.
 *
 *   from the router: register, withdraw, unasked (no M bit), request, smr, probe,
 *     subscribe, notify-ack
 *   from the server: notify, reply, negative, referral; and to 192.0.2.200, forward, ddt
 *   in one TCP session, which syn starts: registration, withdrawal, ack, reject
 *
 * Returns NOTHING for any other WHAT.
 */
struct bytes exchange_frame(const char *spec);

/* The same without its Ethernet, IP and UDP headers. */
struct bytes exchange_payload(const char *spec);

#endif
