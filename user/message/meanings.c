// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "message/meanings.h"

#include <string.h>

#include "message/explain.h"
#include "util/names.h"

/* The faults are reasons too, and have theirs in explain.c. */
/* clang-format off */
static const struct meaning {
	const char *group, *code, *text;
} meanings[] = {
	{ "reason", "message", "the policy drops this type of message" },
	{ "reason", "type", "the policy drops an LCAF type that is in it" },
	{ "reason", "site", "no site of the policy lets this sender register this EID" },
	{ "reason", "rate", "it is over a rate limit of the policy" },
	{ "reason", "busy", "a real-time kernel had no room to read it" },
	{ "reason", "auth", "no key of its site verifies it" },
	{ "reason", "tcp", "the policy admits no TCP session from this sender" },
	{ "reason", "unasked", "this host has sent no Map-Request with that nonce" },
	{ "reason", "flood", "senders that are not trusted have sent more than the policy reads" },
	{ "reason", "rejected-site", "the server has no site for this prefix" },
	{ "reason", "rejected-auth", "the server says that the key is wrong" },
	{ "reason", "rejected-locators", "the server's site does not allow these locators" },
	{ "reason", "rejected", "the server has not taken it, and names no known reason" },
	{ "state", "live", "its router claims it" },
	{ "state", "remembered", "it was live over TCP before this host rebooted" },
	{ "state", "withdrawn", "its router has taken it back" },
	{ "state", "expired", "its router has stopped refreshing it, or its session has ended" },
	{ "state", "refused", "every server has rejected it, or the policy is against it" },
	{ "answer", "accepted", "the server has taken it" },
	{ "answer", "rejected", "the server has said no" },
	{ "answer", "none", "the server has not answered within 5 seconds" },
	{ "result", "found", "the answer had a locator" },
	{ "result", "negative", "the answer had no locator, so the server knows no router for it" },
	{ "result", "forwarded", "the server has sent it on to the host's router, whose reply was not seen" },
	{ "result", "none", "no answer came within 5 seconds" },
	{ "change", "arrival", "the router has begun to register it" },
	{ "change", "withdrawal", "the router has taken it back" },
	{ "change", "expiry", "the router has stopped refreshing it, or its session has ended" },
	{ "change", "locators", "the router has given it other locators" },
	{ "change", "refusal", "a server or the policy has refused it" },
	{ "change", "gap", "changes may be missing here" },
	{ "change", "opening", "the TCP session has opened" },
	{ "change", "joined", "the TCP session was open already" },
	{ "change", "end", "the TCP session has ended" },
	{ "cause", "not-recording", "the daemon was not running, or could not write" },
	{ "cause", "overflow", "changes came faster than they could be written" },
	{ "cause", "link-down", "one of the daemon's interfaces was down" },
	{ "cause", "detached", "one of the daemon's interfaces was gone, or lacked the classifier" },
	{ "cause", "evictions", "a full table pushed out live rows or sessions" },
	{ "cause", "damaged", "the history's file was mended" },
	{ "cause", "thinned", "this row changed too often for each line to be kept" },
	{ "cause", "forgotten", "the classifier no longer has the row, as after a reboot" },
	{ "action", "drop", "it has not reached the server" },
	{ "action", "would-drop", "it has passed, since the policy only watches or it came over TCP" },
	{ "action", "log", "it has passed, and was reported" },
	{ "session", "up", "the session is open, or over UDP the last question was answered" },
	{ "session", "down", "the session has ended, or over UDP the router has fallen silent" },
	{ "session", "connecting", "the router sends SYNs, and no session comes of them" },
	{ "session", "stalled", "the same bytes keep being sent, and are not acknowledged" },
	{ "session", "unanswered", "its last question over UDP has had no answer" },
	{ "locator", "down", "its router says that this locator is not reachable" },
	{ "trouble", "silent", "all that it had registered has expired" },
	{ "trouble", "refused", "some of its registrations are refused" },
	{ "trouble", "never answered", "none of its registrations has had an answer, as with a wrong key" },
	{ "trouble", "incomplete", "a part of its TCP session was missed, so its rows may be wrong" },
	{ "server", "answering", "it has answered, and is not known to have stopped" },
	{ "server", "down", "it has stopped answering routers that it used to answer" },
	{ "server", "no answer yet", "it has been asked, and has answered nobody" },
	{ "server", "out of sight", "nothing from it comes by here" },
	{ "type", "null", "a placeholder without a body" },
	{ "type", "afi-list", "a list of addresses of any family" },
	{ "type", "iid", "an address in an instance, which is a VRF or a VLAN" },
	{ "type", "asn", "an address with its AS number" },
	{ "type", "app-data", "an address with a protocol, ports and a traffic class" },
	{ "type", "geo", "a geographic position" },
	{ "type", "opaque-key", "a key that only its users understand" },
	{ "type", "nat", "the public and the private address of a router behind NAT" },
	{ "type", "nonce", "a locator with a nonce" },
	{ "type", "multicast", "a multicast source and group" },
	{ "type", "elp", "a path of locators to be taken in order" },
	{ "type", "security-key", "a locator with its public keys" },
	{ "type", "src-dst", "a source and a destination prefix" },
	{ "type", "rle", "a list of locators that each get a copy" },
	{ "type", "json", "a JSON document" },
	{ "type", "key-value", "a pair of addresses, as a key and its value" },
	{ "type", "encap", "a locator with the encapsulations that it takes" },
	{ "type", "service-path", "a path and an index in a service chain" },
	{ "type", "vendor", "a vendor's own format" },
	{ "type", "plain", "an address without an LCAF" },
	{ "type", "unknown", "a type that the profile does not know" },
};
/* clang-format on */

const char *meaning_of(const char *group, const char *code)
{
	const int fault = code && !strcmp(group, "reason") ? name_find(&fault_names, code) : -1;

	for (const struct meaning *m = meanings; code && m < meanings + ARRAY_SIZE(meanings); m++)
		if (!strcmp(m->group, group) && !strcmp(m->code, code))
			return m->text;
	return fault < 0 ? NULL : explain_fault((enum lcaf_reason)fault)->meaning;
}

struct text text_reason(enum lcaf_reason reason)
{
	const char *code = refusal_name(reason) ?: "rejected";

	return text_format("%s (%s)", code, meaning_of("reason", code) ?: "unknown");
}

static void print_meaning(struct emitter *e, const char *group, const char *code)
{
	emit_object(e, "code");
	emit_word(e, "group", group);
	emit_word(e, "code", code);
	emit_word(e, "meaning", meaning_of(group, code));
	emit_end(e);
}

void meanings_print(struct emitter *e)
{
	for (__u32 fault = 0; fault < fault_names.count; fault++)
		if (name_of(&fault_names, fault))
			print_meaning(e, "reason", name_of(&fault_names, fault));
	for (size_t i = 0; i < ARRAY_SIZE(meanings); i++)
		print_meaning(e, meanings[i].group, meanings[i].code);
}
