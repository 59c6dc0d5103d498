// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "traffic/scenarios.h"

#include <string.h>

#include "lib/exchanges.h"
#include "lib/samples.h"
#include "lib/sign.h"
#include "traffic/framings.h"
#include "traffic/wrappings.h"
#include "util/log.h"
#include "util/text.h"
#include "util/vector.h"

#define MESSAGE_KINDS 10
#define SESSION_FRAMES 5
#define ODD_KINDS 13
#define FRAGMENT_SIZE 64

__u32 scenarios_paused_ms;

static struct bytes with_locator(struct bytes locator)
{
	return map_register(record(ip("198.51.100.0"), 24, locator));
}

/* A Map-Register of a plain EID for each type, as its locator. */
static struct bytes types(__u32 i)
{
	return frame_of(with_locator(sample_of_type(i).address));
}

/* Each of the nine messages, and a Map-Request in an ECM. */
static struct bytes messages(__u32 i)
{
	const struct bytes eid = iid(100, ip("2001:db8:a::")), r = record(eid, 48, ip(SENDER));
	const struct bytes request = map_request(none(), ip(SENDER), query(eid, 48));
	const struct bytes all[MESSAGE_KINDS] = {
		request,
		map_reply(r),
		map_register(r),
		map_notify(r),
		map_notify_ack(r),
		map_referral(r),
		info_request(none(), 0),
		info_reply(none(), 0, none()),
		u16(0xf001),
		ecm(request),
	};

	return frame_of(all[i % MESSAGE_KINDS]);
}

/* A new EID each time. */
static struct bytes keys(__u32 i)
{
	return frame_of(sample_register(i, 1, 1));
}

/* From a new sender each time. */
static struct bytes forged(__u32 i)
{
	return frame_from(text_format("2001:db8:f::%x:%x", i >> 16, i & 0xffff).s,
			  sample_register(0, 1, 1));
}

/* These are scenarios of one frame each, in the order of their names below. */
static struct bytes oddity(__u32 i)
{
	const struct bytes m = sample_register(0, 1, 1);

	switch (i % ODD_KINDS) {
	case 0:
		return frame_of(sample_malformed());
	case 1:
		return ethernet(datagram(SENDER, 50000, 5353, ascii("not LISP")));
	case 2:
		return first_fragment(SENDER, m, 48);
	case 3:
		return tagged(0x8100, frame_of(sample_register(0, 180, 1)));
	case 4:
		return frame_of(map_register(record(list(NOTHING), 0, ip(SENDER))));
	case 5:
		return frame_from(
			"192.0.2.2",
			map_register(record(with_rsvd2(iid(4097, mac("00005e005301")), 32), 48,
					    ip("192.0.2.2"))));
	case 6:
		return frame_from("192.0.2.3", with_locator(with_length(
						       json_model(ascii("{}"), ip(SENDER)), 8)));
	case 7:
		return frame_of(map_register(record(name("\033[2J\"\xff"), 0,
						    json_model(ascii("\033]0;\"\xc3"), none()))));
	case 8:
		return segment(framed(17, 0, m), 1);
	case 10:
		return frame_of(pim_in_ecm(SENDER));
	case 11:
		return frame_of(map_register(record(
			multicast(9, ip(SENDER), 32, ip("233.252.0.1"), 32), 0, ip(SENDER))));
	case 12:
		return frame_of(map_register(record(lcaf(99, NOTHING), 0, ip(SENDER))));
	default:
		return ethernet(
			ip_packet(SENDER, 47, cat(u32(0x0800), datagram(SENDER, 1, 4342, m))));
	}
}

/* Records whose LCAFs `where` shows. */
static struct bytes lcaf_rows(__u32 i)
{
	const struct bytes near = ip("192.0.2.7"), far = ip("192.0.2.8");

