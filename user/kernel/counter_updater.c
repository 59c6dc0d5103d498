// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/counter_updater.h"

#include "kernel/opts.h"
#include "maps/info.h"
#include "maps/maps.h"

#include <counter_update.skel.h>

static int load(struct counter_updater *updater)
{
	int err;

	updater->skeleton = counter_update_bpf__open();
	if (!updater->skeleton)
		return -errno;
	updater->skeleton->rodata->value_size = map_info(updater->map_fd).value_size;
	err = bpf_map__reuse_fd(updater->skeleton->maps.table, updater->map_fd);
	return err ? err : counter_update_bpf__load(updater->skeleton);
}

int counter_update_run(struct counter_updater *updater, const struct counter_update *update)
{
	int err = updater->skeleton ? 0 : load(updater);
	EMPTY_OPTS(bpf_test_run_opts, run);

	run.data_in = update;
	run.data_size_in = sizeof(*update);
	if (!err)
		err = bpf_prog_test_run_opts(bpf_program__fd(updater->skeleton->progs.update_word),
					     &run);
	return err ? kernel_error(err, map_info(updater->map_fd).name,
				  "carry over the latest counts") :
		     0;
}

void counter_updater_close(struct counter_updater *updater)
{
	counter_update_bpf__destroy(updater->skeleton);
	updater->skeleton = NULL;
}
