/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* /api/v1: runs a verb with the query's parameters as options, and gives its lines as an array. */
#ifndef LCAF_WEB_API_H
#define LCAF_WEB_API_H

#include "web/reply.h"
#include "web/routes.h"

/* @name is what follows /api/v1/. */
struct reply api_answer(struct api *api, struct MHD_Connection *connection, const char *name);

#endif
