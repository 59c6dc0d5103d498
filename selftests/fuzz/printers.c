// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * All that prints what came from the wire: the output must be inert, and depend on the frame
 * alone.
 */
#include <string.h>

#include "fuzz/fuzz.h"
#include "message/describe.h"
#include "message/summary.h"
#include "message/explain.h"
#include "message/findings.h"
#include "util/vector.h"

static void print_message(FILE *out, bool json, const struct analysis *a)
{
	struct emitter e = emitter_on(out, json, &format_tree);

	emit_object(&e, "");
	describe_summary(&e, a);
	describe_message(&e, a);
	emit_word(&e, "cause", a->walk.found.fault ? explain_cause(&a->walk).s : NULL);
	describe_offence(&e, &a->walk, NO_TYPE,
			 a->walk.found.fault ? a->walk.found.fault_at : a->len);
	emit_end(&e);
	require(!e.depth);
}

static char *print_all(int behind, const uint8_t *data, size_t size)
{
	struct policy policy = default_policy;
	struct findings findings = { .tree = NULL };
	static struct analysis a;
	char *text = NULL;
	size_t length;
	FILE *out = must(open_memstream(&text, &length));

	memset(a.walk.frame, behind, sizeof(a.walk.frame));
	if (fuzz_walk(&a, &policy, data, size)) {
		print_message(out, true, &a);
		print_message(out, false, &a);
		findings_add(&findings, &a, &policy, 1);
		findings_free(&findings);
	}
	fclose(out);
	for (size_t i = 0; i < length; i++)
		require(text[i] == '\n' || (text[i] >= ' ' && text[i] <= '~'));
	return text;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *one = print_all(0x00, data, size), *other = print_all(0x41, data, size);

	require(!strcmp(one, other));
	free(one);
	free(other);
	return 0;
}
