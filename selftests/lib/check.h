/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What every test file needs: cmocka, a list of tests built at run time, and JSON. */
#ifndef LCAF_SELFTESTS_LIB_CHECK_H
#define LCAF_SELFTESTS_LIB_CHECK_H

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>
#include <cmocka.h>
#include <json.h>

#include "message/analysis.h"
#include "output/emit.h"

/* @data is copied, and is what *state points to. */
void test_add(const char *title, void (*run)(void **state), const void *data, size_t size);

/* Its state is a bool: whether it is to run in the kernel. */
struct engine_test {
	const char *title;
	void (*run)(void **state);
};

/* Each as "host: SUITE: title", and then each as "kernel: SUITE: title". */
void tests_add_for_both(const char *suite, const struct engine_test *each, size_t count);
#define TEST(title, run) test_add(title, run, NULL, 0)
/* One test for each element of an array of structures that have a title. */
#define TEST_EACH(array, run)                          \
	for (size_t i = 0; i < ARRAY_SIZE(array); i++) \
	test_add((array)[i].title, run, &(array)[i], sizeof((array)[i]))

/* Runs those whose title holds @pattern. Returns the number that failed. */
int tests_run(const char *pattern);

/* An emitter that prints into memory. */
struct printout {
	struct emitter e;
	char *text;
	size_t size;
};

struct emitter *printout_begin(struct printout *p, const struct format *format);
/* The caller frees the text. */
char *printout_text(struct printout *p);
/* Asserts that it is strictly valid JSON. */
struct json_object *printout_json(struct printout *p);

/* The message in @a, as `decode --json` gives it. */
struct json_object *decoded_json(const struct analysis *a);

/*
 * Asserts that @actual has all that @expected has, which is JSON with single quotes. Lists must
 * be equally long; the outermost may be in any order.
 */
void assert_json(struct json_object *actual, const char *expected);

#endif
