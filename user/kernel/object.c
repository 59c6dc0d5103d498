// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/object.h"

#include <string.h>
#include <bpf/bpf.h>

#include "kernel/opts.h"
#include "kernel/queues.h"
#include "maps/info.h"
#include "util/log.h"

#include <egress.skel.h>
#include <xdp-lcaf.skel.h>

#define DRY_TABLE_ENTRIES 1024
#define DRY_OUTGOING_MAX 3072 /* a test run of a socket buffer has one page */

static struct bpf_map *find_map(const struct bpf_object *object, size_t index)
{
	return bpf_object__find_map_by_name(object, map_name(index));
}

static struct bpf_object *open_embedded(const void *(*elf_bytes)(size_t *size))
{
	size_t size;
	const void *bytes = elf_bytes(&size);
	EMPTY_OPTS(bpf_object_open_opts, options);
	struct bpf_object *object;

	options.object_name = PROGRAM_NAME;
	object = bpf_object__open_mem(bytes, size, &options);
	if (!object)
		kernel_error(-errno, PROGRAM_NAME, "open the BPF object");
	return object;
}

static int load_result(int err)
{
	if (err == -EINVAL || err == -EACCES || err == -EFAULT)
		return failure(
			-err,
			"the kernel refuses the program; it needs Linux 6.1 or later, with the BPF JIT on (-v shows the verifier's log)");
	return err ? kernel_error(err, "the classifier", "load it into the kernel") : 0;
}

/* Takes descriptors that outlive the loaded @object. */
static int keep_maps(const struct bpf_object *object, struct maps *maps)
{
	int err = 0;

	for (size_t i = 0; !err && i < MAP_COUNT; i++) {
		if (maps->fd[i] <= 0)
			maps->fd[i] = fd_copy(bpf_map__fd(find_map(object, i)));
		if (maps->fd[i] < 0)
			err = kernel_error(maps->fd[i], PROGRAM_NAME, "keep the maps open");
	}
	return err;
}

static __u32 size_of(const struct bpf_object *object, size_t index)
{
	return bpf_map__max_entries(find_map(object, index));
}

static void set_sizes(struct bpf_object *object, const struct maps *maps,
		      const struct table_sizes *sizes)
{
	if (sizes->sessions && maps->fd[MAP_SESSIONS] <= 0)
		bpf_map__set_max_entries(find_map(object, MAP_SESSIONS), sizes->sessions);
	for (size_t i = 0; i < MAP_LAYOUT; i++) {
		const __u32 size = i < TABLE_COUNT ?
					   sizes->entries[i] :
					   map_size_for(i, size_of(object, TABLE_REGISTRY),
							size_of(object, TABLE_ROUTER),
							size_of(object, MAP_SESSIONS));

		if (size && maps->fd[i] <= 0)
			bpf_map__set_max_entries(find_map(object, i), size);
	}
}

int object_create_maps(struct maps *maps, const struct table_sizes *sizes)
{
	struct bpf_object *object = object_open(maps);
	const bool has_queues = maps->fd[MAP_ROW_QUEUE] > 0;
	int err;

	if (!object)
		return -EINVAL;
	bpf_program__set_autoload(bpf_object__next_program(object, NULL), false);
	set_sizes(object, maps, sizes);
	err = load_result(bpf_object__load(object));
	if (!err)
		err = keep_maps(object, maps);
	bpf_object__close(object);
	return err || has_queues ? err : queues_prepare(maps);
}

static int use_maps(struct bpf_object *object, const struct maps *maps)
{
	for (size_t i = 0; i < MAP_LAYOUT; i++) {
		const int err =
			maps->fd[i] <= 0 ? 0 : bpf_map__reuse_fd(find_map(object, i), maps->fd[i]);

		if (err)
			return kernel_error(err, map_name(i), "use the map");
	}
	return 0;
}

