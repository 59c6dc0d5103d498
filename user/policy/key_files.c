// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "policy/key_files.h"

#include <fcntl.h>
#include <search.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "util/blanks.h"

#define INNER_PAD 0x36363636U
#define OUTER_PAD 0x5c5c5c5cU
#define STACK_WIPED 2048 /* more than the hash functions' frames take */

struct secret {
	__u8 bytes[KEY_BYTES_MAX + 2 * SHA_BLOCK];
	size_t size;
};

/* A file is read once, so that all sites get the same key even while it is being replaced. */
struct key_file {
	const char *path;
	struct hmac_key keys[HMAC_SHA256 + 1];
};

struct key_reader {
	struct key_table *table;
	const char *name;
	void *files, *keys; /* tsearch() trees */
};

static void digest_start(struct digest *d, enum hmac_algorithm algorithm)
{
	static const __u32 starts[][SHA256_SIZE / 4] = {
		[HMAC_SHA1] = SHA1_START, [HMAC_SHA256] = SHA256_START
	};

	*d = (struct digest){ .algorithm = algorithm };
	memcpy(d->sha.state, starts[algorithm], sizeof(d->sha.state));
}

static void pad_state(__u32 *state, enum hmac_algorithm algorithm, const __u32 *key, __u32 pad)
{
	struct digest d;

	digest_start(&d, algorithm);
	for (size_t i = 0; i < SHA_WORDS; i++)
		d.sha.words[i] = key[i] ^ pad;
	digest_block(&d);
	memcpy(state, d.sha.state, sizeof(d.sha.state));
	explicit_bzero(&d, sizeof(d));
}

static __noinline void wipe_stack(void)
{
	char below[STACK_WIPED];

	explicit_bzero(below, sizeof(below));
}

void hmac_key_derive(struct hmac_key *key, enum hmac_algorithm algorithm, const __u8 *secret,
		     size_t size)
{
	struct secret padded = { .size = size };
	__u32 words[SHA_WORDS] = { 0 };
	struct digest d;

	memcpy(padded.bytes, secret, size);
	digest_start(&d, algorithm);
	if (size > SHA_BLOCK) {
		digest_finish(&d, padded.bytes, (__u32)size, 0);
		memcpy(words, d.sha.state, sizeof(d.sha.state));
	} else {
		for (size_t i = 0; i < SHA_WORDS; i++)
			words[i] = be32(padded.bytes + 4 * i);
	}
	*key = (struct hmac_key){ .algorithm = algorithm };
	pad_state(key->inner, algorithm, words, INNER_PAD);
	pad_state(key->outer, algorithm, words, OUTER_PAD);
	explicit_bzero(&padded, sizeof(padded));
	explicit_bzero(words, sizeof(words));
	explicit_bzero(&d, sizeof(d));
	wipe_stack();
}

/* Without stdio, which would keep a copy. Returns what is wrong, or NULL. */
static const char *read_secret(struct secret *secret, int fd, struct stat *file)
{
	ssize_t got;

	if (fd < 0 || fstat(fd, file))
		return strerror(errno);
	if (!S_ISREG(file->st_mode))
		return "it is no regular file";
	while ((got = read(fd, secret->bytes + secret->size,
			   sizeof(secret->bytes) - secret->size)) > 0)
		secret->size += (size_t)got;
	if (got < 0)
		return strerror(errno);
	if (secret->size && secret->bytes[secret->size - 1] == '\n')
		secret->size -= secret->size > 1 && secret->bytes[secret->size - 2] == '\r' ? 2 : 1;
	if (secret->size > KEY_BYTES_MAX)
		return "it has more than 4,096 bytes";
	return secret->size ? NULL : "it is empty";
}

/* With a byte order mark, or with a zero in every other byte. */
static bool is_utf16(const struct secret *secret)
{
	const size_t zeros_at = secret->bytes[0] != 0;
	size_t i = zeros_at;

	if (be16(secret->bytes) == 0xfffe || be16(secret->bytes) == 0xfeff)
		return true;
	while (i < secret->size && !secret->bytes[i])
		i += 2;
	return secret->size > 2 && i >= secret->size;
}

