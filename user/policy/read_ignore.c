// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Reads `ignore`. */
#include <string.h>

#include "policy/reader.h"

static bool parse_value(struct ignored *entry, enum ignore_key key, const char *text)
{
	__u64 number = 0;

	if (key == IGNORE_IID)
		return instance_choice_parse(&entry->instances, text);
	if (key == IGNORE_SERVER || key == IGNORE_ROUTER)
		return address_choice_parse(key == IGNORE_SERVER ? &entry->server : &entry->router,
					    text);
	if (key == IGNORE_EID) {
		if (parse_prefix(text, &entry->eid))
			return true;
		entry->eid = (struct prefix){ { .afi = AFI_MAC }, 8 * MAC_SIZE };
		return parse_mac(text, entry->eid.ip.bytes);
	}
	if (!parse_number(text, UINT16_MAX, &number))
		return false;
	entry->tcp_type = (__u32)number;
	return true;
}

static bool is_named(const struct naming *naming, const char *name, bool of_instance)
{
	const struct naming *before = naming_in_use();
	size_t count;

	naming_use(naming);
	name_lookup(name, of_instance, &count);
	naming_use(before);
	return count;
}

static int read_value(struct reader *r, struct ignored *entry, enum ignore_key key,
		      const yaml_node_t *node)
{
	static const char *const forms[IGNORE_KEYS] = {
		[IGNORE_SERVER] = "an address, a prefix or a name from \"names\"",
		[IGNORE_ROUTER] = "an address, a prefix or a name from \"names\"",
		[IGNORE_IID] = "a number, a range or a name from \"names\"",
		[IGNORE_EID] = "an IP prefix or a MAC",
		[IGNORE_TCP_TYPE] = "a number",
	};
	const char *text = element_text(r, node, forms[key]), *name;
	bool is_valid;

	if (!text)
		return -EINVAL;
	entry->text[key] = must(strdup(text));
	is_valid = parse_value(entry, key, entry->text[key]);
	name = key == IGNORE_SERVER ? entry->server.name :
	       key == IGNORE_ROUTER ? entry->router.name :
	       key == IGNORE_IID    ? entry->instances.name :
				      NULL;
	if (!is_valid || (name && !is_named(&r->spec->naming, name, key == IGNORE_IID)))
		return node_error(&r->doc, node, "\"%s\" is not known; give %s", text, forms[key]);
	if (key == IGNORE_TCP_TYPE && entry->kind != PROBLEM_BLIND_SPOT)
		return node_error(&r->doc, node, "only a blind-spot has a tcp-type; remove that");
	return 0;
}

static int read_entry(const yaml_node_t *node, void *context)
{
	const yaml_node_t *values[IGNORE_KEYS] = { NULL };
	struct reader *r = context;
	struct ignored *entry = vector_add(&r->spec->ignore);
	int kind, err = node_fields(&r->doc, node, "a kind of problem, as in {kind: duplicate-eid}",
				    &ignore_key_names, values);

	if (err)
		return err;
	if (!values[IGNORE_KIND])
		return node_error(
			&r->doc, node,
			"this has no \"kind\"; add the one that `xdp-lcaf problems` prints");
	kind = node_name(&r->doc, values[IGNORE_KIND], &problem_names);
	if (kind < 0)
		return kind;
	entry->kind = (enum problem_kind)kind;
	entry->text[IGNORE_KIND] = must(strdup(name_of(&problem_names, entry->kind)));
	for (enum ignore_key key = IGNORE_SERVER; !err && key < IGNORE_KEYS; key++)
		if (values[key])
			err = read_value(r, entry, key, values[key]);
	return err;
}

int read_ignore(struct reader *r, const yaml_node_t *node)
{
	return node_each(&r->doc, node, read_entry, r);
}
