// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The policy's verdicts on faults, messages and types, and the order of its reasons. */
#include "cases/suites.h"
#include "lib/case.h"
#include "lib/samples.h"

/* clang-format off */
static void add_faults_and_messages(void)
{
	const struct bytes m = sample_register(0, 1, 1), bad = sample_malformed();
	const struct frame_case cases[] = {
	{ "faults: a fragment set to drop", first_fragment(SENDER, m, 48), "map-register",
	  "faults: {fragment: drop}", "fragment", "fragment" },
	{ "faults: one set to pass", frame_of(bad), "map-register", "faults: {lcaf-length: pass}",
	  "lcaf-length", .passes = true },
	{ "faults: one set to log", frame_of(bad), "map-register", "faults: {lcaf-length: log}",
	  "lcaf-length", .logged = true },
	{ "messages: drop", frame_of(m), "map-register", "messages: {map-register: drop}",
	  .drop = "message" },
	{ "messages: drop, in an ECM", frame_of(ecm(m)), "map-register",
	  "messages: {map-register: drop}", .drop = "message", .ecm = true },
	{ "messages: drop, as a fragment", first_fragment(SENDER, m, 48), "map-register",
	  "messages: {map-register: drop}", "fragment", "message" },
	{ "messages: drop, as a fragment that hides its type", first_fragment(SENDER, m, 8), "unknown",
	  "messages: {map-register: drop}", "fragment", "message" },
	{ "messages: another type passes", frame_of(m), "map-register",
	  "messages: {map-referral: drop}" },
	{ "messages: log, and the tables learn", frame_of(m), "map-register",
	  "messages: {map-register: log}", .logged = true, .tables = "[{'iid':100}]" },
	};

	CASES_ADD(cases);
}

#define WITH_LOCATOR(address) frame_of(map_reply(record(iid(1, a), 32, address))), "map-reply"
#define WITH_EID(address) frame_of(map_reply(record(address, 32, a))), "map-reply"

static void add_types(void)
{
	const struct bytes a = ip("192.0.2.1"), json = json_model(ascii("{}"), none());
	const struct bytes position = geo(angle(1, 1, 0, 0), angle(1, 1, 0, 0), 0, a);
	const struct bytes location = lcaf(17, zeros(20), none());
	const struct frame_case cases[] = {
	{ "types: by name", WITH_LOCATOR(position), "types: {geo: drop}", .drop = "type" },
	{ "types: by number", WITH_LOCATOR(position), "types: {5: drop}", .drop = "type" },
	{ "types: geo is also type 17", WITH_LOCATOR(location), "types: {geo: drop}", .drop = "type" },
	{ "types: geo is not a Service Path", WITH_LOCATOR(service_path(1, 1)), "types: {geo: drop}" },
	{ "types: service-path is not geo", WITH_LOCATOR(location), "types: {service-path: drop}" },
	{ "types: 17 is both", WITH_LOCATOR(service_path(1, 1)), "types: {17: drop}", .drop = "type" },
	{ "types: at depth", WITH_LOCATOR(list(a, list(elp(hop(0, position))))), "types: {geo: drop}",
	  .drop = "type" },
	{ "types: the common Instance ID", WITH_LOCATOR(a), "types: {iid: drop}", .drop = "type" },
	{ "types: as an EID only", WITH_EID(json), "types: {json: {eid: drop, rloc: pass}}",
	  .drop = "type" },
	{ "types: not as a locator", WITH_LOCATOR(json), "types: {json: {eid: drop, rloc: pass}}" },
	{ "types: log", WITH_LOCATOR(json), "types: {json: log}", .logged = true },
	{ "types: drop outweighs an earlier log", WITH_LOCATOR(json), "types: {iid: log, json: drop}",
	  .drop = "type" },
	{ "types: an unknown number", WITH_LOCATOR(lcaf(99, NOTHING)), "types: {99: drop}",
	  .drop = "type", .rules = "unknown-type all-locators-ignored" },
	{ "types: one that the profile does not know", WITH_LOCATOR(position),
	  "profile: bis\ntypes: {geo: drop}", .drop = "type",
	  .rules = "unknown-type all-locators-ignored" },
	{ "types: plain", WITH_EID(a), "types: {plain: drop}", .drop = "type" },
	{ "types: plain is no locator", WITH_LOCATOR(a), "types: {plain: drop}" },
	{ "types: in a request", frame_of(map_request(none(), json, query(a, 32))), "map-request",
	  "types: {json: drop}", .drop = "type" },
	{ "types: after a fault that is set to pass",
	  frame_of(map_reply(record(a, 33, a), record(a, 32, json))), "map-reply",
	  "faults: {bad-mask: pass}\ntypes: {json: drop}", "bad-mask", "type" },
	};

	CASES_ADD(cases);
}

static void add_order(void)
{
	const struct bytes m = frame_of(sample_register(0, 1, 1));
	const struct frame_case cases[] = {
	{ "order: fault before message", frame_of(sample_malformed()), "map-register",
	  "messages: {map-register: drop}", "lcaf-length" },
	{ "order: message before type", m, "map-register",
	  "messages: {map-register: drop}\ntypes: {iid: drop}", .drop = "message" },
	{ "order: type before site", m, "map-register", "types: {iid: drop}\nsites: []",
	  .drop = "type" },
	{ "order: a log does not hide a drop", m, "map-register", "types: {iid: log}\nsites: []",
	  .drop = "site" },
	};

	CASES_ADD(cases);
}
/* clang-format on */

void add_verdicts(void)
{
	add_faults_and_messages();
	add_types();
	add_order();
}
