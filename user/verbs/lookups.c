// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/selection.h"
#include "cli/source.h"
#include "cli/verb.h"
#include "registry/print_lookup.h"

static bool has_failed(const struct lcaf_lookup *lookup)
{
	return lookup->result == RESULT_NEGATIVE || lookup->result == RESULT_NONE;
}

/* @query is NULL for any EID. */
static void print_lookups(const struct lookups *lookups, const struct servers *servers,
			  const struct selection *selection, const struct eid_query *query)
{
	const struct options *options = selection->options;
	struct emitter e = emitter_on(options->out, options->json, &format_table);
	size_t shown = 0;

	for (size_t i = 0; i < lookups->list.count && !output_failed(); i++) {
		const struct lookup *lookup = &lookups->list.at[i];

		if ((options->text[OPT_FAILED] && !has_failed(&lookup->row)) ||
		    !selection_has_instance(selection, lookup->row.iid, lookup->row.iid_mask_len) ||
		    !selection_has_sender(selection, &lookup->row.asker) ||
		    !selection_has_age(selection, lookup->row.last_ns) ||
		    (query && !lookup_meets(lookup, query)))
			continue;
		if (page_takes(options->page))
			emit_lookup(&e, servers, lookup, &selection->clock);
		shown++;
	}
	emit_flush(&e);
	if (!shown && !options->json)
		puts(options->text[OPT_FAILED] ? "no failed lookup" : "no lookup");
}

static void warn_of_lookups(const struct source *source, const struct lookups *lookups)
{
	struct lcaf_activity activity = { 0 };

	source_warn_of_answers(source);
	maps_read_activity(source->maps, &activity);
	if (lookups->evicted)
		log_warning(
			"%s: not shown: %llu older lookup%s, since only the last %u EIDs are kept",
			source->name, lookups->evicted, plural(lookups->evicted), ENTRIES_LOOKUP);
	if (lookups->undetailed)
		log_warning(
			"%s: not shown: what was said in %llu older answer%s, since only the last %u are kept",
			source->name, lookups->undetailed, plural(lookups->undetailed),
			DETAILS_KEPT);
	if (activity.further_eids)
		log_warning("%s: not shown: %llu EID%s that came after the first of a Map-Request",
			    source->name, activity.further_eids, plural(activity.further_eids));
}

static int run(const struct options *options)
{
	const char *eid = source_operand(options);
	struct lookups lookups = { { NULL, 0 } };
	struct eid_query query = { .is_mac = false };
	struct source source;
	int err = selection_parse_query(&query, eid);

	if (err)
		return err;
	err = source_open_answers(&source, options, 1, BIT(MAP_LOOKUPS));
	err = err ?: selection_check_query(&query);
	err = err ?: lookups_read(&lookups, source.maps, &source.servers);
	if (!err) {
		print_lookups(&lookups, &source.servers,
			      &(struct selection){ .options = options, .clock = source.clock },
			      eid ? &query : NULL);
		warn_of_lookups(&source, &lookups);
	}
	free(lookups.list.at);
	return source_close(&source, err);
}

const struct verb verb_lookups = {
	.name = "lookups",
	.operands = "IFACE [EID]",
	.most = 2,
	.options =
		SOURCE_OPTIONS | BIT(OPT_IID) | BIT(OPT_SENDER) | BIT(OPT_FAILED) | BIT(OPT_SINCE),
	.summary = "Show which EIDs were asked for, and the answers",
	.examples = "  xdp-lcaf lookups eth0 198.51.100.7\n"
		    "  xdp-lcaf lookups eth0 --failed --iid 100\n"
		    "  xdp-lcaf lookups -r capture.pcap\n",
	.run = run,
};
