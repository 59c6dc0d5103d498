// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/hook.h"

#include <linux/if_link.h>
#include <net/if.h>
#include <string.h>
#include <unistd.h>
#include <bpf/bpf.h>
#include <xdp/prog_dispatcher.h>

#include "kernel/dispatcher.h"
#include "kernel/driver.h"
#include "kernel/object.h"
#include "kernel/opts.h"
#include "maps/info.h"
#include "util/log.h"
#include "util/text.h"

/* Returns -ENOENT, in silence, if what is on the hook cannot be opened or has no pins. */
static int read_root(struct hook *hook)
{
	const int fd = bpf_prog_get_fd_by_id(hook->root_id);

	if (fd < 0)
		return fd == -ENOENT ? fd : kernel_error(fd, hook->name, "inspect the XDP program");
	memcpy(hook->root_name, program_info(fd).name, sizeof(hook->root_name));
	close(fd);
	if (!strcmp(hook->root_name, PROGRAM_NAME))
		hook->program_id = hook->root_id;
	hook->dispatched = !strcmp(hook->root_name, DISPATCHER_NAME);
	return hook->dispatched ? dispatcher_search(hook) : 0;
}

static int query_once(struct hook *hook, const char *name)
{
	EMPTY_OPTS(bpf_xdp_query_opts, query);
	int err;

	*hook = (struct hook){ .name = name, .ifindex = (int)if_nametoindex(name) };
	if (!hook->ifindex && strstr(name, ".y"))
		return failure(
			ENODEV,
			"%s: no such interface; the verb's --help shows where a policy file goes",
			name);
	if (!hook->ifindex)
		return failure(ENODEV, "%s: no such interface; `ip link` lists them", name);
	hook->link = link_query(name);
	err = bpf_xdp_query(hook->ifindex, 0, &query);
	if (err)
		return kernel_error(err, name, "query the XDP hook");
	hook->root_id = query.drv_prog_id ? query.drv_prog_id : query.skb_prog_id;
	hook->mode = query.drv_prog_id ? XDP_MODE_NATIVE : XDP_MODE_SKB;
	return hook->root_id ? read_root(hook) : 0;
}

int hook_query(struct hook *hook, const char *name)
{
	__u32 before = 0;
	int err;

	/* What another tool has just replaced is gone, but then the hook has another id. */
	while ((err = query_once(hook, name)) == -ENOENT && hook->root_id != before)
		before = hook->root_id;
	if (err != -ENOENT)
		return err;
	return failure(
		ENOENT,
		"%s: cannot see the programs behind its libxdp dispatcher; use the /sys/fs/bpf that it was loaded with (`nsenter --net` keeps it, `ip netns exec` does not)",
		name);
}

int hook_find(struct hook *hook, const char *name)
{
	const int err = hook_query(hook, name);

	if (err || hook->program_id)
		return err;
	return failure(ENOENT, "%s: xdp-lcaf is not loaded here; load it with `xdp-lcaf load %s`",
		       name, name);
}

int hook_maps(const struct hook *hook, struct maps *maps)
{
	struct hook now = *hook;
	int fd, err;

	/* After a `load --replace` in this instant, the new program has the same maps. */
	while ((fd = bpf_prog_get_fd_by_id(now.program_id)) == -ENOENT) {
		err = hook_find(&now, hook->name);
		if (err)
			return err;
	}
	if (fd < 0)
		return kernel_error(fd, hook->name, "open the program");
	err = maps_of_program(maps, fd, hook->name);
	close(fd);
	return err;
}

int hook_open_maps(const char *name, struct maps *maps)
{
	struct hook hook;
	const int err = hook_find(&hook, name);

	return err ? err : hook_maps(&hook, maps);
}

__u32 hook_flags(const struct hook *hook)
{
	return hook->mode == XDP_MODE_SKB ? XDP_FLAGS_SKB_MODE : XDP_FLAGS_DRV_MODE;
}

