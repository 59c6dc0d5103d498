// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Policy files as people save them, and as they get them wrong. */
#include "cases/suites.h"
#include "lib/case.h"
#include "policy/spec.h"

#define CLEAN                                                                            \
	"mode: enforce\nprofile: bis\nfaults: {fragment: drop}\nvendors: ['00:00:5e']\n" \
	"sites:\n  - name: a\n    from: [192.0.2.0/28]\n    iid: 100-199\n    eids: ['2001:db8::/32', any]\n"

#define SITE(fields) ascii("sites: [{" fields "}]")
#define JSON_SITE(name) \
	ascii("{\"sites\":[{\"name\":\"" name "\",\"from\":\"::/0\",\"eids\":\"any\"}]}")

struct file_case {
	const char *title;
	struct bytes file;
	const char *expected; /* a policy to the same effect, or part of the error */
};

/* What `policy show` would print. If the file is refused, the error. */
static char *shown(struct bytes file, const struct format *form, bool valid)
{
	FILE *const real_stderr = stderr;
	struct policy_image image = { .pages = NULL };
	struct policy_spec spec;
	struct printout p;
	int err;

	stderr = printout_begin(&p, form)->out;
	err = policy_parse(&spec, "p.yaml", file.at, file.size);
	if (!err)
		err = policy_compile(&image, &spec, "p.yaml");
	stderr = real_stderr;
	if (!err)
		policy_print(&p.e, &spec);
	policy_image_free(&image);
	policy_free(&spec);
	printout_text(&p);
	if (valid == (err != 0))
		fail_msg("%s: %.500s", valid ? "refused" : "accepted", p.text);
	return p.text;
}

/* Also: what `policy show` prints, in either form, applies again to the same effect. */
static void same_effect(void **state)
{
	const struct file_case *c = *state;
	char *texts[5] = { shown(ascii(c->expected), &format_yaml, true),
			   shown(c->file, &format_yaml, true), shown(c->file, &format_json, true) };
	struct policy_spec given, again;

	texts[3] = shown(ascii(texts[1]), &format_yaml, true);
	texts[4] = shown(ascii(texts[2]), &format_yaml, true);
	assert_string_equal(texts[1], texts[0]);
	assert_string_equal(texts[3], texts[0]);
	assert_string_equal(texts[4], texts[0]);
	assert_int_equal(policy_parse(&given, "given", c->file.at, c->file.size), 0);
	assert_int_equal(policy_parse(&again, "again", texts[1], strlen(texts[1])), 0);
	assert_memory_equal(&given, &again, offsetof(struct policy_spec, sites));
	policy_free(&given);
	policy_free(&again);
	for (size_t i = 0; i < ARRAY_SIZE(texts); i++)
		free(texts[i]);
}

static void refused(void **state)
{
	const struct file_case *c = *state;
	char *error = shown(c->file, &format_yaml, false);

	if (!strstr(error, c->expected) || strchr(error, '\n')[1])
		fail_msg("expected one line with: %s\ngot: %s", c->expected, error);
	free(error);
}

static struct bytes utf16(const char *text, bool big_endian)
{
	struct bytes wide = NOTHING;

	for (; *text; text++)
		wide = cat(wide, u16((__u32)*text << (big_endian ? 0 : 8)));
	return wide;
}

static void add_each(const struct file_case *cases, size_t count, void (*run)(void **state))
{
	for (size_t i = 0; i < count; i++)
		test_add(format("host: policy file: %s", cases[i].title), run, &cases[i],
			 sizeof(cases[i]));
}

