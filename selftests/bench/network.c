// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "bench/network.h"

#include <err.h>
#include <string.h>

#include "util/text.h"

#define INSTANCE 100
#define HOSTS_EACH (NETWORK_HOSTS / NETWORK_ROUTERS)
#define RECORDS_MAX 10
#define FIRST_PORT 50000
#define FIRST_SEQ 1000

/* Where the next frame goes, and between whom it is. */
struct writer {
	struct network *network;
	struct fed_frame *frame;
	struct lookups *lookups;
	__u32 router, server;
};

/* SplitMix64. */
static __u64 draw(struct network *n)
{
	__u64 z = (++n->draws * 2 + n->part) * 0x9e3779b97f4a7c15ULL;

	z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9ULL;
	z = (z ^ z >> 27) * 0x94d049bb133111ebULL;
	return z ^ z >> 31;
}

static __u32 draw_below(struct network *n, __u32 limit)
{
	return (__u32)(draw(n) % limit);
}

static struct text router_name(__u32 router)
{
	return text_format("198.18.0.%u", 1 + router);
}

static struct text server_name(__u32 server)
{
	return text_format("192.0.2.%u", 251 + server);
}

static struct bytes host_address(__u32 host)
{
	if (host % 3 == 0)
		return ipv4_number(0x0a000000 + host);
	return host % 3 == 1 ? cat(mac("0200"), u32(host)) :
			       cat(u16(2), hex("20010db8"), zeros(8), u32(host));
}

static __u32 host_bits(__u32 host)
{
	return host % 3 == 0 ? 32 : host % 3 == 1 ? 48 : 128;
}

static struct bytes host_eid(__u32 host)
{
	return iid(INSTANCE, host_address(host));
}

static struct bytes host_record(__u32 host, __u32 router)
{
	return record(host_eid(host), host_bits(host), ip(router_name(router).s));
}

static struct lisp_ip ip_of(struct text name)
{
	struct lisp_ip address = { .afi = AFI_IPV4 };

	memcpy(address.bytes, ip(name.s).at + 2, 4);
	return address;
}

static struct lcaf_registry_key row_key(__u32 host, __u32 router)
{
	const struct bytes address = host_address(host);
	struct lcaf_registry_key key = { INSTANCE, 32, (__u8)(host % 3 == 1 ? 0 : host_bits(host)),
					 .eid = { (enum lisp_afi)address.at[1],
						  (__u16)(address.size - 2) },
					 .sender = ip_of(router_name(router)) };

	memcpy(key.eid.bytes, address.at + 2, address.size - 2);
	return key;
}

/* These note a lookup for the frame that is put next. */
static void want(struct writer *w, struct lookup lookup)
{
	if (w->lookups)
		w->lookups->at[w->lookups->count++] = lookup;
}

static void want_sender(struct writer *w, bool from_server)
{
	want(w, (struct lookup){ .key.router = ip_of(from_server ? server_name(w->server) :
								   router_name(w->router)),
				 IN_ROUTER });
}

static void want_entry(struct writer *w, __u32 host)
{
	const struct lcaf_registry_key key = row_key(host, 0);

	want(w, (struct lookup){ .key.iid = { INSTANCE, 32, key.mask_len, .address = key.eid },
				 IN_IID });
}

static void want_row(struct writer *w, __u32 host)
{
	want(w, (struct lookup){ .key.registry = row_key(host, w->router), IN_REGISTRY });
}

static void want_lookup(struct writer *w, __u32 host)
{
	const struct lcaf_registry_key key = row_key(host, 0);
	__u64 words[offsetof(struct lcaf_registry_key, sender) / sizeof(__u64)], hash = 0;

	memcpy(words, &key, sizeof(words));
	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		hash = hash_word(hash, words[i]);
	want(w, (struct lookup){ .key.lookup = hash_word(hash, 0), IN_LOOKUP });
}

static void want_session(struct writer *w)
{
	struct lookup lookup = { .key.session = { ip_of(router_name(w->router)),
						  .port = (__u16)(FIRST_PORT + w->server) },
				 IN_SESSION };

	memcpy(&lookup.key.session.server, ip_of(server_name(w->server)).bytes, 4);
	want(w, lookup);
}

/* The classifier reads no checksum, so none is mended. */
static void put(struct writer *w, bool from_server, struct bytes frame)
{
	const struct bytes router = tail(ip(router_name(w->router).s), 2),
			   server = tail(ip(server_name(w->server).s), 2);

	if (frame.size > sizeof(w->frame->bytes))
		errx(1, "a frame of %zu bytes does not fit", frame.size);
	frame = patch(frame, 14 + 12, from_server ? cat(server, router) : cat(router, server));
	w->frame->size = (__u32)frame.size;
	memcpy(w->frame++->bytes, frame.at, frame.size);
	if (w->lookups)
		w->lookups->at[w->lookups->count - 1].ends_frame = true;
}

