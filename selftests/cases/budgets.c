// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The limits on verified instructions and on memory. */
#include <bpf/libbpf.h>

#include "cases/suites.h"
#include "kernel/object.h"
#include "lib/check.h"
#include "lib/cost.h"
#include "lib/rig.h"

static void within_budgets(void **state)
{
	struct maps maps = { { 0 } };
	struct bpf_object *object;
	struct cost cost;

	rig_get();
	assert_int_equal(object_create_maps(&maps, &(struct table_sizes){ { 0 } }), 0);
	object = object_open(&maps);
	assert_non_null(object);
	cost = cost_of(object_load(object));
	bpf_object__close(object);
	maps_close(&maps);

	printf("# %u verified instructions, %llu KiB of maps\n", cost.verified_instructions,
	       cost.map_bytes >> 10);
	assert_true(cost.jited_bytes > 0);
	assert_in_range(cost.verified_instructions, 1, 250000 - 1);
	assert_in_range(cost.map_bytes, 1, 64 << 20);
}

void add_budgets(void)
{
	TEST("kernel: JIT-compiled, under 250,000 verified instructions, at most 64 MiB of maps",
	     within_budgets);
}