/* clang-format off */
static void add_accepted(void)
{
	const struct file_case cases[] = {
	{ "a byte order mark", cat(hex("efbbbf"), ascii(CLEAN)), CLEAN },
	{ "UTF-16, little-endian", cat(hex("fffe"), utf16(CLEAN, false)), CLEAN },
	{ "UTF-16, big-endian", cat(hex("feff"), utf16(CLEAN, true)), CLEAN },
	{ "UTF-16 without a mark", utf16(CLEAN, false), CLEAN },
	{ "UTF-16 with half a pair in a comment", cat(utf16("# ", false), hex("00d8"), utf16("\n" CLEAN, false)), CLEAN },
	{ "CRLF", ascii("mode: enforce\r\ntypes:\r\n  geo: drop\r\n"), "{mode: enforce, types: {geo: drop}}" },
	{ "a code page in a comment", ascii("# Z\xfcrich \x85 \x93\n" CLEAN), CLEAN },
	{ "any letter case", ascii("Mode: ENFORCE\nTypes: {GEO: Drop}\nRATE_LIMITS: {Map_Register: {Total: 5/S}}"),
	  "{mode: enforce, types: {geo: drop}, rate-limits: {map-register: {total: 5/s}}}" },
	{ "nothing at all", NOTHING, "mode: monitor" },
	{ "empty sections", ascii("---\nfaults:\nmessages: {}\ntypes: ~\nvendors:\nrate-limits:\n---\n"), "" },
	{ "JSON with tabs", ascii("{\n\t\"mode\": \"enforce\",\n\t\"types\": {\"5\": \"log\"}\n}"),
	  "{mode: enforce, types: {5: log}}" },
	{ "JSON with a newline before a colon", ascii("\t{\"mode\"\r\n\t:\n\"enforce\",\"sites\" :[]}"),
	  "{mode: enforce, sites: []}" },
	{ "JSON with a surrogate pair", JSON_SITE("\\ud83c\\uDFE0 \\\\ud83c\\/"),
	  "sites: [{name: \"\\U0001f3e0 \\\\ud83c/\", from: '::/0', eids: any}]" },
	{ "JSON with characters that YAML wants escaped", JSON_SITE("a\x7f\xc2\x85\xe2\x80\xa8 b\xef\xbf\xbe"),
	  "sites: [{name: \"a\\x7f\\x85\\u2028 b\\ufffe\", from: '::/0', eids: any}]" },
	{ "OUIs in every notation", ascii("vendors: [00-00-5E, 00:00:0c, 0x001122, AABBCC]"),
	  "vendors: ['00:00:5e', '00:00:0c', '00:11:22', 'aa:bb:cc']" },
	{ "no vendors, and no sites", ascii("vendors: []\nsites: []"), "{vendors: [], sites: []}" },
	{ "lone values for lists", SITE("from: 192.0.2.1, eids: ANY"),
	  "sites: [{name: site-1, from: [192.0.2.1/32], iid: [0], eids: [any]}]" },
	{ "aliases", ascii("sites: [{from: &f [10.0.0.0/8], eids: *f}]"),
	  "sites: [{from: 10.0.0.0/8, eids: 10.0.0.0/8}]" },
	{ "names that need quotes", ascii("sites: [{name: 'null', from: '::/0', eids: any},\n"
	  " {name: \"Z\xc3\xbcrich: \\\"#1\\\"\\e\", from: '::/0', iid: [1, 3 - 4], eids: any}]"),
	  "sites: [{name: 'null', from: '::/0', eids: any},\n"
	  " {name: \"Z\\u00fcrich: \\\"#1\\\"\\e\", from: '::/0', iid: [1, 3-4], eids: any}]" },
	{ "a name beyond the basic plane", SITE("name: \xf0\x9f\x8f\xa0, from: '::/0', eids: any"),
	  "sites: [{name: \"\\U0001f3e0\", from: '::/0', eids: any}]" },
	{ "types 5 and 17 apart", ascii("types: {5: drop, 17: log, plain: log, 99: {rloc: drop}, null: log}"),
	  "types: {0: log, 5: drop, 17: log, 99: {eid: pass, rloc: drop}, plain: {eid: log}}" },
	{ "type 5 and service-path", ascii("types: {5: drop, service-path: log}"),
	  "types: {service-path: log, 5: drop}" },
	{ "PIM that is allowed", ascii("messages: {pim-join-prune: pass, map-reply: pass}"),
	  "messages: {pim-join-prune: pass}" },
	{ "flood", ascii("Flood: {Others: 9/min, trusted: 192.0.2.1}"), "flood: {trusted: [192.0.2.1/32], others: 9/m}" },
	{ "bursts", ascii("rate-limits: {map-reply: {total: 9/min, burst: 2}, extension: {per-source: 1/hour}}"),
	  "rate-limits: {map-reply: {total: 9/m, total-burst: 2}, extension: {per-source: 1/h, burst: 1}}" },
	};

	add_each(cases, ARRAY_SIZE(cases), same_effect);
}

