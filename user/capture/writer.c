// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "capture/writer.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <pcap/pcap.h>

#include "util/log.h"
#include "util/vector.h"

struct writer {
	const char *path;
	pcap_t *pcap;
	pcap_dumper_t *dumper;
};

static int write_error(const char *path)
{
	return failure(EIO, "%s: cannot write the capture: %s", path, strerror(errno));
}

struct writer *writer_open(const char *path)
{
	const int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
	struct writer *writer;
	struct stat file;

	if (fd < 0 || fstat(fd, &file) ||
	    (S_ISREG(file.st_mode) && file.st_mode & 077 && fchmod(fd, 0600))) {
		write_error(path);
		if (fd >= 0)
			close(fd);
		return NULL;
	}
	writer = zalloc(1, sizeof(*writer));
	writer->path = path;
	writer->pcap = must(pcap_open_dead(DLT_EN10MB, CAPTURE_FRAME_MAX));
	/* This only fills the stream's buffer; an error shows at the first flush. */
	writer->dumper = must(pcap_dump_fopen(writer->pcap, must(fdopen(fd, "w"))));
	return writer;
}

void writer_add(struct writer *writer, const struct frame *frame)
{
	const struct pcap_pkthdr header = {
		.ts.tv_sec = (time_t)(frame->time_ns / NSEC_PER_SEC),
		.ts.tv_usec = (suseconds_t)(frame->time_ns % NSEC_PER_SEC / 1000),
		.caplen = frame->len,
		.len = frame->wire_len,
	};

	pcap_dump((u_char *)writer->dumper, &header, frame->bytes);
}

int writer_flush(struct writer *writer)
{
	if (pcap_dump_flush(writer->dumper) || ferror(pcap_dump_file(writer->dumper)))
		return write_error(writer->path);
	return 0;
}

void writer_close(struct writer *writer)
{
	if (!writer)
		return;
	pcap_dump_close(writer->dumper);
	pcap_close(writer->pcap);
	free(writer);
}
