// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Reads `flood`. */
#include "policy/reader.h"

enum flood_key {
	FLOOD_TRUSTED,
	FLOOD_OTHERS,
	FLOOD_KEY_COUNT,
};

static int read_trusted(const yaml_node_t *node, void *context)
{
	struct reader *r = context;
	const char *text = element_text(r, node, "a sender's prefix");

	if (!text)
		return -EINVAL;
	return read_prefix(r, node, text, vector_add(&r->spec->flood.trusted), "one address");
}

int read_flood(struct reader *r, const yaml_node_t *node)
{
	static const char *const keys[FLOOD_KEY_COUNT] = { "trusted", "others" };
	const yaml_node_t *values[FLOOD_KEY_COUNT] = { NULL };
	int err = node_fields(&r->doc, node, "\"trusted\" and \"others\"",
			      &(struct names)NAMES("key", keys), values);

	if (err)
		return err;
	if (!values[FLOOD_OTHERS])
		return node_error(
			&r->doc, node,
			"\"flood\" has no rate for the senders that it does not trust; add one, as in \"others: 2000/s\"");
	err = read_rate(r, values[FLOOD_OTHERS], &r->spec->flood.others);
	if (!err && values[FLOOD_TRUSTED])
		err = node_each(&r->doc, values[FLOOD_TRUSTED], read_trusted, r);
	return err;
}
