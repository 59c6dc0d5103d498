// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The stream reader. The input is a stream after a SYN, whose first bytes say where to cut it.
 * Each byte must end in a message or be counted as unread, and every message must print.
 */
#include <string.h>

#include "capture/reading.h"
#include "fuzz/fuzz.h"
#include "message/describe.h"
#include "message/framed.h"
#include "message/summary.h"
#include "util/vector.h"

#define HEADERS 54
#define CUTS 4

static int take_message(struct analysis *a, const struct frame *frame, void *context)
{
	static FILE *nowhere;
	struct emitter e;

	nowhere = nowhere ? nowhere : must(fopen("/dev/null", "we"));
	e = emitter_on(nowhere, true, NULL);
	*(__u64 *)context += a->len - a->framed_at;
	emit_object(&e, "");
	describe_summary(&e, a);
	describe_framed(&e, a);
	describe_message(&e, a);
	emit_end(&e);
	return 0;
}

static void send_segment(struct reading *r, __u32 seq, __u8 flags, const __u8 *data, __u32 size,
			 __u64 *read)
{
	__u8 *bytes = zalloc(HEADERS + size, 1);

	*(wire16 *)(bytes + 12) = bpf_htons(ETHER_IPV4);
	bytes[14] = 0x45;
	*(wire16 *)(bytes + 16) = bpf_htons((__u16)(40 + size));
	bytes[23] = PROTO_TCP;
	*(wire16 *)(bytes + 36) = bpf_htons(LISP_CONTROL_PORT);
	*(wire32 *)(bytes + 38) = bpf_htonl(seq);
	bytes[46] = 0x50;
	bytes[47] = flags;
	memcpy(bytes + HEADERS, data, size);
	reading_start(r, &default_policy, take_message, read);
	reading_take(&(struct frame){ bytes, HEADERS + size, HEADERS + size }, r);
	free(bytes);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct reading r;
	const __u32 length = size > CUTS ? (__u32)size - CUTS : 0;
	__u64 read = 0, messages = 0;

	r.totals = (struct capture_totals){ .frames = 0 };
	send_segment(&r, ~0U, TCP_HAS_SYN, data, 0, &read);
	for (__u32 at = 0, i = 0, part; at < length; at += part) {
		part = min_u32(1U + data[i % CUTS] * data[i % CUTS], length - at);
		/* A cut of 255 loses its segment. */
		if (data[i++ % CUTS] != UINT8_MAX)
			send_segment(&r, at, 0, data + CUTS + at, part, &read);
	}
	send_segment(&r, length, TCP_HAS_FIN, data, 0, &read);
	for (size_t kind = 0; kind < STREAM_KINDS; kind++)
		messages += r.totals.tcp.messages[kind];
	require(messages > r.totals.framed || read + r.totals.tcp.unread_bytes == length);
	return 0;
}
