// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "capture/decompress.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "capture/codecs.h"
#include "util/log.h"
#include "util/text.h"
#include "util/vector.h"

#define PROGRESS_EVERY_NS (NSEC_PER_SEC / 2)
/* No capture shrinks this much: its times and checksums differ. */
#define BOMB_RATIO 1000
#define BOMB_BYTES (128U << 20)

struct decompressor {
	int fd;
	struct flow flow; /* its input cursor serves plain files too */
	bool sniffed, ended;
	const struct codec *codec; /* NULL for a plain file */
	void *member;		   /* the codec's state, within one */
	__u64 expanded, padding;
	struct text error;
	bool progress, shown;
	__u64 size, done, next_show_ns;
	size_t start_size;
	__u8 start[FOREIGN_START_SIZE]; /* of what it holds */
	__u8 input[1 << 16];
};

static void show_progress(struct decompressor *s)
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

void decompressor_settle(struct decompressor *input)
{
	if (input->shown)
		fputs("\r\033[K", stderr);
	fflush(stderr);
	input->shown = false;
}

/* Adds whatever has arrived, and does not wait for a full buffer from a live capture. */
static void refill(struct decompressor *s)
{
	ssize_t got;

	if (!s->size)
		fflush(stdout); /* the next frame may be long in coming */
	s->flow.in = memmove(s->input, s->flow.in, s->flow.in_size);
	got = read(s->fd, s->input + s->flow.in_size, sizeof(s->input) - s->flow.in_size);
	if (got < 0)
		s->error = text_format("%s", strerror(errno));
	s->ended = got <= 0;
	if (s->ended)
		return;
	s->flow.in_size += (size_t)got;
	s->done += (__u64)got;
	show_progress(s);
}

static void take_plain(struct flow *flow)
{
	const size_t size = flow->out_size < flow->in_size ? flow->out_size : flow->in_size;

	memcpy(flow->out, flow->in, size);
	*flow = (struct flow){ flow->in + size, flow->out + size, flow->in_size - size,
			       flow->out_size - size };
}

/* At the start of the file, or after a compressed member. */
static void find_member(struct decompressor *s)
{
	const struct codec *next;

	for (; s->codec && s->flow.in_size && !*s->flow.in; s->flow.in_size--, s->padding++)
		s->flow.in++;
	if (s->flow.in_size < CODEC_MAGIC_SIZE && !s->ended && s->padding <= PADDING_MAX) {
		refill(s);
		return;
	}
	next = s->flow.in_size >= CODEC_MAGIC_SIZE ? codec_find(s->flow.in) : NULL;
	if (s->codec && !next && (s->flow.in_size || s->padding > PADDING_MAX))
		s->error = text_format("something else follows the %s data", s->codec->name);
	s->sniffed = true;
	if (next) {
		s->codec = next;
		s->member = next->open();
	}
}

static void take_compressed(struct decompressor *s)
{
	const struct flow before = s->flow;
	const enum codec_result result = s->codec->run(s->member, &s->flow);
	const char *name = s->codec->name;

	s->expanded += before.out_size - s->flow.out_size;
	if (result == CODEC_DAMAGED) {
		s->error = text_format("the %s data is damaged", name);
	} else if (result == CODEC_GREEDY) {
		s->error = text_format(
			"the %s data needs too much memory; if you trust it, decompress it and pipe it in",
			name);
	} else if (s->expanded > BOMB_BYTES &&
		   s->expanded / BOMB_RATIO > s->done - s->flow.in_size) {
		s->error = text_format(
			"the %s data grows more than %d times; if you trust it, decompress it and pipe it in",
			name, BOMB_RATIO);
	} else if (result == CODEC_ENDED) {
		s->codec->close(s->member);
		s->member = NULL;
	} else if (before.out == s->flow.out && before.in == s->flow.in) {
		if (s->ended)
			s->error = text_format("the %s data is cut short", name);
		else
			refill(s);
	}
}

static void keep_start(struct decompressor *s, const char *bytes, size_t size)
{
	const size_t room = sizeof(s->start) - s->start_size, kept = size < room ? size : room;

	memcpy(s->start + s->start_size, bytes, kept);
	s->start_size += kept;
}

static ssize_t decompressor_read(void *cookie, char *to, size_t size)
{
	struct decompressor *s = cookie;

	s->flow.out = (__u8 *)to;
	s->flow.out_size = size;
	while (s->flow.out_size == size && !*s->error.s) {
		if (s->member)
			take_compressed(s);
		else if (s->ended && !s->flow.in_size)
			return 0;
		else if (!s->sniffed || s->codec)
			find_member(s);
		else if (s->flow.in_size)
			take_plain(&s->flow);
		else
			refill(s);
	}
	keep_start(s, to, size - s->flow.out_size);
	errno = EIO;
	return s->flow.out_size == size ? -1 : (ssize_t)(size - s->flow.out_size);
}

static int decompressor_close(void *cookie)
{
	struct decompressor *s = cookie;

	decompressor_settle(s);
	if (s->member)
		s->codec->close(s->member);
	close(s->fd);
	free(s);
	return 0;
}

FILE *decompressor_open(const char *path, bool streaming, struct decompressor **input)
{
	const int fd = strcmp(path, "-") ? open(path, O_RDONLY | O_CLOEXEC) : dup(STDIN_FILENO);
	struct decompressor *s;
	struct stat file;

	if (fd < 0)
		return NULL;
	*input = s = zalloc(1, sizeof(*s));
	s->fd = fd;
	s->flow.in = s->input;
	s->size = !fstat(fd, &file) && S_ISREG(file.st_mode) ? (__u64)file.st_size : 0;
	s->progress = isatty(STDERR_FILENO) && !(streaming && isatty(STDOUT_FILENO));
	s->next_show_ns = monotonic_ns() + PROGRESS_EVERY_NS;
	return must(fopencookie(
		s, "r",
		(cookie_io_functions_t){ .read = decompressor_read, .close = decompressor_close }));
}

const char *decompressor_error(const struct decompressor *input)
{
	return *input->error.s ? input->error.s : NULL;
}

const struct foreign_format *decompressor_foreign(const struct decompressor *input,
						  const char *path)
{
	return foreign_find(path, input->start, input->start_size);
}
