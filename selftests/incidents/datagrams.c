// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The exchanges over UDP, and the mirror, which shows one in ten out of order or twice. */
#include "incidents/network.h"

#define CUT_SIZE 100

bool mirror_frame(struct network *n, const __u8 *frame, size_t size, bool is_cut)
{
	n->now_ns += 100 * NSEC_PER_USEC;
	if (n->is_mirror_off || (n->is_lossy && !roll(&n->dice, 100)))
		return true;
	n->mirrored_at = n->now;
	return engine_run(&n->engine, (struct bytes){ frame, is_cut ? CUT_SIZE : size },
			  &(struct lcaf_dry_run){ n->now_ns, .snapped = is_cut }) == XDP_PASS;
}

static bool send_datagram(struct network *n, __u32 router, __u32 server, bool from_server,
			  const struct message *message)
{
	struct edge *r = &n->routers[router];
	__u8 frame[WIRE_FRAME_MAX];
	const size_t size = wire_datagram(frame, &r->device, server, from_server, message);

	if (r->is_cut && size > CUT_SIZE)
		r->cut_at = n->now;
	return mirror_frame(n, frame, size, r->is_cut && size > CUT_SIZE);
}

static bool exchange(struct network *n, __u32 router, __u32 server, const struct message *question,
		     const struct message *answer)
{
	const __u32 chance = roll(&n->dice, 20);

	if (answer->size && chance == 0)
		send_datagram(n, router, server, true, answer);
	if (!send_datagram(n, router, server, false, question))
		n->routers[router].dropped_at = n->now;
	if (chance == 1)
		send_datagram(n, router, server, false, question);
	if (answer->size && chance != 0)
		send_datagram(n, router, server, true, answer);
	(answer->size ? note_answer : note_no_answer)(n, router, server);
	return answer->size;
}

static void note_ignored(struct wire_notes *wire, __u32 now)
{
	if (++wire->ignored == 1)
		wire->first_ignored_at = now;
	else if (wire->ignored == 2)
		wire->second_ignored_at = now;
}

bool send_register(struct network *n, __u32 router, __u32 server, const struct record *records,
		   size_t count)
{
	struct tie *tie = &n->routers[router].ties[server];
	const bool is_read = !n->servers[server].outage && records[0].host != FOREIGN;
	struct record asked[HOSTS], taken[HOSTS];
	struct message question, answer = { 0 };
	size_t taken_count = 0;

	for (size_t i = 0; i < count; i++) {
		asked[i] = (struct record){ wire_host(records[i].host), records[i].locator };
		if (is_read && server_take(n, router, server, records[i]) == TAKES)
			taken[taken_count++] = asked[i];
	}
	wire_register(&question, ++n->nonce, asked, count);
	if (taken_count) {
		wire_notify(&answer, n->nonce, taken, taken_count);
		tie->wire.ignored = 0;
	} else if (is_read && tie->has_wrong_key) {
		note_ignored(&tie->wire, n->now);
	}
	tie->wire.registered_at = n->now;
	return exchange(n, router, server, &question, &answer);
}

bool send_request(struct network *n, __u32 router, __u32 server, __u32 host, enum lie lie)
{
	const struct map_server *s = &n->servers[server];
	struct record record = { host + (lie == OTHER_PREFIX ? 5 : 0), 0 };
	struct message question, answer = { 0 };

	for (__u32 holder = 0; lie != DENIAL && holder < ROUTERS; holder++)
		if (s->holds_until[host][holder] > n->now)
			record.locator = 0xc6120000 + holder;
	wire_request(&question, ++n->nonce, &n->routers[router].device.address, host);
	if (!s->outage)
		wire_reply(&answer, n->nonce, record);
	return exchange(n, router, server, &question, &answer);
}

void send_forged_register(struct network *n, __u32 stranger)
{
	const struct device device = { router_address(1000 + stranger) };
	__u8 frame[WIRE_FRAME_MAX];
	struct message message;

	wire_register(&message, ++n->nonce, &(struct record){ 5 * (1000 + stranger), 0xc6130000 },
		      1);
	mirror_frame(n, frame, wire_datagram(frame, &device, 0, false, &message), false);
}
