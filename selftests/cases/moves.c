// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Which changes of the rows are moves, by `history --moves`. */
#include "cases/suites.h"
#include "lib/check.h"
#include "lib/history_player.h"

struct story {
	const char *title;
	const char *steps, *moves; /* As in lib/history_player.h. */
	__s64 since;
	bool in_kernel;
};

#define REG(second, router) #second "@unasked," #router ",0,7 "
#define GONE(second, router) #second "@withdraw," #router ",0,7 "

/* clang-format off */
static const struct story stories[] = {
{ "the new router comes first", REG(1, 1) REG(9, 2) GONE(10, 1) "20@sweep", "9:1>2w" },
{ "the withdrawal comes first", REG(1, 1) GONE(9, 1) REG(500, 2) "510@sweep", "500:1>2w" },
{ "... before the period", REG(1, 1) GONE(9, 1) REG(500, 2) "510@sweep", "500:1>2w", 400 },
{ "back to the same router is none", REG(1, 1) GONE(9, 1) REG(20, 1) "30@sweep", "" },
{ "without a withdrawal", REG(1, 1) REG(30, 2) REG(90, 2) REG(150, 2) "200@sweep " REG(210, 2) "260@sweep", "30:1>2" },
{ "... and on to a third router", REG(1, 1) REG(30, 2) REG(40, 3) "60@sweep", "30:1>2 40:2>3" },
{ "... and back, long before a refresh is due", REG(1, 1) REG(7, 2) REG(13, 1) REG(19, 2) "30@sweep", "7:1>2 13:2>1 19:1>2" },
{ "... or between two refreshes that it has left out", REG(1, 1) REG(30, 2) REG(90, 2) REG(95, 1) "100@sweep", "30:1>2 95:2>1" },
{ "a duplicate is none", REG(1, 1) REG(21, 2) REG(61, 1) REG(81, 2) REG(121, 1) REG(141, 2) REG(181, 1) REG(201, 2) "240@sweep", "" },
{ "... also if a refresh is lost", REG(1, 1) REG(21, 2) REG(81, 2) REG(121, 1) REG(141, 2) REG(181, 1) REG(201, 2) "240@sweep", "" },
{ "... nor are retries", "0@register,9,9,9 0@notify,9,9,9 1@register,1,1,7 2@register,2,2,7 4@register,1,3,7 5@register,2,4,7 7@register,1,5,7 8@register,2,6,7 9@sweep", "2:1>2" },
{ "anycast over TCP is none", "1@tcp,1,9,0,up=7 2@tcp,2,9,0,up=7 3@tcp,3,9,0,up=7 300@tcp,4,9,0,up=7 310@tcp,3,9,1,down=7 320@tcp,3,9,2,up=7 330@sweep", "" },
{ "routers with a locator in common are one site", "1@tcp,1,9,0,over=7 2@tcp,2,9,0,over=7 10@sweep", "" },
{ "what the server refuses has not moved", REG(1, 1) "5@register,2,1,7+8 5@notify,2,1,8 10@sweep", "" },
};
/* clang-format on */

static void tell(void **state)
{
	const struct story *story = *state;

	history_begin(story->in_kernel);
	history_play(story->steps);
	assert_string_equal(history_moves(story->since), story->moves);
}

void add_moves(void)
{
	for (size_t i = 0; i < 2 * ARRAY_SIZE(stories); i++) {
		struct story story = stories[i % ARRAY_SIZE(stories)];

		story.in_kernel = i >= ARRAY_SIZE(stories);
		test_add(text_format("%s: moves: %s", story.in_kernel ? "kernel" : "host",
				     story.title)
				 .s,
			 tell, &story, sizeof(story));
	}
}