	return frame_of(map_register(
		record(multicast(5, near, 32, ip("233.252.0.1"), 32), 32,
		       rle(level(1, near), level(1, far))),
		record(iid(101, ip("198.51.100.0")), 24, elp(hop(5, near), hop(5, far))),
		record(src_dst(ip("198.51.100.0"), 24, ip("203.0.113.0"), 24), 24,
		       list(near, name("edge-1"))),
		record(iid(8189, ip("10.3.0.1")), 32, mac("00005e005301")),
		record(iid(8188, mac("00005e000000")), 24, near)));
}

/* Hosts that come and go. */
static struct bytes churn(__u32 i)
{
	const struct bytes one = record(iid(200, ipv4_number(0x0b000000 + i / 2)), 32, ip(SENDER));

	return frame_of(map_register(i % 2 ? patch(one, 0, u32(0)) : one));
}

/* A whole session, with a message of each type from 16 to 31. The Registrations are split. */
static struct bytes session(__u32 i)
{
	const struct bytes r = framed(17, 1, sample_register(0, 1, 1)),
			   two = cat(r, framed(17, 2, sample_register(1, 1, 1)));
	const struct bytes first = iid(100, ip("10.0.0.0")), second = iid(100, ip("10.0.0.1"));
	struct bytes answers = cat(framed(16, 1, cat(u32(0x01000000), u16(99), u16(12), u32(7))),
				   framed(18, 2, cat(u8(32), first)),
				   framed(19, 3, cat(u8(3), u16(0), u8(32), second)),
				   framed(20, 4, cat(u8(0), u16(0x8000))),
				   framed(20, 5, cat(u8(4), u16(0), u8(32), first)),
				   framed(21, 6,
					  cat(repeat(u8(0xab), 16), repeat(u8(0xcd), 8),
					      record(first, 32, ip("192.0.2.2")))));

	for (__u32 type = 22; type <= 31; type++)
		answers = cat(answers,
			      framed(type, type,
				     cat(u16(1), u32(100),
					 type == 26 || type == 27 ? cat(zeros(8), ip(SENDER)) :
					 type == 24		  ? zeros(5) :
						      zeros(type == 23 || type >= 29 ? 4 : 0))));
	switch (i % SESSION_FRAMES) {
	case 0:
		return segment(NOTHING, 0, SYN);
	case 1:
		return segment(NOTHING, 0, SYN | ACK, true);
	case 2:
		return segment(head(two, 30), 1);
	case 3:
		return segment(tail(two, 30), 31);
	default:
		return segment(answers, 1, .from_server = true);
	}
}

/* Two Registrations in one segment. */
static struct bytes two_in_one(__u32 i)
{
	return segment(cat(framed(17, 0, sample_register(7, 1, 1)),
			   framed(17, 1, sample_register(8, 1, 1))),
		       1, .router = "192.0.2.9");
}

/* A wireless controller registers a client under the key "k", and sends two unknown types. */
static struct bytes controller(__u32 i)
{
	const struct bytes client =
		sign_as_controller(sample_client(), (struct signature){ "k", SHA256 });

	if (i % 2 == 0)
		return segment(NOTHING, 0, SYN, .router = "192.0.2.40");
	return segment(cat(framed(31, 0, client), framed(40, 1, zeros(32)),
			   framed(33, 2, zeros(40)), framed(41, 3, zeros(31))),
		       1, .router = "192.0.2.40");
}

/* Of 60 records, in three fragments: over IPv4, and then over IPv6. The last overlaps the first. */
static struct bytes fragments(__u32 i)
{
	const char *sender = i / 3 % 2 ? "2001:db8::1" : SENDER;
	const struct bytes whole = udp(sender, 50000, 4342, sample_register(0, 60, 1));
	const __u32 at = i == 6 ? 8 : i % 3 * 1000, more = i % 3 < 2;
	const struct bytes part = more ? head(tail(whole, at), 1000) : tail(whole, at);

	if (i / 3 % 2)
		return ethernet(
			ip_packet(sender, 44, cat(u8(17), u8(0), u16(at | more), u32(7), part)));
	return ethernet(ipv4_packet(sender, 7 << 16 | more << 13 | at / 8, 17, NOTHING, part));
}

