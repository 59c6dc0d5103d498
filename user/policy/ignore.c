// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "policy/ignore.h"

#include "output/emit.h"

static const char *const kinds[PROBLEM_KINDS] = {
	"server-down",	     "default-route-lost",
	"router-unanswered", "session-down",
	"session-stalled",   "session-flapping",
	"router-silent",     "dropping",
	"servers-disagree",  "registration-refused",
	"wrong-answer",	     "duplicate-eid",
	"eid-flapping",	     "flood",
	"blind-spot",
};
const struct names problem_names = NAMES("kind", kinds);

static const char *const keys[IGNORE_KEYS] = {
	"kind", "server", "router", "iid", "eid", "tcp-type"
};
const struct names ignore_key_names = NAMES("key", keys);

void ignore_print(struct emitter *e, const ignore_list *list)
{
	if (!list->count)
		return;
	emit_list(e, "ignore");
	for (const struct ignored *entry = list->at; entry < list->at + list->count; entry++) {
		emit_object(e, "entry");
		for (enum ignore_key key = 0; key < IGNORE_TCP_TYPE; key++)
			if (entry->text[key])
				emit_word(e, keys[key], entry->text[key]);
		if (entry->text[IGNORE_TCP_TYPE])
			emit_uint(e, keys[IGNORE_TCP_TYPE], entry->tcp_type);
		emit_end(e);
	}
	emit_end(e);
}

void ignore_free(ignore_list *list)
{
	for (size_t i = 0; i < list->count * IGNORE_KEYS; i++)
		free(list->at[i / IGNORE_KEYS].text[i % IGNORE_KEYS]);
	free(list->at);
	*list = (ignore_list){ NULL, 0 };
}
