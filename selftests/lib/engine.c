// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "lib/engine.h"

#include <string.h>

#include "host/classifier.h"
#include "kernel/policy_map.h"

static int compile(struct engine *engine, const char *yaml)
{
	struct policy_spec spec;
	int err = policy_parse(&spec, "policy", yaml, strlen(yaml));

	policy_image_free(&engine->image);
	err = err ?: policy_compile(&engine->image, &spec, "policy");
	policy_free(&spec);
	return err;
}

int engine_open(struct engine *engine, bool in_kernel, const char *yaml,
		const struct table_sizes *sizes)
{
	int err;

	*engine = (struct engine){ .in_kernel = in_kernel };
	if (in_kernel)
		return dry_runner_open(&engine->runner, sizes) ?: engine_apply(engine, yaml);
	err = compile(engine, yaml);
	if (!err)
		host_classifier_open(&engine->runner.maps, &engine->image, sizes, ~0ULL);
	return err;
}

int engine_apply(struct engine *engine, const char *yaml)
{
	const int err = compile(engine, yaml);

	if (err || engine->in_kernel)
		return err ?: policy_map_apply(&engine->runner.maps, &engine->image);
	*(void **)lookup_index(engine->runner.maps.memory[MAP_POLICY], 0) = engine->image.pages;
	return 0;
}

void engine_close(struct engine *engine)
{
	if (!engine->in_kernel)
		host_classifier_close();
	dry_runner_close(&engine->runner);
	policy_image_free(&engine->image);
}

int engine_run(struct engine *engine, struct bytes frame, struct lcaf_dry_run *result)
{
	return engine->in_kernel ?
		       dry_runner_run(&engine->runner, frame.at, (__u32)frame.size, result) :
		       (int)host_classifier_run(frame.at, (__u32)frame.size, result);
}
