/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A policy as the operator wrote it, checked, and the ways into and out of that form. */
#ifndef LCAF_USER_POLICY_SPEC_H
#define LCAF_USER_POLICY_SPEC_H

#include "judge/policy.h"
#include "output/emit.h"
#include "output/naming.h"
#include "policy/ignore.h"
#include "util/names.h"
#include "util/vector.h"

#define POLICY_BYTES_MAX (16U << 20)
#define POLICY_SITES_MAX 50000U
#define RATE_MAX 10000000U /* a second, and in a burst: 100 ns each, to within 1 % */

struct instances {
	__u32 first, last;
};

struct key_spec {
	char *file; /* an absolute path, once policy_read() has returned */
	enum hmac_algorithm algorithm;
	bool has_id;
	__u8 id;
};

struct site_spec {
	char name[SITE_NAME_MAX + 1];
	VECTOR(struct prefix) from;
	VECTOR(struct prefix) eids; /* of IP, of AFI_MAC, or all of AFI_NAME */
	VECTOR(struct instances) iids;
	VECTOR(struct key_spec) keys;
	bool any_sender, any_eid;
	bool no_eids; /* `none` is written */
	/* Of a draft: which of @eids, and whether `any`, stand for what the Map-Server rejected. */
	VECTOR(bool) rejected;
	bool any_rejected;
	VECTOR(bool) unanswered; /* likewise: which of @from it has never answered */
};

enum rate_unit {
	PER_SECOND,
	PER_MINUTE,
	PER_HOUR,
};

struct rate_spec {
	__u32 count; /* 0: no limit */
	__u32 burst;
	enum rate_unit unit;
};

struct flood_spec {
	VECTOR(struct prefix) trusted;
	struct rate_spec others; /* without a count, there is no `flood` */
};

struct policy_spec {
	struct policy head; /* but for its rates, and what depends on the sites */
	struct policy_options options;
	bool types_listed[LCAF_TYPES];
	struct rate_spec per_source[MSG_COUNT], total[MSG_COUNT];
	VECTOR(struct site_spec) sites;
	struct flood_spec flood;
	struct naming naming;
	ignore_list ignore;
	bool blank; /* nothing was written, not even {} */
};

/* What lcaf_policy holds. */
struct policy_image {
	union policy_page *pages;
	__u32 count;
};

extern const struct names mode_names, unit_names, algorithm_names, tcp_names;

enum policy_mode {
	MODE_MONITOR,
	MODE_ENFORCE,
	MODE_MIRROR,
};

static inline const char *mode_name(const struct policy *head)
{
	return name_of(&mode_names, head->mirror ? MODE_MIRROR : head->enforce);
}

/* Reads @size bytes of YAML, which errors will call @name. Call policy_free() either way. */
int policy_parse(struct policy_spec *spec, const char *name, const void *bytes, size_t size);
/* Likewise from a file, or from standard input if @path is "-". */
int policy_read(struct policy_spec *spec, const char *path);
void policy_free(struct policy_spec *spec);
void site_free(struct site_spec *site);

/* In a form that policy_parse() reads back to the same effect, as YAML or as JSON. */
void policy_print(struct emitter *e, const struct policy_spec *spec);

/* Its key `flood`, in the open object. */
void policy_print_flood(struct emitter *e, const struct flood_spec *flood);

/* The mode, the profile and the number of sites, as values of the open object. */
void policy_print_outline(struct emitter *e, const struct policy *head);

/* Reads the key files, and lays the policy out. Call policy_image_free() either way. */
int policy_compile(struct policy_image *image, const struct policy_spec *spec, const char *name);
/* policy_read() and policy_compile(). Without a @path, the default policy. */
int policy_compile_file(struct policy_image *image, const char *path);
/* Wipes it too, for the sake of its keys. */
void policy_image_free(struct policy_image *image);

#endif
