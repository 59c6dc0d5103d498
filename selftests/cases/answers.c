// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Questions and their answers: what `where`, `servers` and `lookups` then say. */
#include <stdlib.h>

#include "cases/suites.h"
#include "lib/answers_player.h"
#include "lib/check.h"
#include "lib/exchanges.h"
#include "track/questions.h"

struct story {
	const char *title;
	const char *steps, *rows, *servers, *lookups; /* as in lib/answers_player.h */
	const char *policy;
	enum way way;
};

#define COUNTS(asked, answered, unanswered) \
	"{'asked':" #asked ",'answered':" #answered ",'unanswered':" #unanswered ",'forgotten':0}"
#define REGISTERS(...) "[{'server':'192.0.2.254','registers':" COUNTS(__VA_ARGS__) "}]"
#define REQUESTS(...) "[{'server':'192.0.2.254','requests':" COUNTS(__VA_ARGS__) "}]"
#define ROW(host, state, answer) \
	"{'eid':'198.51.100." #host "/32','state':'" state "','answer':" answer "}"
#define ACCEPTED(host) ROW(host, "live", "'accepted'")
#define NONE(host) ROW(host, "live", "'none'")
#define UNKNOWN(host) ROW(host, "live", "null")
#define REJECTED(host) ROW(host, "refused", "'rejected'")
/* So that the server's side is visible. */
#define HEARD "1@reply,99,99,99 "

