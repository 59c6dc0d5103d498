// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "daemon/keeper.h"

#include <linux/rtnetlink.h>
#include <net/if.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "cli/deploy.h"
#include "kernel/replace.h"
#include "kernel/upgrade.h"

#define ANY_ATTACHED 0 /* in place of an interface's index */

static int open_netlink(struct keeper *k)
{
	const struct sockaddr_nl links = { .nl_family = AF_NETLINK, .nl_groups = RTMGRP_LINK };

	k->netlink = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK, NETLINK_ROUTE);
	if (k->netlink < 0 || bind(k->netlink, (const struct sockaddr *)&links, sizeof(links)))
		return failure(errno, "cannot watch the interfaces: %s", strerror(errno));
	return 0;
}

/* Takes the maps of the classifier on @hook, or makes sure that they are those it has. */
static int adopt(struct keeper *k, const struct hook *hook)
{
	struct maps found = { { 0 } };
	int err = hook_check_link(hook);

	if (err)
		return err;
	if (!k->maps.fd[MAP_COUNTERS])
		return hook_maps(hook, &k->maps);
	err = hook_maps(hook, &found);
	if (!err && maps_id(&found) != maps_id(&k->maps))
		err = failure(
			EEXIST,
			"%s: the classifier here was loaded apart, with other maps, so this daemon's policy cannot reach it; unload it or give it a daemon of its own, and start again",
			hook->name);
	if (!err)
		maps_borrow(&k->maps, &found); /* what a `load --replace` has added */
	maps_close(&found);
	return err;
}

static int take_charge(struct keeper *k, struct hook *hooks, const struct policy_image *image)
{
	const size_t count = k->options->operand_count;
	int err = 0;

	for (size_t i = 0; !err && i < count; i++) {
		k->attached[i] = hooks[i].program_id;
		err = hooks[i].program_id ? adopt(k, &hooks[i]) :
					    hook_check_free(&hooks[i], k->options->mode);
	}
	if (!err)
		err = deploy(k->options, hooks, &k->maps, image);
	for (size_t i = 0; !err && i < count; i++) {
		log_info("%s: %s", hooks[i].name,
			 k->attached[i] ? "adopted the running classifier" : "attached");
		if (k->options->text[OPT_MODE] && k->options->mode != hooks[i].mode)
			log_warning(
				"%s: it stays in the XDP mode that it has; unload it to change that",
				hooks[i].name);
		hook_warn_of_gaps(&hooks[i]);
		k->kept[i] = (struct kept){ hooks[i].ifindex, hooks[i].mode };
		k->attached[i] = true;
	}
	return err;
}

int keeper_open(struct keeper *keeper, const struct options *options)
{
	struct policy_image image = { .pages = NULL };
	struct hook *hooks = NULL;
	int err;

	*keeper = (struct keeper){
		.options = options,
		.kept = zalloc(options->operand_count, sizeof(*keeper->kept)),
		.attached = zalloc(options->operand_count, sizeof(*keeper->attached)),
	};
	err = open_netlink(keeper);
	if (!err && options->text[OPT_POLICY])
		err = policy_compile_file(&image, options->text[OPT_POLICY]);
	if (!err)
		err = deploy_query(options, &hooks);
	if (!err)
		err = take_charge(keeper, hooks, &image);
	free(image.pages);
	free(hooks);
	return err;
}

void keeper_close(struct keeper *keeper)
{
	maps_close(&keeper->maps);
	if (keeper->netlink > 0)
		close(keeper->netlink);
	free(keeper->kept);
	free(keeper->attached);
}

/* An interface can come back under its old index, so its removal has to be noted. */
static void forget(struct keeper *k, int ifindex)
{
	for (size_t i = 0; i < k->options->operand_count; i++)
		if (ifindex == ANY_ATTACHED ? k->attached[i] : k->kept[i].ifindex == ifindex)
			k->kept[i].ifindex = 0;
}

/* The kernel sends each notification in a datagram of its own; only its start matters here. */
static void read_netlink(struct keeper *k)
{
	struct {
		struct nlmsghdr header;
		struct ifinfomsg link;
	} message;
	ssize_t size;

	while ((size = recv(k->netlink, &message, sizeof(message), 0)) > 0 || errno == ENOBUFS) {
		if (size < 0)
			forget(k, ANY_ATTACHED); /* notifications were lost */
		else if (size == sizeof(message) && message.header.nlmsg_type == RTM_DELLINK &&
			 message.link.ifi_family == AF_UNSPEC)
			forget(k, message.link.ifi_index);
		errno = 0;
	}
}

static int check_interface(struct keeper *k, size_t i)
{
	const char *name = k->options->operands[i];
	struct hook hook = { .name = name };
	const bool exists = if_nametoindex(name);

	if (exists && hook_query(&hook, name))
		return 0; /* said why, and is tried again */
	/* On the interface that it was on, the operator has unloaded it, and that stands. */
	if (exists && !hook.program_id && hook.ifindex != k->kept[i].ifindex) {
		if (!maps_upgrade(&k->maps, &k->options->sizes) &&
		    !hook_attach(&hook, k->kept[i].mode, &k->maps))
			log_info("%s: attached again", name);
	} else if (k->attached[i] && !hook.program_id) {
		/* Asked again: an interface loses its program on its way out. */
		log_warning("%s: %s", name,
			    if_nametoindex(name) ?
				    "the classifier was unloaded; restart the daemon to attach it" :
				    "the interface is gone; waiting for it");
	}
	k->attached[i] = hook.program_id && hook.link.ethernet;
	if (!k->attached[i])
		return 0;
	k->kept[i] = (struct kept){ hook.ifindex, hook.mode };
	return adopt(k, &hook) == -EEXIST ? -EEXIST : 0;
}

int keeper_check(struct keeper *keeper)
{
	int err = 0;

	read_netlink(keeper);
	for (size_t i = 0; !err && i < keeper->options->operand_count; i++)
		err = check_interface(keeper, i);
	return err;
}

int keeper_unload(struct keeper *keeper)
{
	int result = 0;

	for (size_t i = 0; i < keeper->options->operand_count; i++) {
		struct hook hook = { .name = keeper->options->operands[i] };
		int err = if_nametoindex(hook.name) ? hook_query(&hook, hook.name) : 0;

		if (!err && hook.program_id)
			err = remove_program(&hook);
		result = err ? err : result;
	}
	return result;
}
