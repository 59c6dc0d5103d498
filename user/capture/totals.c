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

static void count_other(struct capture_totals *totals, const struct analysis *a)
{
	const struct walk *w = &a->walk;
	const __u32 at = w->found.payload_at ? w->found.payload_at : w->found.ip_at;
	const __u8 *payload = w->frame + at;
	const __u8 *end = w->frame + (w->found.payload_at ? min_u32(a->len, w->ip.end) : a->len);
	const __u8 protocol = w->found.payload_at ? w->ip.protocol : PROTO_NONE;

	if (protocol == PROTO_TCP)
		totals->tcp += has_control_port(payload, end);
	else if (protocol == PROTO_GRE)
		totals->gre += gre_holds_lisp(payload, end);
	else if (a->len < a->wire_len && analysis_prefilter(w->frame, a->len) &&
		 end - payload < IPV6_HEADER &&
		 (protocol != PROTO_UDP || end - payload <= UDP_HEADER))
		totals->too_short++;
}

bool totals_walk(struct capture_totals *totals, struct analysis *a, const struct policy *policy,
		 const struct frame *frame)
{
	const bool lisp = analysis_walk(a, policy, frame->bytes, frame->len, frame->wire_len);

	a->bare = frame->bare;
	totals->frames++;
	if (!lisp) {
		count_other(totals, a);
		return false;
	}
	totals->lisp++;
	totals->faults += a->walk.found.fault != REASON_NONE;
	totals->snapped += a->walk.found.snapped;
	return true;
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
	if (c->tcp)
		fprintf(out, "not read: %llu frame%s of LISP over TCP\n", c->tcp, plural(c->tcp));
	if (c->gre)
		fprintf(out, "not read: %llu frame%s of LISP inside GRE\n", c->gre, plural(c->gre));
}
