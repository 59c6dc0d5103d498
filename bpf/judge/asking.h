/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Decides which outgoing datagrams are this host's own Map-Requests. Any service answers to port
 * 4342 if a stranger asks it from there, so the port and the first four bits prove nothing.
 */
#ifndef LCAF_BPF_JUDGE_ASKING_H
#define LCAF_BPF_JUDGE_ASKING_H

#include "judge/arrivals.h"
#include "judge/judge.h"
#include "judge/subscriptions.h"
#include "parser/frame.h"
#include "tcp/segment.h"

/* Linux accepts no path MTU below 552, so no stranger can make it send a fragment this short. */
#define SHORT_FRAGMENT 512

/* After a request whose nonce is not known, every nonce counts as sent for as long as it would. */
static __always_inline void request_missed(void)
{
	__u64 *egress = classifier_work->egress;

	egress[EGRESS_LENIENT_UNTIL] = egress[EGRESS_MISSED_UNTIL] = precise_now() + NONCE_KEPT_NS;
	COUNT_ACTIVITY(requests_missed);
}

/* A LISP stack sends from port 4342 or from an ephemeral one; DNS and NTP answer from their own. */
static __always_inline bool is_from_service(const struct walk *w)
{
	return be16(frame_at(w, w->found.payload_at)) < FIRST_EPHEMERAL_PORT;
}

/* The parser reads only the type of a fragment, so this looks at the AFI of its source EID. */
static __always_inline bool starts_like_request(const struct walk *w)
{
	const __u32 afi = peek16(w, w->found.message_at + MESSAGE_HEADER, w->found.message_end);

	return afi <= AFI_IPV6 || afi == AFI_LCAF || afi == AFI_MAC || afi == AFI_NAME ||
	       afi == AFI_MAC48 || afi == PAST_END;
}

/*
 * Of a datagram with the type and the nonce of a request. A real one may break our profile and
 * still be answered, so a fault does not count against it if anything else shows that it is LISP.
 */
static __always_inline bool is_real_request(const struct walk *w)
{
	if (w->found.ecms || is_from_server(w))
		return true;
	if (!(message_flags(w) & RECORD_COUNT))
		return false;
	return w->found.partial ? starts_like_request(w) : !w->found.fault || w->request.by_itr;
}

static __always_inline bool asks_ddt_node(const struct walk *w)
{
	return w->found.ecms && be32(frame_at(w, w->found.payload_at) + UDP_HEADER) & ECM_FOR_DDT;
}

/*
 * Returns whether the request to a DDT node is on behalf of an ITR. The walk down the tree outlasts
 * the memory of the ITR's request, so its nonce is also kept as one that was borrowed.
 */
GLOBAL(bool expect_referral(const struct walk *w, __u64 now, bool has_arrived))
{
	struct lisp_ip node __aligned8;

	if (!w)
		return false;
	now = ddt_clock(now);
	if (!has_arrived && !nonce_is_kept(nonce_hash(w), now))
		return false;
	destination_of(w, &node);
	nonce_remember(nonce_hash(w), now, NONCE_OF_DDT);
	nonce_remember(referral_hash(message_nonce(w), &node), now, NONCE_OF_DDT);
	return true;
}

/* Of a request that subscribes, or of a Map-Notify-Ack, which may be of a subscription. */
GLOBAL(int expect_publications(const struct walk *w))
{
	struct lisp_ip server __aligned8;
	__u64 nonce;

	if (!w)
		return 0;
	nonce = bpf_be64_to_cpu(message_nonce(w));
	destination_of(w, &server);
	if (w->found.message != MSG_MAP_REQUEST && !is_subscribed(ANY_PUBLISHER, nonce))
		return 0;
	subscription_keep(hash_address(server.bytes), nonce);
	subscription_keep(ANY_PUBLISHER, nonce);
	return 0;
}

/* A request that this host routes may be a container's, but its sender has chosen the nonce. */
GLOBAL(int request_remember(const struct message *m))
{
	const __u64 now = precise_now();
	enum arrival_match match;
	bool is_sent_on;
	__u64 hash;

	if (!m)
		return 0;
	hash = nonce_hash(&m->walk);
	match = arrival_find(&m->walk, now);
	/* This host's own request can come back to it, and then be sent again. */
	is_sent_on = match == ARRIVAL_SAME && !nonce_is_kept(hash, now);
	if ((asks_ddt_node(&m->walk) && !m->routed && expect_referral(&m->walk, now, is_sent_on)) ||
	    is_sent_on)
		return 0;
	if (m->walk.found.ecms && message_flags(&m->walk) & REQUEST_HAS_IDS && !m->routed)
		expect_publications(&m->walk);
	return nonce_remember(hash, now,
			      m->routed || match == ARRIVAL_SAME_NONCE ? NONCE_FOREIGN : NONCE_OWN);
}

/* Of an outgoing datagram that has been read. */
GLOBAL(int expect_answers(const struct message *m))
{
	const struct walk *w;

	if (!m || is_from_service(&m->walk))
		return 0;
	w = &m->walk;
	if (w->found.message == MSG_MAP_REQUEST && has_nonce(w)) {
		if (is_real_request(w))
			request_remember(m);
	} else if (w->found.message == MSG_MAP_NOTIFY_ACK && has_nonce(w) && !m->routed) {
		expect_publications(w);
	} else if ((w->found.message == MSG_MAP_REQUEST || type_hidden(&w->found)) &&
		   w->found.partial && m->frame_len < SHORT_FRAGMENT && !m->routed) {
		request_missed();
	}
	return 0;
}

#endif
