// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "maps/policy_view.h"

#include <string.h>
#include <unistd.h>
#include <bpf/bpf.h>

/* The caller frees *@pages, after which comes one of zeros. */
static int read_pages(const struct policy_view *view, __u32 from, __u32 to, void **pages)
{
	union policy_page *read = zalloc(to - from + 1, sizeof(*read));
	int err = 0;

	if (view->memory)
		memcpy(read, view->memory + from, (to - from) * sizeof(*read));
	for (__u32 i = from; !view->memory && !err && i < to; i++)
		err = bpf_map_lookup_elem(view->fd, &i, &read[i - from]);
	*pages = read;
	return err ? kernel_error(err, "policy", "read it") : 0;
}

static int read_head(struct policy_view *view)
{
	union policy_page *page;
	const int err = read_pages(view, 0, 1, (void **)&page);
	view->head = page->policy;
	view->options = page->first.options;
	view->has_flood = page->first.flood.others.interval_ns;
	free(page);
	return err;
}

int policy_view_of_pages(struct policy_view *view, int pages_fd)
{
	*view = (struct policy_view){ .fd = pages_fd };
	return read_head(view);
}

int policy_view_open(struct policy_view *view, const struct maps *maps)
{
	__u32 id;
	int err;

	*view = (struct policy_view){ .fd = -ENOENT, .head = default_policy };
	if (maps->memory[MAP_POLICY]) {
		view->memory = *(void **)lookup_index(maps->memory[MAP_POLICY], 0);
		return read_head(view);
	}
	/* An apply can free the pages between the two calls; then there are newer ones. */
	while (view->fd == -ENOENT) {
		err = bpf_map_lookup_elem(maps->fd[MAP_POLICY], &(const __u32){ 0 }, &id);
		if (err == -ENOENT)
			return 0;
		view->fd = err ? err : bpf_map_get_fd_by_id(id);
	}
	if (view->fd < 0)
		return kernel_error(view->fd, "policy", "read it");
	err = read_head(view);
	if (err)
		policy_view_close(view);
	return err;
}

void policy_view_close(struct policy_view *view)
{
	if (view->fd >= 0)
		close(view->fd);
	view->fd = -1;
}

int policy_view_sites(const struct policy_view *view, struct site **sites)
{
	return read_pages(view, view->head.sites_page, view->head.text_page, (void **)sites);
}

int policy_view_pages(const struct policy_view *view, union policy_page **pages)
{
	return read_pages(view, 0, view->head.pages, (void **)pages);
}

int policy_view_text(const struct policy_view *view, char **text)
{
	return read_pages(view, view->head.text_page, view->head.pages, (void **)text);
}

int policy_in_force(const struct maps *maps, struct policy_spec *spec)
{
	struct policy_view view;
	char *text = NULL;
	int err = policy_view_open(&view, maps);

	*spec = (struct policy_spec){ .head = default_policy };
	if (!err)
		err = policy_view_text(&view, &text);
	if (!err)
		err = policy_parse(spec, "the policy in force", text, view.head.text_size);
	policy_view_close(&view);
	free(text);
	return err;
}
