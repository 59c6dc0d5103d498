// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "capture/pcapng.h"

#include <string.h>

#include "capture/decompress.h"

#define BLOCK_MAX (16U << 20) /* as in libpcap */
#define BLOCK_FRAMING 12      /* its type, and its length twice */
#define INTERFACES_MAX 65536
#define BYTE_ORDER_MAGIC 0x1a2b3c4dU
#define BINARY_RESOLUTION 0x80

enum block_type {
	BLOCK_INTERFACE = 1,
	BLOCK_OLD_PACKET = 2,
	BLOCK_SIMPLE_PACKET = 3,
	BLOCK_PACKET = 6,
	BLOCK_JOURNAL = 9,
	BLOCK_SYSDIG_EVENT = 0x204,
	BLOCK_SYSDIG_EVENT_2 = 0x216,
	BLOCK_SYSDIG_LARGE_EVENT = 0x221,
	BLOCK_CUSTOM = 0xbad,
	BLOCK_PRIVATE_CUSTOM = 0x40000bad,
	BLOCK_SECTION = 0x0a0d0d0a,
};

enum option_code {
	OPTION_PACKET_FLAGS = 2,
	OPTION_RESOLUTION = 9,
	OPTION_FCS_LENGTH = 13,
	OPTION_OFFSET = 14,
};

struct pcapng_interface {
	__u32 link, snap_length;
	__u64 ticks_per_second, offset_seconds;
	__u32 fcs_size;
};

struct block {
	__u32 type, size;
	const __u8 *body;
};

static __u32 get16(const struct pcapng *p, const __u8 *at)
{
	return p->swapped ? __builtin_bswap16(be16(at)) : be16(at);
}

static __u32 get32(const struct pcapng *p, const __u8 *at)
{
	return p->swapped ? __builtin_bswap32(be32(at)) : be32(at);
}

static bool fail(struct pcapng *p, const char *why)
{
	p->error = why;
	return false;
}

static bool skip_padding(struct pcapng *p)
{
	int byte;

	for (__u32 i = 0; !(byte = getc_unlocked(p->file)) && i < PADDING_MAX;)
		i++;
	return byte == EOF && !ferror(p->file) ? false :
						 fail(p, "zeros stand where a block should");
}

static bool read_block(struct pcapng *p, struct block *block)
{
	__u8 start[BLOCK_FRAMING] = { 0 };
	const size_t got = fread(start, 1, sizeof(start), p->file);
	__u32 size;

	if (p->started && !be64(start))
		return skip_padding(p);
	if (got < sizeof(start))
		return fail(p, "a block is cut short");
	if (be32(start) == BLOCK_SECTION)
		p->swapped = be32(start + 8) != BYTE_ORDER_MAGIC;
	if (be32(start) == BLOCK_SECTION ? get32(p, start + 8) != BYTE_ORDER_MAGIC : !p->started)
		return fail(p, "unknown file format");
	size = get32(p, start + 4);
	if (size < BLOCK_FRAMING || size % 4 || size > BLOCK_MAX)
		return fail(p, "a block has an impossible length");
	if (size > p->room) {
		p->block = must(realloc(p->block, size));
		p->room = size;
	}
	memcpy(p->block, start, sizeof(start));
	if (fread(p->block + sizeof(start), 1, size - sizeof(start), p->file) <
	    size - sizeof(start))
		return fail(p, "a block is cut short");
	if (get32(p, p->block + size - 4) != size)
		return fail(p, "the two lengths of a block differ");
	p->started = true;
	*block = (struct block){ get32(p, start), size - BLOCK_FRAMING, p->block + 8 };
	return true;
}

/* 0 if 64 bits cannot hold them. */
static __u64 ticks_of(__u8 resolution)
{
	__u64 ticks = 1;

	for (__u32 i = resolution & ~(__u32)BINARY_RESOLUTION; i; i--)
		if (__builtin_mul_overflow(ticks, resolution & BINARY_RESOLUTION ? 2 : 10, &ticks))
			return 0;
	return ticks;
}

/* The value of the option with @code and @size among those from @at on, or NULL. */
static const __u8 *find_option(const struct pcapng *p, const struct block *block, __u32 at,
			       enum option_code code, __u32 size)
{
	for (__u32 length; at + 4 <= block->size; at += 4 + ((length + 3) & ~3U)) {
		const __u8 *option = block->body + at;

		length = get16(p, option + 2);
		if (get16(p, option) == code && length == size && at + 4 + size <= block->size)
			return option + 4;
	}
	return NULL;
}

