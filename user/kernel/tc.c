// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* libbpf attaches and detaches a filter, but cannot list the filters or qdiscs. */
#include "kernel/tc.h"

#include <arpa/inet.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>
#include <linux/if_ether.h>
#include <linux/pkt_cls.h>
#include <linux/rtnetlink.h>
#include <bpf/libbpf.h>

#include "kernel/opts.h"
#include "maps/users.h"

/* The handle remembers who has made the qdisc. */
#define HANDLE_AS_GUEST 0x4342
#define HANDLE_WITH_QDISC 0x4343

#define EGRESS_PARENT TC_H_MAKE(TC_H_CLSACT, TC_H_MIN_EGRESS)
#define INGRESS_PARENT TC_H_MAKE(TC_H_CLSACT, TC_H_MIN_INGRESS)
#define DUMP_BYTES 32768 /* the most that the kernel sends at once */

struct attributes {
	const __u8 *at;
	size_t size;
};

/* What is in the attribute of that @type; its @at is NULL if there is none. */
static struct attributes attribute(struct attributes list, __u16 type)
{
	for (size_t at = 0; at + sizeof(struct nlattr) <= list.size;) {
		const struct nlattr *a = (const struct nlattr *)(list.at + at);

		if (a->nla_len < sizeof(*a) || at + a->nla_len > list.size)
			break;
		if ((a->nla_type & NLA_TYPE_MASK) == type)
			return (struct attributes){ list.at + at + sizeof(*a),
						    a->nla_len - sizeof(*a) };
		at += (a->nla_len + NLA_ALIGNTO - 1U) & ~(NLA_ALIGNTO - 1U);
	}
	return (struct attributes){ NULL, 0 };
}

static bool starts_with(struct attributes value, const char *text, size_t size)
{
	return value.at && value.size >= size && !memcmp(value.at, text, size);
}

#define IS_TEXT(value, text) starts_with(value, text, sizeof(text))

static __u32 number_in(struct attributes value)
{
	return value.at && value.size == sizeof(__u32) ? *(const wire32 *)value.at : 0;
}

typedef void tc_fn(struct tc_state *tc, const struct tcmsg *message, struct attributes list);

static void take_qdisc(struct tc_state *tc, const struct tcmsg *message, struct attributes list)
{
	if (message->tcm_ifindex != tc->ifindex)
		return;
	tc->has_clsact |= IS_TEXT(attribute(list, TCA_KIND), "clsact");
	tc->has_ingress_qdisc |= IS_TEXT(attribute(list, TCA_KIND), "ingress");
}

/* A message without a handle only announces a priority. */
static void take_other(struct tc_state *tc, const struct tcmsg *message, struct attributes list)
{
	tc->others += message->tcm_handle != 0;
}

/* They come in the order in which they run. Filters can share a priority only with their like. */
static void take_egress(struct tc_state *tc, const struct tcmsg *message, struct attributes list)
{
	const struct attributes options = attribute(list, TCA_OPTIONS);
	const bool bpf = IS_TEXT(attribute(list, TCA_KIND), "bpf"),
		   chained = number_in(attribute(list, TCA_CHAIN));
	const __u32 priority = TC_H_MAJ(message->tcm_info) >> 16;

	if (bpf && starts_with(attribute(options, TCA_BPF_NAME), EGRESS_NAME ":",
			       strlen(EGRESS_NAME ":"))) {
		tc->program_id = number_in(attribute(options, TCA_BPF_ID));
		tc->handle = message->tcm_handle;
		tc->priority = priority;
		return;
	}
	take_other(tc, message, list);
	if (tc->program_id || chained)
		return;
	tc->ahead += message->tcm_handle != 0;
	if (priority == tc->priority && (!bpf || TC_H_MIN(message->tcm_info) != htons(ETH_P_ALL)))
		tc->priority++;
}

