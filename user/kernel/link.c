// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/link.h"

#include <net/if.h>
#include <net/if_arp.h>
#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static bool link_ioctl(const char *name, unsigned long command, struct ifreq *request)
{
	const int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	bool answered;

	if (fd < 0)
		return false;
	snprintf(request->ifr_name, sizeof(request->ifr_name), "%s", name);
	answered = !ioctl(fd, command, request);
	close(fd);
	return answered;
}

bool link_ethtool(const char *name, void *command)
{
	return link_ioctl(name, SIOCETHTOOL, &(struct ifreq){ .ifr_data = command });
}

/* The flag IFF_RUNNING can lag behind the carrier by a second, so the driver is asked first. */
static bool is_down(const char *name)
{
	struct ethtool_value carrier = { .cmd = ETHTOOL_GLINK };
	struct ifreq request = { .ifr_flags = 0 };

	if (link_ethtool(name, &carrier))
		return !carrier.data;
	return link_ioctl(name, SIOCGIFFLAGS, &request) && !(request.ifr_flags & IFF_RUNNING);
}

struct link link_query(const char *name)
{
	struct ethtool_drvinfo driver = { .cmd = ETHTOOL_GDRVINFO };
	struct link link = { .ethernet = true, .is_down = is_down(name) };
	struct ifreq request = { .ifr_mtu = 0 };

	if (link_ioctl(name, SIOCGIFMTU, &request))
		link.mtu = request.ifr_mtu;
	if (link_ioctl(name, SIOCGIFHWADDR, &request))
		link.ethernet = request.ifr_hwaddr.sa_family == ARPHRD_ETHER ||
				request.ifr_hwaddr.sa_family == ARPHRD_LOOPBACK;
	link.tap = link.ethernet && link_ethtool(name, &driver) && !strcmp(driver.driver, "tun");
	return link;
}
