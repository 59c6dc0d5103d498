// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "capture/hex_dump.h"

#include <ctype.h>
#include <regex.h>
#include <string.h>

#define SEPARATORS " \t\r\n:,-."
#define BLANKS " \t\r"
#define HEX_DIGITS "0123456789abcdefABCDEF"
#define OFFSET_DIGITS_MIN 4
#define OFFSET_DIGITS_MAX 16
#define LINE_BYTES_MAX 256
#define BYTES_IN_A_HEADING_MAX 6 /* a day and a time look like fewer */
#define REPEATS_UNKNOWN \
	"the * on line %zu stands for repeated rows, and no offset says how many; dump it again with -v"

/* A line of a dump. */
struct row {
	const char *offset; /* its digits */
	bool marked;	    /* by a colon */
	__u8 bytes[LINE_BYTES_MAX];
	__u32 size, word;
};

struct dump {
	struct spelling *s;
	struct spelt *packet; /* NULL: the next row starts one */
	struct row last;
	__u32 bases;	/* BIT() of each base in which the offsets still add up */
	bool from_zero; /* that was its first offset */
	size_t repeats; /* the line of a `*` that stands for more of the last row, or 0 */
	bool parted;	/* a heading or an empty line has come since */
	bool verbose;	/* it is that of `tshark -V`, which indents all but the dump */
	bool skipping;	/* what tshark has put together itself */
};

static __u8 digit_value(char digit)
{
	return (__u8)(isdigit((unsigned char)digit) ? digit - '0' :
						      tolower((unsigned char)digit) - 'a' + 10);
}

static __u8 byte_value(const char *digits)
{
	return (__u8)(digit_value(digits[0]) << 4 | digit_value(digits[1]));
}

static bool add_byte(struct spelling *s, struct spelt *packet, __u8 byte)
{
	if (packet->bytes.count == CAPTURE_FRAME_MAX)
		s->error =
			text_format("more than the %d bytes that a frame holds", CAPTURE_FRAME_MAX);
	else
		*vector_add(&packet->bytes) = byte;
	return !*s->error.s;
}

/* Such as --More--, <--- More --->, ---(more 45%)--- and ---- More ----. */
#define PAGER_PROMPT "<?--+ ?\\(?more( [0-9]+%)?\\)? ?--+>?(\\([0-9]+%\\))?|\b|\033\\[[0-9;?]*[a-z]"

void blank_pager_prompts(char *text)
{
	const size_t length = strlen(text);
	regmatch_t found = { 0, (regoff_t)length };
	regex_t prompt;

	if (regcomp(&prompt, PAGER_PROMPT, REG_EXTENDED | REG_ICASE))
		must(NULL);
	for (; !regexec(&prompt, text, 1, &found, REG_STARTEND);
	     found = (regmatch_t){ found.rm_eo, (regoff_t)length })
		memset(text + found.rm_so, ' ', (size_t)(found.rm_eo - found.rm_so));
	regfree(&prompt);
}

/* od and hexdump print one for any number of rows that are like the last. */
static bool is_repeat_mark(const char *line)
{
	const char *mark = line + strspn(line, BLANKS);

	return *mark == '*' && strchr("\n", mark[1 + strspn(mark + 1, BLANKS)]);
}

/*
 * Whether a line among bare digits has only words. One that may be bytes with a slip in them, or
 * behind a label, must not be passed over.
 */
static bool is_heading(const char *line)
{
	size_t in_a_row = 0, foreign = 0, size;

	for (const char *at = line; (size = strcspn(at += strspn(at, BLANKS), BLANKS "\n"));
	     at += size) {
		const size_t digits = strspn(at, HEX_DIGITS ":,-.x\\");

		if (digits == size && !foreign)
			return false;
		in_a_row = digits == size && !memchr(at, '.', size) ? in_a_row + size : 0;
		if (in_a_row >= BYTES_IN_A_HEADING_MAX * 2)
			return false;
		for (size_t i = 0; i < size; i++)
			foreign += !isxdigit((unsigned char)at[i]);
		if (foreign < 2)
			return false;
	}
	return foreign;
}