/* clang-format off */
static const struct story stories[] = {
{ "a Map-Notify accepts", "0@register,1,7,1 2@notify,1,7,1 9000",
  "[" ACCEPTED(1) "]", REGISTERS(1, 1, 0), "[]" },
{ "... over IPv6", "0@register,2001:db8::1,7,1 2@notify,2001:db8::1,7,1 9000",
  "[" ACCEPTED(1) "]", "[{'server':'2001:db8::fe','registers':" COUNTS(1, 1, 0) "}]" },
{ "... from another address", "0@register,1,7,1 2@notify,1,7,1,253 9000", "[" ACCEPTED(1) "]", REGISTERS(1, 1, 0) },
{ "... twice, and counts once", "0@register,1,7,1 2@notify,1,7,1 3@notify,1,7,1 9000", NULL, REGISTERS(1, 1, 0) },
{ "... late, and is unanswered all the same", "0@register,1,7,1 40000@notify,1,7,1 41000", "[" ACCEPTED(1) "]", REGISTERS(1, 0, 1) },
{ "it is too early", "0@register,1,7,1 " HEARD "4990", "[" UNKNOWN(1) "]", REGISTERS(1, 0, 0) },
{ "it is overdue", "0@register,1,7,1 " HEARD "5010", "[" NONE(1) "]", REGISTERS(1, 0, 1) },
{ "without the M bit nothing is asked", "0@unasked,1,7,1 " HEARD "9000", "[" UNKNOWN(1) "]", "[]" },
{ "another nonce, router or EID is no answer", "0@register,1,7,1 1@notify,1,8,1 2@notify,2,7,1 3@notify,1,7,2 9000",
  "[" NONE(1) "]", REGISTERS(1, 0, 1) },
{ "a repeat of a waiting nonce is a retry", "0@register,1,7,1 1000@register,1,7,1 2000@register,1,7,1 2001@notify,1,7,1 9000",
  "[" ACCEPTED(1) "]", REGISTERS(1, 1, 0) },
{ "... but not once it is answered, or overdue", "0@register,1,0,1 1@notify,1,0,1 60000@register,1,0,1 120000@register,1,0,1 130000",
  "[" NONE(1) "]", REGISTERS(3, 1, 2) },
{ "retries with new nonces do not put it off", "0@register,1,7,1 " HEARD "3000@register,1,8,1 6000@register,1,9,1 6001",
  "[" NONE(1) "]", REGISTERS(3, 0, 1) },
{ "nonce 0, in a Register for each EID", "0@register,1,0,1 0@register,1,0,2 0@register,1,0,3 1@notify,1,0,3 2@notify,1,0,1 9000",
  "[" ACCEPTED(1) "," NONE(2) "," ACCEPTED(3) "]", REGISTERS(3, 2, 1) },
{ "... and in two that overlap", "0@register,1,0,1 0@register,1,0,1+2 1@notify,1,0,1 2@notify,1,0,1 9000",
  "[" ACCEPTED(1) "," REJECTED(2) "]", REGISTERS(2, 2, 0) },
{ "... of one size, where the second is no retry", "0@register,1,0,1+2 1000@register,1,0,3+1 1010@notify,1,0,3+1 9000",
  "[" ACCEPTED(1) "," NONE(2) "," ACCEPTED(3) "]", REGISTERS(2, 1, 1) },
{ "... nor when both start alike", "0@register,1,0,1+2 1000@register,1,0,1+3 1010@notify,1,0,1+3 9000",
  "[" ACCEPTED(1) "," NONE(2) "," ACCEPTED(3) "]", REGISTERS(2, 1, 1) },
{ "... and the answer to the earlier rejects nothing of the later", "0@register,1,0,1 0@register,1,0,1+2 1@notify,1,0,1 9000",
  "[" ACCEPTED(1) "," NONE(2) "]", REGISTERS(2, 1, 1) },
{ "... nor does one that may answer either", "0@register,1,0,1+2 0@register,1,0,1+3 1@notify,1,0,1 9000",
  "[" ACCEPTED(1) "," NONE(2) "," NONE(3) "]" },
{ "... nor a late one", "0@register,1,0,1+2 60000@notify,1,0,1 70000", "[" ACCEPTED(1) "," NONE(2) "]" },
{ "... but a timely one to the only Register does", "0@register,1,0,1+2 1000@register,1,0,1+2 1001@notify,1,0,1 9000",
  "[" ACCEPTED(1) "," REJECTED(2) "]", REGISTERS(1, 1, 0) },
{ "... also long after another was lost", "0@register,1,0,1 60000@register,1,0,1+2 60001@notify,1,0,1 69000",
  "[" ACCEPTED(1) "," REJECTED(2) "]" },
{ "... and a late one leaves it rejected", "0@register,1,0,1+2 1@notify,1,0,1 60000@register,1,0,1+2 66000@notify,1,0,1 120000@register,1,0,1+2 120001",
  "[{'state':'live'},{'state':'refused','arrivals':1}]" },
{ "... and one from an address that others ask still accepts", "0@request,2,7,2,253 1@register,1,0,1 2@notify,1,0,1,253 9000", "[" ACCEPTED(1) "]" },
{ "a Map-Notify rejects what it leaves out", "0@register,1,7,1+2+3 1@notify,1,7,2 9000",
  "[" REJECTED(1) "," ACCEPTED(2) "," REJECTED(3) "]", REGISTERS(1, 1, 0) },
{ "... and refreshing that is no flap", "0@register,1,7,1+2 1@notify,1,7,1 60000@register,1,8,1+2 60001@notify,1,8,1 120000@register,1,9,1+2 120001",
  "[" ACCEPTED(1) ",{'state':'refused','reason':'rejected','answer':'rejected','arrivals':1}]" },
{ "... until it is named", "0@register,1,7,1+2 1@notify,1,7,1 60000@register,1,8,1+2 60001@notify,1,8,1+2 69000",
  "[" ACCEPTED(1) ",{'state':'live','reason':null,'answer':'accepted','arrivals':2}]" },
{ "... or nothing more is heard", "0@register,1,7,1+2 1@notify,1,7,1 60000@register,1,8,1+2 120000@register,1,9,1+2 120001",
  "[" NONE(1) "," NONE(2) "]" },
{ "a withdrawal is answered, and never rejected", "0@withdraw,1,7,1+2 1@notify,1,7,1 9000",
  "[" ROW(1, "withdrawn", "'accepted'") "," ROW(2, "withdrawn", "null") "]", REGISTERS(1, 1, 0) },
{ "a row that the policy is against has an answer too", "0@register,1,7,1 0@register,1,8,2 1@notify,1,7,1 9000",
  "[" ROW(1, "refused", "'accepted'") "," ROW(2, "refused", "'none'") "]", .policy = "sites: []" },
{ "what is dropped asks nothing", "0@register,1,7,1 0@request,1,8,1 9000", "[]", "[]", "[]",
  "{mode: enforce, sites: [], messages: {map-request: drop}}" },
{ "track: false", "0@register,1,7,1 0@request,1,8,1 9000", "[]", "[]", "[]", "track: false" },
{ "of two servers, one is enough", "0@register,1,7,1,253 0@register,1,7,1 " HEARD "2@notify,1,7,1,253 3@notify,1,7,1,253 9000",
  "[" ACCEPTED(1) "]", "[{'server':'192.0.2.253','registers':" COUNTS(1, 1, 0) "},{'registers':" COUNTS(1, 0, 1) "}]" },
{ "... and both must reject", "0@register,1,7,1+2+3,253 0@register,1,7,1+2+3 1@notify,1,7,1+2,253 2@notify,1,7,1 9000",
  "[" ACCEPTED(1) "," ACCEPTED(2) "," REJECTED(3) "]" },
{ "an Ack or a Reject answers by prefix", "0@syn,1 1@registration,1,0,1 1@registration,1,0,2 1@registration,1,0,3 2@ack,1,0,1 2@reject,1,0,2 9000",
  "[" ACCEPTED(1) "," REJECTED(2) "," NONE(3) "]", REGISTERS(3, 2, 1) },
{ "... and a withdrawal asks for none", "0@syn,1 1@registration,1,0,1 2@ack,1,0,1 3@withdrawal,1,0,1 9000", NULL, REGISTERS(1, 1, 0) },
{ "... and its Ack answers nothing later", "0@syn,1 1@registration,1,0,1 2@ack,1,0,1 3@withdrawal,1,0,1 4@ack,1,0,1 5@registration,1,0,1 9000",
  "[" NONE(1) "]", REGISTERS(2, 1, 1) },

{ "a server that stops is silent", "0@register,1,7,1 1@notify,1,7,1 60000@register,1,8,1 65010",
  "[" NONE(1) "]", "[{'silent':true}]" },
{ "... not before it is due", "0@register,1,7,1 1@notify,1,7,1 60000@register,1,8,1 64990", "[" ACCEPTED(1) "]", "[{'silent':false}]" },
{ "... also to a request", "0@register,1,7,1 1@notify,1,7,1 60000@request,1,8,2 66000", NULL, "[{'silent':true}]" },
{ "... until it answers anybody", "0@register,1,7,1 1@notify,1,7,1 60000@register,1,8,1 70000@request,2,9,1 70001@reply,2,9,1 80000",
  NULL, "[{'silent':false}]" },
{ "a router with a wrong key does not make it so", "0@register,1,7,1 1@notify,1,7,1 2@request,3,8,1 3@reply,3,8,1 1000@register,3,9,3 9000",
  "[" ACCEPTED(1) "," NONE(3) "]", "[{'silent':false}]" },

{ "lookups", "0@request,1,1,1 0@request,1,2,2 0@request,1,3,3 0@request,1,4,4 1@reply,1,1,0/24 1@negative,1,2,2 1@forward,1,3,3 6000@request,2,5,5 6001",
  "[]", "[{'server':'192.0.2.254','requests':{'asked':5,'answered':3,'unanswered':1,'negative':1,'forwarded':1}}]",
  "[{'iid':100,'eid':'198.51.100.1/32','result':'found','asked':1,'asker':'192.0.2.1'},{'result':'negative'},{'result':'forwarded'},{'result':'none'},{'result':null,'asker':'192.0.2.2'}]" },
{ "... of a MAC and of IPv6", "0@request,1,1,00:00:5e:00:53:01/48 0@request,1,2,2001:db8:a::1/128 1", NULL, NULL,
  "[{'eid':'00:00:5e:00:53:01'},{'eid':'2001:db8:a::1/128'}]" },
{ "the ETR replies, from its own address", "0@request,1,7,1 1@reply,1,7,1,200 9000", NULL, REQUESTS(1, 1, 0), "[{'result':'found'}]" },
{ "... after the forwarding", "0@request,1,7,1 1@forward,1,7,1 2@reply,1,7,1,200 3@forward,1,7,1 9000", NULL, REQUESTS(1, 1, 0), "[{'result':'found'}]" },
{ "a Map-Referral answers", "0@request,1,7,1 1@referral,1,7,1 9000", NULL, REQUESTS(1, 1, 0), "[{'result':'forwarded'}]" },
{ "a Map-Notify answers a subscription", "0@request,1,7,1 1@notify,1,7,1 9000", NULL, REQUESTS(1, 1, 0), "[{'result':'found'}]" },
{ "a request's retry", "0@request,1,7,1 1000@request,1,7,1 1001@reply,1,7,1 2000@request,2,8,1 2001@negative,2,8,1 9000",
  NULL, REQUESTS(2, 2, 0), "[{'asked':2,'asker':'192.0.2.2','result':'negative'}]" },
{ "... to the other server", "0@request,1,7,1 " HEARD "1000@request,1,7,1,253 1001@reply,1,7,1,253 9000", NULL,
  "[{'server':'192.0.2.253','requests':" COUNTS(1, 1, 0) "},{'requests':" COUNTS(1, 0, 1) "}]", "[{'asked':1,'result':'found'}]" },
{ "... at once, and the ETR replies", "0@request,1,1,1 1@reply,1,1,1 2@request,1,7,2 2@request,1,7,2,253 3@reply,1,7,2,200 9000", NULL,
  "[{'server':'192.0.2.253','requests':" COUNTS(1, 1, 0) "},{'silent':false,'requests':{'asked':2,'unanswered':0,'forgotten':1}}]" },
{ "two routers with one nonce", "0@request,1,7,1 0@request,2,7,2 1@reply,1,7,1 2@negative,2,7,2 9000", NULL, REQUESTS(2, 2, 0),
  "[{'asker':'192.0.2.1','result':'found'},{'asker':'192.0.2.2','result':'negative'}]" },
{ "a late reply sets the result", "0@request,1,7,1 30000@negative,1,7,1 31000", NULL, REQUESTS(1, 0, 1), "[{'result':'negative'}]" },
{ "a probe, an SMR and a forwarded request are no lookups", "0@probe,1,7,1 1@smr,1,8,1 2@forward,1,9,1 9000", NULL, "[]", "[]" },
};

