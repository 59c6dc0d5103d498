/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Messages that the demo, the end-to-end tests, the benchmark and the fuzzer's seeds share. */
#ifndef LCAF_SELFTESTS_LIB_SAMPLES_H
#define LCAF_SELFTESTS_LIB_SAMPLES_H

#include "lib/packet.h"

#define SAMPLE_TYPES 19
#define SAMPLE_KEY "not-to-be-shown"

struct sample {
	const char *type;
	struct bytes address;
};

/* A valid LCAF of each type that has a table. */
struct sample sample_of_type(size_t index);

/* A Map-Register of @records Instance ID records, the first for EID number @first. */
struct bytes sample_register(__u32 first, __u32 records, __u32 locators);

/* The record and TLVs of a wireless client at the edge SENDER: 198.51.100.7, with group tag 16. */
struct bytes sample_client(void);

/* That of one record, whose LCAF claims 200 bytes. */
struct bytes sample_malformed(void);

#endif
