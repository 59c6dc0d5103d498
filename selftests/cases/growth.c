// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What a reader is told of evictions while a table is grown, step by step. */
#include <unistd.h>
#include <bpf/libbpf.h>

#include "cases/suites.h"
#include "kernel/grow.h"
#include "lib/case.h"
#include "lib/rig.h"
#include "lib/samples.h"
#include "maps/info.h"

static void start(struct rig *rig)
{
	rig->object = object_open(&rig->maps);
	assert_non_null(rig->object);
	rig->program = object_load(rig->object);
	assert_true(rig->program > 0);
}

static void register_hosts(const struct rig *rig, __u32 first, __u32 count)
{
	for (__u32 host = first; host < first + count; host++)
		rig_run(rig, frame_of(sample_register(host, 1, 1)), 1);
}

static void assert_usage(const struct maps *maps, __u32 entries, __u64 evicted)
{
	struct table_usage usage;

	assert_int_equal(table_survey(maps, KIND_IID, NULL, NULL, &usage), 0);
	assert_int_equal(usage.entries, entries);
	assert_int_equal(usage.evicted, evicted);
}

static void no_eviction_is_invented(void **state)
{
	const struct table_sizes larger = { .entries[KIND_IID] = 8192 };
	const struct lcaf_prefix_key none = { .iid = 0 };
	struct rig old = { .program = 0 }, grown = { .program = 0 };
	struct growth growth = { .mark = 0 };
	struct lcaf_prefix_key key;
	struct hook hook = { "test" };

	rig_get();
	assert_int_equal(object_create_maps(&old.maps, rig_sizes()), 0);
	start(&old);
	register_hosts(&old, 0, 10);
	hook.program_id = program_info(old.program).id;
	assert_int_equal(maps_collect(&grown.maps, old.program), 0);
	assert_int_equal(growth_prepare(&growth, &grown.maps, &larger, &hook, 1), 0);
	register_hosts(&old, 10, 5);
	start(&grown);
	bpf_object__close(old.object);
	register_hosts(&grown, 15, 3);
	assert_usage(&old.maps, 15, 0);
	assert_usage(&grown.maps, 13, 0);

	assert_int_equal(growth_finish(&growth, &grown.maps), 0);
	growth_free(&growth);
	assert_usage(&old.maps, 15, 0);
	assert_usage(&grown.maps, 18, 0);
	assert_int_equal(bpf_map_get_next_key(grown.maps.fd[KIND_IID], &none, &key), 0);
	assert_int_equal(bpf_map_delete_elem(grown.maps.fd[KIND_IID], &key), 0);
	assert_usage(&grown.maps, 17, 1);
	bpf_object__close(grown.object);
	maps_close(&grown.maps);
	maps_close(&old.maps);
}

void add_growth(void)
{
	TEST("kernel: growth: a reader of the old table or the new is told of no eviction that did not happen",
	     no_eviction_is_invented);
}