/* These need both directions to arrive. */
static const struct story mirrored_stories[] = {
{ "the server's side is not visible", "0@register,1,7,1 0@request,1,8,2 9000", "[" UNKNOWN(1) "]",
  "[{'visible':false,'silent':false,'last_answer':null,'registers':" COUNTS(1, 0, 0) ",'requests':" COUNTS(1, 0, 0) "}]", "[{'result':null}]" },
{ "... until it is heard", "0@register,1,7,1 9000@register,2,8,2 9001@notify,2,8,2 9002", "[" NONE(1) "," ACCEPTED(2) "]", REGISTERS(2, 1, 1) },
{ "... which an ETR's reply is not", "0@register,1,7,1 1@request,1,8,2 2@reply,1,8,2,200 9000", "[" UNKNOWN(1) "]", REGISTERS(1, 0, 0) },
{ "an answer that the policy drops is not the server's fault", "0@register,1,7,1 1@notify,1,7,1 2@request,1,8,2 3@reply,1,8,2,200 9000", "[" UNKNOWN(1) "]",
  "[{'registers':{'unanswered':0,'forgotten':1},'requests':{'unanswered':0,'forgotten':1}}]", "[{'result':null}]",
  "{mode: enforce, messages: {map-notify: drop, map-reply: drop}}" },
{ "a Map-Notify overtakes its Register", "1@register,1,7,1+2+3 0@notify,1,7,2 9000",
  "[" REJECTED(1) "," ACCEPTED(2) "," REJECTED(3) "]", REGISTERS(1, 1, 0) },
{ "... with the nonce of a minute ago", "0@register,1,0,1 1@notify,1,0,1 60001@register,1,0,1 60000@notify,1,0,1 69000",
  "[" ACCEPTED(1) "]", REGISTERS(2, 2, 0) },
{ "... or with that of a Register that was just answered", "0@register,1,0,1 1@notify,1,0,1 3@register,1,0,1+2 2@notify,1,0,1+2 9000",
  "[" ACCEPTED(1) "," ACCEPTED(2) "]", REGISTERS(2, 2, 0) },
{ "... and with nonce 0 it does not answer for another server", "0@register,1,0,9,253 1@register,1,0,1+2 3@register,1,0,1+2,253 2@notify,1,0,1,253 9000",
  "[" ACCEPTED(1) "," UNKNOWN(2) "," NONE(9) "]" },
{ "... from two servers", "0@register,1,1,9 0@register,1,1,9,253 3@register,1,7,1 4@register,1,7,1,253 1@notify,1,7,1 2@notify,1,7,1,253 9000",
  NULL, "[{'registers':" COUNTS(2, 1, 1) "},{'registers':" COUNTS(2, 1, 1) "}]" },
{ "... but not by seconds", "3000@register,1,7,1 0@notify,1,7,1 3001@reply,9,9,9 9000", "[" NONE(1) "]", REGISTERS(1, 0, 1) },
{ "a reply overtakes its request", "1@request,1,7,1 0@negative,1,7,1 9000", NULL, REQUESTS(1, 1, 0), "[{'result':'negative'}]" },
{ "an Ack and a Reject overtake their Registrations", "0@syn,1 3@registration,1,0,1 4@registration,1,0,2 1@ack,1,0,1 2@reject,1,0,2 9000",
  "[" ACCEPTED(1) "," REJECTED(2) "]", REGISTERS(2, 2, 0) },

#define SHEDS "{mode: enforce, flood: {trusted: [192.0.2.1], others: 1/s}}"
#define FORGOTTEN(kind) "[{'silent':false,'" kind "':{'asked':2,'answered':1,'unanswered':0,'forgotten':1}}]"
{ "a Map-Notify that is shed does not count against its server",
  "0@register,1,7,1 1@notify,1,7,1 60000@register,1,8,1 60001@unasked,9,1,9 60010@notify,1,8,1 70000",
  NULL, FORGOTTEN("registers"), .policy = SHEDS },
{ "... nor does an ETR's reply",
  "0@request,1,7,1 1@reply,1,7,1 60000@request,1,8,1 60001@unasked,9,1,9 60010@reply,1,8,1,200 70000",
  NULL, FORGOTTEN("requests"), .policy = SHEDS },
{ "... but a stranger's flood excuses nobody",
  "0@register,1,7,1 1@notify,1,7,1 60000@register,1,8,1 60001@unasked,9,1,9 60010@notify,1,9,1,200 60020@reply,1,8,1,200 70000",
  NULL, "[{'silent':true}]", .policy = SHEDS },
};

