// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Reads `types`. The policy goes by the number on the wire, so a name can stand for two numbers. */
#include <strings.h>

#include "policy/reader.h"

struct types_reader {
	struct reader *r;
	bool given[POLICY_TYPES];
};

/* Indexes of policy.types; both are the same where one is enough. */
struct slots {
	__u32 at[2];
};

static struct slots slots_of_kind(enum lcaf_kind kind)
{
	__u32 type = 0;

	if (kind == KIND_PLAIN)
		return (struct slots){ { POLICY_PLAIN, POLICY_PLAIN } };
	if (kind == KIND_SERVICE_PATH)
		return (struct slots){ { POLICY_SERVICE_PATH, POLICY_SERVICE_PATH } };
	while (layout_of(profile_layout(&profiles[PROFILE_DEPLOYED], type))->kind != kind)
		type++;
	return (struct slots){ { type, kind == KIND_GEO ? LCAF_GEO_LOCATION : type } };
}

static int read_slots(struct reader *r, const yaml_node_t *key, struct slots *slots)
{
	const char *text = node_text(&r->doc, key, "an LCAF type");
	__u64 type;
	int kind;

	if (!text)
		return -EINVAL;
	if (parse_number(text, UINT32_MAX, &type)) {
		*slots = (struct slots){ { (__u32)type, type == LCAF_GEO_LOCATION ?
								POLICY_SERVICE_PATH :
								(__u32)type } };
		return type < LCAF_TYPES ?
			       0 :
			       node_error(&r->doc, key, "there is no LCAF type %s; use 0 to 255",
					  text);
	}
	if (!strcasecmp(text, "unknown")) {
		*slots = (struct slots){ { POLICY_UNKNOWN, POLICY_UNKNOWN } };
		return 0;
	}
	kind = node_name(&r->doc, key, &kind_names);
	if (kind < 0)
		return kind;
	*slots = slots_of_kind((enum lcaf_kind)kind);
	return 0;
}

/* An action for both roles, or {eid: ACTION, rloc: ACTION}. */
static int read_role_actions(struct reader *r, const yaml_node_t *node, int actions[ROLE_COUNT])
{
	const yaml_node_t *values[ROLE_COUNT] = { NULL };
	int err = 0;

	if (node->type == YAML_MAPPING_NODE)
		err = node_fields(&r->doc, node, "roles and their actions", &role_names, values);
	else
		values[ROLE_EID] = values[ROLE_RLOC] = node;
	for (size_t role = 0; !err && role < ROLE_COUNT; role++) {
		actions[role] = values[role] ? node_name(&r->doc, values[role], &action_names) :
					       ACTION_PASS;
		err = actions[role] < 0 ? actions[role] : 0;
	}
	return err;
}

static int read_type(const yaml_node_t *key, const yaml_node_t *value, void *context)
{
	struct types_reader *t = context;
	struct policy *head = &t->r->spec->head;
	int actions[ROLE_COUNT] = { ACTION_PASS }, err;
	struct slots slots;

	err = read_slots(t->r, key, &slots);
	if (!err)
		err = read_role_actions(t->r, value, actions);
	if (err)
		return err;
	if (t->given[slots.at[0]] || t->given[slots.at[1]])
		return node_error(&t->r->doc, key,
				  "type \"%s\" is given twice, by name or by number; keep one",
				  key->data.scalar.value);
	if (slots.at[0] == POLICY_PLAIN) {
		if (value->type == YAML_MAPPING_NODE && actions[ROLE_RLOC] != ACTION_PASS)
			return node_error(
				&t->r->doc, value,
				"\"plain\" means an EID without an LCAF; remove \"rloc\"");
		actions[ROLE_RLOC] = ACTION_PASS;
	}
	for (size_t i = 0; i < ARRAY_SIZE(slots.at); i++) {
		t->given[slots.at[i]] = true;
		if (slots.at[i] < LCAF_TYPES)
			t->r->spec->types_listed[slots.at[i]] = true;
		head->types[ROLE_EID][slots.at[i]] = (enum lcaf_action)actions[ROLE_EID];
		head->types[ROLE_RLOC][slots.at[i]] = (enum lcaf_action)actions[ROLE_RLOC];
	}
	head->has_types |= actions[ROLE_EID] != ACTION_PASS || actions[ROLE_RLOC] != ACTION_PASS;
	return 0;
}

int read_types(struct reader *r, const yaml_node_t *node)
{
	return node_pairs(&r->doc, node, "types and their actions", read_type,
			  &(struct types_reader){ .r = r });
}
