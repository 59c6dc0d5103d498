/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A YAML file as people save it, loaded within limits, with errors that point into it. */
#ifndef LCAF_USER_POLICY_DOCUMENT_H
#define LCAF_USER_POLICY_DOCUMENT_H

#include <yaml.h>

#include "util/names.h"

#define DOCUMENT_DEPTH_MAX 16	  /* a policy needs 5 */
#define DOCUMENT_ANCHORS_MAX 1024 /* libyaml searches them one by one */
#define DOCUMENT_SCALAR_MAX 1024

struct document {
	const char *name;
	yaml_document_t yaml;
};

/* On success the caller calls yaml_document_delete(). */
int document_load(struct document *doc, const char *name, const void *bytes, size_t size);

__printf(3, 4) void document_report(const struct document *doc, const yaml_mark_t *at,
				    const char *format, ...);
#define node_error(doc, node, ...) (document_report(doc, &(node)->start_mark, __VA_ARGS__), -EINVAL)

/* Nothing after the colon, `~` or `null`. */
bool node_is_empty(const yaml_node_t *node);

/* The text of a scalar, or NULL after saying that @what was expected. */
const char *node_text(const struct document *doc, const yaml_node_t *node, const char *what);

/* The value of a scalar among @names, or a negative errno. */
int node_name(const struct document *doc, const yaml_node_t *node, const struct names *names);

/* Calls @visit for each element of a list, once for a lone value, and never for an empty one. */
int node_each(struct document *doc, const yaml_node_t *node,
	      int (*visit)(const yaml_node_t *element, void *context), void *context);

/* Calls @visit for each pair of a mapping, which may be empty. @what names it in an error. */
int node_pairs(struct document *doc, const yaml_node_t *node, const char *what,
	       int (*visit)(const yaml_node_t *key, const yaml_node_t *value, void *context),
	       void *context);

/*
 * Sorts a mapping's values into the zeroed @values by @keys. Unknown or repeated keys are errors.
 */
int node_fields(struct document *doc, const yaml_node_t *node, const char *what,
		const struct names *keys, const yaml_node_t **values);

#endif
