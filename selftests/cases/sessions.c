// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* How a router stands with a server: what `sessions` says after each story. */
#include <stdlib.h>

#include "cases/suites.h"
#include "lib/answers_player.h"
#include "lib/check.h"
#include "lib/exchanges.h"

/*
 * Each step is MS@SPEC, in the order in which they are seen, and the last has only the time. A SPEC
 * is one of lib/exchanges.h, or a segment: > from the router or < from the server, its flags, and
 * then its sequence number, its acknowledgement, its size and the router's port, as far as they are
 * not 0. The numbers count from the first byte of data. The data is one message of type 42.
 */
struct story {
	const char *title;
	const char *steps, *sessions;
	enum way way;
};

#define OPEN(port) "0@>S,0,0,0," #port " 1@<SA,0,0,0," #port " 2@>A,0,0,0," #port " "
#define AGAIN(spec) \
	"1000@" spec " 2000@" spec " 4000@" spec " 8000@" spec " 16000@" spec " 32000@" spec " "
#define TCP(state, more) \
	"[{'router':'192.0.2.1','server':'192.0.2.254','transport':'tcp','state':" state more "}]"
#define UDP(state, more) \
	"[{'router':'192.0.2.1','transport':'udp','opens':0,'state':" state more "}]"
#define SINCE(minute, second) ",'since':'1970-01-01T00:" #minute ":" #second "Z'"