static const struct story outgoing_stories[] = {
{ "the server need not have been heard", "0@register,1,7,1 0@request,1,8,2 9000", "[" NONE(1) "]",
  "[{'visible':true,'registers':" COUNTS(1, 0, 1) ",'requests':" COUNTS(1, 0, 1) "}]", "[{'result':'none'}]" },
{ "... unless this is a mirror", "0@register,1,7,1 9000", "[" UNKNOWN(1) "]", REGISTERS(1, 0, 0), .policy = "mode: mirror" },
{ "this host asks, and makes no row", "0@register,254,7,1+2,9 1@notify,254,7,2,9 2@register,254,8,1,9 3@request,254,9,3,9 4@reply,254,9,3,200 9000",
  "[]", "[{'server':'192.0.2.9','registers':" COUNTS(2, 1, 1) ",'requests':" COUNTS(1, 1, 0) "}]", "[{'asker':'192.0.2.254','result':'found'}]" },
};
/* clang-format on */

static void tell(void **state)
{
	const struct story *story = *state;
	__u64 end;

	answers_begin(story->way, story->policy);
	end = answers_play(story->steps);
	expect_rows(end, story->rows);
	expect_servers(end, story->servers);
	expect_lookups(end, story->lookups);
}

/* Its nonce says which request a reply in fragments answers. A Map-Notify's records are needed. */
static void answers_in_fragments(void **state)
{
	answers_begin(*(enum way *)*state, NULL);
	answers_play("0@register,1,7,1 0@request,1,8,2 0");
	for (size_t i = 0; i < 2; i++) {
		const struct bytes whole = exchange_frame(i ? "notify,1,7,1" : "negative,1,8,2");

		answers_run(1000, patch(head(whole, 14 + 20 + 32), 14 + 2,
					cat(u16(20 + 32), u16(1), u16(0x2000))));
	}
	expect_rows(9 * NSEC_PER_SEC, "[" UNKNOWN(1) "]");
	expect_servers(9 * NSEC_PER_SEC,
		       "[{'registers':{'asked':1,'unanswered':0,'forgotten':1},'requests':" COUNTS(
			       1, 1, 0) "}]");
	expect_lookups(9 * NSEC_PER_SEC, "[{'result':'negative'}]");
}

