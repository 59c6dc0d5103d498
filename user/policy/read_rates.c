// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Reads `rate-limits`. */
#include <string.h>

#include "policy/reader.h"

enum rate_key {
	RATE_PER_SOURCE,
	RATE_TOTAL,
	RATE_BURST,
	RATE_TOTAL_BURST,
	RATE_KEY_COUNT,
};

static const char *const units[] = { [PER_SECOND] = "s", [PER_MINUTE] = "m", [PER_HOUR] = "h" };
const struct names unit_names = NAMES("unit", units);

static bool parse_rate(const char *text, struct rate_spec *rate)
{
	static const char *const spellings[] = { "s",  "m",	 "h",	   "sec", "min",
						 "hr", "second", "minute", "hour" };
	const char *slash = strchr(text, '/');
	__u64 count;
	int unit;

	if (!slash ||
	    !parse_number(text_format("%.*s", (int)(slash - text), text).s, RATE_MAX, &count))
		return false;
	unit = name_find(&(struct names)NAMES("unit", spellings),
			 slash + 1 + strspn(slash + 1, " "));
	if (unit < 0 || !count)
		return false;
	*rate = (struct rate_spec){ (__u32)count, (__u32)count,
				    (enum rate_unit)((size_t)unit % ARRAY_SIZE(units)) };
	return true;
}

int read_rate(struct reader *r, const yaml_node_t *node, struct rate_spec *rate)
{
	const char *text = node_text(&r->doc, node, "a rate");

	if (!text)
		return -EINVAL;
	if (!parse_rate(text, rate))
		return node_error(
			&r->doc, node,
			"\"%s\" is not a rate; write 1 to %u and /s, /m or /h, as in 100/s", text,
			RATE_MAX);
	return 0;
}

static int read_burst(struct reader *r, const yaml_node_t *node, struct rate_spec *rate)
{
	const char *text = node_text(&r->doc, node, "a number of messages");
	__u64 burst;

	if (!text)
		return -EINVAL;
	if (!rate->count)
		return node_error(&r->doc, node,
				  "a burst without its rate; add \"per-source\" or \"total\"");
	if (!parse_number(text, RATE_MAX, &burst) || !burst)
		return node_error(&r->doc, node, "\"%s\" is not a burst; write 1 to %u", text,
				  RATE_MAX);
	/* Keeps the bucket's arithmetic far from the end of 64 bits. */
	if (burst / rate->count > RATE_MAX / 100)
		return node_error(
			&r->doc, node,
			"this burst would take too long to refill; keep it under %u times the rate",
			RATE_MAX / 100);
	rate->burst = (__u32)burst;
	return 0;
}

static int read_limits(struct reader *r, const yaml_node_t *node, struct rate_spec *per_source,
		       struct rate_spec *total)
{
	static const char *const keys[RATE_KEY_COUNT] = { "per-source", "total", "burst",
							  "total-burst" };
	const yaml_node_t *values[RATE_KEY_COUNT] = { NULL };
	int err = node_fields(&r->doc, node, "\"per-source\" or \"total\"",
			      &(struct names)NAMES("key", keys), values);

	if (!err && values[RATE_PER_SOURCE])
		err = read_rate(r, values[RATE_PER_SOURCE], per_source);
	if (!err && values[RATE_TOTAL])
		err = read_rate(r, values[RATE_TOTAL], total);
	if (!err && values[RATE_BURST] && values[RATE_TOTAL_BURST] && !per_source->count)
		return node_error(&r->doc, values[RATE_BURST],
				  "two bursts for the total; keep one");
	if (!err && values[RATE_BURST])
		err = read_burst(r, values[RATE_BURST], per_source->count ? per_source : total);
	if (!err && values[RATE_TOTAL_BURST])
		err = read_burst(r, values[RATE_TOTAL_BURST], total);
	return err;
}

int read_rate_limits(struct reader *r, const yaml_node_t *node)
{
	const yaml_node_t *values[MSG_COUNT] = { NULL };
	int err = node_fields(&r->doc, node, "messages and their limits", &message_names, values);

	for (size_t i = 0; !err && i < MSG_COUNT; i++)
		if (values[i])
			err = read_limits(r, values[i], &r->spec->per_source[i],
					  &r->spec->total[i]);
	return err;
}
