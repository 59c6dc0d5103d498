// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "util/blanks.h"

#include <string.h>

#include "util/text.h"

/* The soft hyphen, the zero-width spaces and joiners, the marks of direction, the byte order mark.
 */
bool is_invisible(__u32 point)
{
	return point == 0xad || (point >= 0x200b && point <= 0x200f) ||
	       (point >= 0x202a && point <= 0x202e) || (point >= 0x2060 && point <= 0x2069) ||
	       point == 0xfeff;
}

/* Unicode's White_Space too. */
bool is_blank(__u32 point)
{
	return is_invisible(point) || point == ' ' || (point >= '\t' && point <= '\r') ||
	       point == 0x85 || point == 0xa0 || (point >= 0x2000 && point <= 0x200a) ||
	       point == 0x2028 || point == 0x2029 || point == 0x202f || point == 0x205f ||
	       point == 0x3000;
}

struct span span_trim(struct span text, const char *also)
{
	struct span kept = { text.at, 0 };

	for (size_t i = 0, used; i < text.size; i += used) {
		const __u32 point = utf8_next(text.at + i, text.size - i, &used);

		if (is_blank(point) || (point && point < 0x80 && strchr(also, (int)point)))
			continue;
		if (!kept.size)
			kept.at = text.at + i;
		kept.size = (size_t)(text.at + i + used - kept.at);
	}
	return kept;
}
