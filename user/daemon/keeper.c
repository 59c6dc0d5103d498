// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "daemon/keeper.h"

#include <poll.h>
#include <pthread.h>
#include <string.h>
#include <sys/eventfd.h>
#include <systemd/sd-id128.h>
#include <unistd.h>

#include "history/disk.h"
#include "history/recorder.h"
#include "history/retention.h"
#include "kernel/reader_lock.h"
#include "maps/info.h"
#include "maps/policy_view.h"

#define TURN_MS 100
#define SWEEP_NS (5 * NSEC_PER_SEC) /* and between attempts */
#define SWEEP_SHARE 20		    /* of a large table, it takes one part of the time in so many */
#define PRUNED_PER_TURN 2048	    /* and twice as many as were written */
#define MAKING_ROOM_NS NSEC_PER_SEC /* in one turn */

struct keeper {
	const struct options *options;
	struct interfaces *interfaces;
	struct maps maps;
	struct store store;
	struct recorder recorder;
	int lock, stop;
	pthread_t thread;
	__u64 next_sweep_ns;
	struct retention retention;
	bool disk_was_full, is_making_room, has_asked_for_room;
	struct stat refused; /* the file that will never do, or zero */
	pthread_mutex_t mutex;
	struct keeper_report report;
};

static void on_line(int priority, const char *line, void *context)
{
	struct keeper *k = context;

	if (priority == LOG_ERR && !strncmp(line, k->report.problem, sizeof(k->report.problem) - 1))
		return;
	log_write(priority, line);
	if (priority != LOG_ERR)
		return;
	log_write(LOG_WARNING, "no history is recorded until that is mended; filtering goes on");
	pthread_mutex_lock(&k->mutex);
	snprintf(k->report.problem, sizeof(k->report.problem), "%s", line);
	pthread_mutex_unlock(&k->mutex);
}

static void set_recording(struct keeper *k, bool recording)
{
	if (recording && *k->report.problem)
		log_info("%s: history is recorded again", k->options->text[OPT_STATE]);
	pthread_mutex_lock(&k->mutex);
	k->report.recording = recording;
	if (recording)
		*k->report.problem = '\0';
	pthread_mutex_unlock(&k->mutex);
}

static const char *directory_of(const struct keeper *k)
{
	return k->options->text[OPT_STATE];
}

static void end_recording(struct keeper *k, int err)
{
	recorder_close(&k->recorder);
	store_close(&k->store);
	if (k->lock > 0)
		close(k->lock);
	k->lock = 0;
	k->refused =
		err == -EBADMSG ? disk_file(directory_of(k), "") : (struct stat){ .st_ino = 0 };
	k->disk_was_full = err == -ENOSPC;
	k->is_making_room = false;
	set_recording(k, false);
}

/* Takes what a `load --replace` has added or grown, and sees whether rows are kept at all. */
static int check_classifier(struct keeper *k)
{
	struct policy_view view;
	int err;

	borrow_from_programs(&k->maps);
	if (maps_release(&k->maps) < RELEASE_1_2_FINAL)
		return maps_too_old("a journal for the history");
	err = policy_view_open(&view, &k->maps);
	policy_view_close(&view);
	if (!err && view.options.untracked)
		return failure(
			ENODATA,
			"the policy has \"track: false\", so registrations are not followed; remove that key, or --state");
	return err;
}

/* The maps are held open, and would look like a network that has gone quiet. */
static int check_attached(const struct keeper *k)
{
	for (size_t i = 0; i < k->options->operand_count; i++)
		if (k->interfaces->attached[i])
			return 0;
	return failure(
		ENODEV,
		"the classifier is on no interface, and sees nothing; bring the interface back, or restart the daemon");
}

static struct text name_of_maps(const struct maps *maps)
{
	sd_id128_t boot = SD_ID128_NULL;

	sd_id128_get_boot(&boot);
	return text_format(SD_ID128_FORMAT_STR " %u", SD_ID128_FORMAT_VAL(boot), maps_id(maps));
}

static __u32 blindness(struct keeper *k)
{
	const unsigned int outages = interfaces_take_outages(k->interfaces);

	return outages & OUTAGE_DETACHED ? CAUSE_DETACHED : outages ? CAUSE_LINK_DOWN : 0;
}

/* Only a lower --max-size can free a disk that the history has filled, and that cannot wait. */
static int open_store(struct keeper *k)
{
	const char *directory = directory_of(k);

	k->is_making_room = (k->disk_was_full || disk_is_full(directory)) &&
			    (__u64)disk_file(directory, "").st_size > k->retention.max_bytes &&
			    k->retention.worst_fit != DOES_NOT_FIT;
	if (k->is_making_room)
		disk_release_reserve(directory);
	if (store_open_to_write(&k->store, directory))
		return k->store.err;
	k->lock = reader_lock(&k->maps, "changes");
	if (k->lock == -EBUSY)
		return failure(
			EBUSY,
			"another daemon keeps the history of this classifier; stop it, or leave out --state");
	if (k->lock > 0 && k->is_making_room && !k->retention.worst_fit && !k->has_asked_for_room)
		log_warning(
			"%s: the disk is full, so the lines beyond --max-size go at once; recording begins after that",
			k->store.path);
	return k->lock < 0 ? k->lock : 0;
}

