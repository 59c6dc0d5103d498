// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "capture/totals.h"

#include <string.h>

#include "util/log.h"
#include "util/text.h"

/* Where the lines about what was not read go: to @out, or else to the log. */
struct gaps {
	FILE *out;
	const char *name;
};

/* The last takes whatever finds no place. */
static void tally_add(struct tally *tallies, const char *name)
{
	struct tally *t = tallies, *last = tallies + TALLIES_MAX - 1;

	while (t < last && t->name && strcmp(t->name, name) != 0)
		t++;
	t->name = t < last ? name : "other kinds";
	t->count++;
}

void totals_count_message(struct capture_totals *c, const struct analysis *a)
{
	const struct walk_result *found = &a->walk.found;

	c->lisp++;
	c->faults += found->fault != REASON_NONE;
	c->cut[a->route.cut].messages += found->snapped;
	c->framed += found->tcp;
	c->unseen += a->route.unseen;
	for (__u32 i = 0; a->route.unseen && i < a->route.depth; i++)
		tally_add(c->wrappings, a->route.wrappings[i]);
}

void totals_count_other(struct capture_totals *c, const struct analysis *a,
			const struct frame *frame)
{
	const struct walk *w = &a->walk;
	const __u32 at = w->found.payload_at ? w->found.payload_at : w->found.ip_at;
	const __u32 end = w->found.payload_at ? min_u32(a->len, w->ip.end) : a->len;
	const __u32 protocol = w->found.payload_at ? w->ip.protocol : PROTO_NONE;

	if (frame->opaque)
		tally_add(c->opaque, frame->opaque);
	else if (a->class == FRAME_HIDDEN && !a->route.lost)
		tally_add(c->opaque, "headers that go on beyond what is read");
	else if (a->len < a->wire_len && analysis_prefilter(w->frame, a->len) &&
		 end < at + IPV6_HEADER && (protocol != PROTO_UDP || end <= at + UDP_HEADER))
		c->cut[a->route.cut].too_short++;
}

static void gap(const struct gaps *g, __u64 count, const char *unit, const char *what)
{
	if (count && g->out)
		fprintf(g->out, "not read: %llu %s%s %s\n", count, unit, plural(count), what);
	else if (count)
		log_warning("%s: not read: %llu %s%s %s", g->name, count, unit, plural(count),
			    what);
}

static void list_cuts(const struct capture_totals *c, const struct gaps *g)
{
	static const struct {
		const char *cause, *remedy;
	} cuts[CUT_COUNT] = {
		[CUT_SNAP_LENGTH] = { "the capture's snap length", "capture with -s 0" },
		[CUT_MIRROR] = { "the mirror",
				 "raise the MTU of its session, or turn its truncation off" },
		[CUT_NFLOG] = { "NFLOG", "take the size or snaplen off its rule" },
		[CUT_FRAGMENT] = { "the fragments of a tunnel",
				   "`xdp-lcaf decode` puts them together, if all are there" },
	};

	for (size_t i = 0; i < CUT_COUNT; i++) {
		const struct text cut =
			text_format("cut short by %s; %s", cuts[i].cause, cuts[i].remedy);

		gap(g, c->cut[i].messages, "message", cut.s);
		gap(g, c->cut[i].segments, "TCP segment", cut.s);
		gap(g, c->cut[i].too_short, "frame",
		    text_format("cut by %s too early to tell what they carry; %s",
				i == CUT_SNAP_LENGTH ? "the snap length" : cuts[i].cause,
				cuts[i].remedy)
			    .s);
	}
}

static void list_gaps(const struct capture_totals *c, const struct gaps *g)
{
	list_cuts(c, g);
	gap(g, c->incomplete, "datagram", "with fragments missing from the capture");
	gap(g, c->overlapping, "datagram", "with overlapping fragments");
	for (const struct tally *t = c->opaque; t < c->opaque + TALLIES_MAX && t->name; t++)
		gap(g, t->count, "frame", text_format("of %s", t->name).s);
}

static void print_tcp(const struct capture_totals *c, FILE *out)
{
	const struct gaps g = { out };
	__u64 long_ones = -c->framed;

	for (size_t kind = 0; kind < STREAM_KINDS; kind++)
		long_ones += c->tcp.messages[kind];
	if (c->tcp.segments)
		fprintf(out, "over TCP: %llu segment%s, %llu session%s, %llu of the messages\n",
			c->tcp.segments, plural(c->tcp.segments), c->tcp.sessions,
			plural(c->tcp.sessions), c->framed);
	gap(&g, c->tcp.unread_bytes, "byte",
	    "over TCP, missing from the capture or in no whole message");
	gap(&g, long_ones, "message",
	    text_format("over TCP of more than %d bytes", STREAM_MESSAGE_MAX).s);
}

void totals_print(const struct capture_totals *c, FILE *out)
{
	fprintf(out, "%llu frame%s, %llu LISP control message%s, %llu with a fault\n", c->frames,
		plural(c->frames), c->lisp, plural(c->lisp), c->faults);
	if (c->unseen)
		fprintf(out, "wrapped, so the live program would not see %s:",
			c->unseen == 1 ? "it" : "them");
	for (const struct tally *t = c->wrappings; t < c->wrappings + TALLIES_MAX && t->name; t++)
		fprintf(out, "%s %llu in %s", t == c->wrappings ? "" : ",", t->count, t->name);
	if (c->unseen)
		fputc('\n', out);
	print_tcp(c, out);
	list_gaps(c, &(struct gaps){ out });
}

void totals_warn(const struct capture_totals *c, const char *name)
{
	list_gaps(c, &(struct gaps){ .name = name });
}
