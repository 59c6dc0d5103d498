// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "output/naming.h"

#include <string.h>

static const struct naming nothing;
static _Thread_local const struct naming *in_use = &nothing;

static int compare_values(const void *left, const void *right)
{
	const struct given_name *a = left, *b = right;

	return ip_compare(&a->address, &b->address) ?: ORDER(a->iid, b->iid);
}

static int compare_texts(const struct given_name *a, const char *text, bool of_instance)
{
	return ORDER(!a->address.afi, of_instance) ?: strcasecmp(a->text, text);
}

static int compare_names(const void *left, const void *right)
{
	const struct given_name *b = right;

	return compare_texts(left, b->text, !b->address.afi) ?: compare_values(left, right);
}

void naming_sort(struct naming *naming)
{
	for (size_t i = 0; i < naming->by_value.count; i++)
		*vector_add(&naming->by_name) = naming->by_value.at[i];
	vector_sort(&naming->by_value, compare_values);
	vector_sort(&naming->by_name, compare_names);
}

void naming_free(struct naming *naming)
{
	free(naming->by_value.at);
	free(naming->by_name.at);
	*naming = nothing;
}

static void print_devices(struct emitter *e, const struct given_name *at, size_t count)
{
	emit_object(e, "devices");
	for (size_t i = 0; i < count; i++) {
		if (!i || strcmp(at[i - 1].text, at[i].text) != 0)
			emit_list(e, at[i].text);
		emit_word(e, "address", text_ip(&at[i].address).s);
		if (i + 1 == count || strcmp(at[i].text, at[i + 1].text) != 0)
			emit_end(e);
	}
	emit_end(e);
}

void naming_print(struct emitter *e, const struct naming *naming)
{
	const struct given_name *at = naming->by_name.at;
	const size_t count = naming->by_name.count;
	size_t devices = 0;

	if (!count)
		return;
	while (devices < count && at[devices].address.afi)
		devices++;
	emit_object(e, "names");
	if (devices)
		print_devices(e, at, devices);
	if (devices < count) {
		emit_object(e, "instances");
		for (size_t i = devices; i < count; i++)
			emit_uint(e, at[i].text, at[i].iid);
		emit_end(e);
	}
	emit_end(e);
}

void naming_use(const struct naming *naming)
{
	in_use = naming ?: &nothing;
}

const struct naming *naming_in_use(void)
{
	return in_use;
}

static const char *name_of_value(const struct lisp_ip *address, __u32 iid)
{
	const struct given_name *found;

	if (!in_use->by_value.count)
		return NULL;
	found = bsearch(&(struct given_name){ "", *address, iid }, in_use->by_value.at,
			in_use->by_value.count, sizeof(*found), compare_values);
	return found ? found->text : NULL;
}

const char *device_name(const struct lisp_ip *address)
{
	return address->afi ? name_of_value(address, 0) : NULL;
}

const char *instance_name(__u32 iid)
{
	return name_of_value(&(struct lisp_ip){ .afi = AFI_NONE }, iid);
}

const struct given_name *name_lookup(const char *text, bool of_instance, size_t *count)
{
	const struct given_name *at = in_use->by_name.at;
	size_t first = 0;

	for (size_t end = in_use->by_name.count; first < end;) {
		const size_t middle = (first + end) / 2;

		if (compare_texts(&at[middle], text, of_instance) < 0)
			first = middle + 1;
		else
			end = middle;
	}
	for (*count = 0; first + *count < in_use->by_name.count &&
			 !compare_texts(&at[first + *count], text, of_instance);)
		++*count;
	return *count ? &at[first] : NULL;
}

bool may_be_name(const char *text)
{
	if (strlen(text) > NAME_BYTES_MAX || !text[strspn(text, "0123456789./- ")])
		return false;
	return !strchr(text, ':') || text[strspn(text, "0123456789abcdefABCDEF:./")];
}

struct text text_device(const struct lisp_ip *address)
{
	const char *name = device_name(address);

	return name ? text_format("%s (%s)", name, text_ip(address).s) : text_ip(address);
}

struct text text_instance(__u32 iid)
{
	const char *name = instance_name(iid);

	return name ? text_format("%s (%u)", name, iid) : text_format("%u", iid);
}

void emit_name_of(struct emitter *e, const char *key, const char *name)
{
	if (name)
		emit_word(e, text_format("%s_name", key).s, name);
}

void emit_device(struct emitter *e, const char *key, const struct lisp_ip *address)
{
	if (!address || !address->afi) {
		emit_word(e, key, NULL);
	} else if (e->format == &format_table) {
		emit_word(e, key, text_device(address).s);
	} else {
		emit_word(e, key, text_ip(address).s);
		emit_name_of(e, key, device_name(address));
	}
}

void emit_iid(struct emitter *e, __u32 iid)
{
	const char *name = instance_name(iid);

	if (name && e->format == &format_table) {
		emit_word(e, "iid", text_instance(iid).s);
		return;
	}
	emit_uint(e, "iid", iid);
	emit_name_of(e, "iid", name);
}
