// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "capture/codecs.h"

#include <bzlib.h>
#include <lz4frame.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include "base/target.h"
#include "util/vector.h"

#define GZIP_ONLY (MAX_WBITS + 16)

static void flow_advance(struct flow *flow, size_t taken, size_t given)
{
	*flow = (struct flow){ flow->in + taken, flow->out + given, flow->in_size - taken,
			       flow->out_size - given };
}

static void *gzip_open(void)
{
	z_stream *z = zalloc(1, sizeof(*z));

	return must(inflateInit2(z, GZIP_ONLY) == Z_OK ? z : NULL);
}

static enum codec_result gzip_run(void *state, struct flow *flow)
{
	z_stream *z = state;
	int result;

	z->next_in = flow->in;
	z->avail_in = (uInt)flow->in_size;
	z->next_out = flow->out;
	z->avail_out = (uInt)flow->out_size;
	result = inflate(z, Z_NO_FLUSH);
	flow_advance(flow, flow->in_size - z->avail_in, flow->out_size - z->avail_out);
	if (result == Z_STREAM_END)
		return CODEC_ENDED;
	return result == Z_OK || result == Z_BUF_ERROR ? CODEC_MORE : CODEC_DAMAGED;
}

static void gzip_close(void *state)
{
	inflateEnd(state);
	free(state);
}

static void *bzip2_open(void)
{
	bz_stream *z = zalloc(1, sizeof(*z));

	return must(BZ2_bzDecompressInit(z, 0, 0) == BZ_OK ? z : NULL);
}

static enum codec_result bzip2_run(void *state, struct flow *flow)
{
	bz_stream *z = state;
	int result;

	z->next_in = (char *)flow->in;
	z->avail_in = (unsigned int)flow->in_size;
	z->next_out = (char *)flow->out;
	z->avail_out = (unsigned int)flow->out_size;
	result = BZ2_bzDecompress(z);
	flow_advance(flow, flow->in_size - z->avail_in, flow->out_size - z->avail_out);
	if (result == BZ_STREAM_END)
		return CODEC_ENDED;
	return result == BZ_OK ? CODEC_MORE : CODEC_DAMAGED;
}

static void bzip2_close(void *state)
{
	BZ2_bzDecompressEnd(state);
	free(state);
}

static void *xz_open(void)
{
	lzma_stream *z = zalloc(1, sizeof(*z));

	return must(lzma_stream_decoder(z, BIT(CODEC_WINDOW_BITS), 0) == LZMA_OK ? z : NULL);
}

static enum codec_result xz_run(void *state, struct flow *flow)
{
	lzma_stream *z = state;
	lzma_ret result;

	z->next_in = flow->in;
	z->avail_in = flow->in_size;
	z->next_out = flow->out;
	z->avail_out = flow->out_size;
	result = lzma_code(z, LZMA_RUN);
	flow_advance(flow, flow->in_size - z->avail_in, flow->out_size - z->avail_out);
	if (result == LZMA_OK || result == LZMA_BUF_ERROR)
		return CODEC_MORE;
	if (result == LZMA_MEMLIMIT_ERROR || result == LZMA_MEM_ERROR)
		return CODEC_GREEDY;
	return result == LZMA_STREAM_END ? CODEC_ENDED : CODEC_DAMAGED;
}

static void xz_close(void *state)
{
	lzma_end(state);
	free(state);
}

static void *zstd_open(void)
{
	ZSTD_DCtx *z = must(ZSTD_createDCtx());

	ZSTD_DCtx_setParameter(z, ZSTD_d_windowLogMax, CODEC_WINDOW_BITS);
	return z;
}

static enum codec_result zstd_run(void *state, struct flow *flow)
{
	ZSTD_inBuffer in = { flow->in, flow->in_size };
	ZSTD_outBuffer out = { flow->out, flow->out_size };
	const size_t result = ZSTD_decompressStream(state, &out, &in);
	const ZSTD_ErrorCode error = ZSTD_getErrorCode(result);

	flow_advance(flow, in.pos, out.pos);
	if (error == ZSTD_error_frameParameter_windowTooLarge ||
	    error == ZSTD_error_memory_allocation)
		return CODEC_GREEDY;
	return error ? CODEC_DAMAGED : result ? CODEC_MORE : CODEC_ENDED;
}

static void zstd_close(void *state)
{
	ZSTD_freeDCtx(state);
}

static void *lz4_open(void)
{
	LZ4F_dctx *z = NULL;

	LZ4F_createDecompressionContext(&z, LZ4F_VERSION);
	return must(z);
}

static enum codec_result lz4_run(void *state, struct flow *flow)
{
	size_t taken = flow->in_size, given = flow->out_size;
	const size_t result = LZ4F_decompress(state, flow->out, &given, flow->in, &taken, NULL);

	if (LZ4F_isError(result))
		return CODEC_DAMAGED;
	flow_advance(flow, taken, given);
	return result ? CODEC_MORE : CODEC_ENDED;
}

static void lz4_close(void *state)
{
	LZ4F_freeDecompressionContext(state);
}

const struct codec *codec_find(const __u8 *start)
{
	static const struct codec codecs[] = {
		{ "gzip", 0x1f8b0000, 0xffff0000, gzip_open, gzip_run, gzip_close },
		{ "bzip2", 0x425a6800, 0xffffff00, bzip2_open, bzip2_run, bzip2_close },
		{ "xz", 0xfd377a58, ~0U, xz_open, xz_run, xz_close },
		{ "lz4", 0x04224d18, ~0U, lz4_open, lz4_run, lz4_close },
		{ "zstd", 0x28b52ffd, ~0U, zstd_open, zstd_run, zstd_close },
		/* A frame to be skipped, with which pzstd starts. */
		{ "zstd", 0x502a4d18, 0xf0ffffff, zstd_open, zstd_run, zstd_close },
	};

	for (size_t i = 0; i < ARRAY_SIZE(codecs); i++)
		if ((be32(start) & codecs[i].mask) == codecs[i].magic)
			return &codecs[i];
	return NULL;
}