int hook_refusal(const struct hook *hook, enum xdp_attach_mode mode, int err)
{
	const char *reason = log_kernel_reason(), *objection = log_libxdp_reason();
	const struct text said = text_format("%s", *reason ? reason : strerror(-err));
	const struct driver_settings driver = driver_query(hook->name);

	if (err == -EPERM || err == -ENOMEM)
		return kernel_error(err, hook->name, "attach");
	if (err == -ENOENT && strstr(objection, DISPATCHER_FILE))
		return dispatcher_not_found(hook);
	if (hook->dispatched && strcasestr(objection, "dispatcher") && (err == -EBUSY || !*reason))
		return failure(
			-err,
			"%s: libxdp will not add to the dispatcher here (%s); attach xdp-lcaf.bpf.o with the `xdp-loader load` that made it, and all other verbs will work",
			hook->name, objection);
	if (err == -EBUSY || err == -EEXIST)
		return failure(
			-err,
			"%s: another XDP program is in the way (%s); `xdp-loader status` shows it",
			hook->name, said.s);
	if (mode == XDP_MODE_NATIVE &&
	    driver_refusal(hook->name, hook->link.mtu, &driver, reason, err))
		return err;
	return failure(
		-err,
		"%s: cannot attach (%s); it takes Linux 6.1 or later, and -v or `dmesg` shows the details",
		hook->name, said.s);
}

#define NO_ETHERNET \
	"%s: its packets have no Ethernet header, so the classifier %s; use a tap or gretap interface, or filter at the tunnel's other end"

int hook_check_link(const struct hook *hook)
{
	return hook->link.ethernet ?
		       0 :
		       failure(EINVAL, NO_ETHERNET, hook->name, "could filter nothing here");
}

void hook_warn_of_gaps(const struct hook *hook)
{
	if (!hook->link.ethernet)
		log_warning(NO_ETHERNET, hook->name, "filters nothing here, whatever the policy");
	else if (hook->link.tap || hook->mode == XDP_MODE_SKB)
		log_warning(
			"%s: %s can hand over several datagrams as one (UDP GSO), and only the first is judged; if it is not trusted, %s",
			hook->name,
			hook->link.tap ? "the program or guest behind a tap" :
					 "in skb mode, a sender on this host",
			hook->link.tap ? "filter on a veth between it and the Map-Server" :
					 "use native mode");
}

int hook_check_free(const struct hook *hook, enum xdp_attach_mode mode)
{
	if (!hook->link.ethernet)
		return hook_check_link(hook);
	if (hook->program_id)
		return failure(
			EEXIST,
			"%s: xdp-lcaf is already loaded; use `xdp-lcaf load --replace %s` to upgrade it, or `xdp-lcaf policy apply`",
			hook->name, hook->name);
	if (hook->root_id && !hook->dispatched)
		return failure(
			EBUSY,
			"%s: another program, %s (id %u), holds the XDP hook without the libxdp dispatcher; remove it (`ip link set %s xdp%s off`), or load it with xdp-loader so that both can run",
			hook->name, hook->root_name, hook->root_id, hook->name,
			hook->mode == XDP_MODE_SKB ? "generic" : "drv");
	if (hook->slots == MAX_DISPATCHER_ACTIONS)
		return failure(
			E2BIG,
			"%s: all %d slots of its libxdp dispatcher are taken; `xdp-loader status` lists the programs, and `xdp-loader unload %s --id N` removes one",
			hook->name, MAX_DISPATCHER_ACTIONS, hook->name);
	if (hook->root_id && hook->mode != mode)
		return failure(EBUSY, "%s: other programs run here in another mode; use --mode %s",
			       hook->name, hook->mode == XDP_MODE_SKB ? "skb" : "native");
	return 0;
}

int hook_attach(struct hook *hook, enum xdp_attach_mode mode, const struct maps *maps)
{
	struct xdp_program *program;
	struct bpf_object *object;
	int err = hook_check_free(hook, mode);

	if (err)
		return err;
	object = object_open(maps);
	if (!object)
		return -EINVAL;
	log_forget_reasons();
	program = xdp_program__from_bpf_obj(object, NULL);
	err = (int)libxdp_get_error(program);
	if (!err) {
		/* libxdp goes by this, not by the section's name, in making its dispatcher. */
		xdp_program__set_xdp_frags_support(program, true);
		err = xdp_program__attach(program, hook->ifindex, mode, 0);
		xdp_program__close(program);
	}
	bpf_object__close(object);
	return err ? hook_refusal(hook, mode, err) : hook_find(hook, hook->name);
}
