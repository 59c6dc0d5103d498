/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Who may see the web page: the password, the certificate, and the names that it goes by. */
#ifndef LCAF_WEB_GUARD_H
#define LCAF_WEB_GUARD_H

#include "cli/options.h"
#include "util/vector.h"
#include "web/reply.h"

#define GUESSERS 256

struct guard {
	char *password, *certificate, *key; /* each may be NULL */
	VECTOR(struct text) hosts;	    /* of --web-host */
	/* Buckets of wrong passwords, by a hash of the client's address. */
	__u64 full_at[GUESSERS];
};

/* Reads the files, and sees whether they suffice for @socket. Call guard_close() either way. */
int guard_open(struct guard *guard, const struct options *options, int socket);
void guard_close(struct guard *guard);

/* Returns a reply without a response if the request is to be answered. */
struct reply guard_refusal(struct guard *guard, struct MHD_Connection *connection);

#endif
