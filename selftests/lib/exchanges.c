// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "lib/exchanges.h"

#include <stdlib.h>
#include <string.h>

#include "util/text.h"

#define RECORDS_MAX 8
#define ETR "192.0.2.200"

struct words {
	const char *what;
	struct text router, server;
	__u32 nonce;
	struct bytes eids[RECORDS_MAX + 1];
	__u32 mask_lens[RECORDS_MAX];
};

static struct text address_of(const char *word)
{
	return text_format(strpbrk(word, ".:") ? "%s" : "192.0.2.%s", word);
}

static void read_eids(struct words *w, char *list)
{
	for (size_t i = 0; i < RECORDS_MAX && list; i++) {
		char *length = strsep(&list, "+");
		const char *eid = strsep(&length, "/");
		__u8 bytes[6];

		w->mask_lens[i] = length ? (__u32)strtoul(length, NULL, 10) : 32;
		if (parse_mac(eid, bytes))
			w->eids[i] = iid(100, cat(u16(6), raw(bytes, sizeof(bytes))));
		else
			w->eids[i] =
				iid(100,
				    ip(text_format(strpbrk(eid, ".:") ? "%s" : "198.51.100.%s", eid)
					       .s));
	}
}

static bool is(const struct words *w, const char *what)
{
	return !strcmp(w->what, what);
}

static struct bytes with_records(const struct words *w, __u32 word, struct bytes preamble)
{
	struct bytes records[RECORDS_MAX + 1] = { { NULL, 0 } };

	for (size_t i = 0; w->eids[i].at; i++) {
		records[i] = word >> 28 == 1 ? query(w->eids[i], w->mask_lens[i]) :
			     is(w, "negative") ?
					       negative_record(w->eids[i], w->mask_lens[i]) :
					       record(w->eids[i], w->mask_lens[i], ip(w->router.s));
		if (!strncmp(w->what, "withdraw", strlen("withdraw")))
			records[i] = patch(records[i], 0, u32(0));
	}
	return patch(message_of_records(word, preamble, records), 4, cat(u32(0), u32(w->nonce)));
}

/* No checksum is mended, so no socket gets it. */
static struct bytes between(const char *from, const char *to, struct bytes message)
{
	const struct bytes frame = ethernet(datagram(from, 4342, 4342, message)),
			   address = tail(ip(to), 2);

	return patch(frame, address.size == 4 ? 14 + 16 : 14 + 24, address);
}

static struct bytes over_udp(const struct words *w)
{
	const struct bytes asker = cat(none(), ip(w->router.s));
	const char *router = w->router.s, *server = w->server.s;

	if (is(w, "register") || is(w, "withdraw") || is(w, "unasked"))
		return between(router, server,
			       with_records(w, is(w, "unasked") ? 0x30000000 : 0x30000100,
					    authentication(20)));
	if (is(w, "request") || is(w, "smr"))
		return between(router, server,
			       ecm(with_records(w, is(w, "smr") ? 0x11000000 : 0x10000000, asker)));
	if (is(w, "subscribe"))
		return between(router, server,
			       ecm(cat(patch(with_records(w, 0x10100000, asker), 12 + asker.size,
					     u8(0x80)),
				       zeros(24))));
	if (is(w, "notify-ack"))
		return between(router, server, with_records(w, 0x50000000, authentication(20)));
	if (is(w, "probe"))
		return between(router, server, with_records(w, 0x12000000, asker));
	if (is(w, "forward") || is(w, "ddt"))
		return between(server, ETR,
			       flagged(ecm(with_records(w, 0x10000000, asker)),
				       is(w, "ddt") ? 0x04000000 : 0));
	if (is(w, "notify"))
		return between(server, router, with_records(w, 0x40000000, authentication(20)));
	if (is(w, "reply") || is(w, "negative") || is(w, "referral"))
		return between(
			server, router,
			with_records(w, is(w, "referral") ? 0x60000000 : 0x20000000, NOTHING));
	return NOTHING;
}

static struct bytes over_tcp(const struct words *w)
{
	static __u32 next[2];
	const bool from_server = is(w, "ack") || is(w, "reject");
	struct bytes data = NOTHING, frame;

	if (is(w, "syn"))
		next[0] = next[1] = 1000;
	else if (is(w, "registration") || is(w, "withdrawal"))
		data = framed(17, 0, with_records(w, 0x30000100, authentication(20)));
	else if (is(w, "ack"))
		data = framed(18, 0, cat(u8(w->mask_lens[0]), w->eids[0]));
	else if (is(w, "reject"))
		data = framed(19, 0, cat(u8(1), u16(0), u8(w->mask_lens[0]), w->eids[0]));
	else
		return NOTHING;
	frame = segment(data, next[from_server], data.size ? ACK : SYN, from_server, w->router.s);
	next[from_server] += data.size ? (__u32)data.size : 1;
	return patch(frame, frame.size - data.size - 20 + 8, u32(next[!from_server]));
}

struct bytes exchange_frame(const char *spec)
{
	struct text copy = text_format("%s", spec);
	char *rest = copy.s;
	struct words w = { strsep(&rest, ",") };
	const char *router = strsep(&rest, ","), *nonce = strsep(&rest, ",");
	struct bytes frame;

	if (!router || strpbrk(w.what, ".:") || is(&w, "tcp"))
		return NOTHING;
	w.router = address_of(router);
	w.nonce = nonce ? (__u32)strtoul(nonce, NULL, 10) : 0;
	read_eids(&w, strsep(&rest, ","));
	w.server = address_of(rest ?: strchr(router, ':') ? RECEIVER_IPV6 : RECEIVER_IPV4);
	frame = over_tcp(&w);
	return frame.size ? frame : over_udp(&w);
}

struct bytes exchange_payload(const char *spec)
{
	const struct bytes frame = exchange_frame(spec);

	return frame.size ? tail(frame, frame.at[12] == 0x86 ? 14 + 40 + 8 : 14 + 20 + 8) : frame;
}
