/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Why a NIC's driver refuses native XDP. Drivers differ in the errno, and not all give a reason. */
#ifndef LCAF_KERNEL_DRIVER_H
#define LCAF_KERNEL_DRIVER_H

#include <stdbool.h>

/* The settings that drivers object to. What cannot be read is false. */
struct driver_settings {
	char name[32];
	bool lro, hardware_gro;
	bool has_separate_channels; /* for receiving or for sending only */
};

struct driver_settings driver_query(const char *interface);

/*
 * Reports the refusal @err with its likely cause and the remedy, and returns it. Returns 0 if
 * nothing points to a cause. @reason is the kernel's, or "".
 */
int driver_refusal(const char *interface, int mtu, const struct driver_settings *driver,
		   const char *reason, int err);

#endif
