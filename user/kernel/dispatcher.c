// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/dispatcher.h"

#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <bpf/bpf.h>
#include <bpf/btf.h>
#include <xdp/prog_dispatcher.h>

#include "kernel/object.h"
#include "kernel/opts.h"
#include "maps/info.h"
#include "util/log.h"
#include "util/text.h"

#define VERSION_MAX 3

struct path {
	char s[PATH_MAX];
};

/* Version 3 has appended a flag. Defined here, since <xdp/prog_dispatcher.h> knows one version. */
struct config {
	__u8 magic, version, slots;
	bool frags;
	__u32 chain_actions[MAX_DISPATCHER_ACTIONS];
	__u32 priorities[MAX_DISPATCHER_ACTIONS];
	__u32 flags[MAX_DISPATCHER_ACTIONS];
	bool device_bound;
};

/* Descriptors, or 0. */
struct slots {
	int programs[MAX_DISPATCHER_ACTIONS];
	__u32 count;
};

struct copy {
	const struct hook *hook;
	struct config config;
	struct bpf_map_info config_map;
	struct slots slots;
	int links[MAX_DISPATCHER_ACTIONS];
	struct bpf_object *object;
	int fd;
	__u32 id;
	__u32 refused_id; /* another's program that the new dispatcher does not take */
};

static struct path state_path(const char *below)
{
	const char *bpffs = secure_getenv("LIBXDP_BPFFS");
	struct path path;

	snprintf(path.s, sizeof(path.s), "%s/xdp%s", bpffs ? bpffs : "/sys/fs/bpf", below);
	return path;
}

static struct path directory_of(const struct hook *hook, __u32 id)
{
	return state_path(text_format("/dispatch-%d-%u", hook->ifindex, id).s);
}

static struct path pin_of(const struct hook *hook, __u32 id, __u32 slot, const char *what)
{
	return state_path(
		text_format("/dispatch-%d-%u/prog%u-%s", hook->ifindex, id, slot, what).s);
}

/*
 * Held only while pins are read or changed, as libxdp holds it. A tool that waited for it any
 * longer would go on with a dispatcher that is gone.
 */
static int lock_pins(void)
{
	const int fd = open(state_path("").s, O_DIRECTORY | O_CLOEXEC);

	if (fd < 0)
		return -errno;
	while (flock(fd, LOCK_EX) && errno == EINTR)
		continue;
	return fd;
}

static void close_all(const int *fds)
{
	for (__u32 slot = 0; slot < MAX_DISPATCHER_ACTIONS; slot++)
		if (fds[slot] > 0)
			close(fds[slot]);
}

static int open_slots(const struct hook *hook, struct slots *slots)
{
	const int lock = lock_pins();
	int fd = 0;

	if (lock < 0)
		return lock;
	for (; slots->count < MAX_DISPATCHER_ACTIONS; slots->count++) {
		fd = bpf_obj_get(pin_of(hook, hook->root_id, slots->count, "prog").s);
		if (fd < 0)
			break;
		slots->programs[slots->count] = fd;
	}
	close(lock);
	return fd < 0 && (fd != -ENOENT || !slots->count) ? fd : 0;
}

int dispatcher_search(struct hook *hook)
{
	struct slots slots = { .count = 0 };
	const int err = open_slots(hook, &slots);

	hook->slots = slots.count;
	for (__u32 slot = 0; !hook->program_id && slot < slots.count; slot++) {
		const struct bpf_prog_info info = program_info(slots.programs[slot]);

		if (!strcmp(info.name, PROGRAM_NAME)) {
			hook->program_id = info.id;
			hook->slot = slot;
		}
	}
	close_all(slots.programs);
	return err && err != -ENOENT ? kernel_error(err, hook->name, "read its dispatcher") : err;
}

void dispatcher_unpin(const struct hook *hook, __u32 id)
{
	const int lock = lock_pins();

	for (__u32 slot = 0; slot < MAX_DISPATCHER_ACTIONS; slot++) {
		unlink(pin_of(hook, id, slot, "link").s);
		unlink(pin_of(hook, id, slot, "prog").s);
	}
	rmdir(directory_of(hook, id).s);
	if (lock >= 0)
		close(lock);
}

