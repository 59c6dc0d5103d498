// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/policy_map.h"

#include <unistd.h>
#include <bpf/bpf.h>

#include "kernel/opts.h"
#include "kernel/site_hits.h"
#include "maps/users.h"

static const __u32 first_key;

int policy_map_create(const struct policy_image *image)
{
	EMPTY_OPTS(bpf_map_create_opts, options);
	int fd, err;

	options.map_flags = BPF_F_INNER_MAP;
	fd = bpf_map_create(BPF_MAP_TYPE_ARRAY, "lcaf_pages", sizeof(__u32), POLICY_PAGE_SIZE,
			    image->count, &options);
	err = fd < 0 ? fd : 0;

	for (__u32 i = 0; !err && i < image->count; i++)
		err = bpf_map_update_elem(fd, &i, &image->pages[i], BPF_ANY);
	if (!err)
		return fd;
	if (fd >= 0)
		close(fd);
	return kernel_error(err, "policy", "store it, so the old one stays");
}

/* The caller frees *@pages, after which comes one of zeros. */
static int read_pages(const struct policy_view *view, __u32 from, __u32 to, void **pages)
{
	union policy_page *read = zalloc(to - from + 1, sizeof(*read));
	int err = 0;

	for (__u32 i = from; !err && i < to; i++)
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
	free(page);
	return err;
}

int policy_view_open(struct policy_view *view, const struct maps *maps)
{
	__u32 id;
	int err;

	*view = (struct policy_view){ .fd = -ENOENT, .head = default_policy };
	/* An apply can free the pages between the two calls; then there are newer ones. */
	while (view->fd == -ENOENT) {
		err = bpf_map_lookup_elem(maps->fd[MAP_POLICY], &first_key, &id);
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

int policy_view_text(const struct policy_view *view, char **text)
{
	return read_pages(view, view->head.text_page, view->head.pages, (void **)text);
}

int policy_map_read(const struct maps *maps, struct policy_spec *spec)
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

/* The first key of the policy that release 1.0.0 would ignore or misread, or NULL. */
static const char *newer_key(const struct policy_options *options)
{
	if (options->keys_page)
		return "the policy's \"keys\"";
	if (options->tcp >= TCP_LISTED)
		return "the policy's \"tcp\"";
	if (options->has_layer2)
		return "MACs and names in the policy's \"eids\"";
	if (options->pim_listed)
		return "the policy's \"pim-join-prune\"";
	return options->changes_logged ? "the policy's \"changes\"" : NULL;
}

static int is_older(__u32 id, const struct maps *theirs, void *context)
{
	return !maps_are_complete(theirs);
}

/* Interfaces that share a policy may be upgraded one at a time. */
static int check_options(const struct maps *maps, const struct policy_options *options)
{
	if (!newer_key(options) ||
	    (maps_are_complete(maps) && !some_program_stays(maps, is_older, NULL)))
		return 0;
	return maps_too_old(newer_key(options));
}

int policy_map_install(const struct maps *maps, int pages_fd)
{
	struct policy_view old, next = { .fd = pages_fd };
	struct site_hits hits = { { NULL, 0 } };
	int err = policy_view_open(&old, maps);

	if (!err)
		err = read_head(&next);
	if (!err)
		err = check_options(maps, &next.options);
	if (!err)
		err = site_hits_copy(&hits, &old, &next);
	if (!err && bpf_map_update_elem(maps->fd[MAP_POLICY], &first_key, &pages_fd, BPF_ANY))
		err = kernel_error(-errno, "policy", "put it in force, so the old one stays");
	/* The kernel has waited for the frames under the old policy. A failure costs only hits. */
	if (!err)
		site_hits_catch_up(&hits, &old, &next);
	policy_view_close(&old);
	free(hits.kept.at);
	return err;
}

int policy_map_apply(const struct maps *maps, const struct policy_image *image)
{
	const int fd = policy_map_create(image);
	int err;

	if (fd < 0)
		return fd;
	err = policy_map_install(maps, fd);
	close(fd);
	return err;
}
