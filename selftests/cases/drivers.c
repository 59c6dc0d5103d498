// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The advice when a driver refuses native XDP. What each driver says is from its source in Linux.
 */
#include <string.h>

#include "cases/suites.h"
#include "kernel/driver.h"
#include "lib/check.h"

struct refusal {
	const char *title;
	struct driver_settings driver;
	int mtu, err;
	const char *reason, *advice;
};

/* clang-format off */
static const struct refusal refusals[] = {
{ "hv_netvsc with LRO", { "hv_netvsc", .lro = true }, 1500, -EOPNOTSUPP, "hv_netvsc: XDP: not support LRO",
  "`ethtool -K eth0 lro off`" },
{ "hv_netvsc at a jumbo MTU", { "hv_netvsc", .lro = true }, 9000, -EOPNOTSUPP, "hv_netvsc: XDP: mtu too large",
  "lower the MTU" },
{ "mlx5 with LRO, at a jumbo MTU", { "mlx5_core", .lro = true }, 9000, -EINVAL, "", "`ethtool -K eth0 lro off`" },
{ "mlx5 with hardware GRO", { "mlx5_core", .hardware_gro = true }, 1500, -EINVAL, "",
  "`ethtool -K eth0 rx-gro-hw off`, or use --mode skb; if that is not it, `dmesg`" },
{ "mlx5 without either", { "mlx5_core" }, 9000, -EINVAL, "", "lower the MTU" },
{ "bnxt with separate channels", { "bnxt_en", .hardware_gro = true, .has_separate_channels = true }, 9000, -EOPNOTSUPP, "",
  "`ethtool -L eth0 rx 0 tx 0 combined N`" },
{ "bnxt for another reason", { "bnxt_en", .hardware_gro = true }, 1500, -EOPNOTSUPP, "", "see `dmesg`" },
{ "a driver without XDP", { "e1000e", .lro = true }, 9000, -EOPNOTSUPP, "Underlying driver does not support XDP in native mode",
  "has no native XDP" },
};
/* clang-format on */

static void keep_line(int priority, const char *line, void *kept)
{
	*(char **)kept = strdup(line);
}

static void advises(void **state)
{
	const struct refusal *r = *state;
	char *line = NULL;
	int err;

	log_divert(keep_line, &line);
	err = driver_refusal("eth0", r->mtu, &r->driver, r->reason, r->err);
	log_divert(NULL, NULL);
	assert_int_equal(err, r->err);
	if (!strstr(line, r->advice))
		fail_msg("%s", line);
	free(line);
}

void add_drivers(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(refusals); i++)
		test_add(text_format("host: drivers: %s", refusals[i].title).s, advises,
			 &refusals[i], sizeof(refusals[i]));
}