static void put_datagram(struct writer *w, bool from_server, struct bytes message)
{
	want_sender(w, from_server);
	put(w, from_server, ethernet(datagram(SENDER, 4342, 4342, message)));
}

static void put_segment(struct writer *w, bool from_server, struct bytes message)
{
	__u32 *sent = w->network->sent[w->router][w->server];
	const struct bytes frame = segment(message, FIRST_SEQ + sent[from_server], ACK, from_server,
					   .port = FIRST_PORT + w->server);

	want_session(w);
	put(w, from_server, patch(frame, 14 + 20 + 8, u32(FIRST_SEQ + sent[!from_server])));
	sent[from_server] += (__u32)message.size;
}

static struct bytes with_nonce(struct bytes message, __u64 nonce)
{
	return patch(message, 4, raw(&nonce, sizeof(nonce)));
}

static void pick_ends(struct writer *w)
{
	struct network *n = w->network;

	w->router = draw_below(n, NETWORK_ROUTERS / n->parts) * n->parts + n->part;
	w->server = draw_below(n, NETWORK_SERVERS);
}

static void put_register(struct writer *w, __u32 count)
{
	const __u32 first =
		w->router * HOSTS_EACH + draw_below(w->network, HOSTS_EACH / count) * count;
	const __u64 nonce = draw(w->network);
	struct bytes records[RECORDS_MAX + 1] = { { NULL, 0 } };

	for (__u32 i = 0; i < count; i++)
		records[i] = host_record(first + i, w->router);
	for (__u32 answer = 0; answer < 2; answer++) {
		for (__u32 i = 0; i < count; i++) {
			want_entry(w, first + i);
			want_row(w, first + i);
		}
		put_datagram(w, answer,
			     with_nonce(message_of_records(answer ? 0x40000000 : 0x30000100,
							   authentication(20), records),
					nonce));
	}
}

static void put_request(struct writer *w)
{
	const __u32 host = draw_below(w->network, NETWORK_HOSTS);
	const __u64 nonce = draw(w->network);

	want_lookup(w, host);
	put_datagram(w, false,
		     ecm(with_nonce(map_request(none(), ip(router_name(w->router).s),
						query(host_eid(host), host_bits(host))),
				    nonce)));
	want_lookup(w, host);
	want_entry(w, host);
	put_datagram(w, true, with_nonce(map_reply(host_record(host, host / HOSTS_EACH)), nonce));
}

static void put_registration(struct writer *w, __u32 host, bool withdraws)
{
	const struct bytes one = host_record(host, w->router);

	for (w->server = 0; w->server < NETWORK_SERVERS; w->server++) {
		want_sender(w, false);
		want_entry(w, host);
		want_row(w, host);
		put_segment(w, false,
			    framed(17, 0,
				   flagged(map_register(withdraws ? patch(one, 0, u32(0)) : one),
					   0x100)));
		want_row(w, host);
		put_segment(w, true, framed(18, 0, cat(u8(host_bits(host)), host_eid(host))));
	}
}

/* The new router tells both servers, and then the old one withdraws it from both. */
static void put_move(struct writer *w)
{
	struct network *n = w->network;
	const __u32 host = draw_below(n, NETWORK_HOSTS);
	const __u32 left = (host / HOSTS_EACH + n->moves[host]) % NETWORK_ROUTERS;

	n->moves[host] += 1 + draw_below(n, NETWORK_ROUTERS - 1);
	w->router = (host / HOSTS_EACH + n->moves[host]) % NETWORK_ROUTERS;
	put_registration(w, host, false);
	w->router = left;
	put_registration(w, host, true);
}

void network_fill(struct network *network, struct fed_frame *frames, struct lookups *lookups,
		  size_t count)
{
	struct writer w = { network, frames, lookups };

	if (lookups)
		lookups->count = lookups->next = 0;
	while (w.frame < frames + count) {
		pick_ends(&w);
		if (network->stream == STREAM_OF_MOVES)
			put_move(&w);
		else if (network->stream == STREAM_OF_REQUESTS)
			put_request(&w);
		else
			put_register(&w, network->stream == STREAM_OF_ONE_RECORD ? 1 : RECORDS_MAX);
		packets_free();
	}
}
