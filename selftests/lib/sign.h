/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Signs Map-Registers with OpenSSL's libcrypto, and keeps keys in files. */
#ifndef LCAF_LIB_SIGN_H
#define LCAF_LIB_SIGN_H

#include "lib/packet.h"

/* The wire's algorithm numbers. */
#define SHA1 1
#define SHA256 2

struct signature {
	const char *key;
	__u32 algorithm;
	__u32 length; /* of the MAC; 0: in full */
	__u32 key_id;
	size_t uncovered; /* bytes at the end */
};

/* @message is a map_register(), whose authentication data is replaced. */
struct bytes sign(struct bytes message, struct signature signature);

/* The data of a wireless controller's registration, with @rest after its MAC. */
struct bytes sign_as_controller(struct bytes rest, struct signature signature);

/* The path of a private file that holds @key, until the program ends. */
const char *key_file(const char *key);

#endif
