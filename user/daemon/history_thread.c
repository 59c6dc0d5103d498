// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "daemon/history_thread.h"

#include <poll.h>
#include <pthread.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "history/disk.h"
#include "history/find.h"
#include "history/recorder.h"
#include "history/retention.h"
#include "kernel/reader_lock.h"
#include "maps/annotations.h"
#include "maps/info.h"
#include "maps/policy_view.h"

#define TURN_MS 100
#define IDLE_TURN_MS 5000	    /* Without a history, it only looks for problems. */
#define SWEEP_NS (5 * NSEC_PER_SEC) /* and between attempts */
#define SWEEP_SHARE 20		    /* of a large table, it takes one part of the time in so many */
#define PRUNED_PER_TURN 2048	    /* and twice as many as were written */
#define MAKING_ROOM_NS NSEC_PER_SEC /* in one turn */

struct history_thread {
	const struct options *options;
	struct interfaces *interfaces;
	struct watch *watch;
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
	struct history_thread_report report;
};

static void on_line(int priority, const char *line, void *context)
{
	struct history_thread *t = context;

	if (priority == LOG_ERR && !strncmp(line, t->report.problem, sizeof(t->report.problem) - 1))
		return;
	log_write(priority, line);
	if (priority != LOG_ERR)
		return;
	log_write(LOG_WARNING, "no history is recorded until that is mended; filtering goes on");
	pthread_mutex_lock(&t->mutex);
	snprintf(t->report.problem, sizeof(t->report.problem), "%s", line);
	pthread_mutex_unlock(&t->mutex);
}

static void set_recording(struct history_thread *t, bool recording)
{
	if (recording && *t->report.problem)
		log_info("%s: history is recorded again", t->options->text[OPT_STATE]);
	pthread_mutex_lock(&t->mutex);
	t->report.recording = recording;
	if (recording)
		*t->report.problem = '\0';
	pthread_mutex_unlock(&t->mutex);
}

static const char *directory_of(const struct history_thread *t)
{
	return t->options->text[OPT_STATE];
}

static void end_recording(struct history_thread *t, int err)
{
	recorder_close(&t->recorder);
	store_close(&t->store);
	if (t->lock > 0)
		close(t->lock);
	t->lock = 0;
	t->refused =
		err == -EBADMSG ? disk_file(directory_of(t), "") : (struct stat){ .st_ino = 0 };
	t->disk_was_full = err == -ENOSPC;
	t->is_making_room = false;
	set_recording(t, false);
}

/* Takes what a `load --replace` has added or grown, and sees whether rows are kept at all. */
static int check_classifier(struct history_thread *t)
{
	struct policy_view view;
	int err;

	borrow_from_programs(&t->maps);
	if (maps_release(&t->maps) < RELEASE_1_2_FINAL)
		return maps_too_old("a journal for the history");
	err = policy_view_open(&view, &t->maps);
	policy_view_close(&view);
	if (!err && view.options.untracked)
		return failure(
			ENODATA,
			"the policy has \"track: false\", so registrations are not followed; remove that key, or --state");
	return err;
}

/* The maps are held open, and would look like a network that has gone quiet. */
static int check_attached(const struct history_thread *t)
{
	for (size_t i = 0; i < t->options->operand_count; i++)
		if (t->interfaces->attached[i])
			return 0;
	return failure(
		ENODEV,
		"the classifier is on no interface, and sees nothing; bring the interface back, or restart the daemon");
}

static __u32 blindness(struct history_thread *t)
{
	const unsigned int outages = interfaces_take_outages(t->interfaces);

	return outages & OUTAGE_DETACHED ? CAUSE_DETACHED : outages ? CAUSE_LINK_DOWN : 0;
}

/* Only a lower --max-size can free a disk that the history has filled, and that cannot wait. */
static int open_store(struct history_thread *t)
{
	const char *directory = directory_of(t);

	t->is_making_room = (t->disk_was_full || disk_is_full(directory)) &&
			    (__u64)disk_file(directory, "").st_size > t->retention.max_bytes &&
			    t->retention.worst_fit != DOES_NOT_FIT;
	if (t->is_making_room)
		disk_release_reserve(directory);
	if (store_open_to_write(&t->store, directory))
		return t->store.err;
	t->lock = reader_lock(&t->maps, "changes");
	if (t->lock == -EBUSY)
		return failure(
			EBUSY,
			"another daemon keeps the history of this classifier; stop it, or leave out --state");
	if (t->lock > 0 && t->is_making_room && !t->retention.worst_fit && !t->has_asked_for_room)
		log_warning(
			"%s: the disk is full, so the lines beyond --max-size go at once; recording begins after that",
			t->store.path);
	return t->lock < 0 ? t->lock : 0;
}

static int free_disk_space(struct history_thread *t)
{
	const __u64 end_ns = monotonic_ns() + MAKING_ROOM_NS;
	int more;

	do
		more = retention_make_room(&t->retention, &t->store,
					   disk_room_for_log(directory_of(t)));
	while (more > 0 && monotonic_ns() < end_ns);
	t->is_making_room = more > 0;
	if (more == -ENOSPC && !t->has_asked_for_room)
		log_warning(
			"%s: removing lines takes some space too, and there is none; free %llu MiB for a start",
			t->store.path,
			((__u64)disk_file(directory_of(t), "-wal").st_size >> 20) + 2);
	t->has_asked_for_room |= more == -ENOSPC;
	return more < 0 ? more : 0;
}

