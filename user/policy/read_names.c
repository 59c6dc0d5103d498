// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Reads `names`. */
#include <ctype.h>
#include <string.h>

#include "policy/reader.h"
#include "util/memory_map.h"

enum names_key {
	NAMES_DEVICES,
	NAMES_INSTANCES,
	NAMES_KEY_COUNT,
};

struct names_reader {
	struct reader *r;
	bool of_instances;
	const char *name; /* The one at hand. */
	/* Each name and each value, as a struct given_name with nothing else, to its first node. */
	struct memory_map seen;
};

/* Returns the node that has had @key before, or NULL. */
static const yaml_node_t *seen_before(struct names_reader *n, const struct given_name *key,
				      const yaml_node_t *node)
{
	return map_insert(&n->seen, key, &node) ? NULL :
						  *(const yaml_node_t **)map_lookup(&n->seen, key);
}

static int read_value(const yaml_node_t *node, void *context)
{
	struct names_reader *n = context;
	const char *text = element_text(n->r, node, n->of_instances ? "a number" : "an address");
	struct given_name given = { "" };
	const yaml_node_t *before;
	struct prefix prefix;
	__u64 iid;

	if (!text)
		return -EINVAL;
	if (n->of_instances && !parse_number(text, UINT32_MAX, &iid))
		return node_error(
			&n->r->doc, node,
			"\"%s\" is not an instance; give its number, as in \"corp: 4099\"", text);
	if (!n->of_instances && (strchr(text, '/') || !parse_prefix(text, &prefix)))
		return node_error(
			&n->r->doc, node,
			"\"%s\" is not one IP address; list each address of the device, without a length",
			text);
	if (n->of_instances)
		given.iid = (__u32)iid;
	else
		given.address = prefix.ip;
	before = seen_before(n, &given, node);
	if (before)
		return node_error(&n->r->doc, node, "%s is named on line %zu already; keep one",
				  text, before->start_mark.line + 1);
	snprintf(given.text, sizeof(given.text), "%s", n->name);
	*vector_add(&n->r->spec->naming.by_value) = given;
	return 0;
}

static int check_name(struct names_reader *n, const yaml_node_t *key)
{
	struct given_name folded = { "", .iid = n->of_instances };
	const yaml_node_t *before;

	if (strlen(n->name) > NAME_BYTES_MAX)
		return node_error(&n->r->doc, key, "this name has more than %d bytes; shorten it",
				  NAME_BYTES_MAX);
	if (!may_be_name(n->name))
		return node_error(
			&n->r->doc, key,
			"\"%s\" could be taken for an address or a number; the name comes first, as in \"%s\"",
			n->name, n->of_instances ? "corp: 4099" : "edge-1: 192.0.2.11");
	for (size_t i = 0; n->name[i]; i++)
		folded.text[i] = (char)tolower((unsigned char)n->name[i]);
	before = seen_before(n, &folded, key);
	if (before)
		return node_error(&n->r->doc, key, "the name \"%s\" is on line %zu already; %s",
				  n->name, before->start_mark.line + 1,
				  n->of_instances ? "keep one" :
						    "list all addresses of a device there, in [ ]");
	return 0;
}

static int read_name(const yaml_node_t *key, const yaml_node_t *value, void *context)
{
	struct names_reader *n = context;
	const size_t count = n->r->spec->naming.by_value.count;
	int err;

	n->name = node_text(&n->r->doc, key, "a name");
	err = n->name ? check_name(n, key) : -EINVAL;
	err = err		      ?:
		      n->of_instances ? read_value(value, n) :
					node_each(&n->r->doc, value, read_value, n);
	if (!err && n->r->spec->naming.by_value.count == count)
		return node_error(&n->r->doc, key, "\"%s\" has no address; add one, or remove it",
				  n->name);
	return err;
}

int read_names(struct reader *r, const yaml_node_t *node)
{
	static const char *const keys[NAMES_KEY_COUNT] = { "devices", "instances" };
	const yaml_node_t *values[NAMES_KEY_COUNT] = { NULL };
	struct names_reader n = { r,
				  .seen = { "names", BPF_MAP_TYPE_HASH, sizeof(struct given_name),
					    sizeof(yaml_node_t *), MAP_UNBOUNDED } };
	int err = node_fields(&r->doc, node, "\"devices\" and \"instances\"",
			      &(struct names)NAMES("key", keys), values);

	for (size_t i = 0; !err && i < NAMES_KEY_COUNT; i++) {
		n.of_instances = i == NAMES_INSTANCES;
		if (values[i])
			err = node_pairs(&r->doc, values[i], "names and what they stand for",
					 read_name, &n);
	}
	memory_map_empty(&n.seen);
	naming_sort(&r->spec->naming);
	return err;
}
