// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/amender.h"

#include "maps/info.h"
#include "maps/maps.h"
#include "kernel/opts.h"

#include <amender.skel.h>

static int load(struct amender *amender)
{
	int err;

	amender->skeleton = amender_bpf__open();
	if (!amender->skeleton)
		return -errno;
	amender->skeleton->rodata->value_size = map_info(amender->map_fd).value_size;
	err = bpf_map__reuse_fd(amender->skeleton->maps.table, amender->map_fd);
	return err ? err : amender_bpf__load(amender->skeleton);
}

int amender_run(struct amender *amender, const struct amendment *amendment)
{
	int err = amender->skeleton ? 0 : load(amender);
	EMPTY_OPTS(bpf_test_run_opts, run);

	run.data_in = amendment;
	run.data_size_in = sizeof(*amendment);
	if (!err)
		err = bpf_prog_test_run_opts(bpf_program__fd(amender->skeleton->progs.amend), &run);
	return err ? kernel_error(err, map_info(amender->map_fd).name,
				  "carry over the latest counts") :
		     0;
}

void amender_close(struct amender *amender)
{
	amender_bpf__destroy(amender->skeleton);
	amender->skeleton = NULL;
}
