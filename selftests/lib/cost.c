// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "lib/cost.h"

#include <string.h>
#include <unistd.h>
#include <bpf/bpf.h>

#include "util/text.h"
#include "util/vector.h"

__u64 cost_of_map(int fd)
{
	FILE *info = must(fopen(text_format("/proc/self/fdinfo/%d", fd).s, "re"));
	__u64 bytes = 0;
	char line[128];

	while (fgets(line, sizeof(line), info))
		if (!strncmp(line, "memlock:", 8))
			bytes = strtoull(line + 8, NULL, 10);
	fclose(info);
	return bytes;
}

struct cost cost_of(int program)
{
	__u32 ids[64] = { 0 }, size = sizeof(struct bpf_prog_info);
	struct bpf_prog_info info = { .nr_map_ids = ARRAY_SIZE(ids), .map_ids = (__u64)ids };
	struct cost cost = { 0 };

	if (bpf_obj_get_info_by_fd(program, &info, &size))
		return cost;
	cost.verified_instructions = info.verified_insns;
	cost.jited_bytes = info.jited_prog_len;
	for (__u32 i = 0; i < info.nr_map_ids; i++) {
		const int fd = bpf_map_get_fd_by_id(ids[i]);

		cost.map_bytes += cost_of_map(fd);
		close(fd);
	}
	return cost;
}
