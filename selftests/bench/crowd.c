// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Writes captures of a large network, for run.sh to look for problems in. */
#include <err.h>
#define PCAP_DONT_INCLUDE_PCAP_BPF_H /* Its struct bpf_insn clashes with the kernel's. */
#include <pcap/dlt.h>
#include <pcap/pcap.h>

#include "bench/sections.h"
#include "campus/wire.h"

#define ROUTERS 2000
#define HOSTS 100000
#define STRANGERS 60000 /* So many addresses has campus/wire.h beside the routers'. */
#define FIRST_US (1700000000 * USEC_PER_SEC)

static void dump(pcap_dumper_t *out, __u64 time_us, __u32 router, __u32 server, bool from_server,
		 const struct message *message)
{
	__u8 frame[WIRE_FRAME_MAX];
	const __u32 size = (__u32)wire_datagram(frame, &(struct device){ router_address(router) },
						server, from_server, message);

	pcap_dump((u_char *)out,
		  &(struct pcap_pkthdr){ { (time_t)(time_us / USEC_PER_SEC),
					   (suseconds_t)(time_us % USEC_PER_SEC) },
					 size,
					 size },
		  frame);
}

/* Each host is registered with both servers, twice. A stranger gets no answer. */
void bench_write_crowd(__u64 seconds, bool of_strangers)
{
	pcap_t *link = pcap_open_dead(DLT_EN10MB, WIRE_FRAME_MAX);
	pcap_dumper_t *out = link ? pcap_dump_fopen(link, stdout) : NULL;
	const __u32 count = 2 * SERVERS * HOSTS;

	if (!out)
		errx(1, "no capture");
	for (__u32 i = 0; i < count; i++) {
		const __u32 host = i / SERVERS % HOSTS,
			    router = of_strangers ? ROUTERS + host % STRANGERS : host % ROUTERS;
		const __u64 time_us = FIRST_US + seconds * USEC_PER_SEC / count * i;
		const struct record record = { host + (of_strangers ? HOSTS : 0),
					       0xc6120000 + router };
		struct message message;

		wire_register(&message, 1 + i, &record, 1);
		dump(out, time_us, router, i % SERVERS, false, &message);
		wire_notify(&message, 1 + i, &record, 1);
		if (!of_strangers)
			dump(out, time_us, router, i % SERVERS, true, &message);
	}
	pcap_dump_close(out);
	pcap_close(link);
}
