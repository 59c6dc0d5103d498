/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Builds a copy of a libxdp dispatcher in which one program is exchanged. libxdp can only add and
 * remove, and either order would leave a moment in which frames are counted twice or judged by
 * nobody. This follows libxdp's published protocol, version 2.
 */
#ifndef LCAF_USER_KERNEL_DISPATCHER_H
#define LCAF_USER_KERNEL_DISPATCHER_H

#include "kernel/hook.h"

/* Takes libxdp's lock, which libxdp's own calls would then wait for. Returns its descriptor. */
int dispatcher_lock(void);

/*
 * With the lock held, loads and pins a dispatcher like that on @hook but with the unloaded
 * @object in our slot. Returns its descriptor, and its program id in *@id.
 */
int dispatcher_copy(const struct hook *hook, struct bpf_object *object, __u32 *id);

/* Removes the pins that keep the programs of the dispatcher @id alive. */
void dispatcher_unpin(const struct hook *hook, __u32 id);

#endif
