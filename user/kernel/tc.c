// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* libbpf attaches and detaches a filter, but cannot list the filters or qdiscs. */
#include "kernel/tc.h"

#include <arpa/inet.h>
#include <errno.h>
#include <string.h>
#include <linux/if_ether.h>
#include <linux/pkt_cls.h>
#include <linux/rtnetlink.h>
#include <bpf/libbpf.h>
#include <libmnl/libmnl.h>

#include "kernel/opts.h"
#include "maps/users.h"

/* The handle remembers who has made the qdisc. */
#define HANDLE_AS_GUEST 0x4342
#define HANDLE_WITH_QDISC 0x4343

#define EGRESS_PARENT TC_H_MAKE(TC_H_CLSACT, TC_H_MIN_EGRESS)
#define INGRESS_PARENT TC_H_MAKE(TC_H_CLSACT, TC_H_MIN_INGRESS)
#define DUMP_ATTEMPTS 100
#define DUMP_BYTES 32768 /* the most that the kernel sends at once */

/* What a message says of a qdisc or a filter. */
struct tc_object {
	const struct tcmsg *message;
	const char *kind, *program_name;
	__u32 chain, program_id;
};

typedef void tc_fn(struct tc_state *tc, const struct tc_object *object);

struct tc_dump {
	struct tc_state *tc;
	tc_fn *visit;
};

static const char *text_in(const struct nlattr *attribute)
{
	return mnl_attr_validate(attribute, MNL_TYPE_NUL_STRING) ? "" : mnl_attr_get_str(attribute);
}

static __u32 number_in(const struct nlattr *attribute)
{
	return mnl_attr_validate(attribute, MNL_TYPE_U32) ? 0 : mnl_attr_get_u32(attribute);
}

static int take_bpf_option(const struct nlattr *attribute, void *context)
{
	struct tc_object *object = context;

	if (mnl_attr_get_type(attribute) == TCA_BPF_NAME)
		object->program_name = text_in(attribute);
	else if (mnl_attr_get_type(attribute) == TCA_BPF_ID)
		object->program_id = number_in(attribute);
	return MNL_CB_OK;
}

/* The kernel sends the kind before the options. */
static int take_attribute(const struct nlattr *attribute, void *context)
{
	struct tc_object *object = context;

	if (mnl_attr_get_type(attribute) == TCA_KIND)
		object->kind = text_in(attribute);
	else if (mnl_attr_get_type(attribute) == TCA_CHAIN)
		object->chain = number_in(attribute);
	else if (mnl_attr_get_type(attribute) == TCA_OPTIONS && !strcmp(object->kind, "bpf"))
		return mnl_attr_parse_nested(attribute, take_bpf_option, object);
	return MNL_CB_OK;
}

static int take_message(const struct nlmsghdr *header, void *context)
{
	const struct tc_dump *dump = context;
	struct tc_object object = { mnl_nlmsg_get_payload(header), "", "" };

	mnl_attr_parse(header, sizeof(*object.message), take_attribute, &object);
	dump->visit(dump->tc, &object);
	return MNL_CB_OK;
}

static void take_qdisc(struct tc_state *tc, const struct tc_object *qdisc)
{
	if (qdisc->message->tcm_ifindex != tc->ifindex)
		return;
	tc->has_clsact |= !strcmp(qdisc->kind, "clsact");
	tc->has_ingress_qdisc |= !strcmp(qdisc->kind, "ingress");
}

/* A message without a handle only announces a priority. */
static void take_other(struct tc_state *tc, const struct tc_object *filter)
{
	tc->others += filter->message->tcm_handle != 0;
}

/* They come in the order in which they run. Filters can share a priority only with their like. */
static void take_egress(struct tc_state *tc, const struct tc_object *filter)
{
	const struct tcmsg *message = filter->message;
	const __u32 priority = TC_H_MAJ(message->tcm_info) >> 16;

	if (!strncmp(filter->program_name, EGRESS_NAME ":", strlen(EGRESS_NAME ":"))) {
		tc->program_id = filter->program_id;
		tc->handle = message->tcm_handle;
		tc->priority = priority;
		return;
	}
	take_other(tc, filter);
	if (tc->program_id || filter->chain)
		return;
	tc->ahead += message->tcm_handle != 0;
	if (priority == tc->priority &&
	    (strcmp(filter->kind, "bpf") != 0 || TC_H_MIN(message->tcm_info) != htons(ETH_P_ALL)))
		tc->priority++;
}

static int dump(struct tc_state *tc, __u16 type, __u32 parent, tc_fn *visit)
{
	struct mnl_socket *netlink = mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC);
	__u8 bytes[DUMP_BYTES] __aligned8;
	struct nlmsghdr *request = mnl_nlmsg_put_header(bytes);
	struct tcmsg *message = mnl_nlmsg_put_extra_header(request, sizeof(*message));
	ssize_t result;
	int err;

	if (!netlink)
		return -errno;
	request->nlmsg_type = type;
	request->nlmsg_flags = NLM_F_REQUEST | NLM_F_DUMP;
	*message = (struct tcmsg){ .tcm_ifindex = tc->ifindex, .tcm_parent = parent };
	result = mnl_socket_sendto(netlink, request, request->nlmsg_len);
	while (result > 0 && (result = mnl_socket_recvfrom(netlink, bytes, sizeof(bytes))) > 0)
		result = mnl_cb_run(bytes, (size_t)result, 0, 0, take_message,
				    &(struct tc_dump){ tc, visit });
	err = result < 0 ? -errno : 0;
	mnl_socket_close(netlink);
	return err;
}

static int query_once(struct tc_state *tc, int ifindex)
{
	int err;

	*tc = (struct tc_state){ ifindex, .priority = 1 };
	err = dump(tc, RTM_GETQDISC, 0, take_qdisc);
	if (err || !tc->has_clsact)
		return err;
	return dump(tc, RTM_GETTFILTER, EGRESS_PARENT, take_egress) ?:
		       dump(tc, RTM_GETTFILTER, INGRESS_PARENT, take_other);
}

/* A dump ends with EINTR if the machine's interfaces change meanwhile. */
int tc_query(struct tc_state *tc, int ifindex)
{
	int err = -EINTR;

	for (int attempt = 0; err == -EINTR && attempt < DUMP_ATTEMPTS; attempt++)
		err = query_once(tc, ifindex);
	return err;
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
