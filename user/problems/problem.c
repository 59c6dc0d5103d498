// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "problems/problem.h"

#include <string.h>

#include "history/print.h"
#include "output/naming.h"
#include "output/stored.h"

#define INDENT "                                "

void problem_list_add(problem_list *list, const struct problem *problem)
{
	struct problem *copy = vector_add(list);

	*copy = *problem;
	copy->routers.at = NULL;
	copy->routers.count = 0;
	for (size_t i = 0; i < problem->routers.count; i++)
		*vector_add(&copy->routers) = problem->routers.at[i];
}

void problem_list_free(problem_list *list)
{
	for (size_t i = 0; i < list->count; i++)
		free(list->at[i].routers.at);
	free(list->at);
	*list = (problem_list){ NULL, 0 };
}

static int compare_problems(const void *left, const void *right)
{
	const struct problem *a = left, *b = right;

	if (a->until_us || b->until_us)
		return ORDER(!!a->until_us, !!b->until_us)     ?:
			       ORDER(b->since_us, a->since_us) ?:
			       ORDER(a->subject.kind, b->subject.kind);
	return ORDER(b->is_critical, a->is_critical)	       ?:
		       ORDER(a->subject.kind, b->subject.kind) ?:
		       ORDER(a->since_us, b->since_us)	       ?:
		       memcmp(&a->subject, &b->subject, sizeof(a->subject));
}

void problem_list_sort(problem_list *list)
{
	vector_sort(list, compare_problems);
}

/* A name comes from the wire, and is kept to plain ASCII. */
static struct text eid_alone(const struct lcaf_registry_key *key)
{
	struct text name = { "" };

	if (key->eid.afi != AFI_NAME)
		return text_stored(&key->eid, key->mask_len);
	text_escape(name.s, (const char *)key->eid.bytes,
		    strnlen((const char *)key->eid.bytes, sizeof(key->eid.bytes)), true);
	return text_format("'%s%s'", name.s, key->eid.length > sizeof(key->eid.bytes) ? "..." : "");
}

struct text text_eid(const struct lcaf_registry_key *key)
{
	return key->iid || instance_name(0) ?
		       text_format("%s in %s%s", eid_alone(key).s,
				   instance_name(key->iid) ? "" : "instance ",
				   text_instance(key->iid).s) :
		       eid_alone(key);
}

static void print_sentence(FILE *out, const char *sentence)
{
	text_print(out, sentence, strlen(sentence), false);
	fputc('\n', out);
}

static void print_for_people(FILE *out, const struct problem *p)
{
	fprintf(out, "%-10s%-22s", p->is_critical ? "critical" : "warning",
		name_of(&problem_names, p->subject.kind));
	print_sentence(out, p->summary);
	fputs(INDENT, out);
	print_sentence(out, p->advice);
	if (p->until_us)
		fprintf(out, INDENT "It has ended: from %.19sZ, for %s.\n",
			text_time_us(p->since_us).s,
			text_age((__u64)(p->until_us - p->since_us) * NSEC_PER_USEC).s);
	else
		fprintf(out, INDENT "Since %.19sZ.\n", text_time_us(p->since_us).s);
}

static void emit_routers(struct emitter *e, const struct problem *p)
{
	bool has_name = false;

	emit_list(e, "routers");
	for (size_t i = 0; i < p->routers.count; i++) {
		emit_word(e, "router", text_ip(&p->routers.at[i]).s);
		has_name |= device_name(&p->routers.at[i]) != NULL;
	}
	emit_end(e);
	if (!has_name)
		return;
	emit_list(e, "router_names");
	for (size_t i = 0; i < p->routers.count; i++)
		emit_word(e, "name", device_name(&p->routers.at[i]));
	emit_end(e);
}

void problem_print(struct emitter *e, const struct problem *p)
{
	const struct lcaf_registry_key *eid = &p->first.eid;

	if (!emits_json(e)) {
		print_for_people(e->out, p);
		return;
	}
	emit_object(e, "problem");
	emit_word(e, "kind", name_of(&problem_names, p->subject.kind));
	emit_word(e, "severity", p->is_critical ? "critical" : "warning");
	emit_word(e, "since", text_time_us(p->since_us).s);
	emit_word(e, "until", p->until_us ? text_time_us(p->until_us).s : NULL);
	emit_device(e, "server", &p->subject.server);
	emit_routers(e, p);
	if (eid->eid.afi)
		emit_iid(e, eid->iid);
	else
		emit_word(e, "iid", NULL);
	emit_word(e, "eid", eid->eid.afi ? eid_alone(eid).s : NULL);
	emit_uint(e, "count", p->count);
	emit_word(e, "summary", p->summary);
	emit_word(e, "advice", p->advice);
	emit_end(e);
}