/* Every second one is answered, after 4.9 s. */
static void hundred_thousand_a_second(void **state)
{
	const __u64 interval_ns = NSEC_PER_SEC / 100000, delay = 490000;
	const __u32 count = 600000, batch = 1000;

	answers_begin(IN_KERNEL, NULL);
	for (__u32 i = 0; i < count + delay; i += batch) {
		if (i < count)
			answers_run_many("request,1,0,1", i, batch, i * interval_ns, interval_ns);
		if (i >= delay)
			answers_run_many("reply,1,0,1", (__u32)(i - delay), batch / 2,
					 (i + batch) * interval_ns, 0);
	}
	expect_servers(12 * NSEC_PER_SEC, REQUESTS(600000, 300000, 300000));
}

static void too_many(void **state)
{
	struct servers servers = { { NULL, 0 } };
	const __u32 count = QUESTIONS_KEPT + 1000;

	answers_begin(IN_KERNEL, NULL);
	answers_play("0@register,1,7,1 1@notify,1,7,1 2@register,1,8,1 2");
	answers_run_many("request,2,0,2", 0, count, 3 * NSEC_PER_MSEC, 1000);
	answers_play("1000@notify,1,8,1 1000");
	expect_rows(9 * NSEC_PER_SEC, "[" UNKNOWN(1) "]");
	expect_servers(
		9 * NSEC_PER_SEC,
		"[{'silent':false,'registers':{'asked':2,'answered':1,'unanswered':0,'forgotten':1}}]");
	answers_read_servers(&servers, 9 * NSEC_PER_SEC);
	assert_in_range(server_count(servers.list.at, QUESTION_REQUEST, END_FORGOTTEN), 1000, 1001);
	assert_int_equal(server_count(servers.list.at, QUESTION_REQUEST, END_FORGOTTEN) +
				 server_count(servers.list.at, QUESTION_REQUEST, END_UNANSWERED),
			 count);
	free(servers.list.at);
}

