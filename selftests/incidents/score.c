// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "incidents/score.h"

#include <string.h>

#define EARLY_END 30 /* A line may end so long before the simulator's count of the same rule. */

static bool names_router(const struct problem *p, __u32 router)
{
	const struct lisp_ip address = router_address(router);

	for (size_t i = 0; router != NOBODY && i < p->routers.count; i++)
		if (!ip_compare(&p->routers.at[i], &address))
			return true;
	return router == NOBODY;
}

/* While the other server is down, none has accepted the EID. */
static bool is_of_kind(const struct network *n, const struct problem *p,
		       const struct expected *line)
{
	return !strcmp(name_of(&problem_names, p->subject.kind), line->kind) ||
	       (p->subject.kind == PROBLEM_REGISTRATION_REFUSED &&
		!strcmp(line->kind, "servers-disagree") &&
		n->servers[!line->server].back_at[line->on_ipv6]);
}

static bool is_line(const struct network *n, const struct problem *p, const struct expected *line)
{
	const struct lisp_ip *server = &p->subject.server;

	return is_of_kind(n, p, line) &&
	       (server->afi ? server_of_address(server) == line->server &&
				      (server->afi == AFI_IPV6) == line->on_ipv6 :
			      line->server == NOBODY) &&
	       names_router(p, line->router) && names_router(p, line->other_router) &&
	       (line->host == NOBODY || p->count > 1 ||
		(p->first.eid.eid.afi && host_of(&p->first.eid.eid) == line->host));
}

static bool has_blind_mirror(const struct story *s)
{
	return s->net.is_lossy ||
	       (s->count && s->incidents[0].cause->victim == ALONE && s->incidents[0].is_mended);
}

/* A line that names no router is another than one that does. */
static bool is_named(const struct network *n, const struct problem *p, const struct expected *line)
{
	return !p->until_us && is_line(n, p, line) &&
	       (line->router != NOBODY || line->server != NOBODY || !p->routers.count);
}

static void look_for(struct expected *line, const struct network *n, const problem_list *list)
{
	const bool was_open = line->named_at && !line->ended_at;
	bool is_open = false;

	for (size_t i = 0; i < list->count; i++)
		is_open |= is_named(n, &list->at[i], line);
	if (is_open == was_open)
		return;
	line->openings += is_open;
	line->named_at = line->named_at ?: n->now;
	line->ended_at = is_open ? 0 : n->now;
}

/* Each router that it names must be a culprit, but for those that wait for a server. */
static bool is_called_for(const struct story *s, const struct problem *p)
{
	size_t lines = 0, culprits = 0;

	for (const struct incident *x = s->incidents; x < s->incidents + s->count; x++)
		for (const struct expected *line = x->lines; line < x->lines + x->line_count;
		     line++)
			if (is_named(&s->net, p, line)) {
				lines++;
				culprits += line->router == NOBODY ?
						    ROUTERS :
						    1U + (line->other_router != NOBODY);
			}
	return lines && p->routers.count <= culprits;
}

void score_take_look(struct story *s, problem_list *list)
{
	for (struct incident *x = s->incidents; x < s->incidents + s->count; x++)
		for (size_t i = 0; i < x->line_count; i++)
			look_for(&x->lines[i], &s->net, list);
	for (struct problem *p = list->at; p && p < list->at + list->count; p++) {
		if (p->is_unsaved && getenv("VERBOSE"))
			printf("# %u: %s%s\n", s->net.now, p->until_us ? "ended: " : "",
			       p->summary);
		p->is_unsaved = false;
		if (p->id || p->until_us || is_called_for(s, p))
			continue;
		p->id = 1;
		if (p->subject.kind == PROBLEM_BLIND_SPOT && has_blind_mirror(s))
			s->score->blind_spots++;
		else if (s->score->false_alarms++ < 100)
			printf("# story %u, second %u: a false alarm: %s\n", s->number, s->net.now,
			       p->summary);
	}
}

/* Returns what is wrong with the line, or NULL. */
static const char *fault_of(const struct expected *line)
{
	if (!line->proved_at || !line->cured_at)
		return "the wire has not shown it come and go";
	if (!line->named_at)
		return "it was not named";
	if (line->named_at > line->proved_at + NAMED_WITHIN)
		return "it was named late";
	if (line->openings > 1)
		return "it was opened twice";
	if (!line->ended_at || line->ended_at > line->cured_at + ENDED_WITHIN)
		return "it has ended late";
	return line->ended_at + EARLY_END < line->may_end_at ? "it has ended early" : NULL;
}

static void keep_slowest(__s32 *slowest, __u32 said_at, __u32 shown_at)
{
	if (said_at && shown_at && (__s32)(said_at - shown_at) > *slowest)
		*slowest = (__s32)(said_at - shown_at);
}

void score_take_story(const struct story *s)
{
	for (const struct incident *x = s->incidents; x < s->incidents + s->count; x++) {
		struct tally *tally = &s->score->of_cause[x->cause - causes];
		bool is_right = true;

		for (const struct expected *line = x->lines; line < x->lines + x->line_count;
		     line++) {
			const char *fault = fault_of(line);

			keep_slowest(&tally->slowest_naming, line->named_at, line->proved_at);
			keep_slowest(&tally->slowest_end, line->ended_at, line->cured_at);
			is_right &= !fault;
			if (fault || getenv("VERBOSE"))
				printf("# story %u: %s (way %u, router %u, server %d) from %u to %u: %s; proved at %u, named at %u, cured at %u, ended at %u\n",
				       s->number, x->cause->name, x->variant, x->router,
				       (int)line->server, x->starts_at, x->mends_at,
				       fault ?: "right", line->proved_at, line->named_at,
				       line->cured_at, line->ended_at);
		}
		tally->incidents++;
		tally->right += is_right;
	}
}

bool score_print(const struct score *score, const char *title)
{
	bool is_right = !score->false_alarms;

	for (size_t i = 0; i < cause_count; i++) {
		const struct tally *t = &score->of_cause[i];

		if (t->incidents)
			printf("%sok - %s: %u of %u are right; named within %d s, and ended within %d s\n",
			       t->right == t->incidents ? "" : "not ", causes[i].name, t->right,
			       t->incidents, t->slowest_naming, t->slowest_end);
		is_right &= t->right == t->incidents;
	}
	printf("%sok - %s, seed %llu: %u false alarms, and %u blind spots where the mirror has lost frames\n",
	       score->false_alarms ? "not " : "", title, dice_seed(), score->false_alarms,
	       score->blind_spots);
	return is_right;
}
