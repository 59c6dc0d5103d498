// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "daemon/keeper.h"

#include <poll.h>
#include <pthread.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/stat.h>
#include <systemd/sd-id128.h>
#include <unistd.h>

#include "history/prune.h"
#include "history/recorder.h"
#include "history/transaction.h"
#include "kernel/reader_lock.h"
#include "maps/info.h"
#include "maps/policy_view.h"

#define TURN_MS 100
#define SWEEP_NS (5 * NSEC_PER_SEC) /* and between attempts */
#define SWEEP_SHARE 20		    /* of a large table, it takes one part of the time in so many */
#define PRUNED_PER_TURN 2048	    /* and twice as many as were written */
#define CLOCK_TRUSTED_NS (600 * NSEC_PER_SEC)

struct keeper {
	const struct options *options;
	struct interfaces *interfaces;
	struct maps maps;
	struct store store;
	struct recorder recorder;
	int lock, stop;
	pthread_t thread;
	__u64 next_sweep_ns;
	__u64 offset_ns, steady_since_ns; /* of the time of day from the monotonic clock */
	bool must_prune;
	enum fit worst_fit;  /* that has been said */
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

static struct stat file_state(const struct keeper *k)
{
	struct stat file = { .st_ino = 0 };
	char *path;

	if (asprintf(&path, "%s/" HISTORY_FILE, k->options->text[OPT_STATE]) < 0)
		must(NULL);
	stat(path, &file);
	free(path);
	return file;
}

static void end_recording(struct keeper *k, int err)
{
	recorder_close(&k->recorder);
	store_close(&k->store);
	if (k->lock > 0)
		close(k->lock);
	k->lock = 0;
	k->refused = err == -EBADMSG ? file_state(k) : (struct stat){ .st_ino = 0 };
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

static int begin_recording(struct keeper *k)
{
	const int err = store_open_to_write(&k->store, k->options->text[OPT_STATE]);

	if (err)
		return err;
	k->lock = reader_lock(&k->maps, "changes");
	if (k->lock == -EBUSY)
		return failure(
			EBUSY,
			"another daemon keeps the history of this classifier; stop it, or leave out --state");
	if (k->lock < 0)
		return k->lock;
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

/* A clock that has jumped ahead would take all with it, so it first gets time to be corrected. */
static bool clock_is_trusted(struct keeper *k, const struct clock *clock)
{
	const __u64 offset_ns = clock->epoch_ns - clock->now_ns, keep_ns = k->options->keep_ns;

	if (offset_ns - k->offset_ns + SWEEP_NS > 2 * SWEEP_NS)
		k->steady_since_ns = clock->now_ns;
	k->offset_ns = offset_ns;
	return clock->now_ns - k->steady_since_ns >=
	       (keep_ns < CLOCK_TRUSTED_NS ? keep_ns : CLOCK_TRUSTED_NS);
}

static void warn_of_fit(struct keeper *k, enum fit fit)
{
	static const char *const results[] = {
		[THINNED] =
			"has reached --max-size, so the rows that change most often lose their older lines; `xdp-lcaf where IFACE --flapping` names them",
		[PRUNED] =
			"has reached --max-size, so the oldest lines go sooner than --keep says; raise it if the disk has room",
		[DOES_NOT_FIT] =
			"is beyond --max-size with its live rows alone, and keeps no lines; raise it",
	};

	if (fit <= k->worst_fit)
		return;
	k->worst_fit = fit;
	log_warning("%s %s", k->store.path, results[fit]);
}

static int prune(struct keeper *k, size_t most)
{
	const struct clock clock = clock_now();
	size_t pruned = 0;
	enum fit fit;

	transaction_begin(&k->store);
	if (clock_is_trusted(k, &clock) && clock.epoch_ns > k->options->keep_ns)
		pruned = prune_by_age(
			&k->store, (__s64)((clock.epoch_ns - k->options->keep_ns) / NSEC_PER_USEC),
			(__s64)(clock.epoch_ns / NSEC_PER_USEC), most);
	fit = prune_by_size(&k->store, k->options->max_bytes, most);
	transaction_commit(&k->store);
	k->must_prune = pruned >= most || fit == THINNED || fit == PRUNED;
	if (!k->store.err)
		warn_of_fit(k, fit);
	return k->store.err;
}

static int record(struct keeper *k, bool sweep)
{
	const __u64 before = k->recorder.lines;
	int err = k->store.db ? go_on_recording(k, sweep) : begin_recording(k);
	const __u64 written = k->recorder.lines - before;

	if (err)
		return err;
	pthread_mutex_lock(&k->mutex);
	k->report.lines += written;
	pthread_mutex_unlock(&k->mutex);
	return sweep || written || k->must_prune ? prune(k, PRUNED_PER_TURN + 2 * written) : 0;
}

static bool is_still_refused(const struct keeper *k)
{
	const struct stat file = file_state(k);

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
	err = err ?: record(k, sweep);
	if (err)
		end_recording(k, err);
	else
		set_recording(k, true);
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
