// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Both ends of a real TCP session. Each gives up by itself after SESSION_SECONDS_MAX. */
#include <err.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/target.h"
#include "lib/dice.h"
#include "lib/samples.h"
#include "traffic/modes.h"

#define SESSION_SECONDS_MAX 120

static const int on = 1;

/* To the Registrations of mode_register(), in one write. It rejects each tenth host. */
static void answer(int fd, __u32 count)
{
	struct bytes *answers = calloc(count + 1, sizeof(*answers)), all;

	for (__u32 i = 0; i < count; i++) {
		const struct bytes prefix = cat(u8(32), iid(100, ipv4_number(0x0a000000 + i)));

		answers[i] =
			i % 10 ? framed(18, i, prefix) : framed(19, i, cat(u8(1), u16(0), prefix));
	}
	all = join(answers);
	free(answers);
	if (write(fd, all.at, all.size) != (ssize_t)all.size)
		err(1, "write");
	packets_free();
}

int mode_serve(char **args)
{
	const struct sockaddr_in6 any = { .sin6_family = AF_INET6, .sin6_port = htons(4342) };
	const int listener = socket(AF_INET6, SOCK_STREAM, 0);
	const size_t each = framed(17, 0, sample_register(0, 1, 1)).size;
	char bytes[1 << 16];
	size_t total = 0;
	ssize_t size;
	int fd;

	if (setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on)) ||
	    bind(listener, (const struct sockaddr *)&any, sizeof(any)) || listen(listener, 1))
		err(1, "listen");
	alarm(SESSION_SECONDS_MAX);
	fputs("listening\n", stderr);
	fd = accept(listener, NULL, NULL);
	while ((size = read(fd, bytes, sizeof(bytes))) > 0) {
		fwrite(bytes, 1, (size_t)size, stdout);
		total += (size_t)size;
	}
	if (args[0])
		answer(fd, (__u32)(total / each));
	return size < 0;
}

static int connect_to(const char *address)
{
	const struct addrinfo wanted = { .ai_flags = AI_NUMERICHOST, .ai_socktype = SOCK_STREAM };
	const struct timeval patience = { .tv_sec = 2 }, forever = { 0 };
	struct addrinfo *server;
	int fd;

	if (getaddrinfo(address, "4342", &wanted, &server))
		errx(2, "%s is no address", address);
	fd = socket(server->ai_family, SOCK_STREAM, 0);
	if (setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on)) ||
	    setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof(patience)) ||
	    connect(fd, server->ai_addr, server->ai_addrlen) ||
	    setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &forever, sizeof(forever)))
		err(1, "connect");
	freeaddrinfo(server);
	return fd;
}

/* In writes of random size, from one byte to 64 KiB. */
int mode_register(char **args)
{
	const __u32 count = (__u32)strtoul(args[1], NULL, 10);
	struct bytes *messages = calloc(count + 1, sizeof(*messages)), stream;
	const int fd = connect_to(args[0]);
	__u64 dice = dice_seed();
	char answers[4096];
	ssize_t got;

	alarm(SESSION_SECONDS_MAX);
	for (__u32 i = 0; i < count; i++)
		messages[i] = framed(17, i, sample_register(i, 1, 1));
	stream = join(messages);
	free(messages);
	for (__u32 at = 0, size; at < stream.size; at += size) {
		size = min_u32(1 + roll(&dice, roll(&dice, 200) ? 600 : 1 << 16),
			       (__u32)stream.size - at);
		if (write(fd, stream.at + at, size) != size)
			err(1, "write");
		usleep(50);
	}
	fwrite(stream.at, 1, stream.size, stdout);
	if (shutdown(fd, SHUT_WR))
		err(1, "shutdown");
	while ((got = read(fd, answers, sizeof(answers))) > 0)
		continue;
	return got < 0;
}
