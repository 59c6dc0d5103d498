// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "capture/capture.h"

#include <string.h>
#include <unistd.h>
#include <pcap/pcap.h>

#include "capture/link.h"
#include "capture/pcapng.h"
#include "capture/decompress.h"
#include "output/emit.h"

#define PCAP_RECORD_HEADER 16

struct capture {
	const char *name;
	bool piped;
	struct decompressor *input;
	pcap_t *pcap; /* NULL for pcapng */
	struct pcapng pcapng;
	const char *error;
	__u32 frames;
	__u32 padding; /* bytes of it since the last frame */
	struct frame_buffer ethernet;
};

/* libpcap takes zeros for frames without a time or a length. */
static bool pcap_next_frame(struct capture *c, struct frame *frame, __u32 *link)
{
	struct pcap_pkthdr *header;
	__u32 extension;
	int result;

	for (c->padding = 0; (result = pcap_next_ex(c->pcap, &header, &frame->bytes)) == 1 &&
			     !header->len && !header->caplen && !header->ts.tv_sec;
	     c->padding += PCAP_RECORD_HEADER)
		if (c->padding > PADDING_MAX) {
			c->error = "zeros stand where frames should";
			return false;
		}
	if (result != 1) {
		if (result != PCAP_ERROR_BREAK && !(c->padding && feof(pcap_file(c->pcap))))
			c->error = pcap_geterr(c->pcap);
		return false;
	}
	frame->number += c->padding / PCAP_RECORD_HEADER;
	frame->len = header->caplen;
	frame->wire_len = header->len;
	frame->time_ns = (__u64)header->ts.tv_sec * NSEC_PER_SEC + (__u64)header->ts.tv_usec;
	*link = (__u32)pcap_datalink(c->pcap);
	extension = (__u32)pcap_datalink_ext(c->pcap);
	frame_drop_fcs(frame, LT_FCS_LENGTH_PRESENT(extension) ? 2 * LT_FCS_LENGTH(extension) : 0);
	return true;
}

static int foreign_error(const struct capture *c, const struct foreign_format *format)
{
	return failure(EINVAL, "%s: this is %s; convert it with `%s%s%s`", c->name, format->name,
		       format->before, c->piped ? "FILE" : c->name, format->after);
}

static int link_error(const struct capture *c, __u32 link)
{
	return failure(
		EINVAL,
		"%s: cannot read the link type \"%s\"; capture Ethernet, Linux cooked, raw IP, loopback, Cisco HDLC, PPP, Frame Relay, ERF or NFLOG",
		c->name, pcap_datalink_val_to_description_or_dlt((int)link));
}

static int read_error(const struct capture *c)
{
	const char *why = decompressor_error(c->input) ?: c->error ?: c->pcapng.error;

	if (!why)
		return 0;
	decompressor_settle(c->input);
	fflush(stdout);
	if (!c->pcap && !c->pcapng.started && decompressor_foreign(c->input, c->name))
		return foreign_error(c, decompressor_foreign(c->input, c->name));
	if (!c->pcap && !c->pcapng.started)
		return failure(
			EINVAL,
			"%s: not a capture file (%s); give pcap or pcapng, plain or compressed, or a hex dump with --hex",
			c->name, why);
	return failure(
		EIO,
		"%s: cut short or damaged after frame %u: %s; the frames before that were read",
		c->name, c->frames, why);
}

static int read_frames(struct capture *c, frame_fn *visit, void *context)
{
	struct frame read = { .bytes = NULL };
	__u32 link = LINK_ETHERNET;
	bool some_known = false;

	while (c->pcap ? pcap_next_frame(c, &read, &link) : pcapng_next(&c->pcapng, &read, &link)) {
		struct frame frame;
		int err;

		c->frames = ++read.number;
		frame = read;
		link_to_ethernet(&frame, &c->ethernet, link);
		some_known = some_known || link_is_known(link);
		err = visit(&frame, context);
		if (err || output_failed())
			return err;
	}
	return read_error(c) ?: c->frames && !some_known ? link_error(c, link) : 0;
}

static int read_file(struct capture *c, FILE *file, frame_fn *visit, void *context)
{
	char why[PCAP_ERRBUF_SIZE];

	if (ungetc(getc(file), file) == PCAPNG_FIRST_BYTE) {
		c->pcapng.file = file;
		return read_frames(c, visit, context);
	}
	c->pcap = pcap_fopen_offline_with_tstamp_precision(file, PCAP_TSTAMP_PRECISION_NANO, why);
	if (!c->pcap) {
		c->error = why;
		return read_error(c);
	}
	if (!link_is_known((__u32)pcap_datalink(c->pcap)))
		return link_error(c, (__u32)pcap_datalink(c->pcap));
	return read_frames(c, visit, context);
}

int capture_read(const char *path, bool streaming, frame_fn *visit, void *context)
{
	struct capture *c;
	struct decompressor *input;
	FILE *file;
	int err;

	if (!strcmp(path, "-") && isatty(STDIN_FILENO))
		return failure(
			EINVAL,
			"standard input is a terminal; pipe a capture in, as from tcpdump -U -w -");
	file = decompressor_open(path, streaming, &input);
	if (!file)
		return failure(errno, "%s: cannot open the capture: %s", path, strerror(errno));
	c = zalloc(1, sizeof(*c));
	c->piped = !strcmp(path, "-");
	c->name = c->piped ? "standard input" : path;
	c->input = input;
	err = read_file(c, file, visit, context);
	if (c->pcap)
		pcap_close(c->pcap);
	else
		fclose(file);
	pcapng_free(&c->pcapng);
	free(c);
	return err;
}
