// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "util/moment.h"

#include <ctype.h>
#include <string.h>
#include <time.h>

#include "util/clock.h"
#include "util/text.h"

/* Leaves @tm as it is unless the form fits. */
static const char *take_form(const char *text, const char *form, struct tm *tm)
{
	struct tm tried = *tm;
	const char *rest = strptime(text, form, &tried);

	if (rest)
		*tm = tried;
	return rest;
}

static const char *take_fraction(const char *text, __s64 *us)
{
	if ((*text != '.' && *text != ',') || !isdigit((unsigned char)text[1]))
		return text;
	for (__s64 unit = USEC_PER_SEC / 10; isdigit((unsigned char)*++text); unit /= 10)
		*us += unit * (*text - '0');
	return text;
}

/* Returns false for a day that its month does not have. */
static bool seconds_of(struct tm tm, bool has_zone, __s64 *seconds)
{
	const long offset = tm.tm_gmtoff;
	const int day = tm.tm_mday;

	tm.tm_isdst = -1;
	*seconds = has_zone ? timegm(&tm) - offset : mktime(&tm);
	return tm.tm_mday == day;
}

bool parse_moment(const char *text, __s64 now_us, __s64 *time_us)
{
	const time_t now = now_us / USEC_PER_SEC;
	const char *dated, *rest;
	__s64 seconds, fraction = 0;
	struct tm tm;
	__u64 age_ns;

	if (parse_duration(text, &age_ns)) {
		*time_us = now_us - (__s64)(age_ns / 1000);
		return true;
	}
	localtime_r(&now, &tm);
	tm.tm_hour = tm.tm_min = tm.tm_sec = 0;
	dated = strspn(text, "0123456789") == 4 ? take_form(text, "%Y-%m-%d", &tm) : NULL;
	rest = dated ? dated + (*dated && dated[1] && strchr("Tt ", *dated)) : text;
	if (!dated || *rest) {
		const char *timed = take_form(rest, "%H:%M:%S", &tm);

		rest = timed ? take_fraction(timed, &fraction) : take_form(rest, "%H:%M", &tm);
	}
	if (!rest || (*rest && strcmp(take_form(rest, "%z", &tm) ?: "?", "") != 0) ||
	    !seconds_of(tm, *rest, &seconds))
		return false;
	if (!dated && seconds > now) {
		tm.tm_mday--;
		seconds_of(tm, *rest, &seconds);
	}
	*time_us = seconds * USEC_PER_SEC + fraction;
	return true;
}
