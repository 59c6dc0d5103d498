// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "util/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <bpf/libbpf.h>
#include <xdp/libxdp.h>

#include "util/text.h"

static bool chatty, to_journal;
static _Thread_local bool silenced;
static _Thread_local log_fn *diverted;
static _Thread_local void *diverted_context;
static char kernel_reason[256], libxdp_reason[256];

/* libbpf has no other way to hand over the kernel's extended acknowledgement. */
__printf(2, 0) static int library_line(bool libxdp_warning, const char *format, va_list args)
{
	static const char marker[] = "Kernel error message: ";
	const char *reason;
	char *line;

	if (vasprintf(&line, format, args) < 0)
		return 0;
	reason = strstr(line, marker);
	if (reason) {
		reason += strlen(marker);
		snprintf(kernel_reason, sizeof(kernel_reason), "%.*s", (int)strcspn(reason, "\n"),
			 reason);
	}
	if (libxdp_warning && !*libxdp_reason)
		snprintf(libxdp_reason, sizeof(libxdp_reason), "%.*s", (int)strcspn(line, "\n"),
			 line);
	if (chatty)
		fputs(line, stderr);
	free(line);
	return 0;
}

__printf(2, 0) static int libbpf_line(enum libbpf_print_level level, const char *format,
				      va_list args)
{
	return level == LIBBPF_DEBUG ? 0 : library_line(false, format, args);
}

__printf(2, 0) static int libxdp_line(enum libxdp_print_level level, const char *format,
				      va_list args)
{
	return library_line(level == LIBXDP_WARN, format, args);
}

static bool stderr_is_journal(void)
{
	const char *stream = getenv("JOURNAL_STREAM");
	struct stat file;

	return stream && !fstat(STDERR_FILENO, &file) &&
	       !strcmp(stream, text_format("%llu:%llu", (__u64)file.st_dev, (__u64)file.st_ino).s);
}

void log_init(bool verbose)
{
	chatty = verbose;
	to_journal = stderr_is_journal();
	setvbuf(stderr, NULL, _IOLBF, 0);
	libbpf_set_print(libbpf_line);
	libxdp_set_print(libxdp_line);
}

void log_silence(bool silent)
{
	silenced = silent;
}

void log_priority(int priority)
{
	if (to_journal)
		fprintf(stderr, "<%d>", priority);
}

void log_divert(log_fn *take, void *context)
{
	diverted = take;
	diverted_context = context;
}

void log_write(int priority, const char *line)
{
	flockfile(stderr);
	log_priority(priority);
	fputs(priority == LOG_WARNING ? "xdp-lcaf: warning: " : "xdp-lcaf: ", stderr);
	text_print(stderr, line, strlen(line), false);
	fputc('\n', stderr);
	funlockfile(stderr);
}

void log_line(int priority, const char *format, ...)
{
	const int saved = errno;
	char line[2048];
	va_list args;

	if (silenced)
		return;
	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	if (diverted)
		diverted(priority, line, diverted_context);
	else
		log_write(priority, line);
	errno = saved;
}

const char *log_kernel_reason(void)
{
	return kernel_reason;
}

const char *log_libxdp_reason(void)
{
	return libxdp_reason;
}

void log_forget_reasons(void)
{
	kernel_reason[0] = libxdp_reason[0] = '\0';
}
