// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "output/screen.h"

#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/target.h"
#include "util/vector.h"

#define GUTTER 3U

struct block {
	size_t first; /* of the lines */
	__u32 height, width;
};

struct page {
	VECTOR(const char *) lines;
	VECTOR(struct block) blocks;
	struct winsize size;
	__u32 rows; /* so far, shown or not */
};

static void split(struct page *p, char *text)
{
	struct block *block = NULL;

	for (const char *line; (line = strsep(&text, "\n"));) {
		if (!*line) {
			block = NULL;
			continue;
		}
		if (!block) {
			block = vector_add(&p->blocks);
			block->first = p->lines.count;
		}
		*vector_add(&p->lines) = line;
		block->height++;
		if (block->width < strlen(line))
			block->width = (__u32)strlen(line);
	}
}

static const char *line_of(const struct page *p, const struct block *block, __u32 row)
{
	return block && row < block->height ? p->lines.at[block->first + row] : "";
}

/* @right may be NULL. The last row of the screen is kept for the note. */
static void show_pair(struct page *p, const struct block *left, const struct block *right)
{
	const __u32 height = right && right->height > left->height ? right->height : left->height;

	if (p->rows && ++p->rows < p->size.ws_row)
		putchar('\n');
	for (__u32 row = 0; row < height; row++)
		if (++p->rows < p->size.ws_row)
			printf("%-*.*s%s\n", right ? (int)(left->width + GUTTER) : 0,
			       (int)p->size.ws_col, line_of(p, left, row), line_of(p, right, row));
}

void screen_show(char *text)
{
	struct page p = { .rows = 0 };

	if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &p.size) || !p.size.ws_row || !p.size.ws_col)
		p.size = (struct winsize){ .ws_row = 24, .ws_col = 80 };
	split(&p, text);
	fputs("\033[H\033[2J", stdout);
	for (size_t i = 0; i < p.blocks.count; i++) {
		const struct block *left = &p.blocks.at[i];
		const bool paired = i + 1 < p.blocks.count &&
				    left->width + GUTTER + left[1].width <= p.size.ws_col;

		show_pair(&p, left, paired ? left + 1 : NULL);
		i += paired;
	}
	if (p.rows >= p.size.ws_row)
		printf("%u more lines; `xdp-lcaf stats` has all", p.rows - p.size.ws_row + 1);
	free(p.lines.at);
	free(p.blocks.at);
}
