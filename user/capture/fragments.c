// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "capture/fragments.h"

#include <string.h>

#include "util/vector.h"

#define PAYLOAD_MAX (65535 - IPV4_HEADER)
#define UNIT 8
#define PATIENCE_NS (30 * NSEC_PER_SEC) /* as in Linux */

struct datagram_key {
	__u8 addresses[32];
	__u32 id;
	__u16 ether_type, protocol;
};

enum datagram_state {
	DATAGRAM_NONE,
	DATAGRAM_DONE, /* kept so that a mirror's second copy of the last fragment starts nothing */
	DATAGRAM_SPOILT, /* kept to swallow its other fragments */
	DATAGRAM_OPEN,
};

struct datagram {
	struct datagram_key key;
	enum datagram_state state;
	__u64 since_ns;
	__u32 number;	   /* of the frame that started it */
	__u32 count, held; /* fragments, and their bytes */
	__u32 reach, size; /* the furthest byte so far; and the end, or 0 until the last has come */
	__u32 last_offset;
	struct frame first; /* its bytes are a copy, or NULL */
	struct route route;
	struct pieces {
		bool filled[PAYLOAD_MAX / UNIT + 1];
		__u8 headers[PACKET_HEADERS_MAX];
		__u8 payload[PAYLOAD_MAX];
	} * pieces;
	__u8 *copy;
};

struct fragments {
	lost_fn *lost;
	void *context;
	__u64 next_expiry_ns;
	struct datagram datagrams[DATAGRAMS_MAX];
};

struct fragments *fragments_new(lost_fn *lost, void *context)
{
	struct fragments *f = zalloc(1, sizeof(*f));

	f->lost = lost;
	f->context = context;
	return f;
}

static void give_up(struct fragments *f, struct datagram *d, enum fragments_end end)
{
	if (d->state == DATAGRAM_OPEN)
		f->lost(end, d->first.bytes ? &d->first : NULL, &d->route, f->context);
	d->state = end == FRAGMENTS_OVERLAP ? DATAGRAM_SPOILT : DATAGRAM_NONE;
}

static int compare_numbers(const void *a, const void *b)
{
	return ORDER(((const struct datagram *)a)->number, ((const struct datagram *)b)->number);
}

void fragments_free(struct fragments *f)
{
	if (!f)
		return;
	qsort(f->datagrams, DATAGRAMS_MAX, sizeof(f->datagrams[0]), compare_numbers);
	for (struct datagram *d = f->datagrams; d < f->datagrams + DATAGRAMS_MAX; d++) {
		give_up(f, d, FRAGMENTS_MISSING);
		free(d->pieces);
		free(d->copy);
	}
	free(f);
}

void fragments_expire(struct fragments *f, __u64 now_ns)
{
	if (!f || now_ns < f->next_expiry_ns)
		return;
	f->next_expiry_ns = now_ns + NSEC_PER_SEC;
	for (struct datagram *d = f->datagrams; d < f->datagrams + DATAGRAMS_MAX; d++)
		if (now_ns > d->since_ns + PATIENCE_NS)
			give_up(f, d, FRAGMENTS_MISSING);
}

static void start(struct datagram *d, struct datagram_key key, const struct frame *frame)
{
	struct pieces *pieces = d->pieces ? d->pieces : zalloc(1, sizeof(*pieces));

	memset(pieces->filled, 0, sizeof(pieces->filled));
	*d = (struct datagram){ key,	       DATAGRAM_OPEN,	 frame->time_ns,
				frame->number, .pieces = pieces, .copy = d->copy };
}

static struct datagram *find(struct fragments *f, const struct frame *frame, const struct packet *p)
{
	const bool ipv4 = p->ether_type == ETHER_IPV4;
	struct datagram_key key = { .id = p->fragment_id,
				    (__u16)p->ether_type,
				    ipv4 ? (__u16)p->protocol : 0 };
	struct datagram *oldest = f->datagrams;

	memcpy(key.addresses, frame->bytes + p->at + (ipv4 ? 12 : 8), ipv4 ? 8 : 32);
	for (struct datagram *d = f->datagrams; d < f->datagrams + DATAGRAMS_MAX; d++) {
		if (d->state && !memcmp(&d->key, &key, sizeof(key)))
			return d;
		if ((d->state == DATAGRAM_OPEN) != (oldest->state == DATAGRAM_OPEN) ?
			    d->state != DATAGRAM_OPEN :
			    d->number < oldest->number)
			oldest = d;
	}
	give_up(f, oldest, FRAGMENTS_MISSING);
	start(oldest, key, frame);
	return oldest;
}

static __u32 units_filled(const struct datagram *d, __u32 at, __u32 end)
{
	__u32 count = 0;

	for (__u32 unit = at / UNIT; unit * UNIT < end; unit++)
		count += d->pieces->filled[unit];
	return count;
}

static bool is_repeat(const struct datagram *d, const __u8 *bytes, __u32 at, __u32 size)
{
	return at + size <= d->reach &&
	       units_filled(d, at, at + size) == (size + UNIT - 1) / UNIT &&
	       !memcmp(d->pieces->payload + at, bytes, size);
}

static bool fits(const struct datagram *d, const struct packet *p, __u32 end)
{
	if (end > PAYLOAD_MAX || (d->size && end > d->size))
		return false;
	return !units_filled(d, p->fragment_offset, end) &&
	       (p->more_fragments || (end >= d->reach && !d->size));
}

static void keep_first(struct datagram *d, const struct frame *frame, const struct route *route)
{
	d->copy = memcpy(must(realloc(d->copy, frame->len)), frame->bytes, frame->len);
	d->first = *frame;
	d->first.bytes = d->copy;
	d->route = *route;
}

static void complete(struct datagram *d, struct frame *frame, struct route *route)
{
	const struct packet first = packet_read(&d->first, false);
	const __u32 headers = packet_write_headers(d->pieces->headers + PACKET_HEADERS_MAX,
						   &d->first, &first, d->size);

	frame->bytes = d->pieces->headers + PACKET_HEADERS_MAX - headers;
	frame->len = frame->wire_len = headers + d->size;
	frame->shift = 0;
	route->fragments = d->count;
	d->state = DATAGRAM_DONE;
}

bool fragments_add(struct fragments *f, struct frame *frame, const struct packet *p,
		   struct route *route)
{
	const __u32 at = p->fragment_offset,
		    size = (p->end - p->payload_at) & (p->more_fragments ? ~(UNIT - 1U) : ~0U);
	const __u8 *bytes = frame->bytes + p->payload_at;
	struct datagram *d = find(f, frame, p);

	if (d->state == DATAGRAM_SPOILT || (size && is_repeat(d, bytes, at, size) &&
					    (d->state == DATAGRAM_OPEN || at == d->last_offset)))
		return false;
	if (d->state == DATAGRAM_DONE)
		start(d, d->key, frame);
	if (!at && !d->first.bytes)
		keep_first(d, frame, route);
	if (!fits(d, p, at + size)) {
		give_up(f, d, FRAGMENTS_OVERLAP);
		return false;
	}
	memcpy(d->pieces->payload + at, bytes, size);
	memset(d->pieces->filled + at / UNIT, true, (size + UNIT - 1) / UNIT);
	d->count++;
	d->held += size;
	d->last_offset = at;
	d->reach = at + size > d->reach ? at + size : d->reach;
	if (!p->more_fragments)
		d->size = at + size;
	if (!d->size || d->held < d->size)
		return false;
	complete(d, frame, route);
	return true;
}
