// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "capture/hex.h"

#include <string.h>

#include "capture/hex_dump.h"
#include "capture/link.h"
#include "capture/reading.h"
#include "capture/unwrap.h"
#include "util/log.h"

#define MESSAGE_MAX (65535 - IPV4_HEADER - TCP_HEADER)
#define SPARE_BYTES_MAX 32 /* Ethernet pads the shortest IP packet with 26 */

/* How well the bytes parse in one way. */
enum merit {
	MERIT_NONE,
	MERIT_FAULTY_MESSAGE, /* any bytes are that */
	MERIT_ODD,     /* a message with bytes to spare, or a fault behind doubtful headers */
	MERIT_HEADERS, /* they are sound, whatever they carry */
	MERIT_MESSAGE,
	MERIT_FRAME, /* sound headers and a sound message */
};

struct form {
	const char *name;
	enum link_type link;
	__u32 protocol; /* of the headers that are made up for a bare message */
};

static const struct form forms[] = {
	{ "an IP packet", LINK_RAW },
	{ "an Ethernet frame", LINK_ETHERNET },
	{ "a Linux cooked frame", LINK_COOKED },
	{ "a Linux cooked frame, version 2", LINK_COOKED_2 },
	{ "a Cisco HDLC frame", LINK_CISCO_HDLC },
	{ "a PPP frame", LINK_PPP },
	{ "a control message", LINK_ETHERNET, PROTO_UDP },
	{ "messages of a TCP session", LINK_ETHERNET, PROTO_TCP },
};

struct way {
	const struct spelt *packet;
	const struct form *form;
	bool swapped;
	enum merit merit;
};

struct guesser {
	struct reading reading;
	__u32 seq;	  /* of the next made-up TCP segment */
	enum merit found; /* of the last message met */
	struct frame_buffer given, ethernet;
};

/* From and to 0.0.0.0, port 4342. */
static void make_up_headers(struct frame *frame, struct frame_buffer *buffer, __u32 protocol,
			    __u32 seq)
{
	const __u32 header = protocol == PROTO_UDP ? UDP_HEADER : TCP_HEADER,
		    size = min_u32(frame->len, MESSAGE_MAX);
	__u8 *ip = buffer->bytes + ETHER_HEADER, *ports = ip + IPV4_HEADER;

	memset(buffer->bytes, 0, ETHER_HEADER + IPV4_HEADER + header);
	memcpy(ports + header, frame->bytes, size);
	put16(ip - 2, ETHER_IPV4);
	ip[0] = 0x45;
	put16(ip + 2, IPV4_HEADER + header + size);
	ip[9] = (__u8)protocol;
	put16(ports, LISP_CONTROL_PORT);
	put16(ports + 2, LISP_CONTROL_PORT);
	if (protocol == PROTO_UDP) {
		put16(ports + 4, UDP_HEADER + size);
		put16(ports + 6, 0xffff); /* not the sender's zero */
	} else {
		*(wire32 *)(ports + 4) = bpf_htonl(seq);
		ports[12] = TCP_HEADER << 2;
	}
	*frame = (struct frame){ buffer->bytes,
				 .shift = -(__s32)(ETHER_HEADER + IPV4_HEADER + header),
				 .bare = true };
	frame->len = frame->wire_len = ETHER_HEADER + IPV4_HEADER + header + size;
}

static struct frame frame_of(struct guesser *g, const struct way *way)
{
	const struct spelt *p = way->packet;
	const __u32 size = (__u32)p->bytes.count;
	struct frame frame = { g->given.bytes, size - p->padding, size - p->padding };

	for (__u32 i = 0; i < size; i++)
		g->given.bytes[i] = p->bytes.at[way->swapped ? swapped_index(i, p->word, size) : i];
	if (way->form->protocol)
		make_up_headers(&frame, &g->ethernet, way->form->protocol, g->seq);
	else
		link_to_ethernet(&frame, &g->ethernet, way->form->link);
	return frame;
}

static int rate_message(struct analysis *a, const struct frame *frame, void *context)
{
	const struct walk_result *found = &a->walk.found;
	struct guesser *g = context;

	if (found->fault && a->framed_at)
		g->found = MERIT_HEADERS; /* its length and end marker hold */
	else if (found->fault)
		g->found = a->bare ? MERIT_FAULTY_MESSAGE : MERIT_ODD;
	else if (!a->bare)
		g->found = MERIT_FRAME;
	else
		g->found =
			found->notes & BIT(NOTE_TRAILING_BYTES) || found->message == MSG_EXTENSION ?
				MERIT_ODD :
				MERIT_MESSAGE;
	return 0;
}

/*
 * A Map-Notify starts with 4 and a Map-Referral with 6, so a bare IP packet must nearly fit.
 * Routers print a byte or a word too many.
 */
