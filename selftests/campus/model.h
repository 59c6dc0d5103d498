/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the Map-Servers hold, told of each message as it is sent. It knows nothing of the mirror. */
#ifndef LCAF_CAMPUS_MODEL_H
#define LCAF_CAMPUS_MODEL_H

#include "campus/wire.h"

struct model;

struct model *model_new(__u32 hosts);
void model_free(struct model *model);

/* Returns the session's number. The router's earlier session to that server has to be ended. */
__u32 model_open_session(struct model *model);
void model_end_session(struct model *model, __u32 session, __u32 now);

/* Over TCP if @session is not 0. What is not @answered is held as a claim of the router's. */
void model_take(struct model *model, __u32 router, __u32 server, __u32 session,
		struct record record, bool answered, __u32 now);

/* The last second in which some server holds @host at @router: 0 if none does, ~0 with no end. */
__u32 model_deadline(const struct model *model, __u32 host, __u32 router);
/* The same, without the claims of what a server has rejected before, which may show either way. */
__u32 model_sure_deadline(const struct model *model, __u32 host, __u32 router);

enum expectation {
	EXPECT_ANY,
	EXPECT_ACCEPTED,
	EXPECT_NONE,
};

/* The answer of a live row, if that is beyond doubt at @now and within @margin of it. */
enum expectation model_answer(const struct model *model, __u32 host, __u32 router, __u32 now,
			      __u32 margin);
/* What @router has last registered for it, or 0 if no server holds that. */
__u32 model_locator(const struct model *model, __u32 host, __u32 router);
/* The router of each holding of @host in turn, or NOWHERE. */
__u32 model_holder(const struct model *model, __u32 host, size_t index);

#endif
