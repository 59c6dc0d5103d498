// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "lib/rig.h"

#include <pthread.h>
#include <unistd.h>
#include <bpf/bpf.h>
#include <bpf/libbpf.h>

#include "kernel/object.h"
#include "kernel/opts.h"
#include "kernel/policy_map.h"
#include "lib/check.h"
#include "maps/info.h"
#include "maps/pairs.h"
#include "maps/print_entry.h"
#include "maps/work.h"

#define RIG_TABLE_ENTRIES 2048

struct visit {
	const struct rig *rig;
	enum lcaf_kind kind;
	struct json_object *entries;
};

static struct rig the_rig;
static struct policy_image image;
static char *compiled, *applied;

const struct table_sizes *rig_sizes(void)
{
	static struct table_sizes sizes;

	for (size_t i = 0; i < ARRAY_SIZE(sizes.entries); i++)
		sizes.entries[i] = RIG_TABLE_ENTRIES;
	return &sizes;
}

struct rig *rig_get(void)
{
	if (the_rig.program > 0)
		return &the_rig;
	if (geteuid())
		skip();
	assert_false(the_rig.object); /* one refusal is enough */
	assert_int_equal(object_create_maps(&the_rig.maps, rig_sizes()), 0);
	the_rig.object = object_open(&the_rig.maps);
	assert_non_null(the_rig.object);
	the_rig.program = object_load(the_rig.object);
	assert_true(the_rig.program > 0);
	return &the_rig;
}

void rig_close(void)
{
	bpf_object__close(the_rig.object);
	maps_close(&the_rig.maps);
}

/* Returns whether @text is new to *@last. */
static bool remember(char **last, const char *text)
{
	if (*last && !strcmp(*last, text))
		return false;
	free(*last);
	*last = must(strdup(text));
	return true;
}

const struct policy_image *rig_compile(const char *yaml)
{
	struct policy_spec spec;

	if (!remember(&compiled, yaml))
		return &image;
	policy_image_free(&image);
	assert_int_equal(policy_parse(&spec, "policy", yaml, strlen(yaml)), 0);
	assert_int_equal(policy_compile(&image, &spec, "policy"), 0);
	policy_free(&spec);
	return &image;
}

void rig_apply(struct rig *rig, const char *yaml)
{
	/* Until the first real policy, the maps stay as `ip link set` leaves them. */
	if ((applied || *yaml) && remember(&applied, yaml))
		assert_int_equal(policy_map_apply(&rig->maps, rig_compile(yaml)), 0);
}

enum xdp_action rig_run(const struct rig *rig, struct bytes frame, int times)
{
	static __u8 after[1 << 17];
	EMPTY_OPTS(bpf_test_run_opts, run);

	run.data_in = frame.at;
	run.data_size_in = (__u32)frame.size;
	run.data_out = after;
	run.data_size_out = sizeof(after);
	run.repeat = times;

	assert_int_equal(bpf_prog_test_run_opts(rig->program, &run), 0);
	assert_int_equal(run.data_size_out, frame.size);
	assert_memory_equal(after, frame.at, frame.size);
	return (enum xdp_action)run.retval;
}

enum xdp_action rig_run_split(const struct rig *rig, struct bytes frame, __u32 first)
{
	const struct xdp_md context = { .data_end = first };
	EMPTY_OPTS(bpf_test_run_opts, run);
	int err;

	run.data_in = frame.at;
	run.data_size_in = (__u32)frame.size;
	run.ctx_in = &context;
	run.ctx_size_in = sizeof(context);
	err = bpf_prog_test_run_opts(rig->program, &run);
	if (err == -EINVAL)
		skip();
	assert_int_equal(err, 0);
	return (enum xdp_action)run.retval;
}

void rig_occupy(const struct rig *rig, __u32 count)
{
	const int fd = bpf_object__find_map_fd_by_name(rig->object, "lcaf_scratch");
	const size_t size = map_info(fd).value_size, cpus = (size_t)libbpf_num_possible_cpus();
	__u8 *values = zalloc(cpus, size);

	for (__u32 slot = 0; slot < RIG_SLOTS; slot++) {
		memset(values, slot < count, cpus * size);
		assert_int_equal(bpf_map_update_elem(fd, &slot, values, BPF_ANY), 0);
	}
	free(values);
}

struct burst {
	int program;
	struct bytes frame;
	int times;
	pthread_barrier_t *start;
};

