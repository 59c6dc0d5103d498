// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include <string.h>
#include <bpf/bpf.h>

#include "cli/selection.h"
#include "cli/source.h"
#include "cli/verb.h"
#include "maps/pairs.h"
#include "output/emit.h"
#include "learn/claims.h"
#include "registry/members.h"
#include "registry/rows.h"
#include "registry/servers.h"

struct clearing {
	struct selection selection;
	struct maps maps;
	struct table_eraser eraser;
	struct sessions sessions;
	__u64 sessions_cleared, lookups_cleared, servers_cleared;
	enum lcaf_kind kind;
	__u64 cleared[TABLE_COUNT];
	VECTOR(struct registration) unregistered;
};

static int erase_if(bool selected, struct clearing *c, __u32 table, const struct table_entry *entry)
{
	const int deleted = selected ? table_erase(&c->eraser, table, &entry->key) : 0;

	c->cleared[table] += deleted > 0;
	return deleted < 0 ? deleted : 0;
}

static int clear_entry(const struct table_entry *entry, void *context)
{
	struct clearing *c = context;

	return erase_if(selection_has_entry(&c->selection, c->kind, entry), c, c->kind, entry);
}

static bool has_type(const struct selection *s, const struct lcaf_registry_key *key)
{
	if (key->eid.afi == AFI_LCAF)
		return selection_has_table(s, kind_of_type(key->eid.bytes[0]));
	return selection_has_table(s, KIND_IID) || (s->only == KIND_PLAIN && !key->iid);
}

/* Over TCP a row is said once, so it is not old while its session is open. */
static int clear_row(const struct table_entry *entry, void *context)
{
	struct clearing *c = context;
	const struct selection *s = &c->selection;
	const struct lcaf_registry_key *key = &entry->registration;
	const bool selected =
		has_type(s, key) && selection_has_sender(s, &key->sender) &&
		selection_has_instance(s, key->iid, key->iid_mask_len) &&
		selection_has_age(s, entry->row.last_ns) &&
		!(s->options->text[OPT_OLDER_THAN] && row_deadline(&c->sessions, entry) == ~0ULL);

	if (selected)
		*vector_add(&c->unregistered) = registration_blurred(registration_of_row(key));
	return erase_if(selected, c, TABLE_REGISTRY, entry);
}

static bool has_open_session(const struct clearing *c, const struct lisp_ip *router)
{
	size_t count;
	const struct session *at = sessions_of(&c->sessions, router, &count);

	for (size_t i = 0; i < count; i++)
		if (at[i].times.state == SESSION_OPEN)
			return true;
	return false;
}

static int clear_router(const struct table_entry *entry, void *context)
{
	struct clearing *c = context;
	const struct selection *s = &c->selection;

	return erase_if(
		!s->only && !s->options->text[OPT_IID] && selection_has_sender(s, &entry->sender) &&
			selection_has_age(s, entry->router.last_ns) &&
			!(s->options->text[OPT_OLDER_THAN] && has_open_session(c, &entry->sender)),
		c, TABLE_ROUTER, entry);
}

static bool by_age(const struct clearing *c)
{
	return c->selection.options->text[OPT_SINCE] || c->selection.options->text[OPT_OLDER_THAN];
}

/* While a prefix's entry names a sender, the kernel does not file that registrant again. */
static bool table_keeps(const struct clearing *c, enum lcaf_kind kind,
			const struct lcaf_registrant_key *registrant)
{
	const struct lcaf_claim *claim = &registrant->claim;
	struct lcaf_prefix_key key = {
		.iid = claim->iid,
		.iid_mask_len = 32,
		.mask_len = claim->mask_len,
		.address = { .afi = claim->afi, .length = (__u16)ip_size(claim->afi) },
	};
	struct lcaf_mapping_value value;

	memcpy(key.address.bytes, claim->bytes, sizeof(claim->bytes));
	if (bpf_map_lookup_elem(c->maps.fd[kind], &key, &value))
		return false;
	return by_age(c) || !ip_compare(&value.seen.sender, &registrant->sender);
}

