/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Reads and rebuilds a libxdp dispatcher by libxdp's published protocol, versions 2 and 3. The
 * library itself can only add and remove, which would leave a moment in which frames are counted
 * twice or judged by nobody; and it refuses a dispatcher of any version but its own.
 */
#ifndef LCAF_USER_KERNEL_DISPATCHER_H
#define LCAF_USER_KERNEL_DISPATCHER_H

#include "kernel/hook_state.h"

struct bpf_object;

/*
 * Finds our slot in the dispatcher on @hook. Returns -ENOENT, in silence, if its programs are not
 * pinned: another tool has just replaced it, or this is another BPF file system.
 */
int dispatcher_search(struct hook *hook);

/*
 * Loads and pins a dispatcher like that on @hook, of the same version, with the unloaded @object
 * in our slot, or without that slot if @object is NULL. Returns its descriptor, and its program id
 * in *@id; or -EAGAIN, in silence, if another tool has replaced the dispatcher meanwhile.
 */
int dispatcher_copy(const struct hook *hook, struct bpf_object *object, __u32 *id);

/* Removes the pins that keep the programs of the dispatcher @id alive. */
void dispatcher_unpin(const struct hook *hook, __u32 id);

/* Explains that libxdp has not found DISPATCHER_FILE. */
int dispatcher_not_found(const struct hook *hook);

#endif
