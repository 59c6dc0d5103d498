/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Each of these adds the tests of one file. */
#ifndef LCAF_SELFTESTS_CASES_SUITES_H
#define LCAF_SELFTESTS_CASES_SUITES_H

void add_figures(void);
void add_older_figures(void);
void add_rules(void);
void add_stacks(void);
void add_unpublished(void);
void add_messages(void);
void add_framing(void);
void add_prefilter(void);
void add_tables(void);
void add_verdicts(void);
void add_sites(void);
void add_hashes(void);
void add_site_keys(void);
void add_key_lengths(void);
void add_streams(void);
void add_admission(void);
void add_stream_properties(void);
void add_rates(void);
void add_registry(void);
void add_answers(void);
void add_sessions(void);
void add_lookups(void);
void add_moves(void);
void add_changes(void);
void add_replies(void);
void add_flood(void);
void add_history(void);
void add_retention(void);
void add_growth(void);
void add_learning(void);
void add_policy_files(void);
void add_properties(void);
void add_drivers(void);
void add_event_log(void);
void add_typed(void);
void add_output(void);
void add_preemption(void);
void add_host_build(void);
void add_eviction(void);
void add_server_ids(void);
void add_two_cpus(void);
void add_release(void);
void add_budgets(void);

#endif