/* What `policy learn` knows goes with the rows and entries that it came from. */
static int clear_registrant(const struct table_entry *entry, void *context)
{
	const struct registration registration = registration_of_registrant(&entry->registrant);
	struct clearing *c = context;
	const struct selection *s = &c->selection;
	const struct lcaf_claim *claim = &entry->registrant.claim;
	bool selected = selection_has_sender(s, &entry->registrant.sender) &&
			selection_has_instance(s, claim->iid, claim->iid_mask_len);

	if (!afi_is_ip(claim->afi))
		selected &= !s->only && selection_has_age(s, entry->registered_ns);
	else
		selected = selected &&
			   (selection_has_table(s, KIND_IID) ||
			    (s->only == KIND_PLAIN && !claim->iid)) &&
			   !table_keeps(c, KIND_IID, &entry->registrant) &&
			   !table_keeps(c, KIND_PLAIN, &entry->registrant);
	if (!selected && c->unregistered.count)
		selected = bsearch(&registration, c->unregistered.at, c->unregistered.count,
				   sizeof(registration), registration_compare);
	return erase_if(selected, c, TABLE_REGISTRANT, entry);
}

/* Whether all of the named senders is to go. */
static bool takes_senders_whole(const struct clearing *c)
{
	const struct selection *s = &c->selection;

	return s->options->text[OPT_SENDER] && !s->only && !s->options->text[OPT_IID] && !by_age(c);
}

static int clear_sessions(struct clearing *c)
{
	const struct selection *s = &c->selection;
	int deleted = 0;

	if (!takes_senders_whole(c))
		return 0;
	for (size_t i = 0; deleted >= 0 && i < c->sessions.list.count; i++) {
		const struct lcaf_session_key *key = &c->sessions.list.at[i].key;

		if (!selection_has_sender(s, &key->router))
			continue;
		deleted = table_erase(&c->eraser, MAP_SESSIONS, key);
		c->sessions_cleared +=
			!bpf_map_delete_elem(c->maps.fd[MAP_HANDSHAKES], key) || deleted > 0;
	}
	return deleted < 0 ? deleted : 0;
}

static int clear_lookup(const void *key, const void *value, void *context)
{
	const struct lcaf_lookup *lookup = value;
	struct clearing *c = context;
	const struct selection *s = &c->selection;
	const bool selected = !s->only && selection_has_sender(s, &lookup->asker) &&
			      selection_has_instance(s, lookup->iid, lookup->iid_mask_len) &&
			      selection_has_age(s, lookup->last_ns);
	const int deleted = selected ? table_erase(&c->eraser, MAP_LOOKUPS, key) : 0;

	c->lookups_cleared += deleted > 0;
	return deleted < 0 ? deleted : 0;
}

/* A slot keeps a time, since the program's search ends at the first that never had one. */
static int clear_servers(struct clearing *c)
{
	struct servers servers = { { NULL, 0 } };
	const int err =
		takes_senders_whole(c) ? servers_read(&servers, &c->maps, monotonic_ns()) : 0;

	for (size_t i = 0; i < servers.list.count; i++) {
		if (!selection_has_sender(&c->selection, &servers.list.at[i].seen.address))
			continue;
		maps_write_element(&c->maps, MAP_SERVERS, servers.list.at[i].slot,
				   &(struct lcaf_server){ .first_ns = servers.now_ns });
		c->servers_cleared++;
	}
	free(servers.list.at);
	return err;
}

/* The slot keeps its time, for the same reason. */
static int clear_pair(struct lcaf_pair *pair, void *context)
{
	const struct clearing *c = context;

	if (selection_has_sender(&c->selection, &pair->router) ||
	    selection_has_sender(&c->selection, &pair->server))
		*pair = (struct lcaf_pair){ .first_ns = pair->first_ns };
	return 0;
}

