// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/options.h"

#include <getopt.h>
#include <string.h>

#include "maps/table.h"
#include "policy/spec.h"
#include "util/moment.h"

#define LONG_ONLY 256 /* getopt_long() returns this plus the id */
#define KEEP_NS (30 * 86400 * NSEC_PER_SEC)
#define KEEP_SECONDS_MIN 3600
#define HISTORY_BYTES_MIN BIT(20)
#define HISTORY_BYTES (2 * BIT(30))
#define SESSION_TABLE "session"
#define TABLE_ENTRIES_MAX (1U << 27) /* the kernel's limit on hash buckets */

static const struct option_spec {
	const char *name;
	char letter;
	const char *value, *help;
} specs[OPTION_COUNT] = {
	[OPT_MODE] = { "mode", 'm', "MODE", "native (the default) or skb; there is no fall-back" },
	[OPT_POLICY] = { "policy", 'c', "FILE", "the policy, in YAML" },
	[OPT_PIN] = { "pin", 'p', "DIR", "pin the maps in DIR, or use those pinned there" },
	[OPT_TABLE_SIZE] = { "table-size", 0, "[TYPE=]N",
			     "entries in every table, or in one; may be repeated" },
	[OPT_REPLACE] = { "replace", 0, NULL, "swap the running program, keeping its maps" },
	[OPT_NO_EGRESS] = { "no-egress", 0, NULL,
			    "leave off the tc program that sees what is sent" },
	[OPT_WATCH] = { "watch", 'w', NULL, "print again each second, with rates" },
	[OPT_COUNT] = { "count", 'n', "N", "stop after N" },
	[OPT_SINCE] = { "since", 0, "AGE", "only entries seen within AGE: 90s, 5m, 2h, 7d" },
	[OPT_OLDER_THAN] = { "older-than", 0, "AGE", "only entries not seen for AGE" },
	[OPT_IID] = { "iid", 0, "N[-M]", "only entries in these instances, or in a named one" },
	[OPT_SENDER] = { "sender", 0, "PREFIX",
			 "only what came from this address, prefix or named device" },
	[OPT_SERVER] = { "server", 0, "PREFIX",
			 "only this Map-Server: an address, prefix or named device" },
	[OPT_LOCATOR] = { "locator", 0, "ADDRESS",
			  "only rows with this locator: an address, prefix, MAC or name" },
	[OPT_REASON] = { "reason", 0, "NAME", "only events with this reason" },
	[OPT_NEW] = { "new", 0, NULL, "discard the events that were waiting" },
	[OPT_ALL] = { "all", 'a', NULL, "also what has ended, and for `where` the wider prefixes" },
	[OPT_FLAPPING] = { "flapping", 0, NULL, "only rows that have arrived more than once" },
	[OPT_WITHIN] = { "within", 0, NULL, "also what lies inside the EID's prefix" },
	[OPT_REFUSED] = { "refused", 0, NULL, "only rows that a server or the policy refuses" },
	[OPT_UNANSWERED] = { "unanswered", 0, NULL, "only rows that a server has left unanswered" },
	[OPT_EXPIRED] = { "expired", 0, NULL, "only rows that have expired" },
	[OPT_MOVES] = { "moves", 0, NULL, "a line for each move from one router to another" },
	[OPT_SESSIONS] = { "sessions", 0, NULL,
			   "a line for each opening and end of a TCP session" },
	[OPT_FROM] = { "from", 0, "TIME", "only lines from 2026-12-21T14:05, 14:05, or an age on" },
	[OPT_UNTIL] = { "until", 0, "TIME", "only lines up to that time" },
	[OPT_RAW] = { "raw", 0, NULL, "also the bytes of TCP messages that are not read" },
	[OPT_SILENT] = { "silent", 0, NULL, "only routers whose registrations have all expired" },
	[OPT_DEVICES] = { "devices", 0, NULL,
			  "one line for each named device, and none for a mere server" },
	[OPT_FAILED] = { "failed", 0, NULL, "only lookups with a negative answer, or none" },
	[OPT_ROAMING] = { "roaming", 0, NULL,
			  "one site for each instance, with host routes widened" },
	[OPT_AT] = { "at", 0, "TIME", "from the history: 2026-12-21T14:05, 14:05, or an age" },
	[OPT_STATE] = { "state", 0, "DIR",
			"the history's folder; readers default to /var/lib/xdp-lcaf" },
	[OPT_KEEP] = { "keep", 0, "AGE", "how far back the history reaches: 30d" },
	[OPT_MAX_SIZE] = { "max-size", 0, "SIZE", "how large it may grow: 2G" },
	[OPT_READ] = { "read", 'r', "FILE", "answer from a capture, in place of IFACE" },
	[OPT_LOCAL] = { "local", 0, "ADDRESS", "take its frames as outgoing; may be repeated" },
	[OPT_WRITE] = { "write", 'w', "PCAP", "also write the raw frames to PCAP" },
	[OPT_HEX] = { "hex", 0, "BYTES", "digits or a dump, in place of FILE; - reads them" },
	[OPT_PROFILE] = { "profile", 0, "NAME",
			  "deployed, lispers-net, rfc8060, bis, lcaf-02, lcaf-00" },
	[OPT_STRICT] = { "strict", 0, NULL, "exit 1 if there is a finding" },
	[OPT_METRICS] = { "metrics", 0, "[ADDR:]PORT",
			  "serve /metrics; on 127.0.0.1 without ADDR" },
	[OPT_WEB] = { "web", 0, "[ADDR:]PORT", "serve the web page; on 127.0.0.1 without ADDR" },
	[OPT_WEB_PASSWORD] = { "web-password", 0, "FILE",
			       "its password, which any other address needs" },
	[OPT_WEB_CERT] = { "web-cert", 0, "FILE", "its certificate, in PEM, for HTTPS" },
	[OPT_WEB_KEY] = { "web-key", 0, "FILE", "the key of that, unless it is in the same file" },
	[OPT_WEB_HOST] = { "web-host", 0, "NAME,...", "the names by which browsers reach it" },
	[OPT_NO_EVENTS] = { "no-events", 0, NULL, "leave the events to `xdp-lcaf events`" },
	[OPT_LOG_ALL] = { "log-all", 0, NULL, "write a line for every event, also in a flood" },
	[OPT_UNLOAD_ON_EXIT] = { "unload-on-exit", 0, NULL, "detach when told to stop" },
	[OPT_JSON] = { "json", 'j', NULL, "print JSON" },
	[OPT_VERBOSE] = { "verbose", 'v', NULL, "show what libbpf and libxdp say" },
	[OPT_HELP] = { "help", 'h', NULL, "show this help" },
};