/* Of ten frames: six new EIDs, a message, a type, one malformed and one that is not LISP. */
static struct bytes mixed(__u32 i)
{
	const __u32 round = i / 10, place = i % 10;

	if (place < 6)
		return keys(6 * round + place);
	return place == 6 ? messages(round) : place == 7 ? types(round) : oddity(place - 8);
}

static const struct scenario {
	const char *name;
	struct bytes (*frame)(__u32 i);
	__u32 round, first;
} scenarios[] = {
	{ "types", types, SAMPLE_TYPES },
	{ "messages", messages, MESSAGE_KINDS },
	{ "keys", keys, 1 },
	{ "forged", forged, 1 },
	{ "session", session, SESSION_FRAMES },
	{ "two-in-one", two_in_one, 1 },
	{ "controller", controller, 2 },
	{ "fragments", fragments, 7 },
	{ "mixed", mixed, 10 },
	{ "lcaf-rows", lcaf_rows, 1 },
	{ "churn", churn, 2 },
	{ "malformed", oddity, 1, 0 },
	{ "other", oddity, 1, 1 },
	{ "fragment", oddity, 1, 2 },
	{ "jumbo", oddity, 1, 3 },
	{ "unusable", oddity, 1, 4 },
	{ "layer2", oddity, 1, 5 },
	{ "wrong-length", oddity, 1, 6 },
	{ "hostile", oddity, 1, 7 },
	{ "tcp", oddity, 1, 8 },
	{ "gre", oddity, 1, 9 },
	{ "pim", oddity, 1, 10 },
	{ "group", oddity, 1, 11 },
	{ "unpublished", oddity, 1, 12 },
};

static struct bytes eid_of(const char *text, __u32 *mask_len)
{
	const char *slash = strchr(text, '/');
	__u8 bytes[6];

	if (slash) {
		*mask_len = (__u32)strtoul(slash + 1, NULL, 10);
		return ip(text_format("%.*s", (int)(slash - text), text).s);
	}
	*mask_len = parse_mac(text, bytes) ? 48 : 8 * (__u32)(strlen(text) + 1);
	return parse_mac(text, bytes) ? cat(u16(6), raw(bytes, sizeof(bytes))) : name(text);
}

/*
 * SENDER,INSTANCE,EID and then any of: withdraw, reply, down (of the last locator), a locator; and
 * last key=TEXT, for HMAC-SHA-1.
 */
static struct bytes registration(const char *spec)
{
	struct text copy = text_format("%s", spec);
	char *rest = copy.s;
	const char *sender = strsep(&rest, ","), *instance = strsep(&rest, ",");
	const char *address = strsep(&rest, ","), *key = strstr(spec, ",key=");
	struct bytes eid, one, locators[8] = { { NULL, 0 } };
	__u32 mask_len, count = 0;

	if (!address) {
		log_line(LOG_ERR, "no scenario is named %s", spec);
		exit(2);
	}
	eid = iid((__u32)strtoul(instance, NULL, 10), eid_of(address, &mask_len));
	for (const char *word; count + 1 < ARRAY_SIZE(locators) && (word = strsep(&rest, ","));)
		if (strpbrk(word, ".:"))
			locators[count++] = ip(word);
	if (!count)
		locators[0] = ip(sender);
	one = record_of(eid, mask_len, locators);
	if (strstr(spec, ",withdraw"))
		one = patch(one, 0, u32(0));
	if (strstr(spec, ",down"))
		one = patch(one, one.size - locators[count ? count - 1 : 0].size - 2, u16(0));
	if (key)
		return frame_from(sender, sign(map_register(one),
					       (struct signature){ key + strlen(",key="), SHA1 }));
	return frame_from(sender, strstr(spec, ",reply") ? map_reply(one) : map_register(one));
}

/*
 * tcp,ROUTER,PORT,N,WHAT: the Nth message of a session, from 0. WHAT is syn, fin, up=HOST,
 * down=HOST or the server's reject=HOST, where host 0 is 10.0.0.0.
 */