/* Reads the line from @at to @end. */
static void spell_line(struct spelling *s, const char *text, const char *at, const char *end)
{
	struct spelt *packet = &s->packets.at[s->packets.count - 1];

	if (at == end)
		return;
	if (!packet->bytes.count)
		packet->word = (__u32)strspn(at + strspn(at, SEPARATORS), HEX_DIGITS) / 2;
	while (!*s->error.s && (at += strspn(at, SEPARATORS)) < end) {
		const bool prefixed = !strncasecmp(at, "0x", 2) || !strncmp(at, "\\x", 2);

		at += prefixed ? 2 : 0;
		if (!isxdigit((unsigned char)at[0]) ||
		    (at[1] && !isxdigit((unsigned char)at[1]) && !strchr(SEPARATORS, at[1]))) {
			s->error = text_format(
				"no hex digits at character %td; give bytes such as \"30 00\", 30:00 or 0x3000, or a dump",
				at - text + 1);
		} else if (isxdigit((unsigned char)at[1])) {
			add_byte(s, packet, byte_value(at));
			at += 2;
		} else if (prefixed) {
			add_byte(s, packet, digit_value(*at++));
		} else {
			s->error = text_format(
				"an odd number of digits at character %td; write two for each byte",
				at - text + 1);
		}
	}
}

void spell_digits(struct spelling *s, const char *text)
{
	size_t number = 1;

	vector_add(&s->packets);
	for (const char *line = text; *line && !*s->error.s; number++) {
		const char *end = strchrnul(line, '\n');

		s->has_repeats = is_repeat_mark(line);
		if (s->has_repeats)
			s->error = text_format(REPEATS_UNKNOWN, number);
		else if (!is_heading(line))
			spell_line(s, text, line + strspn(line, BLANKS), end);
		else if (s->packets.at[s->packets.count - 1].bytes.count)
			vector_add(&s->packets);
		line = end + !!*end;
	}
	if (!s->packets.at[s->packets.count - 1].bytes.count && s->packets.count > 1)
		s->packets.count--;
	if (!s->packets.at[0].bytes.count && !*s->error.s)
		s->error = text_format("no bytes; give a frame, an IP packet or a control message");
}

/* Whether the rest of the line, from @text, is the row's bytes as text. Tools differ in spaces. */
static bool is_text_of(const struct row *row, const char *text, bool swapped)
{
	text += strspn(text, BLANKS);
	if ((*text == '|' || *text == '>') &&
	    row->bytes[swapped ? swapped_index(0, row->word, row->size) : 0] != (__u8)*text)
		text++;
	for (__u32 i = 0; i < row->size; i++) {
		const __u8 byte = row->bytes[swapped ? swapped_index(i, row->word, row->size) : i];

		text += strspn(text, BLANKS);
		if (byte == ' ' && *text != '.')
			continue;
		if (*text != '.' && (!isgraph(byte) || (__u8)*text != byte))
			return false;
		text++;
	}
	return strchr("\n", text[strspn(text, BLANKS "|<")]);
}

static bool is_text_column(const struct row *row, const char *text)
{
	return is_text_of(row, text, false) ||
	       (may_be_swapped(row->word) && is_text_of(row, text, true));
}

/* A text column can look like hex, so it is known by what it says. */
static void read_groups(struct row *row, const char *at)
{
	for (;;) {
		const size_t gap = strspn(at, BLANKS), digits = strspn(at + gap, HEX_DIGITS);

		if (!gap || !digits || digits % 2 || !strchr(BLANKS "\n", at[gap + digits]) ||
		    row->size + digits / 2 > LINE_BYTES_MAX ||
		    (gap > 1 && row->size && is_text_column(row, at)))
			return;
		if (!row->size)
			row->word = (__u32)digits / 2;
		for (at += gap; isxdigit((unsigned char)*at); at += 2)
			row->bytes[row->size++] = byte_value(at);
	}
}

/* Returns whether the line starts with something that could be an offset. */
static bool read_row(struct row *row, const char *line)
{
	const char *at = line + strspn(line, BLANKS);
	size_t digits;

	*row = (struct row){ .offset = strncasecmp(at, "0x", 2) ? at : at + 2 };
	digits = strspn(row->offset, HEX_DIGITS);
	at = row->offset + digits;
	row->marked = *at == ':';
	at += row->marked;
	if (digits < OFFSET_DIGITS_MIN || digits > OFFSET_DIGITS_MAX)
		return false;
	read_groups(row, at);
	return row->size || strchr("\n", at[strspn(at, BLANKS)]);
}

