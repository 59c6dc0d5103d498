/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A campus to look at. */
#ifndef LCAF_CAMPUS_SHOW_H
#define LCAF_CAMPUS_SHOW_H

/*
 * Writes the history of its last hours into @directory, and says "recorded". After a line on
 * standard input it goes on in real time, by sending to @interface.
 * @names is that key of a policy. Returns an exit code.
 */
int show_campus(const char *directory, const char *interface, const char *names);

#endif
