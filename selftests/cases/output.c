// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Bytes from the wire stay inert text, and secrets stay out, in every form of output. */
#include "cases/suites.h"
#include "lib/case.h"
#include "lib/rig.h"
#include "lib/samples.h"
#include "maps/print_entry.h"
#include "maps/table.h"
#include "message/describe.h"
#include "message/event.h"
#include "message/explain.h"

/* A terminal escape, a new line, quotes, a C1 control, a right-to-left override, and no UTF-8. */
#define HOSTILE "\033[2J\n\"'\\\xc2\x9b\xe2\x80\xae\xff\xed\xa0\x80"
#define HOSTILE_AS_TEXT "\"'\\\\\\xc2\\x9b\\xe2\\x80\\xae\\xff"
#define HOSTILE_AS_JSON "\\u001b[2J\\n\\\"'\\\\\\u009b\\u202e\\ufffd\\ufffd\\ufffd\\ufffd"

struct listing {
	struct emitter *e;
	enum lcaf_kind kind;
};

static struct bytes hostile_frame(void)
{
	const struct bytes n = name(HOSTILE);

	return frame_of(map_register(
		record(n, 0, list(n), key_value(n, n), json_model(ascii(HOSTILE), n))));
}

static void assert_inert(char *text)
{
	for (const char *c = text; *c; c++)
		assert_true(*c == '\n' || (*c >= ' ' && *c <= '~'));
	assert_non_null(strstr(text, HOSTILE_AS_TEXT));
	free(text);
}

static char *tree_of(struct bytes frame)
{
	struct lcaf_counters counted;
	struct printout p;
	struct emitter *e = printout_begin(&p, &format_tree);

	emit_object(e, "");
	describe_message(e, host_run(frame, "", &counted));
	emit_end(e);
	return printout_text(&p);
}

static void inert_in_decode(void **state)
{
	struct lcaf_counters counted;

	assert_inert(tree_of(hostile_frame()));
	assert_json(decoded_json(host_run(hostile_frame(), "", &counted)),
		    "{'records':[{'eid':{'name':\"" HOSTILE_AS_JSON "\"}}]}");
}

static void inert_in_events(void **state)
{
	const struct bytes frame = hostile_frame();
	const struct lcaf_event event = {
		.frame_len = (__u32)frame.size,
		.captured = (__u16)frame.size,
		.at = 42 + 36,
		.type = NO_TYPE,
		.reason = REASON_SITE,
		.action = ACTION_DROP,
	};
	struct printout p;

	emit_event(printout_begin(&p, &format_tree), &event, frame.at);
	assert_inert(printout_text(&p));
	emit_event(printout_begin(&p, &format_json), &event, frame.at);
	assert_json(printout_json(&p),
		    "{'action':'would-drop','reason':'site','eid':\"'" HOSTILE_AS_JSON "'\"}");
}

/* The Instance ID ends with the AFI, and what follows is no part of it. */
static void unread_address_is_not_printed(void **state)
{
	static const struct {
		enum lcaf_profile profile;
		__u32 afi;
	} forms[] = { { PROFILE_BIS, 17 }, { PROFILE_BIS, 6 }, { PROFILE_RFC8060, 16389 } };

	for (size_t i = 0; i < ARRAY_SIZE(forms); i++) {
		const struct bytes frame =
			frame_of(cat(map_register(negative_record(iid(7, u16(forms[i].afi)), 0)),
				     ascii("beyond")));
		const struct lcaf_event event = {
			.frame_len = (__u32)frame.size,
			.captured = (__u16)frame.size,
			.at = 42 + 36,
			.type = NO_TYPE,
			.reason = FAULT_EID_UNUSABLE,
			.action = ACTION_DROP,
			.profile = forms[i].profile,
		};
		struct printout p;

		emit_event(printout_begin(&p, &format_json), &event, frame.at);
		assert_json(printout_json(&p), format("{'eid':'[7]<afi %u>'}", forms[i].afi));
	}
}

static int list_entry(const struct table_entry *entry, void *context)
{
	const struct listing *l = context;

	emit_entry(l->e, l->kind, entry, &(struct clock){ 0 });
	return 0;
}

