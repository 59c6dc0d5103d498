// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/driver.h"

#include <linux/ethtool.h>
#include <string.h>

#include "kernel/link.h"
#include "util/log.h"
#include "util/vector.h"

#define STANDARD_MTU 1500
#define FEATURES_MAX 256 /* Linux has fewer than 70 */
#define FEATURES_PER_BLOCK 32

/* The kernel numbers its features as it likes, so they are found by name. */
static void read_features(struct driver_settings *driver, const char *interface)
{
	struct ethtool_gstrings *names =
		zalloc(1, sizeof(*names) + (size_t)FEATURES_MAX * ETH_GSTRING_LEN);
	struct ethtool_gfeatures *states =
		zalloc(1, sizeof(*states) +
				  FEATURES_MAX / FEATURES_PER_BLOCK * sizeof(states->features[0]));

	names->cmd = ETHTOOL_GSTRINGS;
	names->string_set = ETH_SS_FEATURES;
	states->cmd = ETHTOOL_GFEATURES;
	states->size = FEATURES_MAX / FEATURES_PER_BLOCK;
	if (!link_ethtool(interface, states) || states->size > FEATURES_MAX / FEATURES_PER_BLOCK ||
	    !link_ethtool(interface, names))
		names->len = 0;
	for (size_t i = 0; i < names->len; i++) {
		const char *name = (const char *)names->data + i * ETH_GSTRING_LEN;
		const bool on =
			states->features[i / FEATURES_PER_BLOCK].active >> i % FEATURES_PER_BLOCK &
			1;

		driver->lro |= on && !strncmp(name, "rx-lro", ETH_GSTRING_LEN);
		driver->hardware_gro |= on && !strncmp(name, "rx-gro-hw", ETH_GSTRING_LEN);
	}
	free(names);
	free(states);
}

struct driver_settings driver_query(const char *interface)
{
	struct ethtool_channels channels = { .cmd = ETHTOOL_GCHANNELS };
	struct ethtool_drvinfo info = { .cmd = ETHTOOL_GDRVINFO };
	struct driver_settings driver = { .name = "" };

	if (link_ethtool(interface, &info))
		memcpy(driver.name, info.driver, sizeof(driver.name) - 1);
	driver.has_separate_channels =
		link_ethtool(interface, &channels) && (channels.rx_count || channels.tx_count);
	read_features(&driver, interface);
	return driver;
}

/* hv_netvsc and virtio_net name it. mlx5 looks at it before the MTU, and tells only its log. */
static bool objects_to_offload(const struct driver_settings *driver, const char *reason)
{
	if (*reason)
		return strstr(reason, "LRO") || strstr(reason, "GRO");
	return (driver->lro || driver->hardware_gro) && !strcmp(driver->name, "mlx5_core");
}

int driver_refusal(const char *interface, int mtu, const struct driver_settings *driver,
		   const char *reason, int err)
{
	const char *
		said = *reason ? reason : strerror(-err),
	       *more = *reason ?
			       "" :
			       "; if that is not it, `dmesg` has the driver's reason, or -v the verifier's";

	if (objects_to_offload(driver, reason))
		return failure(
			-err,
			"%s: the driver refuses native XDP while LRO or hardware GRO is on (%s); run `ethtool -K %s%s%s`, or use --mode skb%s",
			interface, said, interface,
			driver->lro || !driver->hardware_gro ? " lro off" : "",
			driver->hardware_gro || !driver->lro ? " rx-gro-hw off" : "", more);
	if (!*reason && driver->has_separate_channels && !strcmp(driver->name, "bnxt_en"))
		return failure(
			-err,
			"%s: the driver refuses native XDP unless its channels are combined (%s); run `ethtool -L %s rx 0 tx 0 combined N`, or use --mode skb%s",
			interface, said, interface, more);
	if (strcasestr(reason, "mtu") || (!*reason && mtu > STANDARD_MTU))
		return failure(
			-err,
			"%s: the driver refuses native XDP at MTU %d (%s); lower the MTU or use --mode skb%s",
			interface, mtu, said, more);
	if (err != -EOPNOTSUPP)
		return 0;
	/* These are the kernel's words for a driver without the hook. */
	if (strstr(reason, "does not support XDP"))
		return failure(-err, "%s: the driver has no native XDP (%s); use --mode skb",
			       interface, said);
	return failure(
		-err,
		"%s: the driver refuses native XDP as it is set up (%s); see `dmesg` for what to change, or use --mode skb",
		interface, said);
}