static void add_mistakes(void)
{
	const struct file_case cases[] = {
	{ "JSON keeps its lines", ascii("{\"mode\"\n:\n\"enfroce\"}"), "p.yaml:3:1: unknown mode" },
	{ "a mistyped type", ascii("types:\n  goe: drop"),
	  "p.yaml:2:3: unknown LCAF type \"goe\" (did you mean \"geo\"?)" },
	{ "a mistyped key", ascii("site: []"), "1:1: unknown key \"site\" (did you mean \"sites\"?)" },
	{ "an unknown action", ascii("faults: {fragment: reject}"), "use one of: pass, log, drop" },
	{ "a reason that is no fault", ascii("faults: {rate: pass}"), "unknown fault" },
	{ "a repeated key", ascii("mode: enforce\nMode: monitor"), "2:1: \"mode\" is given twice" },
	{ "a type by name and number", ascii("types: {geo: drop, 17: log}"), "given twice" },
	{ "type 256", ascii("types: {256: drop}"), "use 0 to 255" },
	{ "a plain locator", ascii("types: {plain: {rloc: drop}}"), "remove \"rloc\"" },
	{ "an empty mode", ascii("mode:"), "expected the mode, found nothing" },
	{ "no space after a colon", ascii("mode:enforce"), "\"key: value\" lines" },
	{ "no space in braces", ascii("types: {geo:drop}"), "a space after the colon" },
	{ "a no-break space", ascii("mode:\xc2\xa0" "enforce\nprofile: bis"), "line 1 has a no-break space" },
	{ "a Markdown fence", ascii("```yaml\nmode: enforce\n```"), "Markdown fence" },
	{ "a list without brackets", ascii("sites:\n- iid: 1, 2"), "put it in [ ]" },
	{ "the singular of a key", SITE("eid: any"), "did you mean \"eids\"" },
	{ "a tab", ascii("types:\n\tgeo: drop"), "2:1: this line is indented with a tab" },
	{ "an open bracket", ascii("vendors: [00005e\nmode: enforce"), "from line 1" },
	{ "a second document", ascii("mode: monitor\n---\nmode: enforce"), "3:1: a second YAML document" },
	{ "a binary file", hex("7f454c46 0201"), "a YAML or JSON text file" },
	{ "a code page in a value", SITE("name: Z\xfcrich"), "save the file as UTF-8" },
	{ "a NUL in a value", ascii("mode: \"enforce\\0x\""), "not UTF-8 text" },
	{ "an escape in a value", ascii("mode: \"\\e[2J\""), "\"\\x1b[2J\"" },
	{ "a short OUI", ascii("vendors: ['00:5e']"), "is not an OUI" },
	{ "empty sites", ascii("sites:"), "write \"sites: []\"" },
	{ "host bits", SITE("from: 192.0.2.1/24"), "write 192.0.2.0/24 for the network" },
	{ "a mask too long", SITE("from: 192.0.2.0/33"), "is not an IP prefix" },
	{ "a bad sender", SITE("from: router-1"), "or write \"any\" for every sender" },
	{ "a bad EID", SITE("eids: 00:00:5e:00:53"), "or write a MAC such as" },
	{ "a MAC with host bits", SITE("eids: 00:00:5e:00:53:01/24"), "write 00:00:5e:00:00:00/24 for" },
	{ "two colons without quotes", SITE("from: [::/0]"), "needs quotes, as in \"::/0\"" },
	{ "no keys", SITE("keys: []"), "\"keys\" is empty" },
	{ "a key in place of its file", SITE("keys: secret"), "write a key as {file: PATH" },
	{ "a key without an algorithm", SITE("keys: {file: k}"), "algorithm: hmac-sha1" },
	{ "another algorithm", SITE("keys: {file: k, algorithm: md5}"), "hmac-sha1, hmac-sha256" },
	{ "a Key ID too large", SITE("keys: {file: k, algorithm: hmac-sha1, id: 256}"), "from 0 to 255" },
	{ "five keys", SITE("keys: [&k {file: k, algorithm: hmac-sha1}, *k, *k, *k, *k]"), "more than 4 keys" },
	{ "no senders", SITE("eids: any"), "has no senders" },
	{ "no EIDs", SITE("from: '::/0', eids: []"), "has no EIDs" },
	{ "no instances", SITE("from: '::/0', iid: [], eids: any"), "empty \"iid\"" },
	{ "a falling range", SITE("iid: 9-1"), "a rising range" },
	{ "an instance of 33 bits", SITE("iid: 4294967296"), "is not an Instance ID" },
	{ "one name twice", ascii("sites: [{name: a, from: '::/0', eids: any}, {name: a}]"), "its own name" },
	{ "a rate without its unit", ascii("rate-limits: {map-reply: {total: 100}}"), "as in 100/s" },
	{ "an empty flood", ascii("flood:"), "others: 2000/s" },
	{ "a flood without a rate", ascii("flood: {trusted: 192.0.2.1}"), "others: 2000/s" },
	{ "a flood that trusts any", ascii("flood: {trusted: any, others: 1/s}"), "is not an IP prefix" },
	{ "trusted host bits", ascii("flood: {trusted: 192.0.2.1/24, others: 1/s}"), "host bits" },
	{ "a rate of zero", ascii("rate-limits: {map-reply: {total: 0/s}}"), "is not a rate" },
	{ "a burst alone", ascii("rate-limits: {map-reply: {burst: 1}}"), "without its rate" },
	{ "a burst of years", ascii("rate-limits: {map-reply: {total: 1/h, burst: 9999999}}"), "refill" },
	};

	add_each(cases, ARRAY_SIZE(cases), refused);
}

