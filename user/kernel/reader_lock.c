// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/reader_lock.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "util/log.h"
#include "util/text.h"

#define LOCK_DIRECTORY "/run/xdp-lcaf"

/* It is on the byte whose offset is the id of the maps. */
int reader_lock(const struct maps *maps, const char *ring)
{
	const struct flock range = { .l_type = F_WRLCK, .l_start = maps_id(maps), .l_len = 1 };
	const struct text path = text_format(LOCK_DIRECTORY "/%s.lock", ring);
	int fd, cause;

	mkdir(LOCK_DIRECTORY, 0700);
	fd = open(path.s, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
	if (fd >= 0 && !fcntl(fd, F_OFD_SETLK, &range))
		return fd;
	cause = errno;
	if (fd >= 0)
		close(fd);
	if (fd >= 0 && (cause == EAGAIN || cause == EACCES))
		return -EBUSY;
	return failure(
		cause,
		"%s: cannot lock the %s against a second reader: %s; make that directory writable",
		path.s, ring, strerror(cause));
}
