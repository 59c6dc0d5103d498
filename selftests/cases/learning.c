// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * `policy learn` on seeded networks. Its draft, enforced with `tcp: listed`, must pass every frame
 * that the Map-Server has served, and list nobody who has no right to be there.
 */
#include "cases/suites.h"
#include "kernel/policy_map.h"
#include "lib/case.h"
#include "lib/dice.h"
#include "lib/invent.h"
#include "lib/rig.h"
#include "lib/samples.h"
#include "lib/sign.h"
#include "learn/draft.h"

#define NETWORKS 24
#define SENDERS 24
#define RECORDS_MAX 5
#define KEY "campus"

enum role {
	UDP_ROUTER,
	TCP_ROUTER,
	CONTROLLER,
	SUBSCRIBER,
	IDLE_ROUTER,	 /* its session began before the classifier was loaded */
	REJECTED_ROUTER, /* the server serves it, and rejects all that it has */
	SCANNER,	 /* from here on, none may be listed */
	BLIND_SENDER,
	WITHDRAWER,
	FORGER, /* only where the policy in force has the key */
	ROLES,
};

struct network {
	__u64 dice;
	struct dry_runner runner;
	__u64 now_ns;
	bool keyed;
	VECTOR(struct bytes) served;
	VECTOR(const char *) strangers;
};

/* One end of a session, and whether the server serves that. */
struct speaker {
	struct network *n;
	struct tcp_header header;
	bool served;
};

static enum xdp_action run(struct network *n, struct bytes frame)
{
	struct lcaf_dry_run result = { .now_ns = n->now_ns += 10000000 };

	return (enum xdp_action)dry_runner_run(&n->runner, frame.at, (__u32)frame.size, &result);
}

static void send_frame(struct network *n, struct bytes frame, bool served)
{
	assert_int_equal(run(n, frame), XDP_PASS);
	if (served)
		*vector_add(&n->served) = frame;
}

static void say(struct speaker *s, __u32 flags, struct bytes data)
{
	s->header.flags = flags;
	send_frame(s->n, tcp_frame(s->header, data), s->served);
	s->header.seq += (__u32)data.size + !!(flags & SYN);
}

static struct bytes signed_by(const char *key, struct bytes message)
{
	return sign(message, (struct signature){ key, SHA1 });
}

static struct bytes random_record(__u64 *dice, const char *sender)
{
	const __u32 instance = roll(dice, 3) * 100;
	const struct bytes host = ipv4_number(0x0a000000 + roll(dice, 1 << 16));
	const struct bytes layer2 = cat(mac("00005e0053"), u8(roll(dice, 256)));
	const struct bytes eids[] = { host,
				      iid(instance, host),
				      iid(instance, layer2),
				      layer2,
				      iid(instance, name(format("host-%u", roll(dice, 999)))),
				      lcaf(53, u32(instance), host),
				      lcaf(99, host),
				      iid(instance, lcaf(99, host)),
				      list(iid(instance, host), iid(7, layer2)),
				      invent_address(dice, 5).bytes };

	return record(eids[roll(dice, ARRAY_SIZE(eids))], 8 + roll(dice, 25), ip(sender));
}

static struct bytes host_record(__u32 instance, __u32 number, const char *sender)
{
	return record(iid(instance, ipv4_number(0xc6336400 + number)), 32, ip(sender));
}

static struct bytes reject_of(__u32 instance, __u32 number)
{
	return framed(19, 0,
		      cat(u8(1), u16(0), u8(32), iid(instance, ipv4_number(0xc6336400 + number))));
}

static struct bytes withdrawn(struct bytes record)
{
	return patch(record, 0, u32(0));
}

/* The first record is always accepted. One in instance 900 is rejected, if there is a session. */
static void play_router(struct network *n, const char *sender, struct speaker *router,
			struct speaker *server)
{
	struct bytes records[RECORDS_MAX + 3] = { host_record(100, 1, sender),
						  host_record(900, 2, sender) };

	for (__u32 i = roll(&n->dice, RECORDS_MAX); i; i--)
		records[1 + i] = roll(&n->dice, 6) ? random_record(&n->dice, sender) :
						     withdrawn(random_record(&n->dice, sender));
	send_frame(
		n,
		frame_from(sender, signed_by(KEY, message_of_records(0x30000000, authentication(20),
								     records))),
		true);
	if (n->keyed && !roll(&n->dice, 3))
		send_frame(n, frame_from(sender, signed_by("guess", map_register(records[0]))),
			   false);
	if (!router)
		return;
	for (const struct bytes *r = records; r->at; r++)
		say(router, ACK, framed(17, 0, signed_by(KEY, map_register(*r))));
	say(server, ACK, reject_of(900, 2));
}

