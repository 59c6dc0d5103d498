// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "verbs/where_at.h"

#include "cli/past.h"
#include "cli/selection.h"
#include "history/print.h"
#include "registry/rows.h"
#include "util/moment.h"

struct search {
	const struct options *options;
	struct eid_query locator;
	VECTOR(struct line) found;
	__s64 time_us;
	size_t not_live, beyond_page, lost, thinned;
};

static int compare_rows(const void *left, const void *right, void *search)
{
	return row_compare(&((const struct line *)left)->entry,
			   &((const struct line *)right)->entry,
			   ((const struct search *)search)->options->operand_count);
}

static bool wants_only_longest(const struct options *options)
{
	return options->operand_count && !options->text[OPT_ALL];
}

/* A page needs no copy of the whole history. */
static void drop_rows_beyond_page(struct search *s)
{
	const struct page *page = s->options->page;

	if (!page || wants_only_longest(s->options) ||
	    s->found.count / 2 <= page->offset + page->limit)
		return;
	qsort_r(s->found.at, s->found.count, sizeof(*s->found.at), compare_rows, s);
	for (; s->found.count > page->offset + page->limit; s->beyond_page++)
		free(s->found.at[--s->found.count].members.at);
}

/*
 * Whether the row has ended only because the classifier lost sight of it, and its router has not
 * had the time to register it again. Over TCP it never does, which is said only of a host that is
 * asked for.
 */
static bool may_still_be_live(const struct search *s, const struct line *line)
{
	return line->kind == LINE_EXPIRY &&
	       (line->cause == CAUSE_FORGOTTEN || is_blindness(line->cause)) &&
	       (s->time_us - REGISTRATION_LIFETIME_US < line->time_us ||
		(line->entry.row.transport == TRANSPORT_TCP && s->options->operand_count));
}

static int take_row(const struct line *line, void *context)
{
	struct search *s = context;
	struct line *copy;

	s->thinned += line->kind == LINE_GAP;
	if (line->kind == LINE_GAP)
		return 0;
	if (s->options->text[OPT_LOCATOR] &&
	    !query_finds_locator(&s->locator, &line->entry, &line->members))
		return 0;
	s->lost += may_still_be_live(s, line);
	if (!leaves_live(line->kind) && !s->options->text[OPT_ALL]) {
		s->not_live++;
		return 0;
	}
	copy = vector_add(&s->found);
	*copy = *line;
	copy->members = (members_table){ NULL, 0 };
	for (size_t i = 0; i < line->members.count; i++)
		*vector_add(&copy->members) = line->members.at[i];
	drop_rows_beyond_page(s);
	return 0;
}

static void print_rows(struct search *s, const struct eid_query *query)
{
	const struct options *options = s->options;
	struct emitter e = emitter_on(options->out, options->json, &format_table);
	const bool only_longest = wants_only_longest(options);
	const struct lcaf_registry_key *longest = NULL;

	if (s->found.count)
		qsort_r(s->found.at, s->found.count, sizeof(*s->found.at), compare_rows, s);
	for (size_t i = 0; i < s->found.count && !output_failed(); i++) {
		const struct lcaf_registry_key *key = &s->found.at[i].entry.registration;

		if (longest && (longest->iid != key->iid || longest->eid.afi != key->eid.afi))
			longest = NULL;
		if (!longest && !query_surrounds(query, key))
			longest = key;
		if ((!only_longest || !longest || key->mask_len == longest->mask_len) &&
		    page_takes(options->page))
			emit_past_row(&e, &s->found.at[i]);
	}
	emit_flush(&e);
	if (options->page)
		options->page->offered += s->beyond_page;
	if (s->found.count || options->json)
		return;
	if (s->not_live)
		printf("no live registration then; --all shows %zu that had ended\n", s->not_live);
	else
		puts("no registration then");
}

static void warn_of_coverage(const struct search *s, const struct past *past,
			     const struct coverage *c)
{
	fflush(stdout);
	if (c->gap_until_us)
		log_warning("%s: may be wrong: changes may have been missed from %s to %s (%s)",
			    past->name, text_time_us(c->gap_us).s,
			    c->gap_until_us > s->time_us ? text_time_us(c->gap_until_us).s : "now",
			    cause_name(c->gap_cause) ?: "no cause is known");
	else if (s->lost)
		log_warning(
			"%s: may be wrong: the classifier had lost sight of %zu row%s, which may still have been registered; --all shows since when",
			past->name, s->lost, plural(s->lost));
	if (s->thinned)
		log_warning(
			"%s: not shown: %zu row%s that changed so often that the lines of that time were thinned out; `xdp-lcaf history` has them as gaps",
			past->name, s->thinned, plural(s->thinned));
	if (c->is_past_end)
		log_warning(
			"%s: may be wrong: this is how it was at %s, after which nothing was recorded",
			past->name, text_time_us(c->ended_us).s);
}

static int search(struct search *s, struct past *past)
{
	struct coverage coverage;
	int err;

	if (!parse_moment(s->options->text[OPT_AT], past->now_us, &s->time_us))
		return usage_error("--at: there is no such time");
	coverage = coverage_at(&past->store, s->time_us);
	if (past->store.err)
		return past->store.err;
	if (s->time_us > past->now_us && s->time_us > coverage.ended_us && !past->source.replayer)
		return usage_error(
			"--at: %s has not come yet; a time without a zone is this host's",
			text_time_us(s->time_us).s);
	if (!coverage.epoch)
		return failure(ERANGE, "%s: the history begins only at %s; ask for a later time",
			       past->name, text_time_us(coverage.began_us).s);
	err = rows_each_at(&past->store, &past->filter, coverage.epoch, s->time_us, take_row, s);
	if (err)
		return err;
	print_rows(s, &past->query);
	warn_of_coverage(s, past, &coverage);
	return 0;
}

int where_at(const struct options *options)
{
	struct search s = { options };
	struct past past;
	int err = selection_parse_query(&s.locator, options->text[OPT_LOCATOR]);

	if (options->text[OPT_FLAPPING])
		return usage_error(
			"--flapping does not go with --at; `xdp-lcaf history` shows each move");
	if (options->text[OPT_REFUSED] || options->text[OPT_UNANSWERED] ||
	    options->text[OPT_EXPIRED] || options->text[OPT_SERVER])
		return usage_error(
			"the history has no answers, so --refused, --unanswered, --expired and --server do not go with --at; --all shows the rows that had ended then");
	if (err)
		return err;
	err = past_open(&past, options) ?: search(&s, &past);
	for (size_t i = 0; i < s.found.count; i++)
		free(s.found.at[i].members.at);
	free(s.found.at);
	return past_close(&past, err);
}
