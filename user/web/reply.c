// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "web/reply.h"

#include <string.h>

#include "output/emit.h"
#include "util/vector.h"

static const char *const headers[][2] = {
	{ "Content-Security-Policy",
	  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
	  "base-uri 'none'; form-action 'self'; frame-ancestors 'none'; require-trusted-types-for 'script'" },
	{ "X-Content-Type-Options", "nosniff" },
	{ "Referrer-Policy", "no-referrer" },
	{ "Cross-Origin-Resource-Policy", "same-origin" },
	{ "Cache-Control", "no-store" },
};

struct reply reply_json(unsigned int status, char *body, size_t size)
{
	struct MHD_Response *response =
		must(MHD_create_response_from_buffer(size, body, MHD_RESPMEM_MUST_FREE));

	MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, "application/json");
	return (struct reply){ status, response };
}

struct reply reply_error(unsigned int status, const char *message)
{
	char *body = NULL;
	size_t size;
	FILE *out = must(open_memstream(&body, &size));

	fputs("{\"error\":", out);
	json_string(out, message, strlen(message), true);
	fputs("}\n", out);
	if (fclose(out))
		must(NULL);
	return reply_json(status, body, size);
}

enum MHD_Result reply_send(struct MHD_Connection *connection, struct reply reply)
{
	enum MHD_Result result;

	for (size_t i = 0; i < ARRAY_SIZE(headers); i++)
		MHD_add_response_header(reply.response, headers[i][0], headers[i][1]);
	result = MHD_queue_response(connection, reply.status, reply.response);
	MHD_destroy_response(reply.response);
	return result;
}
