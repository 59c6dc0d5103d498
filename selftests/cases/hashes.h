/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* One hash or HMAC, for the host and for hashes.bpf.c to work out. */
#ifndef LCAF_CASES_HASHES_H
#define LCAF_CASES_HASHES_H

#include "judge/hmac.h"

struct hash_job {
	struct hmac_key key;
	struct digest digest; /* for a plain hash, at its start */
	bool keyed;
	__u32 size;
	__u8 bytes[DIGEST_BYTES_MAX + 2 * SHA_BLOCK];
};

static __always_inline void hash_job_run(struct hash_job *job)
{
	if (job->keyed)
		hmac(&job->digest, &job->key, job->bytes, job->size);
	else
		digest_finish(&job->digest, job->bytes, job->size, 0);
}

#endif