/* clang-format off */
static const struct story stories[] = {
{ "a handshake", OPEN(0) "9000", TCP("'up'", ",'opens':1,'ended_by':null,'unread_types':[]" SINCE(16, 40.002000)) },
{ "the router closes", OPEN(0) "5@>FA 6@<FA,0,1 7@>A,1,1 9000", TCP("'down'", ",'opens':1,'ended_by':'router'" SINCE(16, 40.005000)) },
{ "the server closes", OPEN(0) "5@<FA 6@>FA,0,1 7@<A,1,1 9000", TCP("'down'", ",'ended_by':'server'") },
{ "the server resets", OPEN(0) "3@<A,0,0,20 5@<RA,20 9000", TCP("'down'", ",'ended_by':'server'") },
{ "a forged reset is undone", OPEN(0) "5@>R 9000@>A,0,0,20 9001", TCP("'up'", ",'opens':1,'ended_by':null") },
{ "the next session, on another port", OPEN(0) "5@<RA 6000@>S,0,0,0,1 6001@<SA,0,0,0,1 6002@>A,0,0,0,1 9000",
  TCP("'up'", ",'opens':2,'ended_by':'server'" SINCE(16, 46.002000)) },
{ "... after a reboot without a word", OPEN(0) "6000@>S,0,0,0,1 6001@<SA,0,0,0,1 6002@>A,0,0,0,1 9000", TCP("'up'", ",'opens':2,'ended_by':'router'") },
{ "... whose late end is not the new one's", OPEN(0) "6000@>S,0,0,0,1 6001@<SA,0,0,0,1 6002@>A,0,0,0,1 7000@<RA 9000", TCP("'up'", ",'opens':2") },
{ "a stray ACK from another port ends no session", OPEN(0) "6000@>A,5,5,0,1 6001@<R,5,0,0,1 7000@>FA,5,5,0,2 9000",
  TCP("'up'", ",'opens':1,'ended_by':null" SINCE(16, 40.002000)) },
{ "... but data after it does", OPEN(0) "6000@>A,5,5,0,1 7000@>A,5,5,20,1 9000", TCP("'up'", ",'opens':2,'ended_by':'router'") },
{ "... also if the old one has been reset meanwhile", OPEN(0) "3@<A,0,0,20 6000@>A,5,5,0,1 6500@<RA,20 7000@>A,5,5,20,1 9000",
  TCP("'up'", ",'opens':2,'ended_by':'server'") },
{ "a session joined late", "0@>A,500,700,20 1@<A,700,520 9000", TCP("'up'", ",'opens':1,'since':null") },
{ "SYNs that get a reset", "0@>S 1@<RA,-1 30000@>S,0,0,0,1 30001@<RA,-1,0,0,1 39000", TCP("'connecting'", ",'opens':0" SINCE(16, 40.000000)) },
{ "... until the router gives up", "0@>S 1@<RA,-1 200000", TCP("'down'", ",'opens':0") },
{ "SYNs that get nothing, after a reboot", OPEN(0) AGAIN(">S,0,0,0,1") "39000", TCP("'connecting'", ",'opens':1") },
{ "... but forged ones leave a session up that is heard", OPEN(0) AGAIN(">S,0,0,0,1") "33000@>A,0,0,20 39000", TCP("'up'", ",'opens':1") },
{ "bytes to the router that are stuck", OPEN(0) "3@<A,0,0,1400 " AGAIN("<A,0,0,1400") "39000", TCP("'stalled'", SINCE(16, 41.000000)) },
{ "... or to the server", OPEN(0) "3@>A,0,0,20 " AGAIN(">A,0,0,20") "39000", TCP("'stalled'", "") },
{ "... until they are acknowledged", OPEN(0) "3@<A,0,0,1400 " AGAIN("<A,0,0,1400") "33000@>A,0,1400 39000", TCP("'up'", "") },
{ "... but not for a few seconds", OPEN(0) "3@<A,0,0,20 200@<A,0,0,20 600@<A,0,0,20 1400@<A,0,0,20 3000@<A,0,0,20 60000", TCP("'up'", "") },
{ "... nor different bytes, once each", OPEN(0) "3@<A,0,0,20 4@<A,0,0,20 5@>A,0,20 15000@<A,20,0,20 15001@<A,20,0,20 15002@>A,0,40 "
  "30000@<A,40,0,20 30001@<A,40,0,20 39000", TCP("'up'", "") },
{ "... nor keepalives", OPEN(0) "3@<A,0,0,20 4@>A,0,20 " AGAIN("<A,19,0,1") "39000", TCP("'up'", "") },
{ "types that are not read", OPEN(0) "3@>A,0,0,16 4@>A,16,0,100 9000", TCP("'up'", ",'unread_types':[42]") },
{ "Registrations, one of them rejected", "0@syn,1 1@registration,1,0,1 1@registration,1,0,2 1@registration,1,0,3 2@ack,1,0,1 2@reject,1,0,2 3@register,1,7,4 9000",
  TCP("'up'", ",'registers':{'asked':4,'answered':2,'rejected':1}") },
{ "over UDP", "0@register,1,7,1 1@notify,1,7,1 2@request,1,8,2 3@reply,1,8,2 60000@register,1,9,1 60001@notify,1,9,1 69000",
  UDP("'up'", ",'registers':{'asked':2,'answered':2,'rejected':0},'requests':{'asked':1,'answered':1}" SINCE(16, 40.001000)) },
{ "... with records left out", "0@register,1,7,1+2+3 1@notify,1,7,1 2@notify,1,7,1 9000", UDP("'up'", ",'registers':{'asked':1,'answered':1,'rejected':1}") },
{ "... with a wrong key", "0@register,1,7,1 2@request,1,8,2 3@reply,1,8,2 9000", UDP("'unanswered'", SINCE(16, 40.000000)) },
{ "... and then the right one", "0@register,1,7,1 1@notify,1,7,1 60000@register,1,8,1 120000@register,1,9,1 120001@notify,1,9,1 129000", UDP("'up'", SINCE(18, 40.001000)) },
{ "... and then no more", "0@register,1,7,1 1@notify,1,7,1 181000", UDP("'down'", SINCE(19, 40.000000)) },
{ "... without the M bit", "0@unasked,1,7,1 9000", UDP("null", ",'registers':{'asked':0}") },
{ "... after TCP has been given up", OPEN(0) "5@>RA 300000@register,1,7,1 300001@notify,1,7,1 309000", "[{'transport':'udp','state':'up','opens':1}]" },
};

