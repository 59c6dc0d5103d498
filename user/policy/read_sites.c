// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Reads `sites`. */
#include <search.h>
#include <string.h>

#include "policy/reader.h"

enum site_field {
	SITE_NAME,
	SITE_FROM,
	SITE_IID,
	SITE_EIDS,
	SITE_KEYS,
	SITE_FIELD_COUNT,
};

struct sites_reader {
	struct reader *r;
	struct site_spec *site;
	void *names; /* a tsearch() tree */
};

static int read_sender(const yaml_node_t *node, void *context)
{
	struct sites_reader *s = context;
	const char *text = element_text(s->r, node, "a sender's prefix");

	if (!text)
		return -EINVAL;
	if (strcasecmp(text, "any") != 0)
		return read_prefix(s->r, node, text, vector_add(&s->site->from),
				   "\"any\" for every sender");
	s->site->any_sender = true;
	return 0;
}

/* `mac`, `name`, a MAC, or a MAC with a length. */
static bool parse_layer2(const char *text, struct prefix *prefix)
{
	const char *slash = strchr(text, '/');
	__u64 len = 8ULL * MAC_SIZE;

	*prefix = (struct prefix){ .ip.afi = strcasecmp(text, "name") ? AFI_MAC : AFI_NAME };
	if (!strcasecmp(text, "mac") || !strcasecmp(text, "name"))
		return true;
	if (slash && !parse_number(slash + 1, len, &len))
		return false;
	prefix->len = (__u8)len;
	return parse_mac(text_format("%.*s", (int)strcspn(text, "/"), text).s, prefix->ip.bytes);
}

static int read_eid(const yaml_node_t *node, void *context)
{
	struct sites_reader *s = context;
	const char *text = element_text(s->r, node, "an EID prefix");
	struct prefix *eid;

	if (!text)
		return -EINVAL;
	if (!strcasecmp(text, "any")) {
		s->site->any_eid = true;
		return 0;
	}
	if (!strcasecmp(text, "none")) {
		s->site->no_eids = true;
		return 0;
	}
	eid = vector_add(&s->site->eids);
	if (!parse_layer2(text, eid))
		return read_prefix(s->r, node, text, eid,
				   "a MAC such as 00:00:5e:00:53:01, \"mac\", \"name\" or \"any\"");
	s->r->spec->options.has_layer2 = true;
	return check_host_bits(s->r, node, text, eid);
}

static int read_instances(const yaml_node_t *node, void *context)
{
	struct sites_reader *s = context;
	const char *text = element_text(s->r, node, "an Instance ID");
	struct instances *range = vector_add(&s->site->iids);

	if (!text)
		return -EINVAL;
	if (!parse_instances(text, &range->first, &range->last))
		return node_error(
			&s->r->doc, node,
			"\"%s\" is not an Instance ID; write a number or a rising range, such as 100-199, or 0-4294967295 for all",
			text);
	return 0;
}

static int compare_names(const void *a, const void *b)
{
	return strcmp(a, b);
}

/* Hits are reported by name, so each site has one of its own. */
static int read_name(struct sites_reader *s, const yaml_node_t *site, const yaml_node_t *node)
{
	const struct text numbered = text_format("site-%zu", s->r->spec->sites.count);
	const char *name = node ? node_text(&s->r->doc, node, "a name") : numbered.s;

	if (!name)
		return -EINVAL;
	if (strlen(name) > SITE_NAME_MAX)
		return node_error(&s->r->doc, node ? node : site,
				  "a name of more than %d bytes; shorten it", SITE_NAME_MAX);
	if (tfind(name, &s->names, compare_names))
		return node_error(&s->r->doc, node ? node : site,
				  "another site is named \"%s\"; give each its own name", name);
	must(tsearch(must(strdup(name)), &s->names, compare_names));
	memcpy(s->site->name, name, strlen(name) + 1);
	return 0;
}

static int check_site(const struct sites_reader *s, const yaml_node_t *node)
{
	const struct site_spec *site = s->site;

	if (!site->from.count && !site->any_sender)
		return node_error(&s->r->doc, node,
				  "site \"%s\" has no senders; list them under \"from\"",
				  site->name);
	if (!site->iids.count)
		return node_error(&s->r->doc, node,
				  "site \"%s\" has an empty \"iid\"; remove it for instance 0",
				  site->name);
	if (!site->eids.count && !site->any_eid && !site->no_eids)
		return node_error(
			&s->r->doc, node,
			"site \"%s\" has no EIDs; list prefixes, \"mac\", \"name\", \"any\" or \"none\" under \"eids\"",
			site->name);
	return 0;
}

static int read_site(const yaml_node_t *node, void *context)
{
	static const char *const keys[SITE_FIELD_COUNT] = { "name", "from", "iid", "eids", "keys" };
	static int (*const readers[SITE_FIELD_COUNT])(const yaml_node_t *node, void *context) = {
		[SITE_FROM] = read_sender,
		[SITE_IID] = read_instances,
		[SITE_EIDS] = read_eid,
	};
	const yaml_node_t *values[SITE_FIELD_COUNT] = { NULL };
	struct sites_reader *s = context;
	struct document *doc = &s->r->doc;
	int err;

	if (s->r->spec->sites.count == POLICY_SITES_MAX)
		return node_error(doc, node, "more than %u sites; merge those that share senders",
				  POLICY_SITES_MAX);
	s->site = vector_add(&s->r->spec->sites);
	err = node_fields(doc, node, "a site", &(struct names)NAMES("key", keys), values);
	if (!err)
		err = read_name(s, node, values[SITE_NAME]);
	for (size_t i = SITE_FROM; !err && i < SITE_KEYS; i++)
		if (values[i])
			err = node_each(doc, values[i], readers[i], s);
	if (!err && values[SITE_KEYS])
		err = read_keys(s->r, s->site, values[SITE_KEYS]);
	if (!values[SITE_IID]) {
		(void)vector_add(&s->site->iids);
		s->r->prefixes++; /* `policy show` writes it out */
	}
	return err ? err : check_site(s, node);
}

int read_sites(struct reader *r, const yaml_node_t *node)
{
	struct sites_reader s = { .r = r };
	int err;

	/* One reading would drop every router, and the other would let anyone register anything. */
	if (node_is_empty(node))
		return node_error(
			&r->doc, node,
			"\"sites\" is empty; remove the key to check nothing, or write \"sites: []\" to refuse every Map-Register");
	r->spec->head.has_sites = true;
	err = node_each(&r->doc, node, read_site, &s);
	tdestroy(s.names, free);
	return err;
}
