// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "daemon/recent.h"

#include <pthread.h>
#include <string.h>

#include "message/event.h"
#include "util/vector.h"

#define KEPT_PER_REASON 200

struct kept {
	__u64 number; /* from 1 */
	struct lisp_ip sender;
	enum lcaf_reason reason;
	enum lcaf_action action;
	char *json;
};

struct recent {
	pthread_mutex_t mutex;
	__u64 count, counts[POLICY_FAULTS];
	struct kept kept[POLICY_FAULTS * KEPT_PER_REASON];
};

struct recent *recent_new(void)
{
	struct recent *recent = zalloc(1, sizeof(*recent));

	pthread_mutex_init(&recent->mutex, NULL);
	return recent;
}

void recent_free(struct recent *recent)
{
	for (size_t i = 0; recent && i < ARRAY_SIZE(recent->kept); i++)
		free(recent->kept[i].json);
	free(recent);
}

void recent_add(struct recent *recent, const struct lcaf_event *event, const __u8 *frame)
{
	const size_t reason = event->reason % POLICY_FAULTS;
	struct kept *slot = &recent->kept[reason * KEPT_PER_REASON +
					  recent->counts[reason]++ % KEPT_PER_REASON];
	struct kept kept = { ++recent->count, event->sender, event->reason, event->action };
	size_t size;
	FILE *out = must(open_memstream(&kept.json, &size));
	struct emitter e = emitter_on(out, true, NULL);

	emit_event(&e, event, frame);
	if (fclose(out))
		must(NULL);
	pthread_mutex_lock(&recent->mutex);
	free(slot->json);
	*slot = kept;
	pthread_mutex_unlock(&recent->mutex);
}

static int compare_kept(const void *a, const void *b)
{
	return ORDER(((const struct kept *)a)->number, ((const struct kept *)b)->number);
}

static bool is_wanted(const struct kept *kept, const struct options *options, bool only_drops)
{
	return kept->number && (!only_drops || kept->action == ACTION_DROP) &&
	       (!options->reason || kept->reason == options->reason) &&
	       address_choice_has(&options->sender, &kept->sender);
}

/* It prints copies, so that the thread that logs waits only while those are made. */
void recent_print(struct recent *recent, const struct options *options, bool only_drops)
{
	struct kept *found = zalloc(ARRAY_SIZE(recent->kept), sizeof(*found));
	size_t count = 0;

	pthread_mutex_lock(&recent->mutex);
	for (size_t i = 0; i < ARRAY_SIZE(recent->kept); i++)
		if (is_wanted(&recent->kept[i], options, only_drops)) {
			found[count] = recent->kept[i];
			found[count++].json = must(strdup(recent->kept[i].json));
		}
	pthread_mutex_unlock(&recent->mutex);
	qsort(found, count, sizeof(*found), compare_kept);
	for (size_t i = 0; i < count; i++) {
		char *json = found[options->page->newest_first ? count - 1 - i : i].json;

		if (page_takes(options->page))
			fputs(json, options->out);
		free(json);
	}
	free(found);
}
