// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* All that reads a capture: the input as a file, as one frame of some link type, and as hex. */
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "capture/capture.h"
#include "capture/hex.h"
#include "capture/link.h"
#include "capture/reading.h"
#include "fuzz/fuzz.h"
#include "util/text.h"
#include "util/vector.h"

static int check_message(struct analysis *a, const struct frame *frame, void *context)
{
	require(a->walk.found.message_end <= a->len && a->route.depth <= WRAPPINGS_MAX + 1);
	return 0;
}

/* In memory of its own size, so that the sanitizer sees a read past its end. */
static int take_frame(const struct frame *frame, void *reading)
{
	__u8 *bytes = zalloc(frame->len, 1);
	struct frame copy = *frame;

	require(frame->len <= frame->wire_len && frame->len <= CAPTURE_FRAME_MAX);
	copy.bytes = memcpy(bytes, frame->bytes, frame->len);
	reading_take(&copy, reading);
	free(bytes);
	return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct reading r = { .policy = &default_policy,
				    .visit = check_message,
				    .reassembles = true };
	static struct frame_buffer buffer;
	const int fd = memfd_create("capture", 0);
	char *text = must(strndup((const char *)data, size));

	require(write(fd, data, size) == (ssize_t)size);
	capture_read(text_format("/proc/self/fd/%d", fd).s, false, take_frame, &r);
	capture_hex(text, &default_policy, take_frame, &r);
	if (size > 2) {
		struct frame frame = { data + 2, (__u32)size - 2, (__u32)size - 2 };

		link_to_ethernet(&frame, &buffer, be16(data) % 512);
		take_frame(&frame, &r);
	}
	reading_end(&r);
	free(text);
	close(fd);
	return 0;
}
