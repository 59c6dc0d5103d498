// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Reads the elements of lists. Each counts against a limit, so aliases cannot multiply the work. */
#include <string.h>

#include "policy/reader.h"

#define WARNINGS_MAX 10

const char *element_text(struct reader *r, const yaml_node_t *node, const char *what)
{
	const char *text = node_text(&r->doc, node, what);

	if (text && strchr(text, ','))
		document_report(&r->doc, &node->start_mark,
				"\"%s\" looks like a list; put it in [ ]", text);
	else if (text && ++r->prefixes > POLICY_PREFIXES_MAX)
		document_report(
			&r->doc, &node->start_mark,
			"more than %u prefixes and instances, aliases written out; cover them with fewer, shorter prefixes",
			POLICY_PREFIXES_MAX);
	else
		return text;
	return NULL;
}

int check_host_bits(struct reader *r, const yaml_node_t *node, const char *text,
		    const struct prefix *prefix)
{
	const struct prefix network = prefix_network(prefix);

	if (ip_compare(&network.ip, &prefix->ip))
		return node_error(
			&r->doc, node,
			"\"%s\" has host bits set; write %s for the network, or %s for the one address",
			text, text_prefix(&network).s, text_ip(&prefix->ip).s);
	return 0;
}

int read_prefix(struct reader *r, const yaml_node_t *node, const char *text, struct prefix *prefix,
		const char *forms)
{
	if (!parse_prefix(text, prefix))
		return node_error(
			&r->doc, node,
			"\"%s\" is not an IP prefix; write it as 192.0.2.0/24 or \"2001:db8::/32\", or write %s",
			text, forms);
	if (!strchr(text, '/') &&
	    (prefix->ip.afi == AFI_IPV4 ? !prefix->ip.bytes[3] : !be16(prefix->ip.bytes + 14)) &&
	    r->warnings++ < WARNINGS_MAX)
		log_warning(
			"%s:%zu:%zu: \"%s\" is one address, /%u; if the network is meant, add its length",
			r->doc.name, node->start_mark.line + 1, node->start_mark.column + 1, text,
			prefix->len);
	return check_host_bits(r, node, text, prefix);
}