/* In these, both directions arrive, or only one does. */
static const struct story mirrored_stories[] = {
{ "the handshake is seen backwards", "0@>A 1@<SA 2@>S 3@>A,0,0,20 4@<A,0,20,20 9000", TCP("'up'", ",'opens':1") },
{ "the second FIN overtakes the first", OPEN(0) "3@<A,0,0,20 4@>A,0,20 5@>FA,0,21 6@<FA,20 7@<A,21,1 9000", TCP("'down'", ",'ended_by':'server'") },
{ "every frame is seen twice", "0@>S 0@>S 1@<SA 1@<SA 2@>A 2@>A 3@>A,0,0,20 3@>A,0,0,20 60000", TCP("'up'", ",'opens':1") },
{ "one way: a handshake", "0@>S 2@>A 9000", TCP("'up'", ",'opens':1") },
{ "one way: SYNs", AGAIN(">S") "39000", TCP("null", ",'opens':0") },
{ "one way: repeats", "0@>S 2@>A 3@>A,0,0,20 " AGAIN(">A,0,0,20") "39000", TCP("'up'", "") },
{ "the other way: repeats", "1@<SA 3@<A,0,0,20 " AGAIN("<A,0,0,20") "39000", TCP("'up'", ",'opens':1") },
{ "one way: UDP", "0@register,1,7,1 9000", UDP("null", "") },
};
/* clang-format on */

static struct bytes segment_of_spec(const char *spec)
{
	char *rest = strchr(spec, ',');
	const struct text letters = text_format("%.*s", (int)strcspn(spec, ","), spec);
	const __u32 flags = (strchr(letters.s, 'S') ? SYN : 0) |
			    (strchr(letters.s, 'A') ? ACK : 0) |
			    (strchr(letters.s, 'F') ? FIN : 0) | (strchr(letters.s, 'R') ? RST : 0);
	__u32 numbers[4] = { 0 };
	struct bytes data, frame;

	for (size_t i = 0; rest && *rest && i < ARRAY_SIZE(numbers); i++)
		numbers[i] = (__u32)strtol(rest + 1, &rest, 10);
	data = numbers[2] < 12 ? zeros(numbers[2]) : framed(42, 0, zeros(numbers[2] - 12));
	frame = segment(data, 1000 + numbers[0] - !!(flags & SYN), flags, *spec == '<',
			.port = 50000 + numbers[3]);
	return patch(frame, frame.size - data.size - 20 + 8, u32(1000 + numbers[1]));
}

static void tell(void **state)
{
	const struct story *story = *state;
	char *copy = must(strdup(story->steps)), *rest = copy;
	__u64 ns = 0;

	answers_begin(story->way, NULL);
	for (char *word; (word = strsep(&rest, " "));) {
		ns = strtoull(word, &word, 10) * NSEC_PER_MSEC;
		if (*word++)
			answers_run(ns, strchr("<>", *word) ? segment_of_spec(word) :
							      exchange_frame(word));
	}
	free(copy);
	expect_sessions_of("192.0.2.1", ns, story->sessions);
}

/* Each forged sender sends one SYN, and gets its answer. */
static void flood_of_syns(void **state)
{
	struct bytes syn = segment_of_spec(">S");
	__u8 frame[128];

	answers_begin(*(enum way *)*state, NULL);
	answers_play(
		"0@syn,1 1@registration,1,0,1 2@ack,1,0,1 3@register,2,7,2 4@notify,2,7,2 5@register,3,8,3 3000@register,3,9,3 3001");
	memcpy(frame, syn.at, syn.size);
	for (__u32 i = 0; i < 100000; i++) {
		*(wire32 *)(frame + 14 + 12) = bpf_htonl(0xc6120000 + i);
		answers_run(9 * NSEC_PER_SEC + i, (struct bytes){ frame, syn.size });
	}
	expect_sessions_of(
		"192.0.2.0/24", 10 * NSEC_PER_SEC,
		"[{'router':'192.0.2.1','state':'up','registers':{'answered':1}},{'router':'192.0.2.2','state':'up'},"
		"{'router':'192.0.2.3','state':'unanswered','registers':{'asked':2}}]");
}

static void add_stories(const struct story *each, size_t count, enum way way)
{
	for (size_t i = 0; i < count; i++) {
		struct story story = each[i];

		story.way = way;
		test_add(text_format("%s: sessions: %s", way_name(way), story.title).s, tell,
			 &story, sizeof(story));
	}
}

void add_sessions(void)
{
	for (enum way way = 0; way < WAYS; way++) {
		add_stories(stories, ARRAY_SIZE(stories), way);
		if (way < OUTGOING_ON_HOST)
			add_stories(mirrored_stories, ARRAY_SIZE(mirrored_stories), way);
	}
	test_add("kernel: sessions: a flood of SYNs pushes no router out", flood_of_syns,
		 &(enum way){ IN_KERNEL }, sizeof(enum way));
}
