// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Reads a policy file: the top level, and its simpler sections. */
#include <ctype.h>
#include <libgen.h>
#include <string.h>

#include "policy/reader.h"

enum section {
	SECTION_MODE,
	SECTION_PROFILE,
	SECTION_FAULTS,
	SECTION_MESSAGES,
	SECTION_TYPES,
	SECTION_VENDORS,
	SECTION_SITES,
	SECTION_RATE_LIMITS,
	SECTION_TRACK,
	SECTION_CHANGES,
	SECTION_TCP,
	SECTION_REPLIES,
	SECTION_FLOOD,
	SECTION_NAMES,
	SECTION_IGNORE,
	SECTION_COUNT,
};

static const char *const modes[] = {
	[MODE_MONITOR] = "monitor", [MODE_ENFORCE] = "enforce", [MODE_MIRROR] = "mirror"
};
const struct names mode_names = NAMES("mode", modes);
static const char *const tcp_values[] = {
	[TCP_PASS] = "pass", [TCP_LISTED] = "listed", [TCP_DROP] = "drop"
};
const struct names tcp_names = NAMES("value", tcp_values);

static int read_mode(struct reader *r, const yaml_node_t *node)
{
	const int mode = node_name(&r->doc, node, &mode_names);

	r->spec->head.enforce = mode == MODE_ENFORCE;
	r->spec->head.mirror = mode == MODE_MIRROR;
	return mode < 0 ? mode : 0;
}

static int read_profile(struct reader *r, const yaml_node_t *node)
{
	const int profile = node_name(&r->doc, node, &profile_names);

	if (profile < 0)
		return profile;
	r->spec->head.profile = (enum lcaf_profile)profile;
	return 0;
}

static int read_track(struct reader *r, const yaml_node_t *node)
{
	static const char *const answers[] = { "false", "true", "no", "yes", "off", "on" };
	const int answer = node_name(&r->doc, node, &(struct names)NAMES("value", answers));

	r->spec->options.untracked = answer % 2 == 0;
	return answer < 0 ? answer : 0;
}

static int read_changes(struct reader *r, const yaml_node_t *node)
{
	static const char *const actions[] = { "pass", "log" };
	const int action = node_name(&r->doc, node, &(struct names)NAMES("action", actions));

	r->spec->options.changes_logged = action > 0;
	if (action > 0 && r->spec->options.untracked)
		return node_error(&r->doc, node,
				  "with \"track: false\" no change is seen; remove one of the two");
	return action < 0 ? action : 0;
}

static int read_tcp(struct reader *r, const yaml_node_t *node)
{
	const int tcp = node_name(&r->doc, node, &tcp_names);

	if (tcp < 0)
		return tcp;
	if (tcp == TCP_LISTED && !r->spec->head.has_sites)
		return node_error(
			&r->doc, node,
			"\"listed\" admits the senders of \"sites\", which is missing; add it, or write \"drop\"");
	r->spec->options.tcp = (enum tcp_policy)tcp;
	return 0;
}

static int read_replies(struct reader *r, const yaml_node_t *node)
{
	static const char *const values[] = { "pass", "asked" };
	const int value = node_name(&r->doc, node, &(struct names)NAMES("value", values));

	r->spec->options.replies_asked = value > 0;
	if (value > 0 && r->spec->head.mirror)
		return node_error(
			&r->doc, node,
			"with \"mode: mirror\" this host sends no request, so every reply would be unasked; remove one of the two");
	return value < 0 ? value : 0;
}

/* The zeroed @values tell afterwards which of the keys were given. */
static int read_actions(struct reader *r, const yaml_node_t *node, const struct names *keys,
			const yaml_node_t **values, enum lcaf_action *actions)
{
	const int err = node_fields(&r->doc, node, "names and their actions", keys, values);

	for (__u32 i = 0; !err && i < keys->count; i++) {
		const int action =
			values[i] ? node_name(&r->doc, values[i], &action_names) : actions[i];

		if (action < 0)
			return action;
		actions[i] = (enum lcaf_action)action;
	}
	return err;
}

static int read_faults(struct reader *r, const yaml_node_t *node)
{
	const yaml_node_t *values[FAULT_COUNT] = { NULL };

	return read_actions(r, node, &fault_names, values, r->spec->head.faults);
}

static int read_messages(struct reader *r, const yaml_node_t *node)
{
	const yaml_node_t *values[MSG_COUNT] = { NULL };
	const int err = read_actions(r, node, &message_names, values, r->spec->head.messages);

	r->spec->options.pim_listed = values[MSG_PIM_JOIN_PRUNE];
	return err;
}

/* 00:00:5e, 00-00-5E, 00005e or 0x00005e. */
static bool parse_oui(const char *text, __u32 *oui)
{
	char digits[7] = "";

	if (!strncasecmp(text, "0x", 2))
		text += 2;
	for (size_t i = 0; i < 6; i++) {
		if (i && i % 2 == 0 && (*text == ':' || *text == '-'))
			text++;
		if (!isxdigit((unsigned char)*text))
			return false;
		digits[i] = *text++;
	}
	*oui = (__u32)strtoul(digits, NULL, 16);
	return !*text;
}

static int read_vendor(const yaml_node_t *node, void *context)
{
	struct reader *r = context;
	struct policy *head = &r->spec->head;
	const char *text = node_text(&r->doc, node, "an OUI");

	if (!text)
		return -EINVAL;
	if (head->vendor_count == VENDORS_MAX)
		return node_error(&r->doc, node,
				  "more than %d vendors; list fewer, or remove the key",
				  VENDORS_MAX);
	if (!parse_oui(text, &head->vendors[head->vendor_count++]))
		return node_error(&r->doc, node,
				  "\"%s\" is not an OUI; write three bytes, as in \"00:00:5e\"",
				  text);
	return 0;
}

