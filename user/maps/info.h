/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the kernel tells of a program or a map, by its descriptor. */
#ifndef LCAF_USER_MAPS_INFO_H
#define LCAF_USER_MAPS_INFO_H

#include <errno.h>
#include <fcntl.h>
#include <bpf/bpf.h>

/* All zero if @fd is no program. */
static inline struct bpf_prog_info program_info(int fd)
{
	struct bpf_prog_info info = { 0 };
	__u32 size = sizeof(info);

	bpf_obj_get_info_by_fd(fd, &info, &size);
	return info;
}

/* All zero if @fd is no map. */
static inline struct bpf_map_info map_info(int fd)
{
	struct bpf_map_info info = { 0 };
	__u32 size = sizeof(info);

	bpf_obj_get_info_by_fd(fd, &info, &size);
	return info;
}

/* A descriptor that outlives the object that owns @fd, or a negative errno. */
static inline int fd_copy(int fd)
{
	const int copy = fcntl(fd, F_DUPFD_CLOEXEC, 1);

	return copy < 0 ? -errno : copy;
}

#endif
