/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The way from the campus to the classifier. It holds the frames of one second. */
#ifndef LCAF_CAMPUS_MIRROR_H
#define LCAF_CAMPUS_MIRROR_H

#include "campus/wire.h"
#include "lib/engine.h"

/* With two @cpus, a router's sessions, or their directions, arrive on both at once. */
struct mirror *mirror_new(struct engine *engine, __u32 cpus);
/* From now on its frames go into the packet socket @fd. */
void mirror_redirect(struct mirror *mirror, int fd);
void mirror_free(struct mirror *mirror);

/*
 * A router's datagrams keep their order, which nothing could restore. One may come twice, or else
 * after its @answer, which may also be empty.
 */
void mirror_exchange(struct campus *c, __u32 router, __u32 server, const struct message *question,
		     const struct message *answer);

/*
 * Cuts @data into segments, which it may delay, repeat, or lose and send again cut differently.
 * Returns whether it has lost some for good.
 */
bool mirror_stream(struct campus *c, __u32 router, struct tcp_fields fields, const __u8 *data,
		   size_t size);

/* Ends the second. Returns how many frames the classifier has had in all. */
__u64 mirror_deliver(struct mirror *mirror, __u32 now);

#endif
