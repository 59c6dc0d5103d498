// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/selection.h"
#include "cli/source.h"
#include "cli/verb.h"
#include "registry/incomplete.h"
#include "registry/print_row.h"
#include "registry/query.h"
#include "registry/rejudge.h"
#include "verbs/where_at.h"

struct found_row {
	struct table_entry entry; /* first, for compare_rows() */
	enum answer answer;
};

struct search {
	struct selection selection;
	const struct sessions *sessions;
	const struct servers *servers;
	const struct peerings *peerings;
	members_table members;
	struct rejudge rejudge;
	const char *eid, *locator; /* NULL: any */
	struct eid_query query, locator_query;
	bool live_only;
	__u64 applied; /* when the policy was, in seconds since the epoch */
	VECTOR(struct found_row) found;
	VECTOR(struct lisp_ip) outdated; /* routers whose keys an earlier policy has judged */
	size_t not_live, undescribed, not_searched;
};

static bool is_wanted(struct search *s, const struct table_entry *entry)
{
	const struct lcaf_registry_key *key = &entry->registration;

	if (entry->row.state == STATE_NEW || !selection_has_sender(&s->selection, &key->sender) ||
	    !selection_has_instance(&s->selection, key->iid, key->iid_mask_len) ||
	    (s->selection.options->text[OPT_FLAPPING] && entry->row.arrivals < 2))
		return false;
	s->undescribed += members_are_missing(&s->members, entry);
	if (s->eid && !query_covered_by(&s->query, entry, &s->members))
		return false;
	if (!s->locator || query_finds_locator(&s->locator_query, entry, &s->members))
		return true;
	s->not_searched += entry->row.locator_count > LOCATORS_KEPT;
	return false;
}

/* A key cannot be checked again, and over TCP the router will not send it again. */
static bool has_outdated_verdict(const struct search *s, const struct table_entry *entry)
{
	const struct lcaf_registry_value *row = &entry->row;
	const struct lcaf_session_key key = { entry->registration.sender, row->server, row->port };
	const struct clock *clock = &s->selection.clock;
	const struct session *session;

	if (row->state != STATE_REFUSED || row->reason != REASON_AUTH ||
	    row->transport != TRANSPORT_TCP ||
	    (clock->epoch_ns - clock_age(clock, row->last_ns)) / NSEC_PER_SEC >= s->applied)
		return false;
	session = sessions_find(s->sessions, &key);
	return session && session_deadline(row->last_ns, &session->times) == ~0ULL;
}

static bool asks_for_trouble(const struct options *options)
{
	return options->text[OPT_REFUSED] || options->text[OPT_UNANSWERED] ||
	       options->text[OPT_EXPIRED];
}

/* With --server, only that one's answers count. */
static bool has_wanted_answer(const struct search *s, const struct table_entry *entry)
{
	const struct options *options = s->selection.options;
	const enum lcaf_state state = entry->row.state;
	const bool is_current =
		state == STATE_LIVE || state == STATE_REFUSED || options->text[OPT_ALL];
	struct row_answers answers;
	__u64 given = 0;

	if (!asks_for_trouble(options) && !options->text[OPT_SERVER])
		return true;
	row_answers(&answers, s->servers, s->sessions, s->peerings, entry);
	for (size_t i = 0; i < answers.count; i++)
		if (address_choice_has(&options->server, &answers.at[i].server))
			given |= BIT(answers.at[i].answer);
	if (options->text[OPT_SERVER] && (!given || !asks_for_trouble(options)))
		return given;
	if (options->text[OPT_EXPIRED] && state == STATE_EXPIRED)
		return true;
	return is_current &&
	       ((options->text[OPT_REFUSED] &&
		 (state == STATE_REFUSED || given & BIT(ANSWER_REJECTED))) ||
		(options->text[OPT_UNANSWERED] && given & (BIT(ANSWER_NONE) | BIT(ANSWER_LAPSED))));
}

static int take_row(const struct table_entry *entry, void *context)
{
	struct search *s = context;
	struct found_row row;

	if (!is_wanted(s, entry))
		return 0;
	if (has_outdated_verdict(s, entry))
		*vector_add(&s->outdated) = entry->registration.sender;
	row.entry = row_at(s->sessions, entry, s->selection.clock.now_ns);
	if (s->live_only && row.entry.row.state != STATE_LIVE) {
		s->not_live++;
		return 0;
	}
	row.answer = row_answer(s->servers, s->sessions, entry);
	if (!has_wanted_answer(s, &row.entry))
		return 0;
	*vector_add(&s->found) = row;
	return rejudge_row(&s->rejudge, &s->found.at[s->found.count - 1].entry);
}

static int compare_rows(const void *left, const void *right, void *context)
{
	return row_compare(left, right, ((const struct search *)context)->eid);
}

static void print_row(struct emitter *e, const struct search *s, const struct found_row *row)
{
	struct row_answers answers;

	row_answers(&answers, s->servers, s->sessions, s->peerings, &row->entry);
	emit_registration(e, &row->entry, &answers, &s->members, &s->selection.clock);
}