static void forged_destinations(void **state)
{
	struct servers servers = { { NULL, 0 } };
	size_t real = 0;

	answers_begin(*(enum way *)*state, NULL);
	answers_play("0@register,1,7,1 1@notify,1,7,1 2@register,1,8,1,253 3@register,1,9,1,253 3");
	for (__u32 i = 0; i < 5000; i++)
		answers_run(NSEC_PER_SEC + i * NSEC_PER_MSEC,
			    exchange_frame(text_format("request,2,%u,2,10.0.%u.%u", 100 + i, i >> 8,
						       i & 0xff)
						   .s));
	answers_play("7000@register,1,10,1,252 7001@notify,1,10,1,252 7001");
	answers_read_servers(&servers, 8 * NSEC_PER_SEC);
	for (size_t i = 0; i < servers.list.count; i++)
		real += servers.list.at[i].seen.address.bytes[0] == 192;
	assert_int_equal(real, 3);
	free(servers.list.at);
}

/* 98 answers take 300 us, and two take 2 s. */
static void percentiles(void **state)
{
	struct servers servers = { { NULL, 0 } };
	__u64 us;

	answers_begin(*(enum way *)*state, NULL);
	answers_run_many("request,1,0,1", 0, 100, 0, 0);
	answers_run_many("reply,1,0,1", 0, 98, 300000, 0);
	answers_run_many("reply,1,0,1", 98, 2, 2 * NSEC_PER_SEC, 0);
	answers_read_servers(&servers, 2 * NSEC_PER_SEC);
	assert_true(server_latency_us(servers.list.at, 50, &us));
	assert_in_range(us, 225, 375);
	assert_true(server_latency_us(servers.list.at, 99, &us));
	assert_in_range(us, 1500000, 2500000);
	assert_int_equal(servers.list.at->seen.latency_sum_us, 98 * 300 + 2 * 2000000);
	free(servers.list.at);
}

