// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "traffic/framings.h"

#include "base/target.h"
#include "lib/dice.h"
#include "lib/samples.h"

#define V6 "2001:db8::1"
#define PICK(v, ...) \
	((const __u32[]){ __VA_ARGS__ }[roll(&(v)->dice, ARRAY_SIZE(((__u32[]){ __VA_ARGS__ })))])

struct variant {
	__u64 dice;
	__u32 number, fragment_id, tags, protocol;
	void (*visit)(struct bytes frame, void *context);
	void *context;
};

/* An IP payload, and the protocol that announces it. */
struct payload {
	__u32 protocol;
	struct bytes bytes;
};

/* Linux strips priority tags, those of VLAN 0, however many there are. */
static void send_packet(struct variant *v, struct bytes packet)
{
	struct bytes frame = cat(ethernet(packet), zeros(PICK(v, 0, 0, 0, 0, 0, 0, 9, 9300)));

	for (__u32 i = 0; i < v->tags; i++)
		frame = patch(tagged(PICK(v, 0x8100, 0x88a8), frame), 14, u16(0));
	v->visit(frame, v->context);
}

static struct bytes registration(struct variant *v, const char *sender)
{
	const struct bytes m = patch(sample_register(0, 1, 1), 4, cat(u32(0), u32(v->number)));
	const __u32 auth = PICK(v, 20, 20, 20, 9080, 9100, 9120, 9140);
	struct bytes message = cat(head(m, 12), authentication(auth), tail(m, 36)), datagram;

	if (v->protocol == 6)
		return tcp((struct tcp_header){ .router = sender, .options = PICK(v, 0, 12, 40) },
			   framed(17, 0, message));
	for (__u32 ecms = PICK(v, 0, 0, 0, 0, 1, 2, 3); ecms; ecms--)
		message = ecm(message);
	datagram = udp(sender, PICK(v, 50000, 4342, 4341, 0), 4342, message);
	if (!roll(&v->dice, 16))
		datagram = patch(datagram, 4, u32(0)); /* no length, and no checksum */
	return cat(datagram, zeros(PICK(v, 0, 0, 0, 5)));
}

/* Where the first fragment ends, or 0 for none: mostly around the ports and the message type. */
static size_t fragment_size(struct variant *v, size_t udp_at, size_t size)
{
	const size_t at = PICK(v, 0, 0, 0, 0, 0, 8, (__u32)udp_at, (__u32)udp_at + 8,
			       (__u32)udp_at + 16, 8 * roll(&v->dice, size / 8));

	return at < size ? at : 0;
}

static void send_ipv4(struct variant *v)
{
	const struct bytes options = repeat(u8(1), 4 * PICK(v, 0, 0, 1, 10));
	const struct bytes whole = registration(v, SENDER);
	const size_t first = fragment_size(v, 0, whole.size);
	const struct bytes decoy = repeat(u8(0x10), PICK(v, 0, 0, 1, 7));

	if (first)
		send_packet(v, ipv4_packet(SENDER, v->fragment_id << 16 | 0x2000, v->protocol,
					   options, cat(head(whole, first), decoy)));
	send_packet(v, ipv4_packet(SENDER, v->fragment_id << 16 | (__u32)first / 8, v->protocol,
				   options, tail(whole, first)));
}

/* Puts a Routing or a Destination Options header of @size bytes in front. */
static struct payload extend(struct variant *v, struct payload inner, size_t size)
{
	const struct bytes start = cat(u8(inner.protocol), u8((__u32)size / 8 - 1));

	if (size == 8 && roll(&v->dice, 2))
		return (struct payload){ 60, cat(start, hex("0104 00000000"), inner.bytes) };
	return (struct payload){ 43, cat(start, u8(0xfd), zeros(size - 3), inner.bytes) };
}

static struct payload extend_at_random(struct variant *v, struct payload p)
{
	size_t bytes = roll(&v->dice, 4) ? 0 : 9120 + 8 * roll(&v->dice, 8);

	for (__u32 count = bytes ? 0 : PICK(v, 0, 0, 1, 5, 6, 7, 31, 32, 33); count; count--)
		p = extend(v, p, 8);
	for (size_t size; bytes; bytes -= size) {
		size = bytes > 2048 ? 2048 : bytes;
		p = extend(v, p, size);
	}
	return p;
}

static void send_extended(struct variant *v, struct payload p)
{
	struct bytes packet;

	if (!roll(&v->dice, 4))
		p = (struct payload){ 0, cat(u8(p.protocol), hex("00 0104 00000000"), p.bytes) };
	packet = ip_packet(V6, p.protocol, p.bytes);
	send_packet(v, roll(&v->dice, 8) ? packet : patch(packet, 4, u16(0)));
}

static struct payload fragment_of(const struct variant *v, __u32 protocol, size_t offset_and_more,
				  struct bytes part)
{
	return (struct payload){ 44, cat(u8(protocol), u8(0), u16((__u32)offset_and_more),
					 u32(v->fragment_id), part) };
}

static void send_ipv6(struct variant *v)
{
	const struct bytes datagram = registration(v, V6);
	const struct payload p = extend_at_random(v, (struct payload){ v->protocol, datagram });
	const size_t first = fragment_size(v, p.bytes.size - datagram.size, p.bytes.size);

	if (!first) {
		send_extended(v, roll(&v->dice, 8) ? p : fragment_of(v, p.protocol, 0, p.bytes));
		return;
	}
	send_extended(v, fragment_of(v, p.protocol, 1, head(p.bytes, first)));
	/* Only the first fragment's Next Header counts. */
	send_extended(v, fragment_of(v, PICK(v, p.protocol, 6 + 17 - v->protocol), first,
				     tail(p.bytes, first)));
}

void framings_play(__u32 count, bool tcp, void (*visit)(struct bytes frame, void *context),
		   void *context)
{
	const __u32 first_id = (__u32)strtoul(getenv("FIRST_FRAGMENT_ID") ?: "0", NULL, 10);
	struct variant v = {
		.dice = dice_seed(), .protocol = tcp ? 6 : 17, .visit = visit, .context = context
	};

	for (v.number = 1; v.number <= count; v.number++) {
		v.fragment_id = first_id + v.number;
		v.tags = PICK(&v, 0, 0, 0, 1, 2, 3, 8, 9);
		if (roll(&v.dice, 3))
			send_ipv6(&v);
		else
			send_ipv4(&v);
		packets_free();
	}
}
