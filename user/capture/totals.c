// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "capture/totals.h"

#include "util/text.h"

#define GRE_HEADER 4
#define GRE_OPTIONS 0xb0 /* checksum, key and sequence number: four bytes each */
#define GRE_ETHERNET 0x6558
#define GRE_ERSPAN_II 0x88be
#define GRE_ERSPAN_III 0x22eb

static bool has_control_port(const __u8 *p, const __u8 *end)
{
	return end - p >= 4 && (be16(p) == LISP_CONTROL_PORT || be16(p + 2) == LISP_CONTROL_PORT);
}

static bool gre_holds_lisp(const __u8 *gre, const __u8 *end)
{
	const __u8 *p;
	__u32 type;

	if (end - gre < GRE_HEADER)
		return false;
	p = gre + GRE_HEADER + 4L * __builtin_popcount(gre[0] & GRE_OPTIONS);
	type = be16(gre + 2);
	if (type == GRE_ERSPAN_II || type == GRE_ERSPAN_III)
		p += type == GRE_ERSPAN_II ? 8 : 12;
	else if (type == ETHER_IPV4 || type == ETHER_IPV6)
		p = end - p > IPV4_HEADER ? p : end;
	else if (type != GRE_ETHERNET)
		return false;
	if (type != ETHER_IPV4 && type != ETHER_IPV6)
		p += ETHER_HEADER +
		     (end - p > ETHER_HEADER && is_vlan(be16(p + ETHER_ADDRESSES)) ? VLAN_TAG : 0);

	if (end - p > IPV4_HEADER && p[0] >> 4 == 4)
		return (p[9] == PROTO_UDP || p[9] == PROTO_TCP) &&
		       has_control_port(p + 4L * (p[0] & 0xf), end);
	return end - p > IPV6_HEADER && p[0] >> 4 == 6 &&
	       (p[6] == PROTO_UDP || p[6] == PROTO_TCP) && has_control_port(p + IPV6_HEADER, end);
}

void totals_count_other(struct capture_totals *totals, const struct analysis *a)
{
	const struct walk *w = &a->walk;
	const __u32 at = w->found.payload_at ? w->found.payload_at : w->found.ip_at;
	const __u8 *payload = w->frame + at;
	const __u8 *end = w->frame + (w->found.payload_at ? min_u32(a->len, w->ip.end) : a->len);
	const __u8 protocol = w->found.payload_at ? w->ip.protocol : PROTO_NONE;

	if (protocol == PROTO_GRE)
		totals->gre += gre_holds_lisp(payload, end);
	else if (a->len < a->wire_len && analysis_prefilter(w->frame, a->len) &&
		 end - payload < IPV6_HEADER &&
		 (protocol != PROTO_UDP || end - payload <= UDP_HEADER))
		totals->too_short++;
}

static void print_tcp(const struct capture_totals *c, FILE *out)
{
	__u64 long_ones = -c->framed;

	for (size_t kind = 0; kind < STREAM_KINDS; kind++)
		long_ones += c->tcp.messages[kind];
	if (c->tcp.segments)
		fprintf(out, "over TCP: %llu segment%s, %llu session%s, %llu of the messages\n",
			c->tcp.segments, plural(c->tcp.segments), c->tcp.sessions,
			plural(c->tcp.sessions), c->framed);
	if (c->tcp.unread_bytes)
		fprintf(out,
			"not read: %llu byte%s over TCP, missing from the capture or in no whole message\n",
			c->tcp.unread_bytes, plural(c->tcp.unread_bytes));
	if (long_ones)
		fprintf(out, "not read: %llu message%s over TCP of more than %d bytes\n", long_ones,
			plural(long_ones), STREAM_MESSAGE_MAX);
}

void totals_print(const struct capture_totals *c, FILE *out)
{
	fprintf(out, "%llu frame%s, %llu LISP control message%s, %llu with a fault\n", c->frames,
		plural(c->frames), c->lisp, plural(c->lisp), c->faults);
	if (c->snapped)
		fprintf(out,
			"not read: %llu message%s cut short by the capture's snap length; capture with -s 0\n",
			c->snapped, plural(c->snapped));
	if (c->too_short)
		fprintf(out,
			"not read: %llu frame%s cut by the snap length too early to tell what they carry; capture with -s 0\n",
			c->too_short, plural(c->too_short));
	print_tcp(c, out);
	if (c->gre)
		fprintf(out, "not read: %llu frame%s of LISP inside GRE\n", c->gre, plural(c->gre));
}