static void latency_is_close(void **state)
{
	for (__u32 us = 1; us <= ANSWER_DUE_NS / 1000; us++) {
		const __u32 bucket = latency_bucket(us);

		if (bucket >= LATENCY_BUCKETS) {
			fail_msg("%u us has no bucket", us);
			return;
		}
		assert_in_range(us, latency_floor(bucket), latency_floor(bucket + 1) - 1);
		assert_true(us < 4 || 4 * latency_floor(bucket + 1) <= 5 * latency_floor(bucket));
	}
}

static void add_stories(const struct story *first, size_t count, enum way way)
{
	for (size_t i = 0; i < count; i++) {
		struct story story = first[i];

		story.way = way;
		test_add(text_format("%s: answers: %s", way_name(way), story.title).s, tell, &story,
			 sizeof(story));
	}
}

static void add_way(const char *title, void (*run)(void **state), enum way way)
{
	test_add(text_format("%s: answers: %s", way_name(way), title).s, run, &way, sizeof(way));
}

void add_answers(void)
{
	TEST("host: answers: a latency's bucket is a quarter wide", latency_is_close);
	for (enum way way = ON_HOST; way < WAYS; way++) {
		add_stories(stories, ARRAY_SIZE(stories), way);
		if (way < OUTGOING_ON_HOST)
			add_stories(mirrored_stories, ARRAY_SIZE(mirrored_stories), way);
		else
			add_stories(outgoing_stories, ARRAY_SIZE(outgoing_stories), way);
		add_way("in fragments", answers_in_fragments, way);
		add_way("forged destinations push out no real server", forged_destinations, way);
		add_way("latency", percentiles, way);
	}
	/* Without "kernel:", which also runs under emulation. */
	TEST("answers: 100,000 requests a second wait for 5 s", hundred_thousand_a_second);
	TEST("answers: what cannot be remembered is not unanswered", too_many);
}
