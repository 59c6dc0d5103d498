/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The figures about TCP, for `stats` and the metrics. */
#ifndef LCAF_STATS_TCP_H
#define LCAF_STATS_TCP_H

#include "output/emit.h"
#include "registry/sessions.h"

struct tcp_figure {
	const char *key; /* in JSON, and in the name of the metric */
	const char *label, *help;
	bool gauge;
	size_t offset; /* in struct sessions */
};

#define TCP_FIGURES_MAX 9

/* Ends with a NULL key. */
extern const struct tcp_figure tcp_figures[TCP_FIGURES_MAX];

__u64 tcp_figure_of(const struct tcp_figure *figure, const struct sessions *sessions);

void json_tcp(struct emitter *e, const struct sessions *sessions);

#endif