static int clear_tables(struct clearing *c)
{
	const bool tracked = maps_release(&c->maps) >= RELEASE_1_1;
	int err;

	c->sessions.with_strays = true;
	err = sessions_read(&c->sessions, &c->maps);
	for (c->kind = KIND_NULL; !err && c->kind < KIND_COUNT; c->kind++)
		if (selection_has_table(&c->selection, c->kind))
			err = table_each(&c->maps, c->kind, clear_entry, c);
	if (!err && tracked)
		err = table_each(&c->maps, TABLE_REGISTRY, clear_row, c);
	if (!err && tracked)
		err = table_each(&c->maps, TABLE_ROUTER, clear_router, c);
	err = err ?: clear_sessions(c);
	if (!err && maps_have(&c->maps, MAP_LOOKUPS))
		err = map_each(&c->maps, MAP_LOOKUPS, clear_lookup, c) ?: clear_servers(c);
	if (!err && takes_senders_whole(c))
		err = pairs_each(&c->maps, clear_pair, c);
	err = err ?: members_sweep(&c->maps);
	vector_sort(&c->unregistered, registration_compare);
	return err ? err : table_each(&c->maps, TABLE_REGISTRANT, clear_registrant, c);
}

static void report(const struct options *options, const struct clearing *c)
{
	const __u64 *cleared = c->cleared, sessions = c->sessions_cleared;
	const __u64 rows = cleared[TABLE_REGISTRY], routers = cleared[TABLE_ROUTER];
	struct emitter e = emitter_on(stdout, options->json, &format_tree);
	__u64 entries = 0;

	for (size_t kind = KIND_NULL; kind < KIND_COUNT; kind++)
		entries += cleared[kind];
	if (!options->json) {
		printf("cleared %llu %s", entries, entries == 1 ? "entry" : "entries");
		if (rows || routers)
			printf(", %llu registration%s and %llu router%s", rows, plural(rows),
			       routers, plural(routers));
		if (sessions)
			printf(", with %llu TCP session%s", sessions, plural(sessions));
		if (c->lookups_cleared)
			printf("; %llu lookup%s", c->lookups_cleared, plural(c->lookups_cleared));
		if (c->servers_cleared)
			printf("; %llu server%s", c->servers_cleared, plural(c->servers_cleared));
		putchar('\n');
		return;
	}
	emit_object(&e, "clear");
	emit_uint(&e, "cleared", entries);
	emit_uint(&e, "registrations", rows);
	emit_uint(&e, "routers", routers);
	if (sessions)
		emit_uint(&e, "sessions", sessions);
	if (c->lookups_cleared)
		emit_uint(&e, "lookups", c->lookups_cleared);
	if (c->servers_cleared)
		emit_uint(&e, "servers", c->servers_cleared);
	emit_end(&e);
}

static int run(const struct options *options)
{
	struct clearing c = { .kind = KIND_NULL };
	int err = selection_make(&c.selection, options, source_operand(options));

	if (!err)
		err = hook_open_maps(options->operands[0], &c.maps) ?:
			      source_take_names(&c.maps, options);
	if (!err)
		err = table_eraser_open(&c.eraser, &c.maps);
	if (!err)
		err = clear_tables(&c);
	if (!err)
		report(options, &c);
	table_eraser_close(&c.eraser);
	maps_close(&c.maps);
	free(c.unregistered.at);
	free(c.sessions.list.at);
	return err;
}

const struct verb verb_clear = {
	.name = "clear",
	.operands = "IFACE [TYPE]",
	.least = 1,
	.most = 2,
	.options = SELECTION_OPTIONS,
	.summary = "Remove entries from the tables; counters stay",
	.examples = "  xdp-lcaf clear eth0\n"
		    "  xdp-lcaf clear eth0 iid --older-than 1d\n",
	.run = run,
};
