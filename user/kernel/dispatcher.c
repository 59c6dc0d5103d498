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

#include "kernel/opts.h"
#include "util/text.h"

struct path {
	char s[PATH_MAX];
};

struct copy {
	const struct hook *hook;
	struct xdp_dispatcher_config config;
	struct bpf_object *object;
	int fd;
	__u32 id;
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

int dispatcher_lock(void)
{
	const struct path path = state_path("");
	const int fd = open(path.s, O_DIRECTORY | O_CLOEXEC);
	int err;

	if (fd >= 0 && !flock(fd, LOCK_EX))
		return fd;
	err = kernel_error(-errno, path.s, "take libxdp's lock");
	if (fd >= 0)
		close(fd);
	return err;
}

void dispatcher_unpin(const struct hook *hook, __u32 id)
{
	for (__u32 slot = 0; slot < MAX_DISPATCHER_ACTIONS; slot++) {
		unlink(pin_of(hook, id, slot, "link").s);
		unlink(pin_of(hook, id, slot, "prog").s);
	}
	rmdir(directory_of(hook, id).s);
}

/* A dispatcher's one map is its configuration. */
static int read_config(struct copy *c)
{
	const int program = bpf_prog_get_fd_by_id(c->hook->root_id);
	__u32 map_id = 0, zero = 0, size = sizeof(struct bpf_prog_info);
	struct bpf_prog_info info = { .nr_map_ids = 1, .map_ids = (__u64)&map_id };
	struct bpf_map_info map_info = { 0 };
	int err, map;

	if (program < 0)
		return program;
	err = bpf_obj_get_info_by_fd(program, &info, &size);
	close(program);
	map = err ? err : bpf_map_get_fd_by_id(map_id);
	if (map < 0)
		return map;
	size = sizeof(map_info);
	if (!bpf_obj_get_info_by_fd(map, &map_info, &size) &&
	    map_info.value_size == sizeof(c->config))
		bpf_map_lookup_elem(map, &zero, &c->config);
	close(map);
	return c->config.magic == XDP_DISPATCHER_MAGIC &&
			       c->config.dispatcher_version == XDP_DISPATCHER_VERSION ?
		       0 :
		       -EPROTO;
}

static void set_frags(struct bpf_program *program, bool frags)
{
	const __u32 others = bpf_program__flags(program) & ~BPF_F_XDP_HAS_FRAGS;

	bpf_program__set_flags(program, others | (frags ? BPF_F_XDP_HAS_FRAGS : 0));
}

static int load_dispatcher(struct copy *c)
{
	struct bpf_program *program = bpf_object__find_program_by_name(c->object, "xdp_dispatcher");
	struct bpf_prog_info info = { 0 };
	__u32 size = sizeof(info);
	int err;

	/* Fails unless the installed dispatcher has a configuration of the same size. */
	if (!program || bpf_map__set_initial_value(bpf_object__next_map(c->object, NULL),
						   &c->config, sizeof(c->config)))
		return -EPROTO;
	set_frags(program, c->config.is_xdp_frags);
	err = bpf_object__load(c->object);
	if (err)
		return err;
	c->fd = bpf_program__fd(program);
	err = bpf_obj_get_info_by_fd(c->fd, &info, &size);
	c->id = info.id;
	return err;
}

static int link_slot(const struct copy *c, __u32 slot, int program)
{
	const __s32 function = btf__find_by_name_kind(bpf_object__btf(c->object),
						      text_format("prog%u", slot).s, BTF_KIND_FUNC);
	EMPTY_OPTS(bpf_link_create_opts, options);
	int link, err;

	options.target_btf_id = (__u32)function;
	link = function < 0 ? function : bpf_link_create(program, c->fd, 0, &options);
	if (link < 0)
		return link;
	err = bpf_obj_pin(link, pin_of(c->hook, c->id, slot, "link").s);
	close(link);
	return err ? err : bpf_obj_pin(program, pin_of(c->hook, c->id, slot, "prog").s);
}

static int link_other(const struct copy *c, __u32 slot)
{
	const int program = bpf_obj_get(pin_of(c->hook, c->hook->root_id, slot, "prog").s);
	const int err = program < 0 ? program : link_slot(c, slot, program);

	if (program >= 0)
		close(program);
	return err;
}

static int link_ours(const struct copy *c, struct bpf_object *object)
{
	struct bpf_program *program = bpf_object__next_program(object, NULL);
	int err;

	bpf_program__set_type(program, BPF_PROG_TYPE_EXT);
	bpf_program__set_expected_attach_type(program, 0);
	set_frags(program, false); /* an extension goes by its dispatcher's flag */
	err = bpf_program__set_attach_target(program, c->fd,
					     text_format("prog%u", c->hook->slot).s);
	if (!err)
		err = bpf_object__load(object);
	return err ? err : link_slot(c, c->hook->slot, bpf_program__fd(program));
}

static int build(struct copy *c, struct bpf_object *object)
{
	int err = read_config(c);

	if (!err)
		err = load_dispatcher(c);
	if (!err && mkdir(directory_of(c->hook, c->id).s, 0700))
		err = -errno;
	for (__u32 slot = 0; !err && slot < c->config.num_progs_enabled; slot++)
		err = slot == c->hook->slot ? link_ours(c, object) : link_other(c, slot);
	if (err)
		return err;
	err = fcntl(c->fd, F_DUPFD_CLOEXEC, 1);
	return err < 0 ? -errno : err;
}

static struct xdp_program *find_dispatcher(void)
{
	EMPTY_OPTS(xdp_program_opts, options);

	options.find_filename = "xdp-dispatcher.o";
	options.prog_name = "xdp_dispatcher";
	return xdp_program__create(&options);
}

int dispatcher_copy(const struct hook *hook, struct bpf_object *object, __u32 *id)
{
	struct xdp_program *dispatcher = find_dispatcher();
	struct copy c = { .hook = hook };
	int fd = (int)libxdp_get_error(dispatcher);

	if (!fd) {
		c.object = xdp_program__bpf_obj(dispatcher);
		fd = build(&c, object);
		xdp_program__close(dispatcher);
	}
	*id = c.id;
	if (fd >= 0)
		return fd;
	dispatcher_unpin(hook, c.id);
	if (fd == -EPROTO)
		return failure(
			EPROTO,
			"%s: its libxdp dispatcher is not of version %d; use `xdp-lcaf unload` and `xdp-lcaf load`",
			hook->name, XDP_DISPATCHER_VERSION);
	return kernel_error(fd, hook->name, "build a new dispatcher");
}
