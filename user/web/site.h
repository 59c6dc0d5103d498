/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The web page's server. */
#ifndef LCAF_WEB_SITE_H
#define LCAF_WEB_SITE_H

#include "web/api.h"
#include "web/guard.h"

/* Zeroed, it is closed. It must not move while it is open. */
struct site_server {
	struct http_server http;
	struct guard guard;
	struct api api;
	atomic_bool ready; /* until then it answers only that the daemon is starting */
};

/* Does nothing without --web. It needs no classifier yet. Call site_close() either way. */
int site_open(struct site_server *site, const struct options *options);
void site_close(struct site_server *site);

#endif
