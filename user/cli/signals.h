/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Signals as something to poll for, so that no handler interrupts the work. */
#ifndef LCAF_USER_CLI_SIGNALS_H
#define LCAF_USER_CLI_SIGNALS_H

#include <stdbool.h>

/* Blocks SIGINT and SIGTERM, and SIGHUP. Returns a descriptor that is readable when one waits. */
int signals_open(void);

/* The number of the signal that waits, or 0. */
int signals_take(int fd);

#endif
