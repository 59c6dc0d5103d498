// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "daemon/server.h"

#include <arpa/inet.h>
#include <microhttpd.h>
#include <string.h>
#include <unistd.h>

#include "cli/options.h"
#include "util/vector.h"

#define CONNECTIONS_MAX 256U
/* Beyond this many, the oldest is cut off. The rest of the room is for those that are closing. */
#define CONNECTIONS_KEPT 128U
#define IDLE_SECONDS_MAX 10U

union endpoint {
	struct sockaddr any;
	struct sockaddr_in ipv4;
	struct sockaddr_in6 ipv6;
};

/* The open connections, oldest first. Only the server's thread uses them. */
static struct {
	int sockets[CONNECTIONS_KEPT];
	size_t count;
} clients;

static bool parse_endpoint(const char *text, union endpoint *endpoint)
{
	const char *colon = strrchr(text, ':');
	const int length = colon ? (int)(colon - text) : 0;
	struct text host = text_format("%.*s", length, text);
	__u64 port;

	if (!parse_number(colon ? colon + 1 : text, UINT16_MAX, &port) || !port)
		return false;
	if (length > 2 && text[0] == '[' && colon[-1] == ']') {
		endpoint->ipv6 = (struct sockaddr_in6){ .sin6_family = AF_INET6,
							.sin6_port = bpf_htons((__u16)port) };
		return inet_pton(AF_INET6, text_format("%.*s", length - 2, text + 1).s,
				 &endpoint->ipv6.sin6_addr) == 1;
	}
	if (!length || !strcmp(host.s, "localhost"))
		host = text_format("127.0.0.1");
	endpoint->ipv4 =
		(struct sockaddr_in){ .sin_family = AF_INET, .sin_port = bpf_htons((__u16)port) };
	return inet_pton(AF_INET, host.s, &endpoint->ipv4.sin_addr) == 1;
}

int server_listen(const char *address)
{
	union endpoint endpoint;
	const int on = 1;
	int fd, err;

	if (!parse_endpoint(address, &endpoint))
		return usage_error(
			"--metrics: cannot read \"%s\"; give 9342, 192.0.2.1:9342 or [2001:db8::1]:9342",
			address);
	fd = socket(endpoint.any.sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (fd >= 0 && !setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on)) &&
	    !bind(fd, &endpoint.any, sizeof(endpoint)) && !listen(fd, SOMAXCONN))
		return fd;
	err = failure(errno, "--metrics %s: cannot listen: %s; %s", address, strerror(errno),
		      errno == EACCES ? "a port below 1024 takes CAP_NET_BIND_SERVICE" :
					"choose a free port on an address of this host");
	if (fd >= 0)
		close(fd);
	return err;
}

static unsigned int write_answer(FILE *out, const char *url, const char *method,
				 const struct metrics_source *source)
{
	if (strcmp(method, MHD_HTTP_METHOD_GET) != 0 && strcmp(method, MHD_HTTP_METHOD_HEAD) != 0)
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

static void forget_client(int socket)
{
	size_t kept = 0;

	for (size_t i = 0; i < clients.count; i++)
		if (clients.sockets[i] != socket)
			clients.sockets[kept++] = clients.sockets[i];
	clients.count = kept;
}

/* A limit for each address would not do: on loopback, a slow client has Prometheus's address. */
static void on_connection(void *context, struct MHD_Connection *connection, void **state,
			  enum MHD_ConnectionNotificationCode code)
{
	const int socket =
		MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;

	forget_client(socket);
	if (code != MHD_CONNECTION_NOTIFY_STARTED)
		return;
	if (clients.count == CONNECTIONS_KEPT) {
		shutdown(clients.sockets[0], SHUT_RDWR);
		forget_client(clients.sockets[0]);
	}
	clients.sockets[clients.count++] = socket;
}

struct MHD_Daemon *server_start(int socket, struct metrics_source *source)
{
	struct MHD_Daemon *server = MHD_start_daemon(
		MHD_USE_AUTO_INTERNAL_THREAD | MHD_USE_ITC, 0, NULL, NULL, on_request, source,
		MHD_OPTION_LISTEN_SOCKET, socket, MHD_OPTION_CONNECTION_LIMIT, CONNECTIONS_MAX,
		MHD_OPTION_CONNECTION_TIMEOUT, IDLE_SECONDS_MAX, MHD_OPTION_NOTIFY_CONNECTION,
		on_connection, NULL, MHD_OPTION_END);

	if (!server)
		log_line(LOG_ERR, "--metrics: cannot start the server: %s", strerror(errno));
	return server;
}

void server_stop(struct MHD_Daemon *server)
{
	if (server)
		MHD_stop_daemon(server);
}