static int begin_recording(struct history_thread *t)
{
	const struct clock clock = clock_now();

	retention_begin(&t->retention, &t->store, &clock);
	if (t->store.err)
		return t->store.err;
	disk_keep_reserve(directory_of(t));
	history_announce(&t->maps, directory_of(t));
	if (watch_resume(t->watch, &t->store,
			 strcmp(epoch_last(&t->store).maps.s, name_of_maps(&t->maps).s) != 0))
		return t->store.err;
	return recorder_open(&t->recorder,
			     &(struct recorder_setup){
				     &t->store, &t->maps, JOURNAL_BYTES, name_of_maps(&t->maps),
				     .blindness = blindness(t), .moves = watch_moves(t->watch) });
}

static int go_on_recording(struct history_thread *t, bool sweep)
{
	t->recorder.with.blindness = blindness(t);
	return recorder_turn(&t->recorder, sweep);
}

static int record(struct history_thread *t, bool sweep)
{
	const __u64 before = t->recorder.lines;
	int err = t->recorder.with.store ? go_on_recording(t, sweep) : begin_recording(t);
	const __u64 written = t->recorder.lines - before;
	const struct clock clock = clock_now();

	if (err)
		return err;
	pthread_mutex_lock(&t->mutex);
	t->report.lines += written;
	pthread_mutex_unlock(&t->mutex);
	if (!sweep && !written && !t->retention.has_more)
		return 0;
	return retention_apply(&t->retention, &t->store, &clock, PRUNED_PER_TURN + 2 * written);
}

static bool is_still_refused(const struct history_thread *t)
{
	const struct stat file = disk_file(directory_of(t), "");

	return t->refused.st_ino && file.st_ino == t->refused.st_ino &&
	       !memcmp(&file.st_mtim, &t->refused.st_mtim, sizeof(file.st_mtim));
}

static void turn(struct history_thread *t, bool is_last)
{
	const __u64 start_ns = monotonic_ns();
	const bool sweep = is_last || start_ns >= t->next_sweep_ns;
	int err;

	if (!directory_of(t))
		return;
	if (!t->store.db && (!sweep || is_last || is_still_refused(t)))
		return;
	err = check_attached(t);
	if (!err && sweep)
		err = check_classifier(t);
	if (!err && !t->store.db)
		err = open_store(t);
	if (!err && t->is_making_room)
		err = free_disk_space(t);
	if (!err && !t->is_making_room)
		err = record(t, sweep);
	if (err)
		end_recording(t, err);
	else
		set_recording(t, !t->is_making_room);
	if (sweep || err)
		t->next_sweep_ns = start_ns + max_u64(SWEEP_NS, t->recorder.sweep_ns * SWEEP_SHARE);
}

static void look_for_problems(struct history_thread *t, bool is_last)
{
	const bool is_recording = t->recorder.with.store;

	watch_turn(t->watch, &t->maps, is_recording ? &t->store : NULL,
		   (struct observations){ .is_link_down = t->interfaces->outages,
					  .is_history_stopped = directory_of(t) && !is_recording },
		   is_last);
}

static void *keep(void *context)
{
	struct history_thread *t = context;
	struct pollfd stop = { t->stop, POLLIN };

	log_divert(on_line, t);
	for (bool is_last = false; !is_last;) {
		is_last = poll(&stop, 1, directory_of(t) ? TURN_MS : IDLE_TURN_MS) > 0;
		turn(t, is_last);
		look_for_problems(t, is_last);
	}
	annotations_forget();
	return NULL;
}

struct history_thread *history_thread_start(struct interfaces *interfaces, struct watch *watch)
{
	const struct maps *maps = &interfaces->maps;
	struct history_thread *t = zalloc(1, sizeof(*t));

	*t = (struct history_thread){ interfaces->options,
				      interfaces,
				      watch,
				      .stop = eventfd(0, EFD_CLOEXEC),
				      .retention = { interfaces->options->keep_ns,
						     interfaces->options->max_bytes },
				      .mutex = PTHREAD_MUTEX_INITIALIZER };
	for (size_t i = 0; i < MAPS_KNOWN; i++)
		t->maps.fd[i] = maps->fd[i] > 0 ? fd_copy(maps->fd[i]) : 0;
	log_divert(on_line, t);
	turn(t, false);
	log_divert(NULL, NULL);
	if (t->stop < 0 || pthread_create(&t->thread, NULL, keep, t))
		must(NULL);
	return t;
}

void history_thread_stop(struct history_thread *t)
{
	if (!t)
		return;
	eventfd_write(t->stop, 1);
	pthread_join(t->thread, NULL);
	end_recording(t, 0);
	close(t->stop);
	maps_close(&t->maps);
	free(t);
}

struct history_thread_report history_thread_report(struct history_thread *t)
{
	struct history_thread_report report;

	pthread_mutex_lock(&t->mutex);
	report = t->report;
	pthread_mutex_unlock(&t->mutex);
	return report;
}