/* A dispatcher's one map is its configuration. */
static int read_config(struct copy *c)
{
	const int program = bpf_prog_get_fd_by_id(c->hook->root_id);
	__u32 map_id = 0, zero = 0, size = sizeof(struct bpf_prog_info);
	struct bpf_prog_info info = { .nr_map_ids = 1, .map_ids = (__u64)&map_id };
	int err, map;

	if (program < 0)
		return program;
	err = bpf_obj_get_info_by_fd(program, &info, &size);
	map = err ? err : bpf_map_get_fd_by_id(map_id);
	close(program);
	if (map < 0)
		return map;
	c->config_map = map_info(map);
	if (c->config_map.value_size <= sizeof(c->config))
		bpf_map_lookup_elem(map, &zero, &c->config);
	close(map);
	return c->config.magic == XDP_DISPATCHER_MAGIC && c->config.version <= VERSION_MAX &&
			       c->config.slots == c->slots.count && !c->config.device_bound ?
		       0 :
		       -EPROTO;
}

static void remove_slot(struct copy *c, __u32 slot)
{
	close(c->slots.programs[slot]);
	for (; slot < MAX_DISPATCHER_ACTIONS; slot++) {
		const bool last = slot + 1 == MAX_DISPATCHER_ACTIONS;

		c->slots.programs[slot] = last ? 0 : c->slots.programs[slot + 1];
		c->config.chain_actions[slot] = last ? 0 : c->config.chain_actions[slot + 1];
		c->config.priorities[slot] = last ? 0 : c->config.priorities[slot + 1];
		c->config.flags[slot] = last ? 0 : c->config.flags[slot + 1];
	}
	c->config.slots = (__u8)--c->slots.count;
}

/*
 * Tools take a dispatcher's version from this map, and every version calls its slots in the same
 * way. So the installed dispatcher gets a map of the running one's version and size.
 */
static int use_config(const struct copy *c)
{
	EMPTY_OPTS(bpf_map_create_opts, options);
	const __u32 zero = 0;
	int map, err;

	options.map_flags = BPF_F_RDONLY_PROG;
	map = bpf_map_create(BPF_MAP_TYPE_ARRAY, c->config_map.name, sizeof(zero),
			     c->config_map.value_size, 1, &options);
	if (map < 0)
		return map;
	err = bpf_map_update_elem(map, &zero, &c->config, BPF_ANY);
	if (!err)
		err = bpf_map_freeze(map);
	if (!err)
		err = bpf_map__reuse_fd(bpf_object__next_map(c->object, NULL), map);
	close(map);
	return err;
}

static void set_frags(struct bpf_program *program, bool frags)
{
	const __u32 others = bpf_program__flags(program) & ~BPF_F_XDP_HAS_FRAGS;

	bpf_program__set_flags(program, others | (frags ? BPF_F_XDP_HAS_FRAGS : 0));
}

static int load_dispatcher(struct copy *c)
{
	struct bpf_program *program = bpf_object__find_program_by_name(c->object, DISPATCHER_NAME);
	int err = use_config(c);

	set_frags(program, c->config.frags);
	if (!err)
		err = bpf_object__load(c->object);
	if (err)
		return err;
	c->fd = bpf_program__fd(program);
	c->id = program_info(c->fd).id;
	return 0;
}

static int load_ours(struct copy *c, struct bpf_object *object)
{
	struct bpf_program *program = bpf_object__next_program(object, NULL);
	const __u32 slot = c->hook->slot;
	int err;

	bpf_program__set_type(program, BPF_PROG_TYPE_EXT);
	bpf_program__set_expected_attach_type(program, 0);
	set_frags(program, false); /* an extension goes by its dispatcher's flag */
	err = bpf_program__set_attach_target(program, c->fd, text_format("prog%u", slot).s);
	if (!err)
		err = bpf_object__load(object);
	if (!err && dup3(bpf_program__fd(program), c->slots.programs[slot], O_CLOEXEC) < 0)
		err = -errno;
	return err;
}

/*
 * From libxdp 1.5.5, a dispatcher's slots pretend to resize the packet. Recent kernels put a
 * program that does so into no other slot, so it cannot move to the dispatcher of an older libxdp.
 */
