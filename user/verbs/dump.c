// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/selection.h"
#include "cli/source.h"
#include "cli/verb.h"
#include "maps/print_entry.h"
#include "util/names.h"
#include "util/vector.h"

struct dump {
	struct selection selection;
	struct emitter e;
	enum lcaf_kind kind;
	VECTOR(struct table_entry) sorted;
	size_t tables_shown;
};

/* JSON streams, in the map's own order. A table for people, or a page, is sorted first. */
static int take_entry(const struct table_entry *entry, void *context)
{
	struct dump *d = context;

	/* With a count of 0, the kernel is still filling it in. */
	if (output_failed() || !entry->value.seen.count ||
	    !selection_has_entry(&d->selection, d->kind, entry))
		return 0;
	if (emits_json(&d->e) && !d->selection.options->page)
		emit_entry(&d->e, d->kind, entry, &d->selection.clock);
	else
		*vector_add(&d->sorted) = *entry;
	return 0;
}

static int compare(const void *a, const void *b, void *context)
{
	return entry_compare(a, b, ((const struct dump *)context)->kind);
}

static void print_table(struct dump *d)
{
	qsort_r(d->sorted.at, d->sorted.count, sizeof(*d->sorted.at), compare, d);
	if (!emits_json(&d->e))
		printf("%s%s: %zu %s\n", d->tables_shown++ ? "\n" : "",
		       name_of(&kind_names, d->kind), d->sorted.count,
		       d->sorted.count == 1 ? "entry" : "entries");
	for (size_t i = 0; i < d->sorted.count; i++)
		if (page_takes(d->selection.options->page))
			emit_entry(&d->e, d->kind, &d->sorted.at[i], &d->selection.clock);
	emit_flush(&d->e);
	d->sorted.count = 0;
}

static int dump_tables(struct dump *d, const struct source *source)
{
	int err = 0;

	d->selection.clock = source->clock;
	for (d->kind = KIND_NULL; !err && d->kind < KIND_COUNT; d->kind++) {
		struct table_usage usage;

		if (!selection_has_table(&d->selection, d->kind))
			continue;
		err = table_survey(source->maps, d->kind, take_entry, d, &usage);
		if (!err && d->sorted.count)
			print_table(d);
		source_warn_of_table(source, d->kind, &usage);
	}
	if (!err && !emits_json(&d->e) && !d->tables_shown)
		puts("no entries");
	source_warn_of_capture(source);
	return err;
}

static int run(const struct options *options)
{
	struct dump d = { .e = emitter_on(options->out, options->json, &format_table) };
	struct source source;
	int err = selection_make(&d.selection, options, source_operand(options));

	if (err)
		return err;
	d.e.discreet = options->maps;
	err = source_open(&source, options, 1,
			  d.selection.only ? BIT(d.selection.only) :
					     BIT(KIND_COUNT) - BIT(KIND_NULL));
	if (!err)
		err = dump_tables(&d, &source);
	free(d.sorted.at);
	return source_close(&source, err);
}

const struct verb verb_dump = {
	.name = "dump",
	.operands = "IFACE [TYPE]",
	.most = 2,
	.options = SOURCE_OPTIONS | SELECTION_OPTIONS,
	.summary = "Print the per-type tables: what was last on the wire",
	.examples = "  xdp-lcaf dump eth0\n"
		    "  xdp-lcaf dump eth0 iid --iid 100 --since 5m\n"
		    "  xdp-lcaf dump eth0 --sender 192.0.2.0/28 --json\n"
		    "  xdp-lcaf dump -r capture.pcap elp\n",
	.run = run,
};
