// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The published test values: NIST's examples for FIPS 180, RFC 2202 and RFC 4231. */
#include "cases/hashes.h"

#include "cases/suites.h"
#include "lib/case.h"
#include "lib/rig.h"
#include "policy/key_files.h"

#include <hashes.skel.h>

struct vector {
	const char *title;
	struct bytes key, data;
	const char *result; /* its length tells the algorithm */
	bool in_kernel;
};

static void run_in_kernel(struct hash_job *job)
{
	static struct hashes_bpf *skeleton;

	rig_get();
	if (!skeleton)
		skeleton = hashes_bpf__open_and_load();
	assert_non_null(skeleton);
	skeleton->bss->job = *job;
	rig_run(&(struct rig){ .program = bpf_program__fd(skeleton->progs.hash) }, zeros(64), 1);
	*job = skeleton->bss->job;
}

static void holds(void **state)
{
	const struct vector *v = *state;
	const struct bytes result = hex(v->result);
	static struct hash_job job;

	job = (struct hash_job){ .keyed = v->key.size, .size = (__u32)v->data.size };
	job.digest = result.size == 20 ?
			     (struct digest){ { SHA1_START }, .algorithm = HMAC_SHA1 } :
			     (struct digest){ { SHA256_START }, .algorithm = HMAC_SHA256 };
	hmac_key_derive(&job.key, job.digest.algorithm, v->key.at, v->key.size);
	memset(job.bytes, 0xff, sizeof(job.bytes));
	memcpy(job.bytes, v->data.at, v->data.size);
	if (v->in_kernel)
		run_in_kernel(&job);
	else
		hash_job_run(&job);
	for (size_t i = 0; i < result.size / 4; i++)
		assert_int_equal(job.digest.sha.state[i], be32(result.at + 4 * i));
}

/* clang-format off */
void add_hashes(void)
{
	const struct bytes two_blocks = ascii("abcdbcdecdefdefgefghfghighijhijkijkljklmklmnlmnomnopnopq");
	const struct bytes question = ascii("what do ya want for nothing?");
	const struct bytes long_key = ascii("Test Using Larger Than Block-Size Key - Hash Key First");
	const struct bytes rising = hex("0102030405060708090a0b0c0d0e0f10111213141516171819");
	struct vector vectors[] = {
	{ "SHA-1 of nothing", NOTHING, NOTHING, "da39a3ee5e6b4b0d3255bfef95601890afd80709" },
	{ "SHA-1 of one block", NOTHING, ascii("abc"), "a9993e364706816aba3e25717850c26c9cd0d89d" },
	{ "SHA-1 of two", NOTHING, two_blocks, "84983e441c3bd26ebaae4aa1f95129e5e54670f1" },
	{ "SHA-256 of nothing", NOTHING, NOTHING, "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855" },
	{ "SHA-256 of one block", NOTHING, ascii("abc"), "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad" },
	{ "SHA-256 of two", NOTHING, two_blocks, "248d6a61d20638b8e5c026930c3e6039a33ce45964ff2167f6ecedd419db06c1" },
	{ "RFC 2202 case 1", repeat(u8(0x0b), 20), ascii("Hi There"), "b617318655057264e28bc0b6fb378c8ef146be00" },
	{ "RFC 2202 case 2", ascii("Jefe"), question, "effcdf6ae5eb2fa2d27416d5f184df9c259a7c79" },
	{ "RFC 2202 case 3", repeat(u8(0xaa), 20), repeat(u8(0xdd), 50), "125d7342b9ac11cd91a39af48aa17b4f63f175d3" },
	{ "RFC 2202 case 4", rising, repeat(u8(0xcd), 50), "4c9007f4026250c6bc8414f9bf50c86c2d7235da" },
	{ "RFC 2202 case 6", repeat(u8(0xaa), 80), long_key, "aa4ae5e15272d00e95705637ce8a3b55ed402112" },
	{ "RFC 4231 case 1", repeat(u8(0x0b), 20), ascii("Hi There"), "b0344c61d8db38535ca8afceaf0bf12b881dc200c9833da726e9376c2e32cff7" },
	{ "RFC 4231 case 2", ascii("Jefe"), question, "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843" },
	{ "RFC 4231 case 3", repeat(u8(0xaa), 20), repeat(u8(0xdd), 50), "773ea91e36800e46854db8ebd09181a72959098b3ef8c122d9635514ced565fe" },
	{ "RFC 4231 case 4", rising, repeat(u8(0xcd), 50), "82558a389a443c0ea4cc819899f2083a85f0faa3e578f8077a2e3ff46729665b" },
	{ "RFC 4231 case 6", repeat(u8(0xaa), 131), long_key, "60e431591ee0b67f0d8a26aacbf5b77f8e0bc6213728c5140546040f0ee37f54" },
	};

	for (struct vector *v = vectors; v < vectors + ARRAY_SIZE(vectors); v++) {
		test_add(format("host: hashes: %s", v->title), holds, v, sizeof(*v));
		v->in_kernel = true;
		test_add(format("kernel: hashes: %s", v->title), holds, v, sizeof(*v));
	}
}
/* clang-format on */