static void *run_burst(void *context)
{
	struct burst *burst = context;

	EMPTY_OPTS(bpf_test_run_opts, run);

	run.data_in = burst->frame.at;
	run.data_size_in = (__u32)burst->frame.size;
	run.repeat = burst->times;
	pthread_barrier_wait(burst->start);
	bpf_prog_test_run_opts(burst->program, &run);
	return NULL;
}

void rig_run_on_two_cpus(const struct rig *rig, struct bytes frame, int times)
{
	pthread_barrier_t start;
	struct burst burst = { rig->program, frame, times, &start };
	pthread_t other;

	pthread_barrier_init(&start, NULL, 2);
	assert_int_equal(pthread_create(&other, NULL, run_burst, &burst), 0);
	run_burst(&burst);
	pthread_join(other, NULL);
}

void counted_since(const struct maps *maps, struct lcaf_counters *before,
		   struct lcaf_counters *difference)
{
	struct lcaf_counters now;

	assert_int_equal(maps_read_counters(maps, &now), 0);
	for (size_t i = 0; i < sizeof(now) / sizeof(__u64); i++)
		((__u64 *)difference)[i] = ((__u64 *)&now)[i] - ((__u64 *)before)[i];
	*before = now;
}

struct lcaf_counters *rig_counted(const struct rig *rig)
{
	static struct lcaf_counters before, difference;

	counted_since(&rig->maps, &before, &difference);
	return &difference;
}

/* Most tables are empty after most cases, and under emulation reading them all takes minutes. */
static void visit_tables(struct visit *v, entry_fn *visit)
{
	struct table_entry first;

	for (; v->kind < KIND_COUNT; v->kind++)
		if (bpf_map_get_next_key(v->rig->maps.fd[v->kind], NULL, &first) != -ENOENT)
			assert_int_equal(table_each(&v->rig->maps, v->kind, visit, v), 0);
}

static int delete_entry(const struct table_entry *entry, void *context)
{
	const struct visit *v = context;

	return bpf_map_delete_elem(v->rig->maps.fd[v->kind], &entry->key);
}

static void empty_map(int fd)
{
	struct table_entry key;

	while (!bpf_map_get_next_key(fd, NULL, &key))
		assert_int_equal(bpf_map_delete_elem(fd, &key), 0);
}

void rig_forget_sessions(const struct maps *maps)
{
	empty_map(maps->fd[MAP_SESSIONS]);
	empty_map(maps->fd[MAP_HANDSHAKES]);
}

static int forget_pair(struct lcaf_pair *pair, void *context)
{
	*pair = (struct lcaf_pair){ .first_ns = 0 };
	return 0;
}

static void forget_answers(const struct maps *maps)
{
	struct working_space *work = work_open(maps);

	/* Else a test under emulation spends its time here. */
	if (work->tracker.questions.latest)
		memset(&work->tracker.questions, 0, sizeof(work->tracker.questions));
	work_close(maps, work);
	for (__u32 slot = 0; slot < SERVERS_MAX; slot++)
		assert_int_equal(bpf_map_update_elem(maps->fd[MAP_SERVERS], &slot,
						     &(struct lcaf_server){ .first_ns = 0 },
						     BPF_ANY),
				 0);
	empty_map(maps->fd[MAP_LOOKUPS]);
	assert_int_equal(pairs_each(maps, forget_pair, NULL), 0);
	empty_map(maps->fd[MAP_SUBSCRIPTIONS]);
}

void rig_forget_all(const struct maps *maps)
{
	forget_answers(maps);
	rig_forget_sessions(maps);
	for (size_t table = 0; table < TABLE_COUNT; table++)
		empty_map(maps->fd[table]);
	empty_map(maps->fd[MAP_MEMBERS]);
}

void rig_empty_tables(const struct rig *rig)
{
	visit_tables(&(struct visit){ .rig = rig }, delete_entry);
}

static int add_entry(const struct table_entry *entry, void *context)
{
	const struct visit *v = context;
	const struct clock clock = clock_now();
	struct printout p;

	emit_entry(printout_begin(&p, &format_json), v->kind, entry, &clock);
	return json_object_array_add(v->entries, printout_json(&p));
}

struct json_object *rig_tables(const struct rig *rig)
{
	struct visit v = { rig, KIND_NULL, json_object_new_array() };

	visit_tables(&v, add_entry);
	return v.entries;
}
