/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * What an option such as --sender or --iid picks. A name is looked up only when it is used, since
 * the policy is not known yet when the options are read.
 */
#ifndef LCAF_POLICY_CHOICE_H
#define LCAF_POLICY_CHOICE_H

#include "util/text.h"

/* Zeroed, it takes every address. */
struct address_choice {
	struct prefix prefix;
	const char *name; /* That of a device, in place of the prefix, or NULL. */
};

/* Zeroed, it takes every instance. */
struct instance_choice {
	bool is_given;
	__u32 first, last;
	const char *name;
};

/* @text must outlive the choice. */
bool address_choice_parse(struct address_choice *choice, const char *text);
bool instance_choice_parse(struct instance_choice *choice, const char *text);

static inline bool address_choice_is_given(const struct address_choice *choice)
{
	return choice->name || choice->prefix.ip.afi;
}

bool address_choice_has(const struct address_choice *choice, const struct lisp_ip *address);

/* Whether it has any instance of a range of @len bits. */
bool instance_choice_has(const struct instance_choice *choice, __u32 iid, __u32 len);

#endif
