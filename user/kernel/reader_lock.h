/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A ring has one consumer position, so two readers would each get some of its records. */
#ifndef LCAF_KERNEL_READER_LOCK_H
#define LCAF_KERNEL_READER_LOCK_H

#include "maps/maps.h"

/*
 * Returns a descriptor with which the lock on the classifier's @ring ends; or -EBUSY, in silence,
 * if another process has it.
 */
int reader_lock(const struct maps *maps, const char *ring);

#endif
