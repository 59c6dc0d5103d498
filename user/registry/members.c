// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/members.h"

#include <string.h>
#include <bpf/bpf.h>

static int take_members(const void *key, const void *value, void *context)
{
	members_table *table = context;

	*vector_add(table) = (struct members_entry){ *(const struct lcaf_members_key *)key,
						     *(const struct lcaf_members *)value };
	return 0;
}

static int compare_keys(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(struct lcaf_members_key));
}

int members_read(members_table *table, const struct maps *maps)
{
	const int err =
		maps_have(maps, MAP_MEMBERS) ? map_each(maps, MAP_MEMBERS, take_members, table) : 0;

	vector_sort(table, compare_keys);
	return err;
}

static bool has_members(const struct table_entry *entry, __u32 place)
{
	return place == PLACE_EID ? eid_has_members(&entry->registration.eid) :
				    place < entry->row.locator_count &&
					    locator_has_members(&entry->row.locators[place]);
}

struct lcaf_members_key members_key(const struct table_entry *entry, __u32 place)
{
	return (struct lcaf_members_key){ place == PLACE_EID ? eid_hash(&entry->registration) :
							       entry->row.locators_hash,
					  place };
}

void members_add(members_table *table, const struct table_entry *entry, __u32 place,
		 const struct lcaf_members *members)
{
	*vector_add(table) = (struct members_entry){ members_key(entry, place), *members };
	vector_sort(table, compare_keys);
}

void members_fetch(members_table *table, const struct maps *maps, const struct table_entry *entry)
{
	table->count = 0;
	for (__u32 place = 0; place <= PLACE_EID; place++) {
		const struct lcaf_members_key key = members_key(entry, place);
		struct lcaf_members members;

		if (has_members(entry, place) && maps_find(maps, MAP_MEMBERS, &key, &members))
			members_add(table, entry, place, &members);
	}
}

static struct members_entry *find(const members_table *table, const struct table_entry *entry,
				  __u32 place)
{
	const struct lcaf_members_key key = members_key(entry, place);

	return table->count && has_members(entry, place) ?
		       bsearch(&key, table->at, table->count, sizeof(*table->at), compare_keys) :
		       NULL;
}

const struct lcaf_members *members_of(const members_table *table, const struct table_entry *entry,
				      __u32 place)
{
	const struct members_entry *found = find(table, entry, place);

	return found && found->value.count ? &found->value : NULL;
}

bool members_are_missing(const members_table *table, const struct table_entry *entry)
{
	for (__u32 place = 0; place <= PLACE_EID; place++)
		if (has_members(entry, place) && !find(table, entry, place))
			return true;
	return false;
}

static int count_users(const struct table_entry *entry, void *context)
{
	for (__u32 place = 0; place <= PLACE_EID; place++) {
		struct members_entry *found = find(context, entry, place);

		if (found)
			found->value.rows++;
	}
	return 0;
}

int members_sweep(const struct maps *maps)
{
	members_table table = { NULL, 0 };
	int err = members_read(&table, maps);

	for (size_t i = 0; i < table.count; i++)
		table.at[i].value.rows = 0;
	if (!err && table.count)
		err = table_each(maps, TABLE_REGISTRY, count_users, &table);
	for (size_t i = 0; !err && i < table.count; i++)
		if (!table.at[i].value.rows)
			bpf_map_delete_elem(maps->fd[MAP_MEMBERS], &table.at[i].key);
	free(table.at);
	return err;
}
