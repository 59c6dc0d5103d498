/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Reads the key files of a policy, and keeps of each key only its HMAC pad states. */
#ifndef LCAF_POLICY_KEY_FILES_H
#define LCAF_POLICY_KEY_FILES_H

#include "policy/spec.h"

#define KEY_BYTES_MAX 4096

/* Zeroed, it is empty. */
struct key_table {
	struct keyring *rings; /* for each site; NULL if none has keys */
	struct hmac_key *keys; /* by number, from 1 */
	__u32 count;	       /* with the unused first */
};

/* Errors name the policy as @name. Call key_table_free() either way. */
int key_table_read(struct key_table *table, const struct policy_spec *spec, const char *name);
void key_table_free(struct key_table *table);

/* @secret has at most KEY_BYTES_MAX bytes. */
void hmac_key_derive(struct hmac_key *key, enum hmac_algorithm algorithm, const __u8 *secret,
		     size_t size);

#endif
