// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "lib/check.h"

#include "message/describe.h"
#include "message/summary.h"
#include "util/text.h"
#include "util/vector.h"

static VECTOR(struct CMUnitTest) tests;

void test_add(const char *title, void (*run)(void **state), const void *data, size_t size)
{
	*vector_add(&tests) = (struct CMUnitTest){
		.name = must(strdup(title)),
		.test_func = run,
		.initial_state = size ? memcpy(zalloc(1, size), data, size) : NULL,
	};
}

int tests_run(const char *pattern)
{
	struct CMUnitTest *chosen = zalloc(tests.count, sizeof(*chosen));
	size_t count = 0;
	int failed;

	for (size_t i = 0; i < tests.count; i++)
		if (strstr(tests.at[i].name, pattern))
			chosen[count++] = tests.at[i];
	failed = _cmocka_run_group_tests("cases", chosen, count, NULL, NULL);
	free(chosen);
	return failed;
}

struct emitter *printout_begin(struct printout *p, const struct format *format)
{
	p->e = emitter_on(must(open_memstream(&p->text, &p->size)), false, format);
	return &p->e;
}

char *printout_text(struct printout *p)
{
	emit_flush(&p->e);
	fclose(p->e.out);
	return p->text;
}

static struct json_object *parse(const char *text, int flags)
{
	struct json_tokener *tokener = json_tokener_new_ex(2 * EMIT_DEPTH_MAX);
	struct json_object *json;

	json_tokener_set_flags(tokener, flags);
	json = json_tokener_parse_ex(tokener, text, -1);
	json_tokener_free(tokener);
	if (!json)
		fail_msg("not JSON: %s", text);
	return json;
}

struct json_object *printout_json(struct printout *p)
{
	char *text = printout_text(p);
	struct json_object *json = parse(text, JSON_TOKENER_STRICT | JSON_TOKENER_VALIDATE_UTF8);

	free(text);
	return json;
}

struct json_object *decoded_json(const struct analysis *a)
{
	struct printout p;
	struct emitter *e = printout_begin(&p, &format_json);

	emit_object(e, "");
	describe_summary(e, a);
	describe_message(e, a);
	emit_end(e);
	return printout_json(&p);
}

static bool holds(struct json_object *actual, struct json_object *expected, bool any_order);

static bool list_holds(struct json_object *actual, struct json_object *expected, bool any_order)
{
	const size_t count = json_object_array_length(expected);

	if (json_object_array_length(actual) != count)
		return false;
	for (size_t i = 0; i < count; i++) {
		bool found = false;

		for (size_t k = 0; !found && k < count; k++)
			found = (any_order || k == i) &&
				holds(json_object_array_get_idx(actual, k),
				      json_object_array_get_idx(expected, i), false);
		if (!found)
			return false;
	}
	return true;
}

static bool holds(struct json_object *actual, struct json_object *expected, bool any_order)
{
	struct json_object_iterator next, end;

	if (json_object_get_type(actual) != json_object_get_type(expected))
		return false;
	if (json_object_is_type(expected, json_type_array))
		return list_holds(actual, expected, any_order);
	if (!json_object_is_type(expected, json_type_object))
		return json_object_equal(actual, expected);
	end = json_object_iter_end(expected);
	for (next = json_object_iter_begin(expected); !json_object_iter_equal(&next, &end);
	     json_object_iter_next(&next)) {
		struct json_object *member;

		if (!json_object_object_get_ex(actual, json_object_iter_peek_name(&next),
					       &member) ||
		    !holds(member, json_object_iter_peek_value(&next), false))
			return false;
	}
	return true;
}

void assert_json(struct json_object *actual, const char *expected)
{
	struct json_object *wanted = parse(expected, 0);

	if (!holds(actual, wanted, true))
		fail_msg("\nexpected %s\n     got %.3000s", expected,
			 json_object_to_json_string_ext(actual, JSON_C_TO_STRING_NOSLASHESCAPE));
	json_object_put(wanted);
	json_object_put(actual);
}

void tests_add_for_both(const char *suite, const struct engine_test *each, size_t count)
{
	for (int in_kernel = 0; in_kernel < 2; in_kernel++)
		for (size_t i = 0; i < count; i++)
			test_add(text_format("%s: %s: %s", in_kernel ? "kernel" : "host", suite,
					     each[i].title)
					 .s,
				 each[i].run, &(bool){ in_kernel }, sizeof(bool));
}
