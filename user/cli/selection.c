// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/selection.h"

#include "util/names.h"

int selection_make(struct selection *s, const struct options *options, const char *type)
{
	*s = (struct selection){ options, type ? kind_find(type) : KIND_UNKNOWN, clock_now() };
	return type && !s->only ? usage_error("%s", name_unknown(&kind_names, type).s) : 0;
}

bool selection_has_table(const struct selection *s, enum lcaf_kind kind)
{
	return !s->only || s->only == kind;
}

bool selection_has_age(const struct selection *s, __u64 seen_ns)
{
	const __u64 age = clock_age(&s->clock, seen_ns);

	return age >= s->options->older_than_ns &&
	       (!s->options->text[OPT_SINCE] || age <= s->options->since_ns);
}

bool selection_has_sender(const struct selection *s, const struct lisp_ip *sender)
{
	return address_choice_has(&s->options->sender, sender);
}

bool selection_has_instance(const struct selection *s, __u32 iid, __u32 len)
{
	return instance_choice_has(&s->options->instances, iid, len);
}

bool selection_has_entry(const struct selection *s, enum lcaf_kind kind,
			 const struct table_entry *entry)
{
	if (!selection_has_age(s, entry->value.seen.last_ns) ||
	    !selection_has_sender(s, &entry->value.seen.sender))
		return false;
	if (kind == KIND_IID || kind == KIND_PLAIN)
		return selection_has_instance(s, entry->key.prefix.iid,
					      entry->key.prefix.iid_mask_len);
	if (kind == KIND_MULTICAST)
		return selection_has_instance(s, entry->key.multicast.iid, 32);
	return !s->options->text[OPT_IID];
}

int selection_parse_query(struct eid_query *query, const char *text)
{
	if (!text || query_parse(query, text))
		return 0;
	return usage_error(
		"\"%s\" is no address, prefix or MAC%s%s; if it is a name, write \"'%s'\"", text,
		query->problem ? ": " : "", query->problem ?: "", text);
}

int selection_parse_eid(struct eid_query *query, const char *text, const struct options *options)
{
	const int err = selection_parse_query(query, text);

	query->takes_within = options->text[OPT_WITHIN];
	if (!err && query->takes_within && (!text || !query->prefix.ip.afi))
		return usage_error("--within needs an IP prefix, as in 198.51.100.0/24");
	return err;
}

int selection_check_query(const struct eid_query *query)
{
	return check_name("the EID's instance",
			  *query->instance_name.s ? query->instance_name.s : NULL, true);
}