static int parse_choice(const struct names *names, const char *text)
{
	const int value = name_find(names, text);

	return value >= 0 ? value : usage_error("%s", name_unknown(names, text).s);
}

/* Returns TABLE_COUNT if there is none. */
static __u32 find_table(const char *name)
{
	if (kind_find(name))
		return kind_find(name);
	for (__u32 table = 0; table < TABLE_COUNT; table++)
		if (!strcasecmp(name, table_name(table)))
			return table;
	return TABLE_COUNT;
}

static int unknown_table(const char *name)
{
	const char *names[TABLE_COUNT + 1] = { [TABLE_COUNT] = SESSION_TABLE };

	for (__u32 table = 0; table < TABLE_COUNT; table++)
		names[table] = table_name(table);
	return usage_error("--table-size: %s",
			   name_unknown(&(struct names)NAMES("table", names), name).s);
}

static int parse_table_size(struct table_sizes *sizes, const char *text)
{
	const char *equals = strchr(text, '=');
	const struct text type = text_format("%.*s", equals ? (int)(equals - text) : 0, text);
	const __u32 kind = find_table(type.s);
	__u64 entries;

	if (equals && kind == TABLE_COUNT && strcasecmp(type.s, SESSION_TABLE) != 0)
		return unknown_table(type.s);
	if (!parse_number(equals ? equals + 1 : text, TABLE_ENTRIES_MAX, &entries) || !entries)
		return usage_error("--table-size: \"%s\" is not a size; give 1 to %u entries", text,
				   TABLE_ENTRIES_MAX);
	if (equals && kind == TABLE_COUNT)
		sizes->sessions = (__u32)entries;
	for (size_t i = 0; i < TABLE_COUNT; i++)
		if (!equals || i == kind)
			sizes->entries[i] = (__u32)entries;
	/* A registrant is a prefix and its sender, so there are at least as many. */
	if ((kind == KIND_IID || kind == KIND_PLAIN) && sizes->entries[TABLE_REGISTRANT] < entries)
		sizes->entries[TABLE_REGISTRANT] = (__u32)entries;
	return 0;
}

static int expect(bool parsed, enum option_id id, const char *text, const char *wanted)
{
	return parsed ? 0 :
			usage_error("--%s: cannot read \"%s\"; give %s", specs[id].name, text,
				    wanted);
}