/* A key of random bytes may hold a line feed too. */
static bool has_several_lines(struct span text)
{
	for (size_t i = 0, used; i < text.size; i += used) {
		const __u32 point = utf8_next(text.at + i, text.size - i, &used);

		if (point == UTF8_INVALID || (point < ' ' && !is_blank(point)))
			return false;
	}
	return memchr(text.at, '\n', text.size) || memchr(text.at, '\r', text.size);
}

/* Every byte is part of the key, since some router may have such a key. Returns NULL if all look
 * meant. */
static const char *find_stray_bytes(const struct secret *secret)
{
	const struct span whole = { (const char *)secret->bytes, secret->size },
			  text = span_trim(whole, "");

	if (is_utf16(secret))
		return "it is in UTF-16, and its zero bytes count as part of the key; save it as ASCII or UTF-8";
	if (has_several_lines(text))
		return "it has several lines, and all count as part of the key, a comment too; keep only the key";
	if (text.at != whole.at)
		return "a byte order mark or leading white space counts as part of this key; remove it unless the routers have it too";
	if (text.size != whole.size)
		return "trailing white space counts as part of this key; remove it unless the routers have it too";
	return NULL;
}

static int read_file(struct key_file *file, const char *name)
{
	const int fd = open(file->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
	struct secret secret = { .size = 0 };
	struct stat status = { .st_mode = 0 };
	const char *wrong = read_secret(&secret, fd, &status),
		   *stray = wrong ? NULL : find_stray_bytes(&secret);

	if (fd >= 0)
		close(fd);
	if (!wrong && status.st_mode & (S_IRGRP | S_IROTH))
		log_warning("%s: others can read this key file; run chmod 600 on it", file->path);
	if (stray)
		log_warning("%s: %s", file->path, stray);
	for (enum hmac_algorithm algorithm = HMAC_SHA1; !wrong && algorithm <= HMAC_SHA256;
	     algorithm++)
		hmac_key_derive(&file->keys[algorithm], algorithm, secret.bytes, secret.size);
	explicit_bzero(&secret, sizeof(secret));
	return wrong ? failure(EINVAL,
			       "%s: cannot use the key file %s: %s; it must be readable, and hold the key alone",
			       name, file->path, wrong) :
		       0;
}

static int compare_files(const void *a, const void *b)
{
	return strcmp(((const struct key_file *)a)->path, ((const struct key_file *)b)->path);
}

static int compare_keys(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(struct hmac_key));
}

static void forget_file(void *file)
{
	explicit_bzero(file, sizeof(struct key_file));
	free(file);
}

static void keep_key(void *key)
{
}

static int add_key(struct key_reader *r, const struct key_spec *spec, struct key_use *use)
{
	struct key_file **known = tfind(&(struct key_file){ spec->file }, &r->files, compare_files);
	struct key_file *file = known ? *known : zalloc(1, sizeof(*file));
	struct hmac_key *next = &r->table->keys[r->table->count], *key;

	if (!known) {
		file->path = spec->file;
		must(tsearch(file, &r->files, compare_files));
		if (read_file(file, r->name))
			return -EINVAL;
	}
	*next = file->keys[spec->algorithm];
	key = *(struct hmac_key **)must(tsearch(next, &r->keys, compare_keys));
	if (key == next)
		r->table->count++;
	else
		explicit_bzero(next, sizeof(*next));
	*use = (struct key_use){ (__u32)(key - r->table->keys), spec->has_id, spec->id };
	return 0;
}

int key_table_read(struct key_table *table, const struct policy_spec *spec, const char *name)
{
	struct key_reader r = { table, name };
	size_t uses = 0;
	int err = 0;

	for (size_t i = 0; i < spec->sites.count; i++)
		uses += spec->sites.at[i].keys.count;
	if (!uses)
		return 0;
	*table = (struct key_table){ zalloc(spec->sites.count, sizeof(*table->rings)),
				     zalloc(uses + 1, sizeof(*table->keys)), 1 };
	for (size_t i = 0; !err && i < spec->sites.count; i++)
		for (size_t k = 0; !err && k < spec->sites.at[i].keys.count; k++)
			err = add_key(&r, &spec->sites.at[i].keys.at[k], &table->rings[i].keys[k]);
	tdestroy(r.files, forget_file);
	tdestroy(r.keys, keep_key);
	return err;
}

void key_table_free(struct key_table *table)
{
	if (table->keys)
		explicit_bzero(table->keys, table->count * sizeof(*table->keys));
	free(table->keys);
	free(table->rings);
}
