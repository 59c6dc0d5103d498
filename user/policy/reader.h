/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The sections of a policy file that have a source file of their own. */
#ifndef LCAF_USER_POLICY_READER_H
#define LCAF_USER_POLICY_READER_H

#include "policy/document.h"
#include "policy/spec.h"

struct reader {
	struct document doc;
	struct policy_spec *spec;
};

int read_types(struct reader *r, const yaml_node_t *node);
int read_sites(struct reader *r, const yaml_node_t *node);
int read_keys(struct reader *r, struct site_spec *site, const yaml_node_t *node);
int read_rate_limits(struct reader *r, const yaml_node_t *node);

#endif
