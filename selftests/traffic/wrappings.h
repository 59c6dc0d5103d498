/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Tunnel, mirror and tag headers, as their specifications draw them. */
#ifndef LCAF_TRAFFIC_WRAPPINGS_H
#define LCAF_TRAFFIC_WRAPPINGS_H

#include "lib/packet.h"

/* @names are joined by +, from the outside in. */
struct bytes wrap(const char *names, struct bytes frame);

#endif
