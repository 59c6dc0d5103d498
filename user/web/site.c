// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "web/site.h"

#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "web/assets.h"

#define API "/api/v1/"
#define NICENESS 10 /* the events and the history come first */

static struct reply answer(struct site_server *site, struct MHD_Connection *connection,
			   const char *path, const char *method)
{
	struct reply reply = guard_refusal(&site->guard, connection);

	if (reply.response)
		return reply;
	if (!http_is_reading(method)) {
		reply = reply_error(MHD_HTTP_METHOD_NOT_ALLOWED, "the page only reads");
		MHD_add_response_header(reply.response, MHD_HTTP_HEADER_ALLOW, "GET, HEAD");
		return reply;
	}
	if (strncmp(path, API, strlen(API)) != 0)
		return asset_answer(path);
	if (!site->ready)
		return reply_error(MHD_HTTP_SERVICE_UNAVAILABLE, "the daemon is starting");
	return api_answer(&site->api, connection, path + strlen(API));
}

/* A reply to the first call, which has only the headers, would end the connection. */
static enum MHD_Result on_request(void *site, struct MHD_Connection *connection, const char *path,
				  const char *method, const char *version, const char *upload,
				  size_t *upload_size, void **state)
{
	if (!*state && http_is_reading(method)) {
		*state = site;
		return MHD_YES;
	}
	if (*upload_size)
		return MHD_NO;
	setpriority(PRIO_PROCESS, (id_t)gettid(), NICENESS);
	return reply_send(connection, answer(site, connection, path, method));
}

int site_open(struct site_server *site, const struct options *options)
{
	const char *const *text = options->text;
	int socket, err;

	if (!text[OPT_WEB])
		return text[OPT_WEB_PASSWORD] || text[OPT_WEB_CERT] || text[OPT_WEB_KEY] ||
				       text[OPT_WEB_HOST] ?
			       usage_error(
				       "those options are of the web page; add --web [ADDR:]PORT") :
			       0;
	socket = http_listen("web", text[OPT_WEB]);
	if (socket < 0)
		return socket;
	err = guard_open(&site->guard, options, socket);
	if (err) {
		close(socket);
		return err;
	}
	site->api.options = options;
	site->api.recent = recent_new();
	site->http = (struct http_server){ "web", on_request, site, site->guard.certificate,
					   site->guard.key };
	return http_start(&site->http, socket);
}

void site_close(struct site_server *site)
{
	http_stop(&site->http);
	guard_close(&site->guard);
	recent_free(site->api.recent);
}
