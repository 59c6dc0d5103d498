/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * One way to describe a result, printed as JSON, as a tree, as a table or as YAML. It streams:
 * building a JSON library's objects for each frame would cost several times the parse.
 */
#ifndef LCAF_USER_OUTPUT_EMIT_H
#define LCAF_USER_OUTPUT_EMIT_H

#include <stdio.h>

#include "util/log.h"
#include "util/text.h"

#define EMIT_DEPTH_MAX 32 /* eight nested LCAFs, each with a list and an entry, in a locator */

enum value_type {
	VALUE_NULL,
	VALUE_LITERAL, /* a number, true or false */
	VALUE_WORD,    /* text of ours or the operator's */
	VALUE_LABEL,   /* the same, and a tree leaves its key out */
	VALUE_WIRE,    /* bytes from the wire */
};

struct emitter;

/* Every value has a key. In a list, JSON and YAML drop it. */
struct format {
	void (*open)(struct emitter *e, const char *key, bool list);
	void (*close)(struct emitter *e); /* while the level is still e->levels[e->depth] */
	void (*value)(struct emitter *e, const char *key, enum value_type type, const char *bytes,
		      size_t size);
};

extern const struct format format_json, format_tree, format_table, format_yaml;

struct emitter {
	const struct format *format;
	FILE *out;
	struct table *table; /* of format_table */
	const char *comment; /* of format_yaml */
	bool discreet;	     /* bytes whose meaning is unknown are left out: they could be a key */
	bool line_open;	     /* of format_tree */
	char pending[1024];  /* of format_json */
	size_t pending_size;
	__u32 depth;
	struct emit_level {
		const char *key;
		bool list;
		__u32 members; /* so far */
		int indent;
	} levels[EMIT_DEPTH_MAX + 1];
};

/* JSON lines if @json, else @for_people. */
struct emitter emitter_on(FILE *out, bool json, const struct format *for_people);

static inline bool emits_json(const struct emitter *e)
{
	return e->format == &format_json;
}

void emit_object(struct emitter *e, const char *key);
void emit_list(struct emitter *e, const char *key);
void emit_end(struct emitter *e);

void emit_uint(struct emitter *e, const char *key, __u64 value);
/* @value divided by ten to the power of @places. */
void emit_decimal(struct emitter *e, const char *key, __s64 value, int places);
void emit_bool(struct emitter *e, const char *key, bool value);
/* People see a flag only when it is set. */
void emit_flag(struct emitter *e, const char *key, bool value);
/* NULL is null. */
void emit_word(struct emitter *e, const char *key, const char *word);
/* The same, with a @comment where the format has those, unless that is NULL. */
void emit_noted(struct emitter *e, const char *key, const char *word, const char *comment);
void emit_label(struct emitter *e, const char *key, const char *word);
void emit_wire(struct emitter *e, const char *key, const void *bytes, size_t size);
void emit_hex(struct emitter *e, const char *key, const __u8 *bytes, size_t size);

/* The name of one bit. A table of these ends with a zero mask. */
struct bit_name {
	__u32 mask;
	const char *name;
};

/* A list of the names of the @bits that are set. */
void emit_bits(struct emitter *e, const char *key, __u32 bits, const struct bit_name *names);

/* A table holds its rows until it knows every column's width. This prints and forgets them. */
void emit_flush(struct emitter *e);

/* A string in quotes that JSON and YAML both read. */
void json_string(FILE *out, const char *bytes, size_t size, bool from_wire);

/* Whether standard output has failed, so that a loop can stop. */
bool output_failed(void);
/* Flushes standard output. A reader that went away is no error; a full disk is. */
int output_finish(void);

#endif
