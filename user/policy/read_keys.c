// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Reads the `keys` of a site. The files that they name are read when the policy is compiled. */
#include <string.h>

#include "policy/reader.h"

enum key_field {
	KEY_FILE,
	KEY_ALGORITHM,
	KEY_ID,
	KEY_FIELD_COUNT,
};

struct keys_reader {
	struct document *doc;
	struct site_spec *site;
};

static const char *const algorithms[] = {
	[HMAC_SHA1] = "hmac-sha1", [HMAC_SHA256] = "hmac-sha256"
};
const struct names algorithm_names = NAMES("algorithm", algorithms);

static int read_id(struct document *doc, struct key_spec *key, const yaml_node_t *node)
{
	const char *text = node_text(doc, node, "a Key ID");
	__u64 id;

	if (!text)
		return -EINVAL;
	if (!parse_number(text, UINT8_MAX, &id))
		return node_error(doc, node, "a Key ID is a number from 0 to 255");
	key->has_id = true;
	key->id = (__u8)id;
	return 0;
}

/* No error quotes a value that may be the key itself, written here by mistake. */
static int read_key(const yaml_node_t *node, void *context)
{
	static const char *const fields[KEY_FIELD_COUNT] = { "file", "algorithm", "id" };
	static const char *const form =
		"a key as {file: PATH, algorithm: hmac-sha1}, with the secret in that file";
	const yaml_node_t *values[KEY_FIELD_COUNT] = { NULL };
	const struct keys_reader *k = context;
	struct key_spec *key;
	const char *file;
	int algorithm;

	if (k->site->keys.count == SITE_KEYS_MAX)
		return node_error(k->doc, node,
				  "more than %d keys; remove those that no router uses",
				  SITE_KEYS_MAX);
	if (node->type == YAML_MAPPING_NODE &&
	    node_fields(k->doc, node, form, &(struct names)NAMES("key", fields), values))
		return -EINVAL;
	if (values[KEY_FILE] && !values[KEY_ALGORITHM])
		return node_error(
			k->doc, node,
			"this key has no algorithm; add \"algorithm: hmac-sha1\" or \"algorithm: hmac-sha256\"");
	if (!values[KEY_FILE] || !values[KEY_ALGORITHM])
		return node_error(k->doc, node, "write %s", form);
	file = node_text(k->doc, values[KEY_FILE], "a file name");
	algorithm = file ? node_name(k->doc, values[KEY_ALGORITHM], &algorithm_names) : -EINVAL;
	if (algorithm < 0)
		return algorithm;
	key = vector_add(&k->site->keys);
	*key = (struct key_spec){ must(strdup(file)), (enum hmac_algorithm)algorithm };
	return values[KEY_ID] ? read_id(k->doc, key, values[KEY_ID]) : 0;
}

int read_keys(struct reader *r, struct site_spec *site, const yaml_node_t *node)
{
	const int err = node_each(&r->doc, node, read_key, &(struct keys_reader){ &r->doc, site });

	if (!err && !site->keys.count)
		return node_error(
			&r->doc, node,
			"\"keys\" is empty; list a key, or remove it to admit the site without one");
	return err;
}
