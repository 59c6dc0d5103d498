// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "daemon/interfaces.h"

#include <net/if.h>
#include <linux/if.h>
#include <linux/rtnetlink.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "cli/deploy.h"
#include "kernel/tcx.h"
#include "kernel/upgrade.h"
#include "maps/egress_state.h"

#define ANY_ATTACHED 0 /* in place of an interface's index */

static int open_netlink(struct interfaces *set)
{
	const struct sockaddr_nl links = { .nl_family = AF_NETLINK,
					   .nl_groups = RTMGRP_LINK | RTMGRP_TC };

	set->netlink = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK, NETLINK_ROUTE);
	if (set->netlink < 0 || bind(set->netlink, (const struct sockaddr *)&links, sizeof(links)))
		return failure(errno, "cannot watch the interfaces: %s", strerror(errno));
	return 0;
}

/* Takes the maps of the classifier on @hook, or makes sure that they are those it has. */
static int adopt(struct interfaces *set, const struct hook *hook)
{
	struct maps found = { { 0 } };
	int err = hook_check_link(hook);

	if (err)
		return err;
	if (!set->maps.fd[MAP_COUNTERS])
		return hook_maps(hook, &set->maps);
	err = hook_maps(hook, &found);
	if (!err && maps_id(&found) != maps_id(&set->maps))
		err = failure(
			EEXIST,
			"%s: the classifier here was loaded apart, with other maps, so this daemon's policy cannot reach it; unload it or give it a daemon of its own, and start again",
			hook->name);
	if (!err)
		maps_borrow(&set->maps, &found); /* what a `load --replace` has added */
	maps_close(&found);
	return err;
}

/*
 * As with the classifier itself, what the operator has removed stays so. Going first again harms no
 * other program, since ours passes everything on. It is tried once, since it may not succeed.
 */
static void check_egress(struct interfaces *set, size_t i, const struct hook *hook)
{
	struct kept *kept = &set->kept[i];
	enum egress_place place;
	bool has_moved = false;

	kept->first_on_tcx = tcx_first(hook->ifindex);
	place = egress_check(hook, &set->maps);
	if (place == EGRESS_BEHIND && kept->egress != EGRESS_BEHIND) {
		egress_move_first(hook);
		place = egress_check(hook, &set->maps);
		has_moved = place == EGRESS_FIRST;
	}
	if (has_moved)
		log_info(
			"%s: another program had come before the egress program, which now runs first again",
			hook->name);
	if (set->egress[i] && place == EGRESS_ABSENT && if_nametoindex(hook->name))
		log_warning(
			"%s: the egress filter has been removed; put it back with `xdp-lcaf load --replace %s`",
			hook->name, hook->name);
	if (place == EGRESS_BEHIND && kept->egress != EGRESS_BEHIND && set->egress[i])
		egress_warn(hook);
	if (has_moved || (place == EGRESS_FIRST && kept->egress != EGRESS_FIRST))
		egress_review(&set->maps);
	kept->egress = place;
	set->egress[i] = place != EGRESS_ABSENT;
}

static void check_link(struct interfaces *set, size_t i, const struct hook *hook)
{
	if (hook->link.is_down && !set->kept[i].is_down)
		log_warning("%s: the link is down, so nothing is seen there", hook->name);
	else if (!hook->link.is_down && set->kept[i].is_down)
		log_info("%s: the link is up", hook->name);
	set->kept[i].is_down = hook->link.is_down;
}

static void note_outages(struct interfaces *set)
{
	unsigned int outages = 0;

	for (size_t i = 0; i < set->options->operand_count; i++)
		outages |= !set->attached[i]	? OUTAGE_DETACHED :
			   set->kept[i].is_down ? OUTAGE_LINK_DOWN :
						  0;
	set->outages_since_asked |= outages | set->outages;
	set->outages = outages;
}

unsigned int interfaces_take_outages(struct interfaces *interfaces)
{
	const unsigned int outages = interfaces->outages;

	return outages | atomic_exchange(&interfaces->outages_since_asked, 0);
}

static int take_charge(struct interfaces *set, struct hook *hooks, const struct policy_image *image)
{
	const size_t count = set->options->operand_count;
	int err = 0;

	for (size_t i = 0; !err && i < count; i++) {
		set->attached[i] = hooks[i].program_id;
		err = hooks[i].program_id ? adopt(set, &hooks[i]) :
					    hook_check_free(&hooks[i], set->options->mode);
	}
	if (!err)
		err = deploy(set->options, hooks, &set->maps, image);
	for (size_t i = 0; !err && i < count; i++) {
		log_info("%s: %s", hooks[i].name,
			 set->attached[i] ? "adopted the running classifier" : "attached");
		if (set->options->text[OPT_MODE] && set->options->mode != hooks[i].mode)
			log_warning(
				"%s: it stays in the XDP mode that it has; unload it to change that",
				hooks[i].name);
		hook_warn_of_gaps(&hooks[i]);
		set->kept[i] =
			(struct kept){ hooks[i].ifindex, hooks[i].mode, .egress = EGRESS_FIRST };
		check_link(set, i, &hooks[i]);
		set->attached[i] = true;
		check_egress(set, i, &hooks[i]);
		egress_warn(&hooks[i]);
	}
	note_outages(set);
	return err;
}

