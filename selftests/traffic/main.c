// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Plays the scenarios of scenarios.c to an interface, to a file, or to standard output. */
#include <stdio.h>
#include <string.h>

#include "base/target.h"
#include "traffic/modes.h"

static const struct {
	const char *name, *usage;
	int least;
	int (*run)(char **args);
} modes[] = {
	{ "send", "IFACE SPEC...   send the frames", 2, mode_send },
	{ "replay", "IFACE FILE    send the frames of a capture, without its pauses", 2,
	  mode_replay },
	{ "flood", "IFACE SPEC...  send them again and again until SIGTERM; print how often", 2,
	  mode_flood },
	{ "gso", "TAP              write two datagrams as one, the second a Map-Register", 1,
	  mode_gso },
	{ "tcx", "IFACE list|empty|first|last  the egress programs; add one that ends the chain", 2,
	  mode_tcx },
	{ "without-tcx", "COMMAND...  run it as on Linux 6.1", 1, mode_without_tcx },
	{ "say", "FROM PORT TO PORT SPEC...  send exchanges from a socket", 5, mode_say },
	{ "listen", "[PORT]        print in hex what reaches UDP 4342, until SIGTERM", 0,
	  mode_listen },
	{ "settle", "              wait until what was sent has been received", 0, mode_settle },
	{ "notifications", "PATH   print what a daemon tells systemd, until it stops", 1,
	  mode_notifications },
	{ "serve", "[answer]       copy one TCP session on port 4342 to standard output", 0,
	  mode_serve },
	{ "register", "ADDRESS N   register N hosts over TCP; print what was sent", 2,
	  mode_register },
	{ "payloads", "SPEC...     print in hex what a listener should get", 1, mode_payloads },
	{ "pcap", "FORM SPEC...    write a capture, a frame each millisecond", 2, mode_pcap },
	{ "story", "SPEC...        write one input for the classifier's fuzzer", 1, mode_story },
	{ "seeds", "DIR SPEC...    write a file for each frame, for the fuzzer", 2, mode_seeds },
};

int main(int argc, char **argv)
{
	for (size_t i = 0; argc > 1 && i < ARRAY_SIZE(modes); i++)
		if (!strcmp(argv[1], modes[i].name) && argc - 2 >= modes[i].least)
			return modes[i].run(argv + 2);
	for (size_t i = 0; i < ARRAY_SIZE(modes); i++)
		fprintf(stderr, "traffic %s %s\n", modes[i].name, modes[i].usage);
	return 2;
}
