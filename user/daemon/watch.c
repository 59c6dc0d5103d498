// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "daemon/watch.h"

#include <pthread.h>
#include <string.h>

#include "daemon/exposition.h"
#include "history/stored_moves.h"
#include "history/transaction.h"
#include "maps/annotations.h"
#include "maps/policy_view.h"
#include "maps/users.h"
#include "problems/stored.h"

#define LOOK_NS (2 * NSEC_PER_SEC)
#define LOOK_SHARE 30 /* With large tables, it takes one part of the time in so many. */
#define FORGET_NS (60 * NSEC_PER_SEC)
#define REBOOT_GRACE_US (300 * USEC_PER_SEC) /* New maps have the evidence again by then. */
#define SERIES_MAX 200

struct watch {
	struct detector detector;
	struct moves moves;
	__u64 next_look_ns, forgotten_ns;
	bool has_failed;
	pthread_mutex_t mutex;
	char *metrics;
};

static void log_problem(const struct problem *p, void *context)
{
	const char *kind = name_of(&problem_names, p->subject.kind);

	if (p->until_us)
		log_line(LOG_NOTICE, "ended after %s: %s: %s",
			 text_age((__u64)(p->until_us - p->since_us) * NSEC_PER_USEC).s, kind,
			 p->summary);
	else
		log_line(p->is_critical ? LOG_CRIT : LOG_NOTICE, "problem: %s (%s): %s %s", kind,
			 p->is_critical ? "critical" : "warning", p->summary, p->advice);
}

struct watch *watch_new(void)
{
	struct watch *w = zalloc(1, sizeof(*w));

	w->detector.notify = log_problem;
	moves_open(&w->moves);
	pthread_mutex_init(&w->mutex, NULL);
	return w;
}

void watch_free(struct watch *w)
{
	detector_free(&w->detector);
	moves_close(&w->moves);
	free(w->metrics);
	free(w);
}

struct moves *watch_moves(struct watch *w)
{
	return &w->moves;
}

static struct problem *twin_of(const problem_list *list, const struct problem *stored)
{
	for (struct problem *p = list->at; p && p < list->at + list->count; p++)
		if (!memcmp(&p->subject, &stored->subject, sizeof(p->subject)) &&
		    (p->since_us == stored->since_us || !(p->until_us | stored->until_us)))
			return p;
	return NULL;
}

/* The file may be another than before, so what is known already gets its id anew. */
int watch_resume(struct watch *w, struct store *store, bool has_rebooted)
{
	const __s64 now_us = (__s64)(clock_now().epoch_ns / NSEC_PER_USEC);
	problem_list stored = { NULL, 0 }, *list = &w->detector.list;
	const int err = problems_read(&stored, store, now_us - REMEMBERED_US);

	for (size_t i = 0; i < list->count; i++) {
		list->at[i].id = 0;
		list->at[i].is_unsaved |= !list->at[i].until_us;
	}
	for (struct problem *p = stored.at; p && p < stored.at + stored.count; p++) {
		struct problem *twin = twin_of(list, p);

		p->kept_until_us = has_rebooted ? now_us + REBOOT_GRACE_US : 0;
		if (twin) {
			twin->id = p->id;
			twin->since_us = p->since_us;
		} else {
			problem_list_add(list, p);
		}
	}
	problem_list_free(&stored);
	moves_close(&w->moves);
	return err   ?:
		       moves_read(&w->moves, store, &(struct row_filter){ NULL },
				  now_us - MOVES_KEPT_US, false);
}

static void print_label(FILE *out, const char *key, const struct lisp_ip *address)
{
	const char *name = device_name(address) ?: "";

	fprintf(out, ",%s=\"%s\"%s", key, address->afi ? text_ip(address).s : "",
		*name ? text_format(",%s_name=\"", key).s : "");
	for (const char *c = name; *c; c++)
		fprintf(out, "%s%c", strchr("\"\\\n", *c) ? "\\" : "", *c == '\n' ? 'n' : *c);
	fputs(*name ? "\"" : "", out);
}

/* A problem of one router has it as a label. */
static struct finding series_of(const struct problem *p)
{
	struct finding series = { p->subject.kind, .server = p->subject.server,
				  .is_critical = p->is_critical };

	if (p->routers.count == 1)
		series.router = p->routers.at[0];
	return series;
}

