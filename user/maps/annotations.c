// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "maps/annotations.h"

#include <string.h>

#include "maps/info.h"
#include "maps/policy_view.h"

static _Thread_local struct {
	struct policy_spec spec;
	char *text;
	__u32 pages_id; /* That of the map that they are from, or 0. */
} kept;

/* Returns the line of a key at the top level of YAML that policy_print() has written, or NULL. */
static const char *find_key(const char *text, const char *key)
{
	const struct text line = text_format("\n%s:", key);
	const char *found;

	if (!strncmp(text, key, strlen(key)) && text[strlen(key)] == ':')
		return text;
	found = strstr(text, line.s);
	return found ? found + 1 : NULL;
}

void annotations_forget(void)
{
	naming_use(NULL);
	policy_free(&kept.spec);
	free(kept.text);
	kept.text = NULL;
	kept.pages_id = 0;
}

int annotations_of_text(const char *text)
{
	const char *start = find_key(text, "names") ?: find_key(text, "ignore");
	const char *end = start ? find_key(start, "sites") : NULL;
	int err;

	annotations_forget();
	if (!start)
		return 0;
	kept.text = must(strndup(start, end ? (size_t)(end - start) : strlen(start)));
	err = policy_parse(&kept.spec, "the policy in force", kept.text, strlen(kept.text));
	naming_use(&kept.spec.naming);
	return err;
}

int annotations_of_pages(const union policy_page *pages)
{
	char *text = must(
		strndup((const char *)(pages + pages->policy.text_page), pages->policy.text_size));
	const int err = annotations_of_text(text);

	free(text);
	return err;
}

int annotations_follow(const struct maps *maps)
{
	struct policy_view view;
	char *text = NULL;
	int err = policy_view_open(&view, maps);
	const __u32 id = view.fd >= 0 ? map_info(view.fd).id : 0;

	if (!err && (!id || id != kept.pages_id)) {
		err = policy_view_text(&view, &text) ?: annotations_of_text(text);
		kept.pages_id = err ? 0 : id;
	}
	policy_view_close(&view);
	free(text);
	return err;
}

const struct policy_spec *annotations(void)
{
	return &kept.spec;
}

const char *annotations_text(void)
{
	return kept.text ?: "";
}
