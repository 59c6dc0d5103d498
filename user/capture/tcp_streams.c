// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "capture/tcp_streams.h"

#include <string.h>

#include "tcp/carry.h"
#include "util/memory_map.h"
#include "util/vector.h"

#define SET_BITS 11
#define WAYS 8 /* 16,384 sessions in all */

struct slot {
	struct lcaf_session_key key;
	struct lcaf_session session;
};

struct streams {
	struct lcaf_tcp_counters *counts;
	struct segment segment;
	frame_source frame;
	struct lcaf_session *session;	  /* of the segment, while it has something to read */
	struct slot *sets[1 << SET_BITS]; /* of WAYS slots each, made when first needed */
	struct memory_map buffers;
};

struct streams *streams_new(struct lcaf_tcp_counters *counts)
{
	struct streams *streams = zalloc(1, sizeof(*streams));

	streams->counts = counts;
	streams->buffers = (struct memory_map){ .type = BPF_MAP_TYPE_ARRAY,
						.value_size = sizeof(struct reassembly_buffer),
						.max_entries = 1 + REASSEMBLY_BUFFERS };
	return streams;
}

static void slot_empty(struct slot *slot, struct lcaf_tcp_counters *counts)
{
	counts->unread_bytes += session_pending(&slot->session);
}

void streams_free(struct streams *streams)
{
	for (size_t set = 0; streams && set < ARRAY_SIZE(streams->sets); set++) {
		for (size_t way = 0; streams->sets[set] && way < WAYS; way++)
			slot_empty(&streams->sets[set][way], streams->counts);
		free(streams->sets[set]);
	}
	if (streams)
		memory_map_empty(&streams->buffers);
	free(streams);
}

static bool matters_less(const struct slot *a, const struct slot *b)
{
	const bool a_open = a->session.times.state == SESSION_OPEN,
		   b_open = b->session.times.state == SESSION_OPEN;

	if (!a->key.router.afi || a_open != b_open)
		return !a_open;
	return a->session.times.last_ns < b->session.times.last_ns;
}

static struct lcaf_session *find_session(struct streams *streams,
					 const struct lcaf_session_key *key)
{
	const __u64 hash = ((be64(key->router.bytes) ^ be64(key->router.bytes + 8) ^ key->server) *
				    0x9e3779b97f4a7c15ULL +
			    key->port) *
			   0x9e3779b97f4a7c15ULL;
	struct slot **made = &streams->sets[hash >> (64 - SET_BITS)];
	struct slot *set = *made ? *made : zalloc(WAYS, sizeof(*set)), *least = set;

	*made = set;
	for (struct slot *slot = set; slot < set + WAYS; slot++) {
		if (!memcmp(&slot->key, key, sizeof(*key)))
			return &slot->session;
		if (matters_less(slot, least))
			least = slot;
	}
	slot_empty(least, streams->counts);
	*least = (struct slot){ *key };
	return &least->session;
}

void streams_open(struct streams *streams, const struct analysis *a, const struct frame *frame)
{
	struct segment *g = &streams->segment;
	struct lcaf_session *session;

	streams->session = NULL;
	streams->counts->segments++;
	if (!segment_read_header(g, &a->walk, frame->len, frame->wire_len))
		return;
	session = find_session(streams, &g->key);
	streams->frame = (frame_source){ frame->bytes, frame->len };
	g->wanted = ~0U;
	if (session_follow(session, g, streams->counts, frame->time_ns) &&
	    stream_resume(&session->streams[g->direction], g, &streams->buffers))
		streams->session = session;
	count_unread(session, g, streams->counts);
}

bool streams_next(struct streams *streams, struct analysis *a)
{
	struct segment *g = &streams->segment;

	if (!streams->session)
		return false;
	if (stream_next(&streams->frame, g, &a->walk, streams->counts, NULL, &streams->buffers)) {
		analysis_read_framed(a, g->data_at);
		count_if_controller(g, &a->walk, streams->counts);
		return true;
	}
	stream_suspend(&streams->session->streams[g->direction], g, &streams->buffers);
	count_unread(streams->session, g, streams->counts);
	streams->session = NULL;
	return false;
}
