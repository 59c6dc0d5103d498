/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Fits tables on a terminal. */
#ifndef LCAF_USER_OUTPUT_SCREEN_H
#define LCAF_USER_OUTPUT_SCREEN_H

#include <stdio.h>

/*
 * Clears the terminal of standard output and shows @text, in which an empty line ends each table.
 * Tables stand side by side where they fit. What has no room is cut from the end, with a note.
 */
void screen_show(char *text);

#endif
