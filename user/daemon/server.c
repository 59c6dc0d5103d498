// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "daemon/server.h"

#include <string.h>

#include "util/vector.h"

static unsigned int write_answer(FILE *out, const char *url, const char *method,
				 const struct metrics_source *source)
{
	if (!http_is_reading(method))
		return MHD_HTTP_METHOD_NOT_ALLOWED;
	if (!strcmp(url, "/metrics"))
		return metrics_print(out, source) ? MHD_HTTP_INTERNAL_SERVER_ERROR : MHD_HTTP_OK;
	fputs("The metrics are at /metrics.\n", out);
	return MHD_HTTP_NOT_FOUND;
}

static enum MHD_Result on_request(void *source, struct MHD_Connection *connection, const char *url,
				  const char *method, const char *version, const char *upload,
				  size_t *upload_size, void **state)
{
	char *body = NULL;
	size_t size = 0;
	FILE *out = must(open_memstream(&body, &size));
	const unsigned int status = write_answer(out, url, method, source);
	struct MHD_Response *response;
	enum MHD_Result result;

	if (fclose(out))
		must(NULL);
	response = must(MHD_create_response_from_buffer(size, body, MHD_RESPMEM_MUST_FREE));
	MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE,
				"text/plain; version=0.0.4; charset=utf-8");
	if (status == MHD_HTTP_METHOD_NOT_ALLOWED)
		MHD_add_response_header(response, MHD_HTTP_HEADER_ALLOW, "GET, HEAD");
	result = MHD_queue_response(connection, status, response);
	MHD_destroy_response(response);
	return result;
}

int server_start(struct http_server *server, int socket, struct metrics_source *source)
{
	*server = (struct http_server){ "metrics", on_request, source };
	return http_start(server, socket);
}
