// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "capture/foreign.h"

#include <string.h>

#include "base/target.h"

#define ERF_HEADER 16
#define ERF_TYPE_MAX 48
#define ETL_BUFFER_HEADER 72
#define EDITCAP "editcap -F pcapng "

static const struct foreign_format snoop = { "a Sun snoop capture", EDITCAP, " new.pcapng" },
				   netmon = { "a Microsoft NetMon capture", EDITCAP,
					      " new.pcapng" },
				   endace = { "an Endace ERF capture", EDITCAP, " new.pcapng" },
				   etl = { "a Windows trace (ETL), as pktmon writes",
					   "pktmon etl2pcap ", "" },
				   legacy_lz4 = { "in the legacy lz4 format", "lz4 -dc ",
						  " > new.pcap" },
				   zip = { "a zip archive", "unzip ", "" };

/* It has no magic number, but each record has a time, a type and its own length. */
static bool is_erf(const __u8 *start, size_t size)
{
	size_t at = 0;

	for (; at + ERF_HEADER <= size; at += be16(start + at + 10)) {
		const __u32 type = start[at + 8] & 0x7f, seconds = (__u32)(le64(start + at) >> 32);

		if (!type || type > ERF_TYPE_MAX || be16(start + at + 10) < ERF_HEADER ||
		    seconds - (__u32)(le64(start) >> 32) + 3600 > 2 * 86400)
			return false;
	}
	return at && (at == size || size == FOREIGN_START_SIZE) && memchr(start, 0, ERF_HEADER);
}

/* Its first buffer, of whole KiB, starts with the header of a system event. */
static bool is_etl(const char *path, const __u8 *start, size_t size)
{
	const char *suffix = strrchr(path, '.');

	if (suffix && !strcasecmp(suffix, ".etl"))
		return true;
	return size >= ETL_BUFFER_HEADER + 4 && !(le64(start) & 1023) &&
	       start[ETL_BUFFER_HEADER + 2] - 1U < 2 && start[ETL_BUFFER_HEADER + 3] == 0xc0;
}

const struct foreign_format *foreign_find(const char *path, const __u8 *start, size_t size)
{
	static const struct {
		const char *magic;
		size_t size;
		const struct foreign_format *format;
	} magics[] = {
		{ "snoop\0\0", 8, &snoop }, { "RTSS", 4, &netmon },
		{ "GMBU", 4, &netmon },	    { "\x02\x21\x4c\x18", 4, &legacy_lz4 },
		{ "PK\3\4", 4, &zip },
	};

	for (size_t i = 0; i < ARRAY_SIZE(magics); i++)
		if (size >= magics[i].size && !memcmp(start, magics[i].magic, magics[i].size))
			return magics[i].format;
	if (is_etl(path, start, size))
		return &etl;
	return is_erf(start, size) ? &endace : NULL;
}
