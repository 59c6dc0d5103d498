// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "capture/capture.h"

#include <string.h>
#include <unistd.h>
#include <pcap/pcap.h>
#include <pcap/sll.h>

#include "capture/stream.h"
#include "output/emit.h"
#include "util/vector.h"

#define BY_IP_VERSION (-1)

static const struct link {
	int type;
	__u32 header;
	int ether_type_at;
} links[] = {
	{ DLT_EN10MB, ETHER_HEADER, ETHER_ADDRESSES },
	{ DLT_LINUX_SLL, SLL_HDR_LEN, offsetof(struct sll_header, sll_protocol) },
	{ DLT_LINUX_SLL2, SLL2_HDR_LEN, offsetof(struct sll2_header, sll2_protocol) },
	{ DLT_RAW, 0, BY_IP_VERSION },
	{ DLT_IPV4, 0, BY_IP_VERSION },
	{ DLT_IPV6, 0, BY_IP_VERSION },
	/* Their family field differs between systems and byte orders; the packet does not. */
	{ DLT_NULL, 4, BY_IP_VERSION },
	{ DLT_LOOP, 4, BY_IP_VERSION },
};

struct capture {
	const char *name;
	struct stream *stream;
	pcap_t *pcap;
	const struct link *link;
	__u8 ethernet[CAPTURE_FRAME_MAX];
};

static void make_ethernet(struct capture *c, struct frame *frame)
{
	const struct link *link = c->link;
	const __u8 *packet = frame->bytes + link->header;
	__u16 type;

	if (link->type == DLT_EN10MB || frame->len <= link->header) {
		frame->len = link->type == DLT_EN10MB ? min_u32(frame->len, CAPTURE_FRAME_MAX) : 0;
		return;
	}
	if (link->ether_type_at == BY_IP_VERSION)
		type = packet[0] >> 4 == 6 ? ETHER_IPV6 : ETHER_IPV4;
	else
		type = be16(frame->bytes + link->ether_type_at);
	frame->shift = (__s32)link->header - ETHER_HEADER;
	frame->len = min_u32(frame->len - link->header + ETHER_HEADER, CAPTURE_FRAME_MAX);
	frame->wire_len = min_u32(frame->wire_len - link->header, INT32_MAX) + ETHER_HEADER;
	*(wire16 *)(c->ethernet + ETHER_ADDRESSES) = bpf_htons(type);
	memcpy(c->ethernet + ETHER_HEADER, packet, frame->len - ETHER_HEADER);
	frame->bytes = c->ethernet;
}

static int read_error(struct capture *c, __u32 frames)
{
	const char *why = stream_error(c->stream) ? stream_error(c->stream) : pcap_geterr(c->pcap);

	stream_settle(c->stream);
	fflush(stdout);
	if (strstr(why, "different from"))
		return failure(
			EINVAL,
			"%s: cannot read past frame %u: %s; split it by interface, as with tshark -Y 'frame.interface_id == 0' -w OUT -F pcap",
			c->name, frames, why);
	return failure(
		EIO,
		"%s: cut short or damaged after frame %u: %s; the frames before that were read",
		c->name, frames, why);
}

static int read_frames(struct capture *c, frame_fn *visit, void *context)
{
	struct pcap_pkthdr *header;
	const __u8 *bytes;
	__u32 number = 0;
	int result;

	while ((result = pcap_next_ex(c->pcap, &header, &bytes)) == 1) {
		struct frame frame = {
			.bytes = bytes,
			.len = header->caplen,
			.wire_len = header->len > header->caplen ? header->len : header->caplen,
			.number = ++number,
			.time_ns =
				(__u64)header->ts.tv_sec * NSEC_PER_SEC + (__u64)header->ts.tv_usec,
		};

		make_ethernet(c, &frame);
		result = visit(&frame, context);
		if (result || output_failed())
			return result;
	}
	return result == PCAP_ERROR_BREAK ? 0 : read_error(c, number);
}

static int find_link(struct capture *c)
{
	const int type = pcap_datalink(c->pcap);

	for (c->link = links; c->link < links + ARRAY_SIZE(links); c->link++)
		if (c->link->type == type)
			return 0;
	return failure(
		EINVAL,
		"%s: cannot read the link type \"%s\"; capture Ethernet, Linux cooked, raw IP or loopback",
		c->name, pcap_datalink_val_to_description_or_dlt(type));
}

static int open_capture(struct capture *c, const char *path, bool streaming)
{
	char why[PCAP_ERRBUF_SIZE];
	FILE *file;
	int err;

	if (!strcmp(path, "-") && isatty(STDIN_FILENO))
		return failure(
			EINVAL,
			"standard input is a terminal; pipe a capture in, as from tcpdump -U -w -");
	file = stream_open(path, streaming, &c->stream);
	if (!file)
		return failure(errno, "%s: cannot open the capture: %s", path, strerror(errno));
	c->pcap = pcap_fopen_offline_with_tstamp_precision(file, PCAP_TSTAMP_PRECISION_NANO, why);
	if (c->pcap)
		return find_link(c);
	err = failure(EINVAL, "%s: not a capture file (%s); give pcap or pcapng, plain or gzip",
		      c->name, stream_error(c->stream) ? stream_error(c->stream) : why);
	fclose(file);
	return err;
}

int capture_read(const char *path, bool streaming, frame_fn *visit, void *context)
{
	struct capture *c = zalloc(1, sizeof(*c));
	int err;

	c->name = strcmp(path, "-") ? path : "standard input";
	err = open_capture(c, path, streaming);
	if (!err && c->pcap)
		err = read_frames(c, visit, context);
	if (c->pcap)
		pcap_close(c->pcap);
	free(c);
	return err;
}
