// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Any route of the API with any parameters, on a small network and its history. It must answer, or
 * blame the request. An input is "ROUTE", and then "NAME=VALUE" on each further line.
 */
#include <err.h>
#include <string.h>

#include "fuzz/fuzz.h"
#include "history/recorder.h"
#include "lib/engine.h"
#include "lib/exchanges.h"
#include "web/api.h"

#define STATE "api-state"
#define POLICY "{names: {devices: {edge-1: [192.0.2.1, 192.0.2.2]}, instances: {corp: 100}}}"

static const char *const story[] = { "register,1,1,1+2+7", "notify,1,1,1+2", "register,2,2,2",
				     "withdraw,1,3,2",	   "request,3,4,1",  "reply,3,4,1",
				     "request,3,5,9",	   "negative,3,5,9", "syn,4",
				     "registration,4,0,4", "ack,4,0,4" };

static struct api *small_network(void)
{
	static char *interfaces[] = { "eth0" };
	static struct options options = { .text[OPT_STATE] = STATE, .operands = interfaces };
	static struct metrics_source daemon;
	static struct engine engine;
	static struct api api;
	const struct clock clock = clock_now();
	struct recorder recorder;
	struct store store;

	if (api.maps)
		return &api;
	if (engine_open(&engine, false, POLICY, &(struct table_sizes){ { 0 } }) ||
	    store_open_to_write(&store, STATE) ||
	    recorder_open(&recorder, &(struct recorder_setup){ &store, &engine.runner.maps,
							       .simulated = &clock }))
		errx(1, "no network");
	for (size_t i = 0; i < ARRAY_SIZE(story); i++)
		engine_run(&engine, exchange_frame(story[i]),
			   &(struct lcaf_dry_run){ clock.now_ns });
	recorder_turn(&recorder, true);
	recorder_close(&recorder);
	store_close(&store);
	api = (struct api){ &options, &engine.runner.maps, &daemon, recent_new(), true };
	return &api;
}

/* This takes the place of the library's, and its @connection is the input's further lines. */
int MHD_get_connection_values_n(struct MHD_Connection *connection, enum MHD_ValueKind kind,
				MHD_KeyValueIteratorN take, void *context)
{
	for (char *rest = (char *)connection; rest;) {
		char *value = strsep(&rest, "\n");
		const char *name = strsep(&value, "=");

		if (take(context, kind, name, strlen(name), value, value ? strlen(value) : 0) ==
		    MHD_NO)
			break;
	}
	return 0;
}

int LLVMFuzzerTestOneInput(const __u8 *data, size_t size)
{
	char *text = must(strndup((const char *)data, size)), *rest = text;
	const char *route = strsep(&rest, "\n");
	const struct reply reply =
		api_answer(small_network(), (struct MHD_Connection *)rest, route);

	require(reply.status < MHD_HTTP_INTERNAL_SERVER_ERROR);
	MHD_destroy_response(reply.response);
	free(text);
	return 0;
}