static int read_vendors(struct reader *r, const yaml_node_t *node)
{
	r->spec->head.has_vendors = !node_is_empty(node);
	return node_each(&r->doc, node, read_vendor, r);
}

static int read_sections(struct reader *r, const yaml_node_t *root)
{
	static const char *const keys[SECTION_COUNT] = {
		"mode",	   "profile", "faults",	     "messages", "types",
		"vendors", "sites",   "rate-limits", "track",	 "changes",
		"tcp",	   "replies", "flood",	     "names",	 "ignore",
	};
	static int (*const readers[SECTION_COUNT])(struct reader * r, const yaml_node_t *node) = {
		read_mode,    read_profile, read_faults,      read_messages, read_types,
		read_vendors, read_sites,   read_rate_limits, read_track,    read_changes,
		read_tcp,     read_replies, read_flood,	      read_names,    read_ignore,
	};
	const yaml_node_t *values[SECTION_COUNT] = { NULL };
	int err = node_fields(&r->doc, root, "a policy", &(struct names)NAMES("key", keys), values);

	for (size_t i = 0; !err && i < SECTION_COUNT; i++)
		if (values[i])
			err = readers[i](r, values[i]);
	return err;
}

int policy_parse(struct policy_spec *spec, const char *name, const void *bytes, size_t size)
{
	struct reader r = { .spec = spec };
	const yaml_node_t *root;
	int err;

	*spec = (struct policy_spec){ .head = default_policy };
	if (size > POLICY_BYTES_MAX)
		return failure(
			EFBIG,
			"%s: larger than the %u MiB that a policy may be; use shorter prefixes or fewer sites",
			name, POLICY_BYTES_MAX >> 20);
	err = document_load(&r.doc, name, bytes, size);
	if (err)
		return err;
	root = yaml_document_get_root_node(&r.doc.yaml);
	spec->blank = !root || node_is_empty(root);
	err = root ? read_sections(&r, root) : 0;
	yaml_document_delete(&r.doc.yaml);
	return err;
}

static bool is_storable(const char *folder, const char *file)
{
	size_t used;

	for (const char *at = folder; *at; at += used)
		if (utf8_next(at, strlen(at), &used) == UTF8_INVALID)
			return false;
	return strlen(folder) + strlen(file) < DOCUMENT_SCALAR_MAX;
}

/* A relative path starts at the policy's folder. The stored text must hold from anywhere. */
static int anchor_key_files(struct policy_spec *spec, const char *path)
{
	char *copy = must(strdup(path)), *folder = realpath(dirname(copy), NULL);
	int err = 0;

	for (size_t i = 0; i < spec->sites.count; i++)
		for (size_t k = 0; !err && k < spec->sites.at[i].keys.count; k++) {
			char **file = &spec->sites.at[i].keys.at[k].file, *relative = *file;

			if (*relative == '/')
				continue;
			if (!folder || !is_storable(folder, relative)) {
				err = failure(
					EINVAL,
					"%s: cannot tell where the key file %s is; give its full path, in UTF-8 and up to %d bytes",
					path, relative, DOCUMENT_SCALAR_MAX);
				break;
			}
			if (asprintf(file, "%s/%s", strcmp(folder, "/") ? folder : "", relative) <
			    0)
				must(NULL);
			free(relative);
		}
	free(folder);
	free(copy);
	return err;
}

int policy_read(struct policy_spec *spec, const char *path)
{
	const bool piped = !strcmp(path, "-");
	FILE *file = piped ? stdin : fopen(path, "re");
	char *bytes;
	size_t size;
	int err;

	*spec = (struct policy_spec){ .head = default_policy };
	if (!file)
		return failure(errno, "%s: cannot open the policy: %s", path, strerror(errno));
	bytes = zalloc(POLICY_BYTES_MAX + 1, 1);
	size = fread(bytes, 1, POLICY_BYTES_MAX + 1, file);
	if (ferror(file))
		err = failure(errno, "%s: cannot read the policy: %s", path, strerror(errno));
	else
		err = policy_parse(spec, piped ? "standard input" : path, bytes, size);
	/* What a failed command or a full disk leaves behind must not end the enforcing. */
	if (!err && spec->blank)
		err = failure(
			EINVAL,
			"%s: the policy is empty; write \"mode: monitor\" if the default is meant",
			piped ? "standard input" : path);
	if (!err)
		err = anchor_key_files(spec, path);
	free(bytes);
	if (!piped)
		fclose(file);
	return err;
}

void site_free(struct site_spec *site)
{
	for (size_t i = 0; i < site->keys.count; i++)
		free(site->keys.at[i].file);
	free(site->keys.at);
	free(site->from.at);
	free(site->eids.at);
	free(site->rejected.at);
	free(site->unanswered.at);
	free(site->iids.at);
}

void policy_free(struct policy_spec *spec)
{
	for (size_t i = 0; i < spec->sites.count; i++)
		site_free(&spec->sites.at[i]);
	free(spec->sites.at);
	spec->sites.at = NULL;
	spec->sites.count = 0;
	ignore_free(&spec->ignore);
	naming_free(&spec->naming);
	free(spec->flood.trusted.at);
	spec->flood = (struct flood_spec){ .others.count = 0 };
}
