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

/* A key of the policy that the programs before some release would ignore or misread. */
struct newer_key {
	const char *name; /* NULL: it has none */
	enum release since;
};

static struct newer_key newest_key(const struct policy_view *view)
{
	const struct policy_options *options = &view->options;
	const struct {
		bool used;
		struct newer_key key;
	} keys[] = {
		{ view->head.types[ROLE_EID][POLICY_UNKNOWN] ||
			  view->head.types[ROLE_RLOC][POLICY_UNKNOWN],
		  { "\"unknown\" in the policy's \"types\"", RELEASE_1_2 } },
		{ view->has_flood, { "the policy's \"flood\"", RELEASE_1_2_FINAL } },
		{ options->replies_asked, { "the policy's \"replies\"", RELEASE_1_2 } },
		{ view->head.mirror, { "\"mode: mirror\"", RELEASE_1_2 } },
		{ options->keys_page != 0, { "the policy's \"keys\"", RELEASE_1_1 } },
		{ options->tcp >= TCP_LISTED, { "the policy's \"tcp\"", RELEASE_1_1 } },
		{ options->has_layer2, { "MACs and names in the policy's \"eids\"", RELEASE_1_1 } },
		{ options->pim_listed, { "the policy's \"pim-join-prune\"", RELEASE_1_1 } },
		{ options->changes_logged, { "the policy's \"changes\"", RELEASE_1_1 } },
	};

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
		if (keys[i].used)
			return keys[i].key;
	return (struct newer_key){ NULL, RELEASE_1_0 };
}

static int is_older(__u32 id, const struct maps *theirs, void *key)
{
	return maps_release(theirs) < ((const struct newer_key *)key)->since;
}

/* Interfaces that share a policy may be upgraded one at a time. */
static int check_keys(const struct maps *maps, const struct policy_view *view)
{
	struct newer_key key = newest_key(view);

	if (!key.name ||
	    (maps_release(maps) >= key.since && !some_program_stays(maps, is_older, &key)))
		return 0;
	return maps_too_old(key.name);
}

int policy_map_install(const struct maps *maps, int pages_fd)
{
	struct policy_view old, next;
	struct site_hits hits = { { NULL, 0 } };
	int err = policy_view_open(&old, maps);

	if (!err)
		err = policy_view_of_pages(&next, pages_fd);
	if (!err)
		err = check_keys(maps, &next);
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
