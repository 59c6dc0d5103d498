// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Anyone can forge a destination, so a server gets a label of its own only once it has answered,
 * after which it keeps its slot. The others are added up as "other".
 */
#include "daemon/server_metrics.h"

#include "daemon/exposition.h"
#include "util/text.h"

#define FIRST_BOUND 7 /* powers of two, in microseconds */
#define LAST_BOUND 22

enum figure {
	ASKED,
	ANSWERED,
	UNANSWERED,
	FORGOTTEN,
	FIGURES,
};

struct figures {
	__u64 first_ns; /* of the server that they are of */
	__u64 of[FIGURES][QUESTION_KINDS];
};

/* Under traffic the overdue ones can fall a little short, and a counter must never step back. */
static struct figures by_slot[SERVERS_MAX], others;

static bool has_label(const struct server *server)
{
	return server->seen.last_answer_ns;
}

static void take_figures(const struct server *server)
{
	struct figures *kept = &by_slot[server->slot];

	if (kept->first_ns != server->seen.first_ns)
		*kept = (struct figures){ server->seen.first_ns };
	for (enum question_kind kind = 0; kind < QUESTION_KINDS; kind++) {
		const __u64 now[FIGURES] = { server->seen.questions[kind].asked,
					     server_count(server, kind, END_ANSWERED),
					     server_count(server, kind, END_UNANSWERED),
					     server_count(server, kind, END_FORGOTTEN) };

		for (enum figure f = 0; f < FIGURES; f++) {
			const __u64 rise =
				now[f] > kept->of[f][kind] ? now[f] - kept->of[f][kind] : 0;

			kept->of[f][kind] += rise;
			others.of[f][kind] += has_label(server) ? 0 : rise;
		}
	}
}

static void print_kinds(FILE *out, const char *name, const char *server, const __u64 *counts)
{
	static const char *const kinds[QUESTION_KINDS] = { "register", "request" };

	for (enum question_kind kind = 0; kind < QUESTION_KINDS; kind++)
		fprintf(out, "xdp_lcaf_%s{server=\"%s\",kind=\"%s\"} %llu\n", name, server,
			kinds[kind], counts[kind]);
}

static void print_figures(FILE *out, const struct servers *servers)
{
	static const char *const families[FIGURES][2] = {
		{ "server_asked_total", "Questions to a Map-Server, without retries." },
		{ "server_answered_total", "Those that it answered within 5 seconds." },
		{ "server_unanswered_total", "Those that it did not." },
		{ "server_forgotten_total", "Those of which that is not known." },
	};

	for (enum figure f = 0; f < FIGURES; f++) {
		family(out, families[f][0], "counter", families[f][1]);
		for (const struct server *s = servers->list.at;
		     s && s < servers->list.at + servers->list.count; s++)
			if (has_label(s))
				print_kinds(out, families[f][0], text_ip(&s->seen.address).s,
					    by_slot[s->slot].of[f]);
		print_kinds(out, families[f][0], "other", others.of[f]);
	}
}

static void print_silent(FILE *out, const struct servers *servers, const struct server *server,
			 const char *label)
{
	fprintf(out, "xdp_lcaf_server_silent{server=\"%s\"} %d\n", label,
		server_is_silent(servers, server));
}

static void print_results(FILE *out, const struct servers *servers, const struct server *server,
			  const char *label)
{
	fprintf(out, "xdp_lcaf_server_results_total{server=\"%s\",result=\"negative\"} %llu\n",
		label, server->seen.negative);
	fprintf(out, "xdp_lcaf_server_results_total{server=\"%s\",result=\"forwarded\"} %llu\n",
		label, server->seen.forwarded);
}

static void print_latency(FILE *out, const struct servers *servers, const struct server *server,
			  const char *label)
{
	__u32 bucket = 0;
	__u64 count = 0;

	for (__u32 bound = FIRST_BOUND; bound <= LAST_BOUND + 1; bound++) {
		for (; bucket < LATENCY_BUCKETS && latency_floor(bucket) < BIT(bound); bucket++)
			count += server->seen.latency[bucket];
		fprintf(out,
			"xdp_lcaf_server_latency_seconds_bucket{server=\"%s\",le=\"%s\"} %llu\n",
			label,
			bound > LAST_BOUND ? "+Inf" :
					     text_format("%.6f", (double)BIT(bound) / 1e6).s,
			count);
	}
	fprintf(out, "xdp_lcaf_server_latency_seconds_sum{server=\"%s\"} %.6f\n", label,
		(double)server->seen.latency_sum_us / 1e6);
	fprintf(out, "xdp_lcaf_server_latency_seconds_count{server=\"%s\"} %llu\n", label, count);
}

static void print_each(FILE *out, const struct servers *servers,
		       void (*print)(FILE *out, const struct servers *servers,
				     const struct server *server, const char *label))
{
	for (size_t i = 0; i < servers->list.count; i++)
		if (has_label(&servers->list.at[i]))
			print(out, servers, &servers->list.at[i],
			      text_ip(&servers->list.at[i].seen.address).s);
}

void server_metrics_print(FILE *out, const struct servers *servers)
{
	for (size_t i = 0; i < servers->list.count; i++)
		take_figures(&servers->list.at[i]);
	print_figures(out, servers);
	family(out, "server_results_total", "counter",
	       "Answered requests that were negative, or were forwarded.");
	print_each(out, servers, print_results);
	family(out, "server_silent", "gauge", "Whether a Map-Server has stopped answering.");
	print_each(out, servers, print_silent);
	family(out, "server_latency_seconds", "histogram", "How long its answers took.");
	print_each(out, servers, print_latency);
}