static void print_rows(const struct search *s, const struct options *options)
{
	struct emitter e = emitter_on(options->out, options->json, &format_table);
	const bool only_longest = s->eid && s->live_only;
	const struct lcaf_registry_key *longest = NULL;

	for (size_t i = 0; i < s->found.count && !output_failed(); i++) {
		const struct found_row *row = &s->found.at[i];
		const struct lcaf_registry_key *key = &row->entry.registration;

		if (longest && (longest->iid != key->iid || longest->eid.afi != key->eid.afi))
			longest = NULL;
		/* What the server has never taken does not keep it from using a wider prefix. */
		if (!longest && row->answer != ANSWER_NONE && !query_surrounds(&s->query, key))
			longest = key;
		if ((!only_longest || !longest || key->mask_len == longest->mask_len) &&
		    page_takes(options->page))
			print_row(&e, s, row);
	}
	emit_flush(&e);
	if (s->found.count || options->json)
		return;
	if (options->text[OPT_FLAPPING])
		puts("nothing is flapping");
	else if (s->not_live)
		printf("no live registration; --all shows %zu withdrawn, expired or refused\n",
		       s->not_live);
	else if (asks_for_trouble(options))
		puts("no such registration");
	else
		puts("no registration");
}

static void warn_of_rows(struct search *s, const char *owner)
{
	struct named_routers outdated = { .count = 0 };

	vector_sort(&s->outdated, ip_order);
	for (size_t i = 0; i < s->outdated.count; i++)
		named_routers_add(&outdated, &s->outdated.at[i]);
	named_routers_warn(
		&outdated, owner,
		"Registrations over TCP failed the keys of an earlier policy, and cannot be checked again");
	if (s->undescribed)
		log_warning(
			"%s: what is inside the LCAFs of %zu row%s is not known: they are of an earlier release, or more than --table-size registry=N has room for",
			owner, s->undescribed, plural(s->undescribed));
	if (s->not_searched)
		log_warning(
			"%s: %zu other row%s more than %d locators, and only those were searched",
			owner, s->not_searched, s->not_searched == 1 ? " has" : "s have",
			LOCATORS_KEPT);
}

static int search(struct search *s, const struct source *source)
{
	const struct options *options = s->selection.options;
	struct table_usage usage;
	int err = members_read(&s->members, source->maps);

	s->sessions = &source->sessions;
	s->servers = &source->servers;
	s->peerings = &source->peerings;
	s->selection.clock = source->clock;
	s->rejudge.maps = source->maps;
	s->applied = source->replayer ? 0 : source->applied;
	err = err ?: table_survey(source->maps, TABLE_REGISTRY, take_row, s, &usage);
	if (err)
		return err;
	if (s->found.count)
		qsort_r(s->found.at, s->found.count, sizeof(*s->found.at), compare_rows, s);
	print_rows(s, options);
	source_warn_of_registry(source, &usage);
	warn_of_rows(s, source->name);
	return 0;
}

static int where_now(const struct options *options)
{
	struct search s = {
		.selection.options = options,
		.eid = source_operand(options),
		.locator = options->text[OPT_LOCATOR],
		.live_only = !options->text[OPT_ALL] && !options->text[OPT_FLAPPING] &&
			     !asks_for_trouble(options),
	};
	struct source source;
	int err = selection_parse_eid(&s.query, s.eid, options) ?:
			  selection_parse_query(&s.locator_query, s.locator);

	if (err)
		return err;
	err = source_open_registry(&source, options, 1) ?:
		      selection_check_query(&s.query)	?:
							  search(&s, &source);
	rejudge_free(&s.rejudge);
	free(s.found.at);
	free(s.members.at);
	free(s.outdated.at);
	return source_close(&source, err);
}

static int run(const struct options *options)
{
	if (options->text[OPT_AT])
		return where_at(options);
	if (options->text[OPT_STATE])
		return usage_error(
			"--state goes with --at TIME; for what holds now, name the interface");
	return where_now(options);
}

const struct verb verb_where = {
	.name = "where",
	.operands = "IFACE [EID]",
	.most = 2,
	.options = SOURCE_OPTIONS | BIT(OPT_IID) | BIT(OPT_SENDER) | BIT(OPT_ALL) |
		   BIT(OPT_FLAPPING) | BIT(OPT_LOCATOR) | BIT(OPT_AT) | BIT(OPT_STATE) |
		   BIT(OPT_WITHIN) | BIT(OPT_REFUSED) | BIT(OPT_UNANSWERED) | BIT(OPT_EXPIRED) |
		   BIT(OPT_SERVER),
	.summary = "Show who holds an address, prefix, MAC or name",
	.examples =
		"  xdp-lcaf where eth0 198.51.100.7\n"
		"  xdp-lcaf where eth0 0000.5e00.5301 --all      and where it was before\n"
		"  xdp-lcaf where eth0 --locator 192.0.2.1       all that is behind one switch\n"
		"  xdp-lcaf where eth0 198.51.100.0/24 --within  every host of a subnet\n"
		"  xdp-lcaf where eth0 --refused\n"
		"  xdp-lcaf where 198.51.100.7 --at 14:05        from the daemon's history\n"
		"  xdp-lcaf where -r capture.pcap --iid 100\n",
	.run = run,
};
