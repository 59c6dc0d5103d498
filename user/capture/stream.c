// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "capture/stream.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "util/log.h"
#include "util/text.h"
#include "util/vector.h"

#define PROGRESS_EVERY_NS (NSEC_PER_SEC / 2)
#define GZIP_ONLY (MAX_WBITS + 16)

struct stream {
	int fd;
	z_stream z; /* its input cursor serves plain files too */
	bool sniffed, gzip, in_member;
	const char *error;
	bool progress, shown;
	__u64 size, done, next_show_ns;
	__u8 input[1 << 16];
};

static void show_progress(struct stream *s)
{
	if (!s->progress || monotonic_ns() < s->next_show_ns)
		return;
	s->next_show_ns = monotonic_ns() + PROGRESS_EVERY_NS;
	s->shown = true;
	fprintf(stderr, "\rread %llu MB", s->done / 1000000);
	if (s->size)
		fprintf(stderr, " of %llu (%llu%%)", s->size / 1000000, 100 * s->done / s->size);
	fflush(stderr);
}

void stream_settle(struct stream *stream)
{
	if (stream->shown)
		fputs("\r\033[K", stderr);
	fflush(stderr);
	stream->shown = false;
}

/* Reads whatever has arrived, where gzread() would wait for a full buffer from a live capture. */
static ssize_t refill(struct stream *s)
{
	ssize_t got;

	if (!s->size)
		fflush(stdout); /* the next frame may be long in coming */
	got = read(s->fd, s->input, sizeof(s->input));
	if (got <= 0)
		return got;
	s->z.next_in = s->input;
	s->z.avail_in = (uInt)got;
	s->done += (__u64)got;
	/* No capture format starts with this byte. */
	if (!s->sniffed)
		s->gzip = s->input[0] == 0x1f && inflateInit2(&s->z, GZIP_ONLY) == Z_OK;
	s->sniffed = true;
	show_progress(s);
	return got;
}

static size_t take_plain(struct stream *s, char *to, size_t size)
{
	size = size < s->z.avail_in ? size : s->z.avail_in;
	memcpy(to, s->z.next_in, size);
	s->z.next_in += size;
	s->z.avail_in -= (uInt)size;
	return size;
}

static size_t take_inflated(struct stream *s, char *to, size_t size)
{
	int result;

	s->z.next_out = (Bytef *)to;
	s->z.avail_out = (uInt)size;
	result = inflate(&s->z, Z_NO_FLUSH);
	s->in_member = result != Z_STREAM_END;
	if (result == Z_STREAM_END)
		inflateReset(&s->z); /* another member may follow */
	else if (result != Z_OK && result != Z_BUF_ERROR)
		s->error = "the gzip data is damaged";
	return size - s->z.avail_out;
}

static ssize_t stream_read(void *cookie, char *to, size_t size)
{
	struct stream *s = cookie;

	while (!s->error) {
		size_t taken = 0;
		ssize_t got;

		if (s->z.avail_in || s->in_member)
			taken = s->gzip ? take_inflated(s, to, size) : take_plain(s, to, size);
		if (taken)
			return (ssize_t)taken;
		if (s->z.avail_in || s->error)
			continue;
		got = refill(s);
		if (!got && s->in_member)
			s->error = "the gzip data is cut short";
		else if (got <= 0)
			return got;
	}
	errno = EIO;
	return -1;
}

static int stream_close(void *cookie)
{
	struct stream *s = cookie;

	stream_settle(s);
	if (s->gzip)
		inflateEnd(&s->z);
	close(s->fd);
	free(s);
	return 0;
}

FILE *stream_open(const char *path, bool streaming, struct stream **stream)
{
	const int fd = strcmp(path, "-") ? open(path, O_RDONLY | O_CLOEXEC) : dup(STDIN_FILENO);
	struct stream *s;
	struct stat file;

	if (fd < 0)
		return NULL;
	*stream = s = zalloc(1, sizeof(*s));
	s->fd = fd;
	s->size = !fstat(fd, &file) && S_ISREG(file.st_mode) ? (__u64)file.st_size : 0;
	s->progress = isatty(STDERR_FILENO) && !(streaming && isatty(STDOUT_FILENO));
	s->next_show_ns = monotonic_ns() + PROGRESS_EVERY_NS;
	return must(fopencookie(
		s, "r", (cookie_io_functions_t){ .read = stream_read, .close = stream_close }));
}

const char *stream_error(const struct stream *stream)
{
	return stream->error;
}
