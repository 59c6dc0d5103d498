// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What a lookup was told, and what each server has answered to a row. */
#include "cases/suites.h"
#include "lib/answers_player.h"
#include "lib/check.h"
#include "lib/exchanges.h"

struct story {
	const char *title;
	const char *steps, *lookups, *servers, *rows; /* As in lib/answers_player.h. */
	enum way way;
};

#define TOLD(result, prefix, locator)                                                 \
	"[{'result':'" result "','server':'192.0.2.254','prefix':'198.51.100." prefix \
	"','action':'no-action','ttl':1440,'locator':" locator "}]"
#define UNTOLD(result, server)                                                             \
	"[{'asked':1,'asker':'192.0.2.1','result':'" result "','server':'192.0.2." #server \
	"','prefix':null,'action':null,'ttl':null,'locator':null}]"
#define ANSWER(server, answer, reason) \
	"{'server':'192.0.2." #server "','answer':" answer ",'reason':" reason "}"
/* 192.0.2.200 is a Map-Server then, and it is where `forward` goes. */
#define SERVER_200 "0@register,9,1,9,200 1@notify,9,1,9,200 "
#define REQUESTS(at_200, at_254) "[{'requests':{'asked':1," at_200 "}},{'requests':{" at_254 "}}]"

/* clang-format off */
static const struct story stories[] = {
{ "a wider prefix", "0@request,1,7,7 1@reply,1,7,0/26 9000", TOLD("found", "0/26", "'192.0.2.1'") },
{ "a negative reply", "0@request,1,7,7 1@negative,1,7,0/24 9000", TOLD("negative", "0/24", "null") },
{ "the last answer counts", "0@request,1,7,7 1@negative,1,7,0/24 2@request,1,8,7 3@reply,1,8,7 9000", TOLD("found", "7/32", "'192.0.2.1'") },
{ "... and none is no answer", "0@request,1,7,7 1@reply,1,7,7 2@request,1,8,7 9000", "[{'result':'none','server':'192.0.2.254','prefix':null,'locator':null}]" },
{ "an ETR's reply is of the server that was asked", "0@request,1,7,7 1@forward,1,7,7 2@reply,1,7,7,200 9000", TOLD("found", "7/32", "'192.0.2.1'") },
{ "forwarding says nothing", "0@request,1,7,7 1@forward,1,7,7 9000", UNTOLD("forwarded", 254) },
{ "a referral has actions of its own", "0@request,1,7,7 1@referral,1,7,0/8 9000", "[{'result':'forwarded','prefix':'198.0.0.0/8','action':'node-referral'}]" },
{ "IPv6 and MACs", "0@request,2001:db8::1,7,2001:db8:a::1/128 1@reply,2001:db8::1,7,2001:db8:a::/48 2@request,1,8,00:00:5e:00:53:01/48 3@reply,1,8,00:00:5e:00:53:01/48 9000",
  "[{'prefix':'2001:db8:a::/48','locator':'2001:db8::1','server':'2001:db8::fe'},{'prefix':'00:00:5e:00:53:01'}]" },
{ "a publication is an answer", "0@subscribe,1,7,7 1@negative,1,7,7 5000@notify,1,8,9+7 9000", TOLD("found", "7/32", "'192.0.2.1'"),
  "[{'requests':{'asked':1,'answered':1}}]" },
{ "... but not one to another router", "0@request,2,6,9 0@subscribe,1,7,7 1@negative,1,7,7 5000@notify,2,8,7 9000", "[{'result':'negative'},{'result':'none'}]" },
{ "a request that is sent on to a Map-Server is a question to it", SERVER_200 "2@request,1,7,7 3@forward,1,7,7 9000", UNTOLD("none", 200),
  REQUESTS("'unanswered':1", "'asked':1,'answered':1,'forwarded':1") },
{ "... which it answers", SERVER_200 "2@request,1,7,7 3@forward,1,7,7 4@negative,1,7,7,200 9000", "[{'asked':1,'result':'negative','server':'192.0.2.200'}]",
  REQUESTS("'answered':1,'negative':1", "'answered':1") },
{ "... and sending it on again is no answer of its", SERVER_200 "2@request,1,7,7 3@forward,1,7,7 1000@forward,1,7,7 9000", UNTOLD("none", 200),
  REQUESTS("'answered':0", "'answered':1") },
{ "... unless both are servers, and it is a router too", SERVER_200 "2@register,200,2,7 3@notify,200,2,7 4@request,1,7,7 5@forward,1,7,7 9000", UNTOLD("forwarded", 254) },
{ "each server's answer", "0@register,1,7,1+2,253 0@register,1,7,1+2 1@notify,1,7,1,253 2@reply,9,9,9 9000", NULL, NULL,
  "[{'answer':'accepted','servers':[" ANSWER(253, "'accepted'", "null") "," ANSWER(254, "'none'", "null") "]},"
  "{'servers':[" ANSWER(253, "'rejected'", "'rejected'") "," ANSWER(254, "'none'", "null") "]}]" },
{ "... with a Reject's reason", "0@register,1,7,1,253 1@notify,1,7,1,253 2@syn,1 3@registration,1,0,1 4@reject,1,0,1 9000", NULL, NULL,
  "[{'state':'live','stalled':false,'servers':[" ANSWER(253, "'accepted'", "null") "," ANSWER(254, "'rejected'", "'rejected-site'") "]}]" },
{ "... but not of one that has let the row expire", "0@register,1,7,1,253 1@notify,1,7,1,253 170000@register,1,8,1 170001@notify,1,8,1 190000", NULL, NULL,
  "[{'servers':[" ANSWER(254, "'accepted'", "null") "]}]" },
};
/* clang-format on */

static void tell(void **state)
{
	const struct story *story = *state;
	__u64 end;

	answers_begin(story->way, NULL);
	end = answers_play(story->steps);
	expect_lookups(end, story->lookups);
	expect_servers(end, story->servers);
	expect_rows(end, story->rows);
}

static void overtaking_reply(void **state)
{
	answers_begin(*(enum way *)*state, NULL);
	expect_lookups(answers_play("1@request,1,7,7 0@reply,1,7,0/26 9000"),
		       TOLD("found", "0/26", "'192.0.2.1'"));
}

static void group(void **state)
{
	const struct bytes eid = multicast(5, ip("192.0.2.7"), 32, ip("233.252.0.1"), 32);

	answers_begin(*(enum way *)*state, NULL);
	answers_run(0, frame_of(ecm(map_request(none(), ip(SENDER), query(eid, 32)))));
	expect_lookups(1, "[{'eid':'<multicast>','group':'233.252.0.1/32','result':null}]");
	answers_run(2, frame_of(map_reply(record(eid, 32, rle(level(0, ip("192.0.2.8")))))));
	expect_lookups(
		3,
		"[{'group':'233.252.0.1/32','result':'found','prefix':null,'locator':'192.0.2.8'}]");
}

void add_lookups(void)
{
	for (enum way way = 0; way < WAYS; way++) {
		for (size_t i = 0; i < ARRAY_SIZE(stories); i++) {
			struct story story = stories[i];

			story.way = way;
			test_add(text_format("%s: lookups: %s", way_name(way), story.title).s, tell,
				 &story, sizeof(story));
		}
		if (way >= OUTGOING_ON_HOST)
			continue;
		test_add(text_format("%s: lookups: a reply that overtakes its request",
				     way_name(way))
				 .s,
			 overtaking_reply, &way, sizeof(way));
		test_add(text_format("%s: lookups: a group", way_name(way)).s, group, &way,
			 sizeof(way));
	}
}
