/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the web server sends back. */
#ifndef LCAF_WEB_REPLY_H
#define LCAF_WEB_REPLY_H

#include "daemon/http.h"

struct reply {
	unsigned int status;
	struct MHD_Response *response;
};

/* Takes over @body, which is from malloc(). */
struct reply reply_json(unsigned int status, char *body, size_t size);
/* {"error": @message} */
struct reply reply_error(unsigned int status, const char *message);
/* Adds the headers that every reply has. */
enum MHD_Result reply_send(struct MHD_Connection *connection, struct reply reply);

#endif
