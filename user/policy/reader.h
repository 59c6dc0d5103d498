/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The sections of a policy file that have a source file of their own. */
#ifndef LCAF_USER_POLICY_READER_H
#define LCAF_USER_POLICY_READER_H

#include "policy/document.h"
#include "policy/spec.h"

struct reader {
	struct document doc;
	struct policy_spec *spec;
	__u32 prefixes, warnings; /* so far */
};

/* The text of one element of a list, or NULL after an error. Each counts against a limit. */
const char *element_text(struct reader *r, const yaml_node_t *node, const char *what);
int check_host_bits(struct reader *r, const yaml_node_t *node, const char *text,
		    const struct prefix *prefix);
/* @forms says what else could stand here. */
int read_prefix(struct reader *r, const yaml_node_t *node, const char *text, struct prefix *prefix,
		const char *forms);
int read_rate(struct reader *r, const yaml_node_t *node, struct rate_spec *rate);

int read_types(struct reader *r, const yaml_node_t *node);
int read_sites(struct reader *r, const yaml_node_t *node);
int read_keys(struct reader *r, struct site_spec *site, const yaml_node_t *node);
int read_rate_limits(struct reader *r, const yaml_node_t *node);
int read_names(struct reader *r, const yaml_node_t *node);
int read_ignore(struct reader *r, const yaml_node_t *node);
int read_flood(struct reader *r, const yaml_node_t *node);

#endif
