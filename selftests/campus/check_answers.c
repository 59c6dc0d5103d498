// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include <err.h>

#include "campus/check.h"
#include "campus/ledger.h"
#include "registry/lookups.h"
#include "registry/outages.h"
#include "registry/peerings.h"

struct audit {
	const struct campus *campus;
	struct servers servers;
	struct findings *findings;
};

static void compare(const struct audit *a, const char *whose, const char *what, __u64 shown,
		    __u64 expected)
{
	if (shown != expected && a->findings->wrong++ < SHOWN_MAX)
		printf("# at second %u, %s: %s is %llu, not %llu\n", a->campus->now, whose, what,
		       shown, expected);
}

static void check_server(const struct audit *a, const struct server *server)
{
	const struct lisp_ip *address = &server->seen.address;
	const struct account *account =
		&a->campus->ledger->accounts[server_of_address(address)][address->afi != 1];
	const bool silent = server_is_silent(&a->servers, server);
	const struct text name = text_ip(address);
	const __u32 now = a->campus->now;

	for (enum asking asking = 0; asking < ASKINGS; asking++) {
		const enum question_kind kind =
			asking == REGISTERS ? QUESTION_REGISTER : QUESTION_REQUEST;

		compare(a, name.s, "asked", server->seen.questions[kind].asked,
			account->of[asking].asked);
		compare(a, name.s, "answered", server_count(server, kind, END_ANSWERED),
			account->of[asking].answered);
		compare(a, name.s, "unanswered", server_count(server, kind, END_UNANSWERED),
			account->last_answer || a->campus->on_server ?
				account_unanswered(account, asking, now) :
				0);
	}
	compare(a, name.s, "negative", server->seen.negative, account->negative);
	compare(a, name.s, "forwarded", server->seen.forwarded, account->forwarded);
	/* Within one second, the mirror decides which came first. */
	if (account_has_forsaken(account, now))
		compare(a, name.s, "silent", silent, true);
	else if (account->last_ignored < account->last_answer || now - account->last_answer <= DUE)
		compare(a, name.s, "silent", silent, false);
	a->findings->silent += silent;
}

static void check_lookups(const struct audit *a, const struct lookups *lookups)
{
	static const enum lookup_result results[] = { [UNANSWERED] = RESULT_NONE,
						      [FOUND] = RESULT_FOUND,
						      [NEGATIVE] = RESULT_NEGATIVE,
						      [FORWARDED] = RESULT_FORWARDED };
	const struct campus *c = a->campus;
	__u64 asked = 0;

	for (size_t i = 0; i < lookups->list.count; i++) {
		const __u32 host = host_of(&lookups->list.at[i].row.eid);
		const struct told *told = &c->ledger->lookups[host];
		const struct server *server =
			server_in_slot(&a->servers, lookups->list.at[i].details.server);
		const struct lcaf_addr locator = lookup_locator(&lookups->list.at[i]);
		const enum outcome outcome = told->outcome;

		if (outcome == UNANSWERED && c->now - c->hosts[host].asked_at <= DUE)
			continue;
		compare(a, text_format("host %u", host).s, "the result",
			lookups->list.at[i].row.result, results[outcome]);
		if (outcome != UNANSWERED && !lookups->undetailed) {
			compare(a, text_format("host %u", host).s, "the server",
				server ? server_of_address(&server->seen.address) : SERVERS,
				told->server);
			compare(a, text_format("host %u", host).s, "the locator",
				locator.afi ? be32(locator.bytes) : 0, told->locator);
		}
		a->findings->lookups++;
	}
	for (__u32 host = 0; host < c->host_count; host++)
		asked += c->hosts[host].asked_at != 0;
	if (!lookups->evicted)
		compare(a, "lookups", "their number", lookups->list.count, asked);
}

static void check_peering(const struct audit *a, const struct peering *p)
{
	const struct lcaf_pair *pair = &p->pair;
	const struct standing *standing =
		&a->campus->ledger
			 ->standings[router_of(&pair->router)][server_of_address(&pair->server)];
	const struct text name =
		text_format("%s at %s", text_ip(&pair->router).s, text_ip(&pair->server).s);

	compare(a, name.s, "Registers", pair->registers.asked + pair->tcp_registers.asked,
		standing->asked[REGISTERS]);
	compare(a, name.s, "those answered",
		pair->registers.answered + pair->tcp_registers.answered,
		standing->answered[REGISTERS]);
	compare(a, name.s, "requests", pair->requests.asked, standing->asked[REQUESTS]);
	compare(a, name.s, "those answered", pair->requests.answered, standing->answered[REQUESTS]);
	/* With nonce 0, it is not always certain that a record was left out. */
	if (!a->campus->without_nonces)
		compare(a, name.s, "rejected",
			pair->registers.rejected + pair->tcp_registers.rejected,
			standing->rejected);
	compare(a, name.s, "opens", pair->tcp.opens, standing->opens);
	compare(a, name.s, "who has ended it", pair->tcp.ended_by[!pair->tcp.spans[0].ended_ns],
		standing->ended_by);
	if (standing->opens)
		compare(a, name.s, "the state", p->state,
			standing->is_open ? PEERING_UP : PEERING_DOWN);
}

static void check_peerings(struct audit *a, const struct maps *maps)
{
	struct sessions sessions = { { NULL, 0 } };
	struct peerings peerings = { { NULL, 0 } };
	__u64 expected = 0;

	if (sessions_read(&sessions, maps) || outages_read(&peerings, maps, &sessions, &a->servers))
		errx(1, "no sessions");
	for (__u32 i = 0; i < a->campus->router_count * SERVERS; i++) {
		const struct standing *standing =
			&a->campus->ledger->standings[i / SERVERS][i % SERVERS];

		expected +=
			standing->opens || standing->asked[REGISTERS] || standing->asked[REQUESTS];
	}
	compare(a, "sessions", "their number", peerings.list.count, expected);
	for (size_t i = 0; i < peerings.list.count; i++)
		check_peering(a, &peerings.list.at[i]);
	free(sessions.list.at);
	free(peerings.list.at);
}

void check_answers(const struct campus *c, const struct maps *maps, bool lossy,
		   struct findings *findings)
{
	struct audit a = { c, .findings = findings };
	struct lookups lookups = { { NULL, 0 } };
	__u64 addresses = 0;

	if (servers_read(&a.servers, maps, c->now * NSEC_PER_SEC) ||
	    servers_count_overdue(&a.servers, maps) || lookups_read(&lookups, maps, &a.servers))
		errx(1, "no answers");
	for (__u32 i = 0; i < 2 * SERVERS; i++) {
		const struct account *account = &c->ledger->accounts[i / 2][i % 2];

		addresses += account->of[REGISTERS].asked || account->of[REQUESTS].asked;
	}
	compare(&a, "servers", "their number", a.servers.list.count, addresses);
	if (!lossy)
		check_peerings(&a, maps);
	for (size_t i = 0; !lossy && i < a.servers.list.count; i++)
		check_server(&a, &a.servers.list.at[i]);
	check_lookups(&a, &lookups);
	free(a.servers.list.at);
	free(lookups.list.at);
}
