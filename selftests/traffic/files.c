// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Captures in the forms that people bring, written without libpcap, and the fuzzer's seeds. */
#include <err.h>
#include <string.h>

#include "traffic/modes.h"
#include "traffic/scenarios.h"
#include "util/text.h"

#define LINK_NULL 0
#define LINK_ETHERNET 1
#define LINK_PPP 9
#define LINK_RAW 101
#define LINK_HDLC 104
#define LINK_FRAME_RELAY 107
#define LINK_NFLOG 239
#define LINK_WIFI 105
#define LINK_LOOP 108
#define LINK_SLL 113
#define LINK_SLL2 276

static const struct form {
	const char *name;
	__u32 link;
	bool big_endian, nanoseconds;
	size_t cut; /* bytes that are left off each packet, unsaid */
} forms[] = {
	{ "ethernet", LINK_ETHERNET },
	{ "big-endian", LINK_ETHERNET, true },
	{ "nanoseconds", LINK_ETHERNET, false, true },
	{ "sll", LINK_SLL },
	{ "sll2", LINK_SLL2 },
	{ "raw", LINK_RAW },
	{ "null", LINK_NULL },
	{ "loop", LINK_LOOP },
	{ "hdlc", LINK_HDLC },
	{ "ppp", LINK_PPP },
	{ "frame-relay", LINK_FRAME_RELAY },
	{ "nflog", LINK_NFLOG },
	{ "nflog-cut", LINK_NFLOG, .cut = 9 },
	{ "wifi", LINK_WIFI },
};

struct output {
	const struct form *form;
	const char *directory;
	__u32 count;
};

static struct bytes word(const struct form *form, __u32 value)
{
	return u32(form->big_endian ? value : __builtin_bswap32(value));
}

static struct bytes relink(struct bytes frame, __u32 link)
{
	const struct bytes type = head(tail(frame, 12), 2), packet = tail(frame, 14);
	const __u32 family = type.at[0] == 0x86 ? 30 : 2; /* as on macOS */

	switch (link) {
	case LINK_SLL:
		return cat(u16(0), u16(1), u16(6), zeros(8), type, packet);
	case LINK_SLL2:
		return cat(type, u16(0), u32(2), u16(1), u8(0), u8(6), zeros(8), packet);
	case LINK_HDLC:
		return cat(u16(0x0f00), type, packet);
	case LINK_PPP:
		return cat(u16(0xff03), u16(family == 2 ? 0x21 : 0x57), packet);
	case LINK_FRAME_RELAY: /* Cisco's form for IPv4, and that of RFC 2427 for IPv6 */
		return cat(u16(0x1841), family == 2 ? type : u16(0x038e), packet);
	case LINK_NFLOG:
		return cat(u32(family == 2 ? 0x02000000 : 0x0a000000), hex("05000a00 00000000"),
			   u8(((__u32)packet.size + 4) & 0xff), u8(((__u32)packet.size + 4) >> 8),
			   hex("0900"), packet);
	case LINK_RAW:
		return packet;
	case LINK_NULL:
		return cat(u32(family << 24), packet);
	case LINK_LOOP:
		return cat(u32(family), packet);
	default:
		return frame;
	}
}

static void put(FILE *file, struct bytes bytes)
{
	if (!file || fwrite(bytes.at, 1, bytes.size, file) != bytes.size)
		err(1, "write");
}

static void write_record(struct bytes frame, void *context)
{
	struct output *o = context;
	const struct form *f = o->form;
	const struct bytes packet = relink(chop(frame, f->cut), f->link),
			   size = word(f, (__u32)packet.size);
	const __u32 ms = o->count++ + scenarios_paused_ms;

	put(stdout,
	    cat(word(f, 1700000000 + ms / 1000),
		word(f, ms % 1000 * (f->nanoseconds ? 1000000 : 1000)), size, size, packet));
}

int mode_pcap(char **args)
{
	for (const struct form *f = forms; f < forms + ARRAY_SIZE(forms); f++) {
		if (strcmp(f->name, args[0]) != 0)
			continue;
		put(stdout, cat(word(f, f->nanoseconds ? 0xa1b23c4d : 0xa1b2c3d4),
				hex(f->big_endian ? "0002 0004" : "0200 0400"), zeros(8),
				word(f, 65535), word(f, f->link)));
		scenarios_play(args + 1, write_record, &(struct output){ .form = f });
		return 0;
	}
	errx(2, "no form is named %s", args[0]);
}

/* The fuzzer's first byte picks the profile. */
static void write_seed(struct bytes frame, void *context)
{
	struct output *o = context;
	char path[4096];
	FILE *file;

	snprintf(path, sizeof(path), "%s/seed-%u", o->directory, o->count++);
	file = fopen(path, "we");
	put(file, cat(u8(o->count), frame));
	fclose(file);
}

int mode_seeds(char **args)
{
	scenarios_play(args + 1, write_seed, &(struct output){ .directory = args[0] });
	return 0;
}

static void write_with_length(struct bytes frame, void *context)
{
	const struct bytes record = cat(u16((__u32)frame.size), u8(1), frame);

	fwrite(record.at, 1, record.size, stdout);
}

int mode_story(char **args)
{
	putchar(0);
	scenarios_play(args, write_with_length, NULL);
	return 0;
}
