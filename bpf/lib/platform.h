/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the classifier needs of the kernel. user/host/platform.h has the same for the host. */
#ifndef LCAF_BPF_LIB_PLATFORM_H
#define LCAF_BPF_LIB_PLATFORM_H

#include "abi/registry.h"
#include "base/map.h"

#define DEFINE_MAP(name, map_type, key_type, value_type, entries, ...) \
	struct {                                                       \
		__uint(type, BPF_MAP_TYPE_##map_type);                 \
		__uint(max_entries, entries);                          \
		__type(key, key_type);                                 \
		__type(value, value_type);                             \
		__VA_ARGS__                                            \
	} name SEC(".maps")

/* An array that user space can map into its memory, and so change atomically. */
#define DEFINE_SHARED(name, value_type, entries) \
	DEFINE_MAP(name, ARRAY, __u32, value_type, entries, __uint(map_flags, BPF_F_MMAPABLE);)

/* The members of a map that is no interface, and so has no BTF. */
#define UNTYPED(map_type, key_bytes, value_bytes, entries) \
	__uint(type, BPF_MAP_TYPE_##map_type);             \
	__uint(max_entries, entries);                      \
	__uint(key_size, key_bytes);                       \
	__uint(value_size, value_bytes);

#define DEFINE_UNTYPED(name, ...)    \
	struct {                     \
		UNTYPED(__VA_ARGS__) \
	} name SEC(".maps")

/* One pointer to a map of any size, which is otherwise as @members say. */
#define DEFINE_POINTER(name, members)                     \
	struct {                                          \
		__uint(type, BPF_MAP_TYPE_ARRAY_OF_MAPS); \
		__uint(max_entries, 1);                   \
		__type(key, __u32);                       \
		__array(values, struct { members });      \
	} name SEC(".maps")

/*
 * A part of the working space. That is global data, which takes no lookup, and libbpf makes one map
 * of it. With an initializer, clang lays the parts out in the order of their definitions.
 */
#define DEFINE_WORK(name)                \
	struct name lcaf_##name = { 0 }; \
	static struct name *const name = &lcaf_##name

/* In a map of its own, so that any release can read it without knowing the rest. */
const volatile __u32 layout_version SEC(".rodata.layout") = LCAF_LAYOUT_VERSION;

/* Set by `replay`. Otherwise the verifier removes what it guards. */
const volatile bool dry_running;

static __always_inline bool frame_is_outgoing(void)
{
#ifdef EGRESS_PROGRAM
	return true;
#else
	return false;
#endif
}

static __always_inline void *map_behind(void *pointer)
{
	return lookup_index(pointer, 0);
}

static __always_inline __u64 ring_read_position(void *ring)
{
	return bpf_ringbuf_query(ring, BPF_RB_CONS_POS);
}

static __always_inline __u64 ring_write_position(void *ring)
{
	return bpf_ringbuf_query(ring, BPF_RB_PROD_POS);
}

static __always_inline bool ring_write(void *ring, void *record, __u64 size)
{
	return !bpf_ringbuf_output(ring, record, size, 0);
}

/* NULL if it is full. */
static __always_inline struct lcaf_change *journal_reserve(void *journal)
{
	return bpf_ringbuf_reserve(journal, sizeof(struct lcaf_change), 0);
}

/* Its reader comes by itself, and takes many at a time. */
static __always_inline void journal_submit(struct lcaf_change *record)
{
	bpf_ringbuf_submit(record, BPF_RB_NO_WAKEUP);
}

static __always_inline __u64 kernel_now(void)
{
	return bpf_ktime_get_ns();
}

/* The clock as last read, and when. */
struct coarse_clock {
	__u64 jiffies, ns;
};

/* The coarse clock moves only with the tick, and reading the tick count takes no call. */
static __always_inline __u64 kernel_coarse_now(struct coarse_clock *clock)
{
	const __u64 jiffies = bpf_jiffies64();

	if (clock->jiffies != jiffies) {
		clock->jiffies = jiffies;
		clock->ns = bpf_ktime_get_coarse_ns();
	}
	return clock->ns;
}

#endif