static bool has_sound_headers(const struct frame *frame, const struct form *form)
{
	const struct packet p = packet_read(frame, false);

	if (form->protocol)
		return false;
	if (!p.payload_at)
		return form->link == LINK_ETHERNET && ether_type_is_known(p.ether_type);
	return form->link != LINK_RAW ||
	       (p.end <= frame->len && frame->len - p.end <= SPARE_BYTES_MAX &&
		frame_u16(frame, p.at + (p.ether_type == ETHER_IPV4 ? 2 : 4)));
}

static enum merit merit_of(struct guesser *g, const struct way *way)
{
	const struct frame frame = frame_of(g, way);

	g->found = MERIT_NONE;
	reading_take(&frame, &g->reading);
	reading_end(&g->reading);
	return g->found < MERIT_HEADERS && has_sound_headers(&frame, way->form) ? MERIT_HEADERS :
										  g->found;
}

/* hexdump, od -x and xxd -e print words in the order of the host. Among equals, the first way wins.
 */
static struct way best_way(struct guesser *g, const struct spelt *packet)
{
	const size_t orders = may_be_swapped(packet->word) ? 2 : 1;
	struct way best = { packet, forms };

	for (size_t i = 0; i < orders * ARRAY_SIZE(forms) && best.merit < MERIT_FRAME; i++) {
		struct way way = { packet, &forms[i % ARRAY_SIZE(forms)], i >= ARRAY_SIZE(forms) };

		way.merit = merit_of(g, &way);
		if (way.merit > best.merit && (!way.swapped || way.merit >= MERIT_HEADERS))
			best = way;
	}
	return best;
}

static const struct spelling *choose(struct guesser *g, const struct spelling *dump,
				     const struct spelling *digits)
{
	const bool is_dump = dump->packets.count && !*dump->error.s;
	enum merit as_digits;

	if (digits->has_repeats && !dump->certain)
		return digits;
	if (*digits->error.s || (is_dump && dump->certain))
		return dump->packets.count ? dump : digits;
	as_digits = best_way(g, digits->packets.at).merit;
	if (!is_dump)
		return dump->certain && as_digits < MERIT_HEADERS ? dump : digits;
	return dump->packets.count == 1 && best_way(g, dump->packets.at).merit > as_digits ? dump :
											     digits;
}

static bool has_whole_packets(struct guesser *g, const struct spelling *s)
{
	for (size_t i = 0; i < s->packets.count; i++) {
		const struct way way = best_way(g, &s->packets.at[i]);

		if (!way.form->protocol && way.merit >= MERIT_HEADERS)
			return true;
	}
	return false;
}

/* Among whole packets, what is none of them is no faulty bare message either. */
static int visit_all(struct guesser *g, const struct spelling *s, bool is_dump, frame_fn *visit,
		     void *context)
{
	const bool whole = s->packets.count > 1 && has_whole_packets(g, s);
	struct way said = { .form = forms };
	bool has_said = false;
	int err = 0;

	for (__u32 i = 0; !err && i < s->packets.count; i++) {
		const struct way way = best_way(g, &s->packets.at[i]);
		struct frame frame = frame_of(g, &way);

		frame.number = i + 1;
		if (whole && way.form->protocol && way.merit < MERIT_HEADERS) {
			frame_give_up(&frame, "an unknown form in the dump");
			err = visit(&frame, context);
			continue;
		}
		if (!has_said || way.form != said.form || way.swapped != said.swapped)
			log_info("--hex: read as %s%s%s%s", way.form->name,
				 is_dump ? ", in a dump with offsets" : "",
				 way.swapped ? ", in little-endian words" : "",
				 way.merit < MERIT_HEADERS ?
					 "; no other way to read it parses better" :
					 "");
		said = way;
		has_said = true;
		if (way.form->protocol == PROTO_TCP)
			g->seq += frame.len + (__u32)frame.shift;
		err = visit(&frame, context);
	}
	return err;
}

int capture_hex(const char *text, const struct policy *policy, frame_fn *visit, void *context)
{
	struct spelling dump = { .certain = false }, digits = { .certain = false };
	struct guesser *g = zalloc(1, sizeof(*g));
	const struct spelling *chosen;
	int err;

	reading_start(&g->reading, policy, rate_message, g);
	spell_dump(&dump, text);
	spell_digits(&digits, text);
	chosen = choose(g, &dump, &digits);
	err = *chosen->error.s ? failure(EINVAL, "--hex: %s", chosen->error.s) :
				 visit_all(g, chosen, chosen == &dump, visit, context);
	spelling_free(&dump);
	spelling_free(&digits);
	free(g);
	return err;
}
