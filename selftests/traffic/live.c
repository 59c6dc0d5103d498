// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Both ends of a veth. Whatever waits for SIGTERM gives up by itself after RUN_SECONDS_MAX. */
#include <err.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <linux/if_tun.h>
#include <linux/virtio_net.h>
#include <fcntl.h>
#include <sys/ioctl.h>
#include <netinet/in.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/un.h>
#include <unistd.h>

#include "capture/capture.h"
#include "cli/signals.h"
#include "maps/users.h"
#include "lib/samples.h"
#include "traffic/modes.h"
#include "traffic/scenarios.h"
#include "util/log.h"
#include "util/text.h"

#define RUN_SECONDS_MAX 600
#define FLOOD_PAUSE_MS 1 /* between bursts, so that a listener keeps up */
#define FLOOD_BURST 16
#define VIRTIO_GSO_UDP_L4 5 /* from Linux 6.2 */

static int open_interface(const char *name)
{
	const struct sockaddr_ll link = { .sll_family = AF_PACKET,
					  .sll_ifindex = (int)if_nametoindex(name) };
	const int fd = socket(AF_PACKET, SOCK_RAW, 0);

	if (fd < 0 || !link.sll_ifindex || bind(fd, (const struct sockaddr *)&link, sizeof(link)))
		err(1, "%s", name);
	alarm(RUN_SECONDS_MAX);
	return fd;
}

/* A veth whose ring is full refuses the frame, so that trying again keeps the count exact. */
static void send_frame(struct bytes frame, void *fd)
{
	while (send(*(int *)fd, frame.at, frame.size, 0) < 0)
		if (errno != ENOBUFS || usleep(100))
			err(1, "send");
}

int mode_send(char **args)
{
	int fd = open_interface(args[0]);

	scenarios_play(args + 1, send_frame, &fd);
	return 0;
}

static int send_captured(const struct frame *frame, void *fd)
{
	send_frame((struct bytes){ frame->bytes, frame->len }, fd);
	return 0;
}

int mode_replay(char **args)
{
	int fd = open_interface(args[0]);

	return capture_read(args[1], false, send_captured, &fd) != 0;
}

int mode_flood(char **args)
{
	struct pollfd stop = { .fd = signals_open(), .events = POLLIN };
	int fd = open_interface(args[0]);
	__u64 rounds = 1;

	scenarios_play(args + 1, send_frame, &fd);
	fputs("sending\n", stderr);
	do
		scenarios_play(args + 1, send_frame, &fd);
	while (++rounds % FLOOD_BURST || !poll(&stop, 1, FLOOD_PAUSE_MS));
	printf("%llu\n", rounds);
	return 0;
}

/* A Map-Notify and a Map-Register of one size, as one offloaded datagram. */
int mode_gso(char **args)
{
	const struct bytes second = sample_register(0, 1, 1), first = patch(second, 0, u8(0x40));
	const struct virtio_net_hdr offload = {
		.flags = VIRTIO_NET_HDR_F_NEEDS_CSUM,
		.gso_type = VIRTIO_GSO_UDP_L4,
		.gso_size = (__u16)first.size,
		.hdr_len = 14 + 20 + 8,
		.csum_start = 14 + 20,
		.csum_offset = 6,
	};
	const struct bytes all = cat(raw(&offload, sizeof(offload)), frame_of(cat(first, second)));
	struct ifreq tap = { .ifr_flags = IFF_TAP | IFF_NO_PI | IFF_VNET_HDR };
	const int fd = open("/dev/net/tun", O_RDWR | O_CLOEXEC);

	snprintf(tap.ifr_name, sizeof(tap.ifr_name), "%s", args[0]);
	if (fd < 0 || ioctl(fd, TUNSETIFF, &tap))
		err(1, "%s", args[0]);
	sleep(2); /* a bridge takes up to a second to notice the carrier */
	if (write(fd, all.at, all.size) < 0)
		err(1, "%s", args[0]);
	return mode_settle(args);
}

static void print_hex(const __u8 *bytes, size_t size)
{
	for (size_t i = 0; i < size; i++) {
		putchar_unlocked("0123456789abcdef"[bytes[i] >> 4]);
		putchar_unlocked("0123456789abcdef"[bytes[i] & 0xf]);
	}
	putchar('\n');
}

int mode_listen(char **args)
{
	const struct sockaddr_in6 any = { .sin6_family = AF_INET6,
					  .sin6_port = htons(
						  (__u16)strtoul(args[0] ?: "4342", NULL, 10)) };
	struct pollfd fds[] = { { signals_open(), POLLIN },
				{ socket(AF_INET6, SOCK_DGRAM, 0), POLLIN } };
	const int room = 256 << 20, on = 1;
	__u8 payload[65536];
	ssize_t size;

	if (setsockopt(fds[1].fd, SOL_SOCKET, SO_RCVBUFFORCE, &room, sizeof(room)) ||
	    setsockopt(fds[1].fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on)) ||
	    bind(fds[1].fd, (const struct sockaddr *)&any, sizeof(any)))
		err(1, "listen");
	alarm(RUN_SECONDS_MAX);
	fputs("listening\n", stderr);
	while (!fds[0].revents && poll(fds, ARRAY_SIZE(fds), -1) > 0)
		while ((size = recv(fds[1].fd, payload, sizeof(payload), MSG_DONTWAIT)) >= 0)
			print_hex(payload, (size_t)size);
	return 0;
}

/* Receiving may go on in ksoftirqd after send() has returned. An RCU grace period outlasts it. */
int mode_settle(char **args)
{
	wait_for_frames();
	return usleep(20000);
}

int mode_notifications(char **args)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	const int fd = socket(AF_UNIX, SOCK_DGRAM, 0);
	char text[256];
	ssize_t size;

	snprintf(address.sun_path, sizeof(address.sun_path), "%s", args[0]);
	if (bind(fd, (const struct sockaddr *)&address, sizeof(address)))
		err(1, "%s", args[0]);
	alarm(RUN_SECONDS_MAX);
	while ((size = recv(fd, text, sizeof(text), 0)) > 0) {
		printf("%.*s\n", (int)size, text);
		if (memmem(text, (size_t)size, "STOPPING", 8))
			break;
	}
	return 0;
}

static void print_payload(struct bytes frame, void *context)
{
	const struct bytes payload = tail(frame, frame.at[12] == 0x86 ? 14 + 40 + 8 : 14 + 20 + 8);

	print_hex(payload.at, payload.size);
}

int mode_payloads(char **args)
{
	scenarios_play(args, print_payload, NULL);
	return 0;
}