static struct bytes session_step(const char *spec)
{
	struct text copy = text_format("%s", spec + strlen("tcp,"));
	char *rest = copy.s;
	const char *router = strsep(&rest, ","), *port = strsep(&rest, ","),
		   *index = strsep(&rest, ",");
	const char *what = strsep(&rest, "=");
	const __u32 host = rest ? (__u32)strtoul(rest, NULL, 10) : 0;
	const struct bytes one = record(iid(100, ipv4_number(0x0a000000 + host)), 32, ip(SENDER));
	const struct bytes up = framed(17, 0, map_register(one));
	const struct bytes reject =
		framed(19, 0, cat(u8(1), u16(0), u8(32), iid(100, ipv4_number(0x0a000000 + host))));
	struct tcp_header h = { .from_server = *what == 'r',
				.router = router,
				.port = (__u32)strtoul(port, NULL, 10) };

	h.seq = 1000 + (__u32)(strtoul(index, NULL, 10) * (h.from_server ? reject.size : up.size)) -
		(*what == 's');
	h.flags = *what == 's' ? SYN : *what == 'f' ? FIN : ACK;
	if (h.flags != ACK)
		return tcp_frame(h, NOTHING);
	return tcp_frame(h, h.from_server ? reject :
			    *what == 'u'  ? up :
					    framed(17, 0, map_register(patch(one, 0, u32(0)))));
}

static struct bytes described(const char *spec)
{
	const struct bytes exchange = exchange_frame(spec);

	if (exchange.size)
		return exchange;
	return strncmp(spec, "tcp,", strlen("tcp,")) ? registration(spec) : session_step(spec);
}

static const struct scenario *find(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(scenarios); i++)
		if (!strcmp(scenarios[i].name, name))
			return &scenarios[i];
	return NULL;
}

/* Of an IPv4 frame without options. */
static void visit_fragments(struct bytes frame, __u32 id,
			    void (*visit)(struct bytes frame, void *context), void *context)
{
	const struct text sender = text_address(AFI_IPV4, frame.at + 14 + 12);
	const struct bytes whole = tail(frame, 14 + 20);

	for (__u32 at = 0; at < whole.size; at += FRAGMENT_SIZE) {
		const __u32 more = at + FRAGMENT_SIZE < whole.size;

		visit(ethernet(ipv4_packet(
			      sender.s, id << 16 | more << 13 | at / 8, frame.at[14 + 9], NOTHING,
			      more ? head(tail(whole, at), FRAGMENT_SIZE) : tail(whole, at))),
		      context);
	}
}

void scenarios_play(char **specs, void (*visit)(struct bytes frame, void *context), void *context)
{
	const char *wrappings = "";
	__u32 fragment_id = 0;

	for (; *specs; specs++) {
		const char *times = strchr(*specs, '*');
		const struct text name = text_format("%.*s", (int)strcspn(*specs, "*"), *specs);
		const struct scenario *s = find(name.s);
		const __u64 count = times ? strtoull(times + 1, NULL, 10) : s ? s->round : 1;

		if (!strncmp(*specs, "wrap=", strlen("wrap="))) {
			wrappings = *specs + strlen("wrap=");
			continue;
		}
		if (!strncmp(*specs, "pause=", strlen("pause="))) {
			scenarios_paused_ms += (__u32)strtoul(*specs + strlen("pause="), NULL, 10);
			continue;
		}
		if (!strcmp(*specs, "in-fragments")) {
			fragment_id = 1;
			continue;
		}
		if (!strcmp(name.s, "framings") || !strcmp(name.s, "tcp-framings")) {
			framings_play((__u32)count, name.s[0] == 't', visit, context);
			continue;
		}
		for (__u32 i = 0; i < count; i++) {
			const struct bytes frame =
				wrap(wrappings, s ? s->frame(s->frame == oddity ? s->first : i) :
						    described(name.s));

			if (fragment_id)
				visit_fragments(frame, fragment_id++, visit, context);
			else
				visit(frame, context);
			packets_free();
		}
	}
}