/* The bytes from the last row to @row, or 0 if their offsets fit in no base. */
static __u64 distance_to(struct dump *d, const struct row *row)
{
	static const int bases[] = { 16, 8, 10 };
	const __u64 size = d->last.size;
	__u64 found = 0;
	__u32 fitting = 0;

	for (size_t i = 0; size && i < ARRAY_SIZE(bases); i++) {
		const __u64 step = strtoull(row->offset, NULL, bases[i]) -
				   strtoull(d->last.offset, NULL, bases[i]);
		/* A router starts its first row in the middle; words pad the last. */
		const bool fits =
			d->repeats ? step < CAPTURE_FRAME_MAX && (step % size == 0 || !row->size) :
				     step == size ||
					     (d->packet->bytes.count == size && size < 16 &&
					      step == 16) ||
					     (!row->size && size - step < d->last.word);

		if (!fits || !(d->bases & BIT(i)))
			continue;
		fitting |= 1U << i;
		found = found ?: d->repeats || !row->size ? step : size;
	}
	d->bases = fitting;
	return found;
}

static void take_row(struct dump *d, const struct row *row, size_t line)
{
	const __u64 distance = d->packet ? distance_to(d, row) : 0;
	const bool from_zero = !strtoull(row->offset, NULL, 16);

	/* Only a router's dump, whose offsets are addresses, starts a packet anywhere but at 0. */
	if (d->packet && !distance && d->last.size && !from_zero &&
	    (!d->parted || (d->from_zero && row->size))) {
		d->s->error = text_format(
			"the offset on line %zu does not follow from the line before; paste the whole dump",
			line);
		return;
	}
	if (d->repeats && !distance) {
		d->s->error = text_format(REPEATS_UNKNOWN, d->repeats);
		return;
	}
	/* After a `*` nearly any number fits. */
	d->s->certain |= row->marked || (distance && (!d->repeats || d->from_zero));
	for (__u64 i = d->last.size;
	     i < distance && add_byte(d->s, d->packet, d->last.bytes[i % d->last.size]);)
		i++;
	if (distance && distance < d->last.size)
		d->packet->padding = d->last.size - (__u32)distance;
	if (!distance && row->size) {
		d->packet = vector_add(&d->s->packets);
		d->packet->word = row->word;
		d->bases = ~0U;
		d->from_zero = from_zero;
	}
	for (__u32 i = 0; i < row->size && add_byte(d->s, d->packet, row->bytes[i]);)
		i++;
	d->last = *row;
	d->repeats = 0;
	d->parted = false;
}

/* Such as "0000 0000 00.. = Reserved". */
static bool shows_bits(const char *line)
{
	return line[strspn(line, "01. ")] == '=';
}

/* tshark heads the frame and each thing that it has made of it: "Reassembled TCP (88 bytes):". */
static bool heads_other_bytes(const char *line)
{
	char name[64], colon = 0;

	return sscanf(line, "%63[^(\n](%*[0-9] byte%*[s)]%c", name, &colon) == 2 && colon == ':' &&
	       strcmp(name, "Frame ") != 0 && strcmp(name, "Packet ") != 0;
}

static void take_heading(struct dump *d, const char *line, size_t length)
{
	const struct text heading = text_format("%.*s", (int)length, line);

	d->parted = true;
	d->skipping = heads_other_bytes(heading.s);
	d->verbose |= !strncmp(line, "Frame ", strlen("Frame ")) && strstr(heading.s, " on wire");
}

void spell_dump(struct spelling *s, const char *text)
{
	struct dump d = { .s = s };
	size_t number = 1;

	for (const char *line = text; *line && !*s->error.s; number++) {
		const size_t length = strcspn(line, "\n");
		struct row row;

		if (!(d.verbose && *line == ' ') && !shows_bits(line) && read_row(&row, line)) {
			if (!d.skipping)
				take_row(&d, &row, number);
		} else if (is_repeat_mark(line) && d.packet) {
			d.repeats = number;
		} else {
			take_heading(&d, line, length);
		}
		line += length + !!line[length];
	}
	if (d.repeats && !*s->error.s)
		s->error = text_format(REPEATS_UNKNOWN, d.repeats);
}

void spelling_free(struct spelling *s)
{
	for (size_t i = 0; i < s->packets.count; i++)
		free(s->packets.at[i].bytes.at);
	free(s->packets.at);
}
