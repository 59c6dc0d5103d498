/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* YAML 1.1, which libyaml reads, is not quite a superset of JSON. This closes the gap. */
#ifndef LCAF_USER_POLICY_JSON_TEXT_H
#define LCAF_USER_POLICY_JSON_TEXT_H

#include <stddef.h>

/*
 * If the @size bytes of UTF-8 at @text are a JSON object, returns YAML to the same effect and with
 * the same lines, for the caller to free, and sets *@size. Otherwise returns NULL.
 */
char *json_text_to_yaml(const char *text, size_t *size);

#endif
