/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The page's files, which are built into the command. */
#ifndef LCAF_WEB_ASSETS_H
#define LCAF_WEB_ASSETS_H

#include "web/reply.h"

/* Of the @path of a file or a view. */
struct reply asset_answer(const char *path);

#endif