static bool add_interface(struct pcapng *p, const struct block *block)
{
	const __u8 *resolution = find_option(p, block, 8, OPTION_RESOLUTION, 1);
	const __u8 *offset = find_option(p, block, 8, OPTION_OFFSET, 8);
	const __u8 *fcs = find_option(p, block, 8, OPTION_FCS_LENGTH, 1);
	struct pcapng_interface *interface;

	if (block->size < 8 || p->interfaces.count == INTERFACES_MAX)
		return fail(p, "an interface is cut short, or one too many");
	interface = vector_add(&p->interfaces);
	*interface = (struct pcapng_interface){ get16(p, block->body), get32(p, block->body + 4),
						resolution ? ticks_of(*resolution) : 1000000 };
	if (offset)
		interface->offset_seconds = p->swapped ? le64(offset) : be64(offset);
	/* The specification asks for bits, and its own example has bytes. */
	if (fcs)
		interface->fcs_size = *fcs < 8 ? *fcs : *fcs / 8U;
	return interface->ticks_per_second ||
	       fail(p, "an interface has an impossible time resolution");
}

/* A packet's flags come before what its interface says. */
static __u32 fcs_size(const struct pcapng *p, const struct block *block, __u32 options_at,
		      const struct pcapng_interface *interface)
{
	const __u8 *flags = find_option(p, block, options_at, OPTION_PACKET_FLAGS, 4);
	const __u32 own = flags ? get32(p, flags) >> 5 & 0xf : 0;

	return own ? own : interface->fcs_size;
}

static __u64 time_of(const struct pcapng_interface *interface, __u64 ticks)
{
	const __u64 rate = interface->ticks_per_second;

	return (interface->offset_seconds + ticks / rate) * NSEC_PER_SEC +
	       (__u64)((long double)(ticks % rate) * NSEC_PER_SEC / (long double)rate);
}

/* A simple one has no time, and keeps that of the frame before. */
static bool read_packet(struct pcapng *p, const struct block *block, struct frame *frame,
			__u32 *link)
{
	const bool simple = block->type == BLOCK_SIMPLE_PACKET;
	const __u32 header = simple ? 4 : 20;
	const struct pcapng_interface *interface;
	const __u8 *body = block->body;
	__u32 index;

	if (block->size < header)
		return fail(p, "a packet is cut short");
	index = simple ? 0 : block->type == BLOCK_PACKET ? get32(p, body) : get16(p, body);
	if (index >= p->interfaces.count)
		return fail(p, "a packet names no interface");
	interface = &p->interfaces.at[index];
	frame->bytes = body + header;
	frame->wire_len = get32(p, body + header - 4);
	frame->len = simple ? min_u32(frame->wire_len, interface->snap_length ?: ~0U) :
			      get32(p, body + 12);
	if (!simple)
		frame->time_ns =
			time_of(interface, (__u64)get32(p, body + 4) << 32 | get32(p, body + 8));
	*link = interface->link;
	if (frame->len > block->size - header)
		return fail(p, "a packet is longer than its block");
	frame_drop_fcs(frame,
		       fcs_size(p, block, simple ? block->size : header + ((frame->len + 3) & ~3U),
				interface));
	return true;
}

/* Wireshark shows these among the frames, and numbers them too. */
static bool takes_a_number(__u32 type)
{
	return type == BLOCK_CUSTOM || type == BLOCK_PRIVATE_CUSTOM || type == BLOCK_JOURNAL ||
	       type == BLOCK_SYSDIG_EVENT || type == BLOCK_SYSDIG_EVENT_2 ||
	       type == BLOCK_SYSDIG_LARGE_EVENT;
}

bool pcapng_next(struct pcapng *p, struct frame *frame, __u32 *link)
{
	struct block block = { .size = 0 };

	while (read_block(p, &block)) {
		if (block.type == BLOCK_PACKET || block.type == BLOCK_SIMPLE_PACKET ||
		    block.type == BLOCK_OLD_PACKET)
			return read_packet(p, &block, frame, link);
		frame->number += takes_a_number(block.type);
		if (block.type == BLOCK_SECTION)
			p->interfaces.count = 0;
		if (block.type == BLOCK_INTERFACE && !add_interface(p, &block))
			break;
	}
	return false;
}

void pcapng_free(struct pcapng *p)
{
	free(p->interfaces.at);
	free(p->block);
}
