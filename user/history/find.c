// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "history/find.h"

#include <string.h>
#include <systemd/sd-id128.h>

#include "history/write.h"
#include "maps/annotations.h"
#include "maps/work.h"

struct text name_of_maps(const struct maps *maps)
{
	sd_id128_t boot = SD_ID128_NULL;

	sd_id128_get_boot(&boot);
	return text_format(SD_ID128_FORMAT_STR " %u", SD_ID128_FORMAT_VAL(boot), maps_id(maps));
}

void history_announce(const struct maps *maps, const char *directory)
{
	struct working_space *work = work_open(maps);
	char *path = realpath(directory, NULL);

	if (work && path && strlen(path) < sizeof(work->tracker.history_directory))
		strncpy(work->tracker.history_directory, path,
			sizeof(work->tracker.history_directory));
	free(path);
	work_close(maps, work);
}

int history_find(struct store *store, const struct maps *maps, const char *directory)
{
	struct working_space *work = directory ? NULL : work_open(maps);
	char *announced = work ? must(strndup(work->tracker.history_directory,
					      sizeof(work->tracker.history_directory))) :
				 NULL;
	int err = -ENODATA;

	*store = (struct store){ .db = NULL };
	work_close(maps, work);
	if (directory)
		return store_open_to_read(store, directory);
	log_silence(true);
	if (announced && *announced && !store_open_to_read(store, announced) &&
	    !strcmp(epoch_last(store).maps.s, name_of_maps(maps).s))
		err = 0;
	log_silence(false);
	free(announced);
	return err;
}

int history_take_names(struct store *store)
{
	sqlite3_stmt *row = store_has(store, "annotations") ?
				    store_query(store, "SELECT text FROM annotations") :
				    NULL;
	int err = 0;

	while (row && store_next(store, row))
		err = annotations_of_text((const char *)sqlite3_column_text(row, 0) ?: "");
	return err ?: store->err;
}
