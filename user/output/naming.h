/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The operator's names for devices and instances. */
#ifndef LCAF_OUTPUT_NAMING_H
#define LCAF_OUTPUT_NAMING_H

#include "output/emit.h"
#include "util/vector.h"

#define NAME_BYTES_MAX 63

/* An address of a device, or the number of an instance. */
struct given_name {
	char text[NAME_BYTES_MAX + 1];
	struct lisp_ip address; /* An instance has AFI_NONE. */
	__u32 iid;
};

/* Zeroed, it names nothing. */
struct naming {
	VECTOR(struct given_name) by_value, by_name;
};

/* Comes after the last entry has been added to @naming->by_value. */
void naming_sort(struct naming *naming);
void naming_free(struct naming *naming);

/* Prints the key `names` of a policy, unless nothing is named. */
void naming_print(struct emitter *e, const struct naming *naming);

/* What follows goes by the names that this thread has last been given. They must outlive that. */
void naming_use(const struct naming *naming);
const struct naming *naming_in_use(void);

/* These return NULL if it has no name. */
const char *device_name(const struct lisp_ip *address);
const char *instance_name(__u32 iid);

/* Returns the first of the *@count entries of a device or an instance, in any letter case. */
const struct given_name *name_lookup(const char *text, bool of_instance, size_t *count);

/* Whether @text could be a name, which it cannot if it looks like an address or a number. */
bool may_be_name(const char *text);

/* These give "edge-1 (192.0.2.11)" and "corp (4099)", or the address or the number alone. */
struct text text_device(const struct lisp_ip *address);
struct text text_instance(__u32 iid);

/* A table has the name in the same cell. The other formats have it under @key and "_name". */
void emit_device(struct emitter *e, const char *key, const struct lisp_ip *address);
void emit_iid(struct emitter *e, __u32 iid);

/* Prints only that key, if @name is not NULL. */
void emit_name_of(struct emitter *e, const char *key, const char *name);

#endif