static int make_room(struct keeper *k)
{
	const __u64 end_ns = monotonic_ns() + MAKING_ROOM_NS;
	int more;

	do
		more = retention_make_room(&k->retention, &k->store,
					   disk_room_for_log(directory_of(k)));
	while (more > 0 && monotonic_ns() < end_ns);
	k->is_making_room = more > 0;
	if (more == -ENOSPC && !k->has_asked_for_room)
		log_warning(
			"%s: removing lines takes some space too, and there is none; free %llu MiB for a start",
			k->store.path,
			((__u64)disk_file(directory_of(k), "-wal").st_size >> 20) + 2);
	k->has_asked_for_room |= more == -ENOSPC;
	return more < 0 ? more : 0;
}

static int begin_recording(struct keeper *k)
{
	const struct clock clock = clock_now();

	retention_begin(&k->retention, &k->store, &clock);
	if (k->store.err)
		return k->store.err;
	disk_keep_reserve(directory_of(k));
	return recorder_open(&k->recorder,
			     &(struct recorder_setup){ &k->store, &k->maps, JOURNAL_BYTES,
						       name_of_maps(&k->maps),
						       .blindness = blindness(k) });
}

static int go_on_recording(struct keeper *k, bool sweep)
{
	k->recorder.with.blindness = blindness(k);
	return recorder_turn(&k->recorder, sweep);
}

static int record(struct keeper *k, bool sweep)
{
	const __u64 before = k->recorder.lines;
	int err = k->recorder.with.store ? go_on_recording(k, sweep) : begin_recording(k);
	const __u64 written = k->recorder.lines - before;
	const struct clock clock = clock_now();

	if (err)
		return err;
	pthread_mutex_lock(&k->mutex);
	k->report.lines += written;
	pthread_mutex_unlock(&k->mutex);
	if (!sweep && !written && !k->retention.has_more)
		return 0;
	return retention_apply(&k->retention, &k->store, &clock, PRUNED_PER_TURN + 2 * written);
}

static bool is_still_refused(const struct keeper *k)
{
	const struct stat file = disk_file(directory_of(k), "");

	return k->refused.st_ino && file.st_ino == k->refused.st_ino &&
	       !memcmp(&file.st_mtim, &k->refused.st_mtim, sizeof(file.st_mtim));
}

static void turn(struct keeper *k, bool is_last)
{
	const __u64 start_ns = monotonic_ns();
	const bool sweep = is_last || start_ns >= k->next_sweep_ns;
	int err;

	if (!k->store.db && (!sweep || is_last || is_still_refused(k)))
		return;
	err = check_attached(k);
	if (!err && sweep)
		err = check_classifier(k);
	if (!err && !k->store.db)
		err = open_store(k);
	if (!err && k->is_making_room)
		err = make_room(k);
	if (!err && !k->is_making_room)
		err = record(k, sweep);
	if (err)
		end_recording(k, err);
	else
		set_recording(k, !k->is_making_room);
	if (sweep || err)
		k->next_sweep_ns = start_ns + max_u64(SWEEP_NS, k->recorder.sweep_ns * SWEEP_SHARE);
}

static void *keep(void *context)
{
	struct keeper *k = context;
	struct pollfd stop = { k->stop, POLLIN };

	log_divert(on_line, k);
	while (poll(&stop, 1, TURN_MS) <= 0)
		turn(k, false);
	turn(k, true);
	return NULL;
}

struct keeper *keeper_start(struct interfaces *interfaces)
{
	const struct maps *maps = &interfaces->maps;
	struct keeper *k = zalloc(1, sizeof(*k));

	*k = (struct keeper){ interfaces->options, interfaces, .stop = eventfd(0, EFD_CLOEXEC),
			      .retention = { interfaces->options->keep_ns,
					     interfaces->options->max_bytes },
			      .mutex = PTHREAD_MUTEX_INITIALIZER };
	for (size_t i = 0; i < MAP_COUNT; i++)
		k->maps.fd[i] = maps->fd[i] > 0 ? fd_copy(maps->fd[i]) : 0;
	log_divert(on_line, k);
	turn(k, false);
	log_divert(NULL, NULL);
	if (k->stop < 0 || pthread_create(&k->thread, NULL, keep, k))
		must(NULL);
	return k;
}

void keeper_stop(struct keeper *k)
{
	if (!k)
		return;
	eventfd_write(k->stop, 1);
	pthread_join(k->thread, NULL);
	end_recording(k, 0);
	close(k->stop);
	maps_close(&k->maps);
	free(k);
}

struct keeper_report keeper_report(struct keeper *k)
{
	struct keeper_report report;

	pthread_mutex_lock(&k->mutex);
	report = k->report;
	pthread_mutex_unlock(&k->mutex);
	return report;
}
