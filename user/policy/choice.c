// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "policy/choice.h"

#include <string.h>

#include "output/naming.h"

bool address_choice_parse(struct address_choice *choice, const char *text)
{
	if (parse_prefix(text, &choice->prefix))
		return true;
	*choice = (struct address_choice){ .name = text };
	return may_be_name(text);
}

bool instance_choice_parse(struct instance_choice *choice, const char *text)
{
	choice->is_given = true;
	if (parse_instances(text, &choice->first, &choice->last))
		return true;
	choice->name = text;
	return may_be_name(text);
}

bool address_choice_has(const struct address_choice *choice, const struct lisp_ip *address)
{
	if (choice->name)
		return !strcasecmp(device_name(address) ?: "", choice->name);
	return !choice->prefix.ip.afi || prefix_contains(&choice->prefix, address);
}

bool instance_choice_has(const struct instance_choice *choice, __u32 iid, __u32 len)
{
	const __u32 last = iid | ~mask32(len);
	const struct given_name *named;
	size_t count;

	if (!choice->name)
		return !choice->is_given || (iid <= choice->last && last >= choice->first);
	named = name_lookup(choice->name, true, &count);
	return named && iid <= named->iid && last >= named->iid;
}
