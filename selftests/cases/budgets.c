// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The limits on verified instructions, call frames, stack and memory. */
#include <bpf/libbpf.h>

#include "cases/suites.h"
#include "lib/check.h"
#include "lib/cost.h"
#include "lib/rig.h"
#include "maps/info.h"

#define FUNCTIONS_MAX 256 /* the verifier's own limit */
#define LOG_STATISTICS 4
#define STACK_STEP 32 /* to which Linux 6.1 rounds each frame up */

struct functions {
	const struct bpf_insn *code;
	size_t start[FUNCTIONS_MAX + 1]; /* in order, and then the end of the last */
	__u32 stack[FUNCTIONS_MAX];
	size_t count;
};

struct depth {
	__u32 frames, stack;
};

/* Where the function starts that the instruction @at calls or hands to bpf_loop(), or 0. */
static size_t callee_of(const struct bpf_insn *code, size_t at)
{
	const bool call =
		code[at].code == (BPF_JMP | BPF_CALL) && code[at].src_reg == BPF_PSEUDO_CALL;
	const bool callback =
		code[at].code == (BPF_LD | BPF_IMM | BPF_DW) && code[at].src_reg == BPF_PSEUDO_FUNC;

	return call || callback ? at + 1 + (size_t)code[at].imm : 0;
}

/*
 * The verifier's log gives each function's stack, in order: "stack depth 24+0+8", or on newer
 * kernels a line each, "subprog 2 (name) ... stack 8". Returns false after the last.
 */
static bool next_stack(char **log, __u32 *stack)
{
	char *line = strstr(*log, "\nsubprog "), *list = strstr(*log, "stack depth ");

	if (line)
		*log = strstr(line, " stack ") + strlen(" stack ");
	else if (list)
		*log = list + strlen("stack depth ");
	else if (**log == '+')
		++*log;
	else
		return false;
	*stack = (__u32)strtoul(*log, log, 10);
	return true;
}

static void find_functions(struct functions *f, const struct bpf_program *program, char *log)
{
	const size_t size = bpf_program__insn_cnt(program);
	bool *starts = zalloc(size, sizeof(*starts));

	f->code = bpf_program__insns(program);
	for (size_t at = 0; at < size; at++)
		starts[callee_of(f->code, at)] = true;
	for (size_t at = 0; at < size; at++)
		if (starts[at]) {
			assert_true(next_stack(&log, &f->stack[f->count]));
			f->start[f->count++] = at;
		}
	assert_false(next_stack(&log, &(__u32){ 0 }));
	f->start[f->count] = size;
	free(starts);
}

static struct depth deepest_from(const struct functions *f, size_t start)
{
	struct depth below = { 0, 0 };
	size_t i = 0;

	while (f->start[i] != start)
		i++;
	for (size_t at = start; at < f->start[i + 1]; at++) {
		const struct depth callee =
			callee_of(f->code, at) ? deepest_from(f, callee_of(f->code, at)) : below;

		below.frames = callee.frames > below.frames ? callee.frames : below.frames;
		below.stack = callee.stack > below.stack ? callee.stack : below.stack;
	}
	return (struct depth){
		below.frames + 1,
		below.stack +
			(f->stack[i] ? (f->stack[i] + STACK_STEP - 1) / STACK_STEP : 1) * STACK_STEP
	};
}

/* With fewer calls than callbacks, clang has merged two loops: see bounded_loop(). */
static void assert_loops_apart(const struct functions *f)
{
	size_t calls = 0, callbacks = 0;

	for (const struct bpf_insn *i = f->code; i < f->code + f->start[f->count]; i++) {
		calls += i->code == (BPF_JMP | BPF_CALL) && !i->src_reg && i->imm == BPF_FUNC_loop;
		callbacks +=
			i->code == (BPF_LD | BPF_IMM | BPF_DW) && i->src_reg == BPF_PSEUDO_FUNC;
	}
	assert_in_range(callbacks, 1, calls);
}

#define MAPS_MAX 52
#define MEMORY_MAX (154 << 20) /* on two CPUs; each further one takes MEMORY_PER_CPU */
#define MEMORY_PER_CPU (320 << 10)

static void within_budgets(void **state)
{
	static char log[1 << 20];
	struct functions functions = { .count = 0 };
	struct maps maps = { { 0 } };
	struct bpf_program *program;
	struct bpf_object *object;
	struct depth depth;
	struct cost cost;
	__u32 map_count;

	rig_get();
	assert_int_equal(object_create_maps(&maps, &(struct table_sizes){ { 0 } }), 0);
	object = *(bool *)*state ? object_open_egress(&maps) : object_open(&maps);
	assert_non_null(object);
	program = bpf_object__next_program(object, NULL);
	bpf_program__set_log_level(program, LOG_STATISTICS);
	bpf_program__set_log_buf(program, log, sizeof(log));
	cost = cost_of(object_load(object));
	find_functions(&functions, program, log);
	depth = deepest_from(&functions, 0);
	assert_loops_apart(&functions);
	map_count = program_info(bpf_program__fd(program)).nr_map_ids;
	bpf_object__close(object);
	maps_close(&maps);

	printf("# %u verified instructions, %u call frames, %u bytes of stack, %llu KiB in %u maps\n",
	       cost.verified_instructions, depth.frames, depth.stack, cost.map_bytes >> 10,
	       map_count);
	assert_true(cost.jited_bytes > 0);
	assert_in_range(cost.verified_instructions, 1, 150000 - 1);
	assert_in_range(depth.frames, 2, 6);
	assert_in_range(depth.stack, 1, 400);
	assert_in_range(cost.map_bytes, 1,
			MEMORY_MAX + MEMORY_PER_CPU * (libbpf_num_possible_cpus() - 2));
	assert_in_range(map_count, 1, MAPS_MAX);
}

void add_budgets(void)
{
	test_add(
		"kernel: JIT-compiled, within 150,000 verified instructions, 6 frames, 400 bytes of stack, 52 maps and 154 MiB",
		within_budgets, &(bool){ false }, sizeof(bool));
	test_add("kernel: JIT-compiled egress program, within the same", within_budgets,
		 &(bool){ true }, sizeof(bool));
}
