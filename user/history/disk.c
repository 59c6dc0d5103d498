// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "history/disk.h"

#include <fcntl.h>
#include <limits.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "history/store.h"

#define RESERVE_SUFFIX ".reserve"
#define RESERVE_BYTES (1 << 20)
#define FULL_BYTES (4 << 20) /* what SQLite's log takes before it is first emptied */

static const char *path_of(char path[PATH_MAX], const char *directory, const char *suffix)
{
	snprintf(path, PATH_MAX, "%s/" HISTORY_FILE "%s", directory, suffix);
	return path;
}

struct stat disk_file(const char *directory, const char *suffix)
{
	struct stat file = { .st_ino = 0 };
	char path[PATH_MAX];

	stat(path_of(path, directory, suffix), &file);
	return file;
}

/* Root may also use the blocks that are kept from others. A disk that cannot be asked has room. */
static __u64 bytes_free(const char *directory)
{
	struct statvfs disk;

	if (statvfs(directory, &disk) || !disk.f_blocks)
		return UINT32_MAX;
	return (__u64)disk.f_frsize * (geteuid() ? disk.f_bavail : disk.f_bfree);
}

bool disk_is_full(const char *directory)
{
	return bytes_free(directory) < FULL_BYTES;
}

__u64 disk_room_for_log(const char *directory)
{
	return bytes_free(directory) + (__u64)disk_file(directory, "-wal").st_size;
}

void disk_keep_reserve(const char *directory)
{
	char path[PATH_MAX];
	const int fd = open(path_of(path, directory, RESERVE_SUFFIX),
			    O_WRONLY | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0640);

	if (fd < 0)
		return;
	if (posix_fallocate(fd, 0, RESERVE_BYTES))
		unlink(path);
	close(fd);
}

void disk_release_reserve(const char *directory)
{
	char path[PATH_MAX];

	unlink(path_of(path, directory, RESERVE_SUFFIX));
}
