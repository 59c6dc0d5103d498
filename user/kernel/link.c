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

struct link link_query(const char *name)
{
	const int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	struct ethtool_drvinfo driver = { .cmd = ETHTOOL_GDRVINFO };
	struct link link = { .ethernet = true };
	struct ifreq request = { .ifr_mtu = 0 };

	if (fd < 0)
		return link;
	snprintf(request.ifr_name, sizeof(request.ifr_name), "%s", name);
	if (!ioctl(fd, SIOCGIFMTU, &request))
		link.mtu = request.ifr_mtu;
	if (!ioctl(fd, SIOCGIFHWADDR, &request))
		link.ethernet = request.ifr_hwaddr.sa_family == ARPHRD_ETHER ||
				request.ifr_hwaddr.sa_family == ARPHRD_LOOPBACK;
	request.ifr_data = (char *)&driver;
	link.tap =
		link.ethernet && !ioctl(fd, SIOCETHTOOL, &request) && !strcmp(driver.driver, "tun");
	close(fd);
	return link;
}