/* A number without a unit is seconds, as in every age. A small one was surely meant as days. */
static int parse_keep(struct options *o, const char *text)
{
	__u64 number;

	if (!parse_duration(text, &o->keep_ns) || !o->keep_ns)
		return expect(false, OPT_KEEP, text, "an age such as 12h or 30d");
	if (!parse_number(text, KEEP_SECONDS_MIN - 1, &number))
		return 0;
	log_warning(
		"--keep %llu has no unit, and would mean seconds, so no line is removed for its age; write %llud for days, or %llus",
		number, number, number);
	o->keep_ns = 0;
	return 0;
}

/* It is read again when the present is known. */
static int parse_time(enum option_id id, const char *text)
{
	__u64 number;

	if (parse_number(text, UINT32_MAX, &number) && number)
		log_warning(
			"--%s %s has no unit, and is taken as so many seconds ago; write a time of day as 14:05, a date as 2026-12-21, and an age as %llus",
			specs[id].name, text, number);
	return expect(
		parse_moment(text, 0, &(__s64){ 0 }), id, text,
		"a time such as 2026-12-21T14:05, 2026-12-21T13:05:00Z or 14:05, or an age such as 2h");
}

static int parse_value(struct options *o, enum option_id id, const char *text)
{
	static const char *const modes[] = { [XDP_MODE_NATIVE] = "native", [XDP_MODE_SKB] = "skb" };
	int value;

	switch (id) {
	case OPT_MODE:
		if (name_find(&mode_names, text) >= 0)
			return usage_error(
				"--mode is the XDP mode, native or skb; \"mode: %s\" goes in the policy file (-c)",
				text);
		value = parse_choice(&(struct names)NAMES("mode", modes), text);
		o->mode = (enum xdp_attach_mode)value;
		return value < 0 ? value : 0;
	case OPT_PROFILE:
		value = parse_choice(&profile_names, text);
		o->profile = (enum lcaf_profile)value;
		return value < 0 ? value : 0;
	case OPT_REASON:
		value = parse_choice(&event_names, text);
		o->reason = (enum lcaf_reason)value;
		return value < 0 ? value : 0;
	case OPT_TABLE_SIZE:
		return parse_table_size(&o->sizes, text);
	case OPT_COUNT:
		return expect(parse_number(text, UINT64_MAX, &o->count) && o->count, id, text,
			      "a number above 0");
	case OPT_SINCE:
	case OPT_OLDER_THAN:
		return expect(
			parse_duration(text, id == OPT_SINCE ? &o->since_ns : &o->older_than_ns),
			id, text, "an age such as 90s, 5m, 2h or 7d");
	case OPT_KEEP:
		return parse_keep(o, text);
	case OPT_MAX_SIZE:
		return expect(parse_size(text, &o->max_bytes) && o->max_bytes >= HISTORY_BYTES_MIN,
			      id, text, "1M or more, such as 500M or 2G");
	case OPT_AT:
	case OPT_FROM:
	case OPT_UNTIL:
		return parse_time(id, text);
	case OPT_STATE:
		return expect(*text, id, text, "a folder");
	case OPT_IID:
		return expect(instance_choice_parse(&o->instances, text), id, text,
			      "a number, or a range such as 100-199");
	case OPT_SENDER:
	case OPT_SERVER:
		return expect(
			address_choice_parse(id == OPT_SENDER ? &o->sender : &o->server, text), id,
			text, "an IP address or prefix");
	case OPT_LOCAL:
		if (o->local_count == LOCALS_MAX)
			return usage_error("--local is given more than %d times; give a prefix",
					   LOCALS_MAX);
		return expect(address_choice_parse(&o->locals[o->local_count++], text), id, text,
			      "an IP address or prefix");
	default:
		return 0;
	}
}

static int take_option(struct options *o, enum option_id id, const char *text)
{
	if (text && o->text[id] && id != OPT_TABLE_SIZE && id != OPT_LOCAL)
		return usage_error("--%s is given twice; keep one", specs[id].name);
	o->text[id] = text ? text : "";
	return text ? parse_value(o, id, text) : 0;
}

/* What getopt_long() needs to know of the options that a verb allows. */
struct syntax {
	struct option longs[OPTION_COUNT + 1];
	char letters[2 * OPTION_COUNT + 2];
	enum option_id of_letter[LONG_ONLY];
	const char *names[OPTION_COUNT];
};

static void build_syntax(struct syntax *syntax, __u64 allowed)
{
	struct option *next = syntax->longs;
	char *letter = syntax->letters;

	*letter++ = ':';
	for (enum option_id id = 0; id < OPTION_COUNT; id++) {
		const struct option_spec *spec = &specs[id];

		if (!(allowed & BIT(id)))
			continue;
		*next++ =
			(struct option){ spec->name, spec->value ? required_argument : no_argument,
					 NULL, LONG_ONLY + (int)id };
		syntax->names[id] = spec->name;
		if (!spec->letter)
			continue;
		syntax->of_letter[(unsigned char)spec->letter] = id;
		*letter++ = spec->letter;
		if (spec->value)
			*letter++ = ':';
	}
}

