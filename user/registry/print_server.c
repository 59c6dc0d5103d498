// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/print_server.h"

#include "output/fields.h"
#include "output/naming.h"
#include "output/stored.h"

static void emit_counts(struct emitter *e, const struct server *server, enum question_kind kind)
{
	emit_uint(e, "asked", server->seen.questions[kind].asked);
	emit_uint(e, "answered", server_count(server, kind, END_ANSWERED));
	emit_uint(e, "unanswered", server_count(server, kind, END_UNANSWERED));
	emit_uint(e, "forgotten", server_count(server, kind, END_FORGOTTEN));
}

static void emit_percentile(struct emitter *e, const char *key, const struct server *server,
			    __u32 percentile)
{
	__u64 us;

	if (!server_latency_us(server, percentile, &us))
		emit_word(e, key, NULL);
	else if (emits_json(e))
		emit_uint(e, key, us);
	else
		emit_word(e, key, text_format("%.*fms", us < 10000 ? 2 : 0, (double)us / 1000).s);
}

void emit_server_counts(struct emitter *e, const struct server *server)
{
	emit_object(e, "registers");
	emit_counts(e, server, QUESTION_REGISTER);
	emit_end(e);
	emit_object(e, "requests");
	emit_counts(e, server, QUESTION_REQUEST);
	emit_uint(e, "negative", server->seen.negative);
	emit_uint(e, "forwarded", server->seen.forwarded);
	emit_end(e);
	emit_object(e, "latency_us");
	emit_percentile(e, "p50", server, 50);
	emit_percentile(e, "p99", server, 99);
	emit_end(e);
}

/* For people: answered/asked. */
static void emit_share(struct emitter *e, const char *key, const struct server *server,
		       enum question_kind kind, bool visible)
{
	const __u64 asked = server->seen.questions[kind].asked,
		    answered = server_count(server, kind, END_ANSWERED);

	emit_word(e, key,
		  !asked	      ? NULL :
		  visible || answered ? text_format("%llu/%llu", answered, asked).s :
					text_format("?/%llu", asked).s);
}

static void emit_server_summary(struct emitter *e, const struct server *server, bool visible)
{
	emit_share(e, "registers", server, QUESTION_REGISTER, visible);
	emit_share(e, "requests", server, QUESTION_REQUEST, visible);
	if (visible)
		emit_uint(e, "unanswered",
			  server_count(server, QUESTION_REGISTER, END_UNANSWERED) +
				  server_count(server, QUESTION_REQUEST, END_UNANSWERED));
	else
		emit_word(e, "unanswered", NULL);
	emit_percentile(e, "p50", server, 50);
	emit_percentile(e, "p99", server, 99);
}

void emit_server(struct emitter *e, const struct servers *servers, const struct server *server,
		 const struct clock *clock)
{
	const bool visible = server_is_visible(servers, server);

	emit_object(e, "server");
	emit_device(e, "server", &server->seen.address);
	emit_flag(e, "silent", server_is_silent(servers, server));
	if (emits_json(e)) {
		emit_flag(e, "visible", visible);
		emit_server_counts(e, server);
	} else {
		emit_server_summary(e, server, visible);
	}
	if (server->seen.last_answer_ns)
		emit_when(e, "last_answer", server->seen.last_answer_ns, clock);
	else
		emit_word(e, "last_answer", NULL);
	emit_end(e);
}