/* @open is sorted, so the worst get a series. Its value is how many problems have those labels. */
static void print_series(FILE *out, const problem_list *open)
{
	struct finding series[SERIES_MAX];
	size_t values[SERIES_MAX] = { 0 }, count = 0;

	for (size_t i = 0; i < open->count; i++) {
		const struct finding one = series_of(&open->at[i]);
		size_t k = 0;

		while (k < count && memcmp(&series[k], &one, sizeof(one)) != 0)
			k++;
		if (k == count && count < SERIES_MAX)
			series[count++] = one;
		if (k < count)
			values[k]++;
	}
	family(out, "problem", "gauge", "Open problems by whom they strike, for at most 200.");
	for (size_t k = 0; k < count; k++) {
		fprintf(out, "xdp_lcaf_problem{kind=\"%s\",severity=\"%s\"",
			name_of(&problem_names, series[k].kind),
			series[k].is_critical ? "critical" : "warning");
		print_label(out, "server", &series[k].server);
		print_label(out, "router", &series[k].router);
		fprintf(out, "} %zu\n", values[k]);
	}
}

static void publish(struct watch *w)
{
	size_t counts[PROBLEM_KINDS] = { 0 }, size;
	problem_list open = { NULL, 0 };
	char *text = NULL;
	FILE *out = must(open_memstream(&text, &size));

	for (size_t i = 0; i < w->detector.list.count; i++)
		if (!w->detector.list.at[i].until_us) {
			problem_list_add(&open, &w->detector.list.at[i]);
			counts[w->detector.list.at[i].subject.kind]++;
		}
	problem_list_sort(&open);
	family(out, "problems", "gauge", "Open problems of each kind.");
	for (__u32 kind = 0; kind < PROBLEM_KINDS; kind++)
		fprintf(out, "xdp_lcaf_problems{kind=\"%s\"} %zu\n", name_of(&problem_names, kind),
			counts[kind]);
	print_series(out, &open);
	if (fclose(out))
		must(NULL);
	problem_list_free(&open);
	pthread_mutex_lock(&w->mutex);
	free(w->metrics);
	w->metrics = text;
	pthread_mutex_unlock(&w->mutex);
}

/* A table that is being grown is not whole. Under `track: false`, the rows are out of date. */
static int look(struct watch *w, struct maps *maps, const struct observations *seen)
{
	const struct clock clock = clock_now();
	struct policy_view view;
	struct facts facts = { NULL };
	int err;

	borrow_from_programs(maps);
	if (maps_release(maps) < RELEASE_1_3 || tables_are_growing(maps))
		return 0;
	log_silence(true);
	err = policy_view_open(&view, maps);
	policy_view_close(&view);
	if (!err && view.options.untracked)
		facts = (struct facts){ maps, clock };
	else if (!err)
		err = annotations_follow(maps) ?: facts_read(&facts, maps, &clock, seen);
	log_silence(false);
	if (!err)
		detector_judge(&w->detector, &facts);
	facts_free(&facts);
	return err;
}

static void save(struct watch *w, struct store *store)
{
	bool is_unsaved = false;

	for (size_t i = 0; i < w->detector.list.count; i++)
		is_unsaved |= w->detector.list.at[i].is_unsaved;
	if (!is_unsaved || transaction_begin(store))
		return;
	problems_write(store, &w->detector.list);
	transaction_commit(store);
}

void watch_turn(struct watch *w, struct maps *maps, struct store *store, struct observations seen,
		bool last)
{
	const __u64 start_ns = monotonic_ns();
	int err;

	if (start_ns < w->next_look_ns && !last)
		return;
	seen.moves = store ? &w->moves : NULL;
	err = look(w, maps, &seen);
	if (err && !w->has_failed)
		log_warning("problems cannot be looked for: the maps cannot be read: %s",
			    strerror(-err));
	w->has_failed = err;
	if (store)
		save(w, store);
	detector_forget(&w->detector, store);
	if (start_ns > w->forgotten_ns + FORGET_NS) {
		w->forgotten_ns = start_ns;
		moves_forget(&w->moves,
			     (__s64)(clock_now().epoch_ns / NSEC_PER_USEC) - MOVES_KEPT_US);
	}
	publish(w);
	w->next_look_ns = start_ns + max_u64(LOOK_NS, (monotonic_ns() - start_ns) * LOOK_SHARE);
}

void watch_print_metrics(struct watch *w, FILE *out)
{
	pthread_mutex_lock(&w->mutex);
	fputs(w->metrics ?: "", out);
	pthread_mutex_unlock(&w->mutex);
}
