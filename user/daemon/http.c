// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "daemon/http.h"

#include <arpa/inet.h>
#include <string.h>
#include <unistd.h>

#include "cli/options.h"

#define CONNECTIONS_MAX (2 * CONNECTIONS_KEPT) /* with those that are closing */
#define IDLE_SECONDS_MAX 10U

union endpoint {
	struct sockaddr any;
	struct sockaddr_in ipv4;
	struct sockaddr_in6 ipv6;
};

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

int http_listen(const char *option, const char *address)
{
	union endpoint endpoint;
	const int on = 1;
	int fd, err;

	if (!parse_endpoint(address, &endpoint))
		return usage_error(
			"--%s: cannot read \"%s\"; give 9342, 192.0.2.1:9342 or [2001:db8::1]:9342",
			option, address);
	fd = socket(endpoint.any.sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (fd >= 0 && !setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on)) &&
	    !bind(fd, &endpoint.any, sizeof(endpoint)) && !listen(fd, SOMAXCONN))
		return fd;
	err = failure(errno, "--%s %s: cannot listen: %s; %s", option, address, strerror(errno),
		      errno == EACCES ? "a port below 1024 takes CAP_NET_BIND_SERVICE" :
					"choose a free port on an address of this host");
	if (fd >= 0)
		close(fd);
	return err;
}

static void forget_client(struct http_server *server, int socket)
{
	size_t kept = 0;

	for (size_t i = 0; i < server->count; i++)
		if (server->sockets[i] != socket)
			server->sockets[kept++] = server->sockets[i];
	server->count = kept;
}

/* A limit for each address would not do: on loopback, a slow client has the address of all others.
 */
static void on_connection(void *context, struct MHD_Connection *connection, void **state,
			  enum MHD_ConnectionNotificationCode code)
{
	struct http_server *server = context;
	const int socket =
		MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;

	forget_client(server, socket);
	if (code != MHD_CONNECTION_NOTIFY_STARTED)
		return;
	if (server->count == CONNECTIONS_KEPT) {
		shutdown(server->sockets[0], SHUT_RDWR);
		forget_client(server, server->sockets[0]);
	}
	server->sockets[server->count++] = socket;
}

int http_start(struct http_server *server, int socket)
{
	/* Without a certificate, the options end before it. */
	server->daemon = MHD_start_daemon(
		MHD_USE_AUTO_INTERNAL_THREAD | MHD_USE_ITC |
			(server->certificate ? MHD_USE_TLS : 0),
		0, NULL, NULL, server->answer, server->context, MHD_OPTION_LISTEN_SOCKET, socket,
		MHD_OPTION_CONNECTION_LIMIT, CONNECTIONS_MAX, MHD_OPTION_CONNECTION_TIMEOUT,
		IDLE_SECONDS_MAX, MHD_OPTION_NOTIFY_CONNECTION, on_connection, server,
		server->certificate ? MHD_OPTION_HTTPS_MEM_CERT : MHD_OPTION_END,
		server->certificate, MHD_OPTION_HTTPS_MEM_KEY, server->key,
		MHD_OPTION_HTTPS_PRIORITIES, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1", MHD_OPTION_END);
	if (server->daemon)
		return 0;
	return failure(
		EIO, "--%s: cannot start the server: %s", server->option,
		server->certificate ?
			"give a certificate and its own key, both in PEM, the key without a passphrase" :
			strerror(errno));
}

void http_stop(struct http_server *server)
{
	if (server->daemon)
		MHD_stop_daemon(server->daemon);
	server->daemon = NULL;
}

bool http_is_reading(const char *method)
{
	return !strcmp(method, MHD_HTTP_METHOD_GET) || !strcmp(method, MHD_HTTP_METHOD_HEAD);
}