static struct bpf_object *open_on(const void *(*elf_bytes)(size_t *size), const struct maps *maps)
{
	struct bpf_object *object = open_embedded(elf_bytes);

	if (!object || !use_maps(object, maps))
		return object;
	bpf_object__close(object);
	return NULL;
}

struct bpf_object *object_open(const struct maps *maps)
{
	return open_on(xdp_lcaf_bpf__elf_bytes, maps);
}

struct bpf_object *object_open_egress(const struct maps *maps)
{
	return open_on(egress_bpf__elf_bytes, maps);
}

int object_load(struct bpf_object *object)
{
	const int result = bpf_object__load(object);
	/* The maps exist by now, so E2BIG is the verifier giving up. */
	const int err = load_result(result == -E2BIG ? -EINVAL : result);

	return err ? err : bpf_program__fd(bpf_object__next_program(object, NULL));
}

int dry_runner_open(struct dry_runner *runner, const struct table_sizes *sizes)
{
	struct table_sizes all = { .sessions = sizes->sessions };
	int err;

	*runner = (struct dry_runner){ .skeleton = xdp_lcaf_bpf__open() };
	if (!runner->skeleton)
		return kernel_error(-errno, PROGRAM_NAME, "open the BPF object");
	for (size_t i = 0; i < TABLE_COUNT; i++)
		all.entries[i] = sizes->entries[i] ? sizes->entries[i] : DRY_TABLE_ENTRIES;
	set_sizes(runner->skeleton->obj, &runner->maps, &all);
	runner->skeleton->rodata->dry_running = true;
	err = load_result(xdp_lcaf_bpf__load(runner->skeleton));
	err = err ?: keep_maps(runner->skeleton->obj, &runner->maps);
	runner->work = err ? NULL : work_open(&runner->maps);
	return err ?: queues_prepare(&runner->maps);
}

void dry_runner_close(struct dry_runner *runner)
{
	work_close(&runner->maps, runner->work);
	maps_close(&runner->maps);
	xdp_lcaf_bpf__destroy(runner->skeleton);
	egress_bpf__destroy(runner->egress);
}

static int dry_egress_open(struct dry_runner *runner)
{
	runner->egress = egress_bpf__open();
	if (!runner->egress)
		return kernel_error(-errno, EGRESS_NAME, "open the BPF object");
	runner->egress->rodata->dry_running = true;
	return use_maps(runner->egress->obj, &runner->maps) ?:
		       load_result(egress_bpf__load(runner->egress));
}

static int run_outgoing(struct dry_runner *runner, const __u8 *frame, __u32 len,
			const struct lcaf_dry_run *input)
{
	EMPTY_OPTS(bpf_test_run_opts, run);
	int err = runner->egress ? 0 : dry_egress_open(runner);

	if (err)
		return err;
	run.data_in = frame;
	run.data_size_in = min_u32(len, DRY_OUTGOING_MAX);
	runner->work->classifier.dry_run = dry_run_input(input);
	runner->work->classifier.dry_run.snapped |= len > DRY_OUTGOING_MAX;
	err = bpf_prog_test_run_opts(bpf_program__fd(runner->egress->progs.xdp_lcaf_egress), &run);
	return err ? kernel_error(err, EGRESS_NAME, "run the program") : XDP_PASS;
}

int dry_runner_run(struct dry_runner *runner, const __u8 *frame, __u32 len,
		   struct lcaf_dry_run *result)
{
	struct lcaf_dry_run *shared = &runner->work->classifier.dry_run;
	EMPTY_OPTS(bpf_test_run_opts, run);
	int err;

	if (result->outgoing)
		return run_outgoing(runner, frame, len, result);
	run.data_in = frame;
	run.data_size_in = len;

	*shared = dry_run_input(result);
	err = bpf_prog_test_run_opts(bpf_program__fd(runner->skeleton->progs.xdp_lcaf), &run);
	*result = *shared;
	return err ? kernel_error(err, PROGRAM_NAME, "run the program") : (int)run.retval;
}
