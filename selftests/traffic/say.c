// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Datagrams from a real socket. */
#include <err.h>
#include <netdb.h>
#include <netinet/udp.h>
#include <string.h>

#include "lib/exchanges.h"
#include "traffic/modes.h"

static struct addrinfo *address_of(const char *host, const char *port)
{
	const struct addrinfo wanted = { .ai_flags = AI_NUMERICHOST, .ai_socktype = SOCK_DGRAM };
	struct addrinfo *found;

	if (getaddrinfo(host, port, &wanted, &found))
		errx(2, "%s is no address", host);
	return found;
}

static void say(int fd, struct bytes payload, const struct addrinfo *to)
{
	if (sendto(fd, payload.at, payload.size, 0, to->ai_addr, to->ai_addrlen) < 0)
		err(1, "send");
}

/* After the spec "as-one", the rest are of one size, and go in one send for the kernel to divide.
 */
int mode_say(char **args)
{
	struct addrinfo *from = address_of(args[0], args[1]), *to = address_of(args[2], args[3]);
	const int fd = socket(from->ai_family, SOCK_DGRAM, 0), on = 1;
	struct bytes all = NOTHING;
	int size = 0;

	if (setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on)) ||
	    bind(fd, from->ai_addr, from->ai_addrlen))
		err(1, "%s", args[0]);
	for (args += 4; *args && strcmp(*args, "as-one") != 0; args++)
		say(fd, exchange_payload(*args), to);
	while (*args && *++args) {
		size = (int)exchange_payload(*args).size;
		all = cat(all, exchange_payload(*args));
	}
	if (size && setsockopt(fd, SOL_UDP, UDP_SEGMENT, &size, sizeof(size)))
		err(1, "UDP_SEGMENT");
	if (size)
		say(fd, all, to);
	freeaddrinfo(from);
	freeaddrinfo(to);
	return 0;
}
