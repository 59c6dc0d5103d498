// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "lib/sign.h"

#include <err.h>
#include <openssl/hmac.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "util/text.h"
#include "util/vector.h"

static struct bytes sign_between(struct bytes header, struct bytes rest, struct signature s)
{
	const __u32 length = s.length ? s.length : s.algorithm == SHA1 ? 20 : 32;
	const struct bytes blank =
		cat(header, u8(s.key_id), u8(s.algorithm), u16(length), zeros(length), rest);
	__u8 mac[EVP_MAX_MD_SIZE] = { 0 };

	if (!HMAC(s.algorithm == SHA1 ? EVP_sha1() : EVP_sha256(), s.key, (int)strlen(s.key),
		  blank.at, blank.size - s.uncovered, mac, NULL))
		errx(1, "libcrypto has no HMAC");
	return patch(blank, header.size + 4, raw(mac, length));
}

struct bytes sign(struct bytes message, struct signature signature)
{
	return sign_between(head(message, 12), tail(message, 36), signature);
}

struct bytes sign_as_controller(struct bytes rest, struct signature signature)
{
	return sign_between(u32(0x80000000), rest, signature);
}

const char *key_file(const char *key)
{
	static VECTOR(char *) paths;
	const int fd = memfd_create("key", 0);

	if (fd < 0 || fchmod(fd, 0600) || dprintf(fd, "%s\n", key) < 0)
		err(1, "a key file");
	return *vector_add(&paths) = must(strdup(text_format("/proc/self/fd/%d", fd).s));
}