int interfaces_open(struct interfaces *interfaces, const struct options *options)
{
	struct policy_image image = { .pages = NULL };
	struct hook *hooks = NULL;
	int err;

	*interfaces = (struct interfaces){
		.options = options,
		.kept = zalloc(options->operand_count, sizeof(*interfaces->kept)),
		.attached = zalloc(options->operand_count, sizeof(*interfaces->attached)),
		.egress = zalloc(options->operand_count, sizeof(*interfaces->egress)),
	};
	err = open_netlink(interfaces);
	if (!err && options->text[OPT_POLICY])
		err = policy_compile_file(&image, options->text[OPT_POLICY]);
	if (!err)
		err = deploy_query(options, &hooks);
	if (!err)
		err = take_charge(interfaces, hooks, &image);
	policy_image_free(&image);
	free(hooks);
	return err;
}

void interfaces_close(struct interfaces *interfaces)
{
	maps_close(&interfaces->maps);
	if (interfaces->netlink > 0)
		close(interfaces->netlink);
	free(interfaces->kept);
	free(interfaces->attached);
	free(interfaces->egress);
}

/* An interface can come back under its old index, so its removal has to be noted. */
static void forget(struct interfaces *set, int ifindex)
{
	for (size_t i = 0; i < set->options->operand_count; i++)
		if (ifindex == ANY_ATTACHED ? set->attached[i] : set->kept[i].ifindex == ifindex)
			set->kept[i].ifindex = 0;
}

/* The link may be up again by the time that it is checked. */
static void note_link(struct interfaces *set, const struct ifinfomsg *link)
{
	for (size_t i = 0; i < set->options->operand_count; i++)
		if (set->kept[i].ifindex == link->ifi_index && !(link->ifi_flags & IFF_LOWER_UP))
			set->outages_since_asked |= OUTAGE_LINK_DOWN;
}

/* The kernel sends each notification in a datagram of its own; only its start matters here. */
static void read_netlink(struct interfaces *set)
{
	struct {
		struct nlmsghdr header;
		struct ifinfomsg link;
	} message;
	ssize_t size;

	while ((size = recv(set->netlink, &message, sizeof(message), 0)) > 0 || errno == ENOBUFS) {
		if (size < 0)
			forget(set, ANY_ATTACHED); /* notifications were lost */
		else if (size == sizeof(message) && message.header.nlmsg_type == RTM_DELLINK &&
			 message.link.ifi_family == AF_UNSPEC)
			forget(set, message.link.ifi_index);
		else if (size == sizeof(message) && message.header.nlmsg_type == RTM_NEWLINK)
			note_link(set, &message.link);
		errno = 0;
	}
}

/* XDP first: if that fails, this is tried again at each change of tc, and so must make none. */
static void attach_again(struct interfaces *set, struct hook *hook, enum xdp_attach_mode mode)
{
	struct egress_change egress = { { NULL, 0 } };

	set->outages_since_asked |= OUTAGE_DETACHED;
	if (maps_upgrade(&set->maps, &set->options->sizes) || hook_attach(hook, mode, &set->maps))
		return;
	egress_state_end(&set->maps); /* it has missed what was sent here so far */
	if (!set->options->text[OPT_NO_EGRESS])
		egress_attach(&egress, hook, &set->maps, false);
	egress_change_end(&egress, false);
	egress_review(&set->maps);
	log_info("%s: attached again", hook->name);
}

static int check_interface(struct interfaces *set, size_t i)
{
	const char *name = set->options->operands[i];
	struct hook hook = { .name = name };
	const bool exists = if_nametoindex(name);

	if (exists && hook_query(&hook, name))
		return 0; /* said why, and is tried again */
	/* On the interface that it was on, the operator has unloaded it, and that stands. */
	if (exists && !hook.program_id && hook.ifindex != set->kept[i].ifindex) {
		attach_again(set, &hook, set->kept[i].mode);
	} else if (set->attached[i] && !hook.program_id) {
		/* Asked again: an interface loses its program on its way out. */
		log_warning("%s: %s", name,
			    if_nametoindex(name) ?
				    "the classifier was unloaded; restart the daemon to attach it" :
				    "the interface is gone; waiting for it");
	}
	set->attached[i] = hook.program_id && hook.link.ethernet;
	if (!set->attached[i]) {
		set->egress[i] = false;
		set->kept[i].egress = EGRESS_ABSENT;
		return 0;
	}
	set->kept[i].ifindex = hook.ifindex;
	set->kept[i].mode = hook.mode;
	if (adopt(set, &hook) == -EEXIST)
		return -EEXIST;
	check_link(set, i, &hook);
	check_egress(set, i, &hook);
	return 0;
}

int interfaces_check(struct interfaces *interfaces)
{
	int err = 0;

	read_netlink(interfaces);
	for (size_t i = 0; !err && i < interfaces->options->operand_count; i++)
		err = check_interface(interfaces, i);
	note_outages(interfaces);
	return err;
}

bool interfaces_egress_has_changed(const struct interfaces *interfaces)
{
	for (size_t i = 0; i < interfaces->options->operand_count; i++)
		if (interfaces->egress[i] &&
		    tcx_first(interfaces->kept[i].ifindex) != interfaces->kept[i].first_on_tcx)
			return true;
	return false;
}

int interfaces_unload(struct interfaces *interfaces)
{
	int result = 0;

	for (size_t i = 0; i < interfaces->options->operand_count; i++) {
		struct hook hook = { .name = interfaces->options->operands[i] };
		int err = if_nametoindex(hook.name) ? hook_query(&hook, hook.name) : 0;

		if (!err && hook.ifindex)
			err = deploy_remove(&hook);
		result = err ? err : result;
	}
	return result;
}
