// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * cases [TEXT]: runs the tests whose title holds TEXT, such as "host:" or "kernel:". The sweeps
 * against earlier releases run only for a TEXT that starts with "release:".
 */
#include <sys/resource.h>

#include "cases/suites.h"
#include "lib/check.h"
#include "lib/rig.h"

/* Several suites keep a program loaded, and each holds two descriptors for each of its maps. */
static void allow_many_files(void)
{
	struct rlimit files;

	getrlimit(RLIMIT_NOFILE, &files);
	files.rlim_cur = files.rlim_max;
	setrlimit(RLIMIT_NOFILE, &files);
}

int main(int argc, char **argv)
{
	int failed;

	log_init(false);
	allow_many_files();
	add_figures();
	add_older_figures();
	add_rules();
	add_stacks();
	add_unpublished();
	add_messages();
	add_framing();
	add_prefilter();
	add_tables();
	add_verdicts();
	add_sites();
	add_hashes();
	add_site_keys();
	add_rates();
	add_registry();
	add_answers();
	add_sessions();
	add_lookups();
	add_moves();
	add_changes();
	add_replies();
	add_flood();
	add_history();
	add_retention();
	add_growth();
	add_learning();
	add_streams();
	add_admission();
	add_policy_files();
	add_output();
	add_typed();
	add_event_log();
	add_drivers();
	add_preemption();
	add_budgets();
	/* Last: these free the packets as they go. */
	add_key_lengths();
	add_stream_properties();
	add_properties();
	add_host_build();
	add_eviction();
	add_server_ids();
	add_two_cpus();
	if (argc > 1 && !strncmp(argv[1], "release:", strlen("release:")))
		add_release();
	failed = tests_run(argc > 1 ? argv[1] : "");
	rig_close();
	return failed != 0;
}