static int unknown_option(const struct syntax *syntax, const char *verb, const char *word)
{
	const struct text name = text_format("%.*s", (int)strcspn(word + strspn(word, "-"), "="),
					     word + strspn(word, "-"));

	if (optopt >= LONG_ONLY)
		return usage_error("--%s takes no value", specs[optopt - LONG_ONLY].name);
	if (optopt)
		return usage_error("%s has no option -%c; see `xdp-lcaf %s --help`", verb, optopt,
				   verb);
	return usage_error("%s: %s", verb,
			   name_unknown(&(struct names)NAMES("option", syntax->names), name.s).s);
}

int options_parse(struct options *options, const char *verb, __u64 allowed, int argc, char **argv)
{
	struct syntax syntax = { .letters = "" };
	int found, err = 0;

	*options = (struct options){ .mode = XDP_MODE_NATIVE,
				     .keep_ns = KEEP_NS,
				     .max_bytes = HISTORY_BYTES,
				     .out = stdout };
	build_syntax(&syntax, allowed | OPTIONS_OF_ALL);
	while (!err &&
	       (found = getopt_long(argc, argv, syntax.letters, syntax.longs, NULL)) != -1) {
		if (found == ':')
			return usage_error("%s needs a value; see `xdp-lcaf %s --help`",
					   argv[optind - 1], verb);
		if (found == '?')
			return unknown_option(&syntax, verb, argv[optind - 1]);
		err = take_option(options,
				  found >= LONG_ONLY ? (enum option_id)(found - LONG_ONLY) :
						       syntax.of_letter[found],
				  optarg);
	}
	options->json = options->text[OPT_JSON];
	options->operands = argv + optind;
	options->operand_count = (size_t)(argc - optind);
	return err;
}

int options_set(struct options *options, __u64 allowed, const char *name, const char *text)
{
	static const char *const answers[] = { "false", "true", "0", "1", "no", "yes" };
	struct syntax syntax = { .letters = "" };
	int id, given;

	build_syntax(&syntax, allowed);
	id = parse_choice(&(struct names)NAMES("parameter", syntax.names), name);
	if (id < 0 || specs[id].value)
		return id < 0 ? id : take_option(options, (enum option_id)id, text);
	given = *text ? parse_choice(&(struct names)NAMES("value", answers), text) : 1;
	return given < 0 ? given : given % 2 ? take_option(options, (enum option_id)id, NULL) : 0;
}

int check_name(const char *where, const char *name, bool of_instance)
{
	const struct naming *naming = naming_in_use();
	VECTOR(const char *) known = { NULL, 0 };
	size_t count;
	int err;

	if (!name || name_lookup(name, of_instance, &count))
		return 0;
	for (size_t i = 0; i < naming->by_name.count; i++) {
		const struct given_name *given = &naming->by_name.at[i];

		if (!given->address.afi == of_instance &&
		    (!known.count || strcmp(known.at[known.count - 1], given->text) != 0))
			*vector_add(&known) = given->text;
	}
	if (!known.count)
		return usage_error(
			"%s: cannot read \"%s\"; give %s, or a name that the policy has under \"names\"",
			where, name,
			of_instance ? "a number, or a range such as 100-199" :
				      "an IP address or prefix");
	err = usage_error("%s: %s", where,
			  name_unknown(&(struct names){ of_instance ? "instance" : "device",
							known.at, (__u32)known.count },
				       name)
				  .s);
	free(known.at);
	return err;
}

int options_check_names(const struct options *options)
{
	int err = check_name("--sender", options->sender.name, false)	      ?:
			  check_name("--server", options->server.name, false) ?:
			  check_name("--iid", options->instances.name, true);

	for (size_t i = 0; !err && i < options->local_count; i++)
		err = check_name("--local", options->locals[i].name, false);
	return err;
}

void options_print_help(__u64 allowed)
{
	for (enum option_id id = 0; id < OPTION_COUNT; id++) {
		const struct option_spec *spec = &specs[id];

		if ((allowed | OPTIONS_OF_ALL) & BIT(id))
			printf("  %-3s %-24s%s\n",
			       spec->letter ? text_format("-%c,", spec->letter).s : "",
			       text_format("--%s %s", spec->name, spec->value ? spec->value : "").s,
			       spec->help);
	}
}
