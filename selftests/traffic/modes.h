/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What `traffic` can do with scenarios. Each takes the arguments after its name. */
#ifndef LCAF_SELFTESTS_TRAFFIC_MODES_H
#define LCAF_SELFTESTS_TRAFFIC_MODES_H

int mode_send(char **args);
int mode_replay(char **args);
int mode_flood(char **args);
int mode_gso(char **args);
int mode_tcx(char **args);
int mode_without_tcx(char **args);
int mode_say(char **args);
int mode_listen(char **args);
int mode_settle(char **args);
int mode_notifications(char **args);
int mode_payloads(char **args);
int mode_serve(char **args);
int mode_register(char **args);
int mode_pcap(char **args);
int mode_story(char **args);
int mode_seeds(char **args);

#endif
