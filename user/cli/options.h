/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The command line's options, of which each verb takes a few. */
#ifndef LCAF_USER_CLI_OPTIONS_H
#define LCAF_USER_CLI_OPTIONS_H

#include "kernel/hook.h"
#include "kernel/object.h"
#include "output/page.h"
#include "policy/choice.h"
#include "util/log.h"
#include "util/text.h"

/* A verb returns this for wrong usage, which exits with 2. */
#define EUSAGE ENOEXEC
#define usage_error(...) failure(EUSAGE, __VA_ARGS__)

#define LOCALS_MAX 16

enum option_id {
	OPT_MODE,
	OPT_POLICY,
	OPT_PIN,
	OPT_TABLE_SIZE,
	OPT_REPLACE,
	OPT_NO_EGRESS,
	OPT_WATCH,
	OPT_COUNT,
	OPT_SINCE,
	OPT_OLDER_THAN,
	OPT_IID,
	OPT_SENDER,
	OPT_SERVER,
	OPT_LOCATOR,
	OPT_REASON,
	OPT_NEW,
	OPT_ALL,
	OPT_FLAPPING,
	OPT_WITHIN,
	OPT_REFUSED,
	OPT_UNANSWERED,
	OPT_EXPIRED,
	OPT_MOVES,
	OPT_SESSIONS,
	OPT_FROM,
	OPT_UNTIL,
	OPT_SILENT,
	OPT_DEVICES,
	OPT_FAILED,
	OPT_ROAMING,
	OPT_AT,
	OPT_STATE,
	OPT_KEEP,
	OPT_MAX_SIZE,
	OPT_READ,
	OPT_LOCAL,
	OPT_WRITE,
	OPT_HEX,
	OPT_RAW,
	OPT_PROFILE,
	OPT_STRICT,
	OPT_METRICS,
	OPT_WEB,
	OPT_WEB_PASSWORD,
	OPT_WEB_CERT,
	OPT_WEB_KEY,
	OPT_WEB_HOST,
	OPT_NO_EVENTS,
	OPT_LOG_ALL,
	OPT_UNLOAD_ON_EXIT,
	OPT_JSON,
	OPT_VERBOSE,
	OPT_HELP,
	OPTION_COUNT,
};

#define OPTIONS_OF_ALL (BIT(OPT_JSON) | BIT(OPT_VERBOSE) | BIT(OPT_HELP))

struct options {
	/* As typed; "" for an option without a value, and NULL for one that was not given. */
	const char *text[OPTION_COUNT];
	bool json;
	enum xdp_attach_mode mode;
	struct table_sizes sizes;
	enum lcaf_profile profile;
	enum lcaf_reason reason;
	__u64 count;
	__u64 since_ns, older_than_ns;
	__u64 keep_ns; /* 0: for ever */
	__u64 max_bytes;
	struct instance_choice instances;
	struct address_choice sender, server, locals[LOCALS_MAX];
	size_t local_count;

	char **operands;
	size_t operand_count;

	/* The daemon sets these when it runs a verb for its web page. */
	FILE *out;
	struct page *page; /* or NULL */
	struct maps *maps; /* in place of those of IFACE, or NULL */
};

/* @argv starts at the verb's last word. @allowed is BIT(enum option_id). */
int options_parse(struct options *options, const char *verb, __u64 allowed, int argc, char **argv);
/* One of those by its long name. For one that takes no value, @text says whether it is given. */
int options_set(struct options *options, __u64 allowed, const char *name, const char *text);
/* Comes once the policy's names are in use, and refuses one that is not among them. */
int options_check_names(const struct options *options);
int check_name(const char *where, const char *name, bool of_instance);

void options_print_help(__u64 allowed);

#endif
