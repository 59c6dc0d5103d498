// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Finds the verb, and turns its result into an exit code. */
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/verb.h"
#include "output/emit.h"
#include "util/names.h"

#define EXIT_USAGE 2

static const struct verb *const verbs[] = {
	&verb_load,	   &verb_unload,       &verb_status,	   &verb_stats,
	&verb_problems,	   &verb_explain,      &verb_where,	   &verb_history,
	&verb_routers,	   &verb_servers,      &verb_sessions,	   &verb_lookups,
	&verb_dump,	   &verb_clear,	       &verb_policy_check, &verb_policy_apply,
	&verb_policy_show, &verb_policy_learn, &verb_events,	   &verb_daemon,
	&verb_decode,	   &verb_audit,	       &verb_replay,
};

static void print_overview(FILE *out)
{
	fputs("Usage: xdp-lcaf VERB [ARGUMENTS]\n\n"
	      "Classifies and filters LISP control messages in XDP.\n\n",
	      out);
	for (size_t i = 0; i < ARRAY_SIZE(verbs); i++)
		fprintf(out, "  %-25s%s\n",
			text_format("%s %s", verbs[i]->name, verbs[i]->operands).s,
			verbs[i]->summary);
	fputs("\nExamples:\n"
	      "  xdp-lcaf load eth0               watch, and drop nothing\n"
	      "  xdp-lcaf problems eth0           what is wrong\n"
	      "  xdp-lcaf where eth0 10.1.2.3     who holds this EID\n"
	      "  xdp-lcaf decode capture.pcap     needs no root\n\n"
	      "`xdp-lcaf VERB --help` gives a verb's options, and `xdp-lcaf --version` the version.\n",
	      out);
}

static void print_help(const struct verb *verb)
{
	printf("Usage: xdp-lcaf %s %s [OPTIONS]\n\n%s.\n\nOptions:\n", verb->name, verb->operands,
	       verb->summary);
	options_print_help(verb->options);
	printf("\nExamples:\n%s", verb->examples);
}

static bool is_help(const char *word)
{
	return !strcmp(word, "--help") || !strcmp(word, "-h") || !strcmp(word, "help");
}

static int run_verb(const struct verb *verb, int argc, char **argv)
{
	struct options options;
	const int err = options_parse(&options, verb->name, verb->options, argc, argv);

	if (err)
		return err;
	if (options.text[OPT_HELP]) {
		print_help(verb);
		return 0;
	}
	if (options.operand_count < verb->least || options.operand_count > verb->most)
		return usage_error("too %s arguments; use `xdp-lcaf %s %s%s`, or see its --help",
				   options.operand_count < verb->least ? "few" : "many", verb->name,
				   verb->operands,
				   verb->options & BIT(OPT_POLICY) ? " [-c POLICY]" : "");
	log_init(options.text[OPT_VERBOSE]);
	return verb->run(&options);
}

/* `xdp-lcaf help load` is `xdp-lcaf load --help`. */
static int run(int argc, char **argv)
{
	const bool helping = is_help(argv[0]) && argc > 1;
	const int first = helping ? 1 : 0;
	const int last = first + (!strcmp(argv[first], "policy") && first + 1 < argc);
	const struct text name =
		last > first ? text_format("policy %s", argv[last]) : text_format("%s", argv[last]);
	const char *names[ARRAY_SIZE(verbs)];

	for (size_t i = 0; i < ARRAY_SIZE(verbs); i++) {
		names[i] = verbs[i]->name;
		if (strcmp(name.s, names[i]) != 0)
			continue;
		if (!helping)
			return run_verb(verbs[i], argc - last, argv + last);
		print_help(verbs[i]);
		return 0;
	}
	if (is_help(argv[last]) || (helping && !strcmp(name.s, "policy")))
		print_overview(stdout);
	else if (!strcmp(name.s, "--version") || !strcmp(name.s, "-V"))
		printf("xdp-lcaf %s (map layout %d)\n", LCAF_VERSION, LCAF_LAYOUT_VERSION);
	else if (!strcmp(name.s, "policy"))
		return usage_error("policy needs one of: check, apply, show, learn");
	else if (*name.s == '-')
		return usage_error(
			"the verb comes before any option; `xdp-lcaf --help` lists the verbs");
	else
		return usage_error("%s",
				   name_unknown(&(struct names)NAMES("verb", names), name.s).s);
	return 0;
}

/* A standard stream that was closed must not be mistaken for a map, nor a map for it. */
static void occupy_standard_streams(void)
{
	int fd;

	do
		fd = open("/dev/null", O_RDONLY);
	while (fd >= 0 && fd <= STDERR_FILENO);
	if (fd >= 0)
		close(fd);
}

int main(int argc, char **argv)
{
	int err;

	occupy_standard_streams();
	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);
	if (argc < 2) {
		print_overview(stderr);
		return EXIT_USAGE;
	}
	err = run(argc - 1, argv + 1);
	if (output_finish() && !err)
		return EXIT_FAILURE;
	if (err == -EUSAGE)
		return EXIT_USAGE;
	return err ? EXIT_FAILURE : EXIT_SUCCESS;
}