static void inert_in_dump(void **state)
{
	static const enum lcaf_kind kinds[] = { KIND_PLAIN, KIND_AFI_LIST, KIND_KEY_VALUE,
						KIND_JSON };
	struct rig *rig = rig_get();
	struct printout p;

	rig_apply(rig, "");
	rig_empty_tables(rig);
	rig_run(rig, hostile_frame(), 1);
	assert_json(rig_tables(rig),
		    "[{'prefix':\"'" HOSTILE_AS_JSON
		    "'\"},{'size':1},{'type':'key-value'},{'text':\"" HOSTILE_AS_JSON "\"}]");
	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
		table_each(&rig->maps, kinds[i], list_entry,
			   &(struct listing){ printout_begin(&p, &format_table), kinds[i] });
		assert_inert(printout_text(&p));
	}
}

static void no_secrets(void **state)
{
	const struct bytes key = security_key(1, 1, 0, key_section(SAMPLE_KEY), ip(SENDER));
	char *text = tree_of(frame_of(map_register(record(ip(SENDER), 32, key, lcaf(99, key)))));

	assert_non_null(strstr(text, "key_bytes=15"));
	assert_null(strstr(text, "not-to"));
	assert_null(strstr(text, "6e6f742d")); /* the same in hex */
	assert_null(strstr(text, "a5a5"));     /* the authentication data */
	free(text);
}

static void a_readable_tree(void **state)
{
	char *text = tree_of(frame_of(
		map_reply(record(iid(7, ip("198.51.100.0")), 24, elp(hop(3, ip("2001:db8::1")))))));

	assert_string_equal(
		text,
		"\n"
		"  header nonce=0102030405060708\n"
		"  record ttl=1440 mask_len=24 action=no-action version=0 authoritative\n"
		"    eid iid iid=7\n"
		"      address 198.51.100.0\n"
		"    locator priority=1 weight=100 m_priority=255 m_weight=0 flags=reachable\n"
		"      address elp\n"
		"        hop 2001:db8::1 flags=probe,strict\n");
	free(text);
}

/* Strings are tested for escapes eight bytes at a time. */
static void every_byte_is_escaped_everywhere(void **state)
{
	for (__u32 i = 0; i < 256 * 19; i++) {
		char text[] = "abcdefghijklmnopqrs", *fast, *plain;
		struct printout p, q;

		text[i % 19] = (char)(i / 19);
		emit_wire(printout_begin(&p, &format_json), "", text, 19);
		json_string(printout_begin(&q, &format_json)->out, text, 19, true);
		fwrite(p.e.pending, 1, p.e.pending_size, p.e.out);
		fast = printout_text(&p);
		plain = printout_text(&q);
		assert_string_equal(fast, plain);
		free(fast);
		free(plain);
	}
}

static void all_is_explained(void **state)
{
	for (__u32 fault = 1; fault < FAULT_COUNT; fault++)
		assert_true(name_of(&reason_names, fault) &&
			    !name_of(&fault_names, fault) ==
				    !explain_fault((enum lcaf_reason)fault)->meaning);
	for (__u32 rule = 1; rule < RULE_COUNT; rule++)
		assert_true(name_of(&rule_names, rule) &&
			    (explain_rule((enum lcaf_rule)rule)->bis ||
			     explain_rule((enum lcaf_rule)rule)->other));
	for (__u32 note = 0; note < NOTE_COUNT; note++)
		assert_true(name_of(&note_names, note) &&
			    explain_note((enum lcaf_note)note)->meaning);
}

static void ages(void **state)
{
	__u64 ns;

	assert_string_equal(text_age(59 * NSEC_PER_SEC).s, "59s");
	assert_string_equal(text_age(3725 * NSEC_PER_SEC).s, "1h02m");
	assert_true(parse_duration("2h", &ns) && ns == 7200 * NSEC_PER_SEC);
	assert_true(parse_duration("90", &ns) && ns == 90 * NSEC_PER_SEC);
	assert_false(parse_duration("5ms", &ns) || parse_duration("-1", &ns) ||
		     parse_duration("4000000000d", &ns));
}

void add_output(void)
{
	TEST("host: output: JSON escapes every byte at every place",
	     every_byte_is_escaped_everywhere);
	TEST("host: output: hostile names are inert in decode", inert_in_decode);
	TEST("host: output: hostile names are inert in events", inert_in_events);
	TEST("host: output: an event prints no address that was not read",
	     unread_address_is_not_printed);
	TEST("kernel: output: hostile names are inert in dump", inert_in_dump);
	TEST("host: output: neither keys nor authentication data are printed", no_secrets);
	TEST("host: output: a readable tree", a_readable_tree);
	TEST("host: output: every fault, rule and note has a name and a meaning", all_is_explained);
	TEST("host: output: ages", ages);
}
