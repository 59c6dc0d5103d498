/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Messages for the operator, on standard error. */
#ifndef LCAF_USER_UTIL_LOG_H
#define LCAF_USER_UTIL_LOG_H

#include <errno.h>
#include <stdbool.h>
#include <syslog.h>

#include "util/compiler.h"

/* Takes over the output of libbpf and libxdp, which only @verbose shows. */
void log_init(bool verbose);

/* One line at a syslog @priority. Control characters are escaped, and errno is kept. */
__printf(2, 3) void log_line(int priority, const char *format, ...);

/* While @silent, log_line() writes nothing for this thread: its caller has its own to say. */
void log_silence(bool silent);

/* Hands this thread's lines to @take, in place of writing them; NULL ends that. */
typedef void log_fn(int priority, const char *line, void *context);
void log_divert(log_fn *take, void *context);
/* Writes a line even so. */
void log_write(int priority, const char *line);

/* Starts a line that the caller writes itself: tells the journal, if it listens, the priority. */
void log_priority(int priority);

/* What the kernel last said in refusing a netlink request, and libxdp's first warning; or "". */
const char *log_kernel_reason(void);
const char *log_libxdp_reason(void);
void log_forget_reasons(void);

#define log_info(...) log_line(LOG_INFO, __VA_ARGS__)
#define log_warning(...) log_line(LOG_WARNING, __VA_ARGS__)

/* Whoever meets an error reports it, once, and hands the negative errno up. */
#define failure(error, ...) (log_line(LOG_ERR, __VA_ARGS__), -(error))

#endif