/* Returns 1 if more are to come. */
static int take_messages(struct tc_state *tc, const __u8 *bytes, size_t size, tc_fn *visit)
{
	for (size_t at = 0; at + NLMSG_HDRLEN <= size;) {
		const struct nlmsghdr *header = (const struct nlmsghdr *)(bytes + at);
		const __u8 *body = bytes + at + NLMSG_HDRLEN;

		if (header->nlmsg_len < NLMSG_LENGTH(sizeof(int)) || at + header->nlmsg_len > size)
			return -EPROTO;
		if (header->nlmsg_type == NLMSG_DONE || header->nlmsg_type == NLMSG_ERROR)
			return *(const int *)body < 0 ? *(const int *)body : 0;
		if (header->nlmsg_len >= NLMSG_SPACE(sizeof(struct tcmsg)))
			visit(tc, (const struct tcmsg *)body,
			      (struct attributes){ body + sizeof(struct tcmsg),
						   header->nlmsg_len -
							   NLMSG_SPACE(sizeof(struct tcmsg)) });
		at += NLMSG_ALIGN(header->nlmsg_len);
	}
	return 1;
}

static int dump(struct tc_state *tc, __u16 type, __u32 parent, tc_fn *visit)
{
	const struct {
		struct nlmsghdr header;
		struct tcmsg message;
	} request = { { sizeof(request), type, NLM_F_REQUEST | NLM_F_DUMP },
		      { .tcm_ifindex = tc->ifindex, .tcm_parent = parent } };
	const int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE);
	int more = fd < 0 || send(fd, &request, sizeof(request), 0) < 0 ? -errno : 1;
	__u8 bytes[DUMP_BYTES] __aligned8;

	while (more > 0) {
		const ssize_t size = recv(fd, bytes, sizeof(bytes), 0);

		more = size < 0 ? -errno : take_messages(tc, bytes, (size_t)size, visit);
	}
	if (fd >= 0)
		close(fd);
	return more;
}

int tc_query(struct tc_state *tc, int ifindex)
{
	int err;

	*tc = (struct tc_state){ ifindex, .priority = 1 };
	err = dump(tc, RTM_GETQDISC, 0, take_qdisc);
	if (err || !tc->has_clsact)
		return err;
	return dump(tc, RTM_GETTFILTER, EGRESS_PARENT, take_egress) ?:
		       dump(tc, RTM_GETTFILTER, INGRESS_PARENT, take_other);
}

static int change_qdisc(const struct tc_state *tc, int (*change)(struct bpf_tc_hook *hook))
{
	EMPTY_OPTS(bpf_tc_hook, hook);

	hook.ifindex = tc->ifindex;
	hook.attach_point = BPF_TC_INGRESS | BPF_TC_EGRESS;
	return change(&hook);
}

/* Without a @program_fd, it is removed. */
static int change_filter(const struct tc_state *tc, __u32 handle, int program_fd)
{
	EMPTY_OPTS(bpf_tc_hook, hook);
	EMPTY_OPTS(bpf_tc_opts, filter);

	hook.ifindex = tc->ifindex;
	hook.attach_point = BPF_TC_EGRESS;
	filter.handle = handle;
	filter.priority = tc->priority;
	filter.prog_fd = program_fd;
	filter.flags = program_fd && tc->program_id ? BPF_TC_F_REPLACE : 0;
	return program_fd ? bpf_tc_attach(&hook, &filter) : bpf_tc_detach(&hook, &filter);
}

/* Among the filters of one priority, the newest runs first. */
static int attach_anew(const struct tc_state *tc, int program_fd)
{
	struct tc_state without;

	return change_filter(tc, tc->handle, 0)	       ?:
		       tc_query(&without, tc->ifindex) ?:
		       change_filter(&without, tc->handle, program_fd);
}

int tc_attach(const struct tc_state *tc, int program_fd)
{
	int err;

	if (tc->program_id && tc->ahead)
		return attach_anew(tc, program_fd);
	if (tc->has_clsact)
		return change_filter(tc, tc->handle ?: HANDLE_AS_GUEST, program_fd);
	err = change_qdisc(tc, bpf_tc_hook_create);
	if (err)
		return err;
	err = change_filter(tc, HANDLE_WITH_QDISC, program_fd);
	if (err)
		change_qdisc(tc, bpf_tc_hook_destroy);
	return err;
}

int tc_detach(const struct tc_state *tc)
{
	if (tc->handle == HANDLE_WITH_QDISC && !tc->others)
		return change_qdisc(tc, bpf_tc_hook_destroy);
	return change_filter(tc, tc->handle, 0);
}