static void add_limits(void)
{
	const struct bytes thousand = cat(ascii("&t ["), repeat(ascii("10.0.0.0/8,"), 1000), ascii("]"));
	const struct file_case cases[] = {
	{ "too large", repeat(ascii("#"), (16 << 20) + 1), "larger than the 16 MiB" },
	{ "too deep", repeat(ascii("["), 1000000), "nested more than 16 deep" },
	{ "too many anchors", repeat(ascii("- &a x\n"), 1025), "more than 1024 anchors" },
	{ "too long a value", repeat(ascii("x"), 1025), "more than 1024 bytes" },
	{ "an alias that holds itself", ascii("sites: &s [*s]"), "expected a site" },
	{ "aliases that expand too far", cat(ascii("sites:\n- {eids: any, from: "), thousand, ascii("}\n"),
					     repeat(ascii("- {from: *t, eids: *t}\n"), 2000)),
	  "more than 250000 prefixes" },
	{ "too many sites", cat(ascii("sites: [&s {from: '::/0', eids: any}"), repeat(ascii(", *s"), 50000),
				ascii("]")), "more than 50000 sites" },
	{ "too many vendors", cat(ascii("vendors:\n"), repeat(ascii("- 00005e\n"), 65)), "more than 64" },
	};

	add_each(cases, ARRAY_SIZE(cases), refused);
}
/* clang-format on */

void add_policy_files(void)
{
	add_accepted();
	add_mistakes();
	add_limits();
}