static void play_session(struct network *n, const char *sender, enum role role)
{
	struct speaker router = { n, { 1000, .router = sender }, role < SCANNER };
	struct speaker server = { n,
				  { 7000, .router = sender, .from_server = true },
				  role < SCANNER };
	const struct bytes forgery =
		framed(17, 0, signed_by("guess", map_register(host_record(100, 1, sender))));

	if (role != IDLE_ROUTER && role != BLIND_SENDER) {
		say(&router, SYN, NOTHING);
		say(&server, SYN | ACK, NOTHING);
	}
	say(&router, ACK, role == FORGER ? forgery : NOTHING);
	if (role == TCP_ROUTER)
		play_router(n, sender, &router, &server);
	if (role == CONTROLLER)
		say(&router, ACK,
		    framed(31, 0,
			   sign_as_controller(sample_client(), (struct signature){ KEY, SHA1 })));
	if (role == SUBSCRIBER || role == BLIND_SENDER)
		say(&router, ACK, framed(roll(&n->dice, 2) ? 22 : 40, 0, cat(u16(1), u32(100))));
	if (role == REJECTED_ROUTER) {
		say(&router, ACK,
		    framed(17, 0, signed_by(KEY, map_register(host_record(901, 3, sender)))));
		say(&server, ACK, reject_of(901, 3));
	}
	if (role == BLIND_SENDER)
		say(&server, RST, NOTHING);
	else if (role == SCANNER || (role != IDLE_ROUTER && !roll(&n->dice, 3)))
		say(&router, roll(&n->dice, 2) ? FIN : RST, NOTHING);
}

static void play_sender(struct network *n, const char *sender)
{
	const enum role role = roll(&n->dice, n->keyed ? ROLES : FORGER);
	const struct bytes host = host_record(100, 1, sender);

	if (role >= SCANNER)
		*vector_add(&n->strangers) = sender;
	if (role == UDP_ROUTER)
		play_router(n, sender, NULL, NULL);
	else if (role == WITHDRAWER)
		send_frame(n, frame_from(sender, signed_by(KEY, map_register(withdrawn(host)))),
			   false);
	else if (role == FORGER && roll(&n->dice, 2))
		send_frame(n, frame_from(sender, signed_by("guess", map_register(host))), false);
	else
		play_session(n, sender, role);
}

/* Returns the draft as it is printed. */
static char *learn(struct network *n, bool roaming)
{
	struct sessions sessions = { { NULL, 0 } };
	struct learning learning = { .oldest_ns = 0 };
	struct policy_spec spec;
	struct printout p;

	assert_int_equal(policy_in_force(&n->runner.maps, &spec), 0);
	assert_int_equal(sessions_read(&sessions, &n->runner.maps), 0);
	assert_int_equal(learning_collect(&learning, &n->runner.maps, &sessions,
					  &(struct servers){ { NULL, 0 } }),
			 0);
	draft_sites(&spec, &learning, roaming);
	spec.head.enforce = true;
	spec.head.has_types = false;
	spec.head.messages[MSG_MAP_REGISTER] = ACTION_PASS;
	spec.options.tcp = TCP_LISTED;
	policy_print(printout_begin(&p, &format_yaml), &spec);
	policy_free(&spec);
	learning_free(&learning);
	free(sessions.list.at);
	return printout_text(&p);
}

static const char *decoded(struct bytes frame)
{
	struct lcaf_counters counted;
	const struct analysis *a = host_run(frame, "{}", &counted);

	return a ? json_object_to_json_string(decoded_json(a)) : "a TCP segment";
}

static void check_draft(struct network *n, const char *draft)
{
	assert_int_equal(policy_map_apply(&n->runner.maps, rig_compile(draft)), 0);
	for (size_t i = 0; i < n->served.count; i++)
		if (run(n, n->served.at[i]) != XDP_PASS)
			fail_msg("this is dropped: %s\nby:\n%s", decoded(n->served.at[i]), draft);
	for (size_t i = 0; i < n->strangers.count; i++)
		if (strstr(draft, format("%s/", n->strangers.at[i])))
			fail_msg("%s is listed in:\n%s", n->strangers.at[i], draft);
	assert_null(strstr(draft, "iid: 901"));
}

static void play_network(struct network *n, const char *policy, bool roaming)
{
	char *draft;

	assert_int_equal(policy_map_apply(&n->runner.maps, rig_compile(policy)), 0);
	for (__u32 i = 1; i <= SENDERS; i++)
		play_sender(n, format(i % 4 ? "192.0.2.%u" : "2001:db8::%u", i));
	draft = learn(n, roaming);
	check_draft(n, draft);
	free(draft);
}

static void draft_drops_nothing_served(void **state)
{
	const char *keys = format(
		"sites: {from: any, iid: 0-4294967295, eids: any, keys: {file: %s, algorithm: hmac-sha1}}",
		key_file(KEY));
	const char *const policies[] = { "{}",
					 "{tcp: listed, sites: []}",
					 "track: true\ntypes: {iid: drop}",
					 keys,
					 format("types: {iid: drop}\n%s", keys),
					 format("messages: {map-register: drop}\n%s", keys) };
	struct network n = { .dice = dice_seed() };

	rig_get();
	assert_int_equal(dry_runner_open(&n.runner, rig_sizes()), 0);
	for (size_t i = 0; i < NETWORKS; i++) {
		const char *policy = policies[i % ARRAY_SIZE(policies)];

		rig_forget_all(&n.runner.maps);
		n.keyed = strstr(policy, "keys");
		n.served.count = n.strangers.count = 0;
		play_network(&n, policy, i / ARRAY_SIZE(policies) % 2);
	}
	dry_runner_close(&n.runner);
	free(n.served.at);
	free(n.strangers.at);
}

void add_learning(void)
{
	TEST("kernel: learn: the draft drops nothing that was served, and lists no forger",
	     draft_drops_nothing_served);
}