static int link_slot(struct copy *c, __u32 slot)
{
	const __s32 function = btf__find_by_name_kind(bpf_object__btf(c->object),
						      text_format("prog%u", slot).s, BTF_KIND_FUNC);
	EMPTY_OPTS(bpf_link_create_opts, options);

	options.target_btf_id = (__u32)function;
	c->links[slot] = function < 0 ?
				 function :
				 bpf_link_create(c->slots.programs[slot], c->fd, 0, &options);
	if (c->links[slot] == -EINVAL)
		c->refused_id = program_info(c->slots.programs[slot]).id;
	return c->links[slot] < 0 ? c->links[slot] : 0;
}

static int pin_slots(const struct copy *c)
{
	const int lock = lock_pins();
	int err;

	if (lock < 0)
		return lock;
	err = mkdir(directory_of(c->hook, c->id).s, 0700) ? -errno : 0;
	for (__u32 slot = 0; !err && slot < c->slots.count; slot++) {
		err = bpf_obj_pin(c->links[slot], pin_of(c->hook, c->id, slot, "link").s);
		if (!err)
			err = bpf_obj_pin(c->slots.programs[slot],
					  pin_of(c->hook, c->id, slot, "prog").s);
	}
	close(lock);
	return err;
}

static int build(struct copy *c, struct bpf_object *object)
{
	int err = open_slots(c->hook, &c->slots);

	if (!err)
		err = read_config(c);
	if (err)
		return err == -ENOENT ? -EAGAIN : err;
	if (!object)
		remove_slot(c, c->hook->slot);
	err = load_dispatcher(c);
	if (!err && object)
		err = load_ours(c, object);
	for (__u32 slot = 0; !err && slot < c->slots.count; slot++)
		err = link_slot(c, slot);
	if (!err)
		err = pin_slots(c);
	return err ? err : fd_copy(c->fd);
}

int dispatcher_not_found(const struct hook *hook)
{
	const char *folder = getenv("LIBXDP_OBJECT_PATH");

	if (folder)
		return failure(ENOENT,
			       "%s: there is no " DISPATCHER_FILE
			       " in %s; correct LIBXDP_OBJECT_PATH, or unset it",
			       hook->name, folder);
	return failure(ENOENT,
		       "%s: libxdp cannot find its " DISPATCHER_FILE
		       "; install libxdp again, or set LIBXDP_OBJECT_PATH to that file's folder",
		       hook->name);
}

static struct xdp_program *find_dispatcher(void)
{
	EMPTY_OPTS(xdp_program_opts, options);

	options.find_filename = DISPATCHER_FILE;
	options.prog_name = DISPATCHER_NAME;
	return xdp_program__create(&options);
}

int dispatcher_copy(const struct hook *hook, struct bpf_object *object, __u32 *id)
{
	struct xdp_program *dispatcher = find_dispatcher();
	struct copy c = { .hook = hook };
	int fd = (int)libxdp_get_error(dispatcher);

	if (fd == -ENOENT)
		return dispatcher_not_found(hook);
	if (!fd) {
		c.object = xdp_program__bpf_obj(dispatcher);
		fd = build(&c, object);
		xdp_program__close(dispatcher);
	}
	close_all(c.slots.programs);
	close_all(c.links);
	*id = c.id;
	if (fd >= 0 || fd == -EAGAIN)
		return fd;
	dispatcher_unpin(hook, c.id);
	if (c.refused_id)
		return failure(
			EINVAL,
			"%s: nothing was changed, since the dispatcher of this libxdp does not take program %u; one that resizes packets needs libxdp 1.5.5 or later, so set LIBXDP_OBJECT_PATH to the folder of such an xdp-dispatcher.o",
			hook->name, c.refused_id);
	if (fd == -EPROTO)
		return failure(
			EPROTO,
			"%s: its libxdp dispatcher is bound to the device, or of a version other than 2 and %d; with the xdp-loader that made it, `xdp-loader unload %s --id %u` removes the classifier, and `xdp-loader load` attaches xdp-lcaf.bpf.o anew",
			hook->name, VERSION_MAX, hook->name, hook->program_id);
	return kernel_error(fd, hook->name, "build a new dispatcher");
}
