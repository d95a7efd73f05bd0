/* Writes CSV cells, summary lines and JSON strings, with the quoting that each needs. */
#ifndef QIS_IO_TEXT_WRITER_H
#define QIS_IO_TEXT_WRITER_H

#include <stdio.h>

#include "base/error.h"

/* Writes `prefix` and `text` as one CSV cell, in quotes if the text needs them. */
void write_quoted(FILE *file, const char *prefix, const char *text, size_t length);

/* Writes a CSV cell, with an apostrophe first if a spreadsheet would take the text for a formula. */
void write_cell(FILE *file, const char *text);

/* Writes a comma and then the number, with enough digits to read back exactly. */
void write_number(FILE *file, double value);

/* Writes the summary line "# key: text". Control characters become spaces. */
void write_summary(FILE *file, const char *key, const char *text);

void write_json_string(FILE *file, const char *text);

/* Flushes the file, and fails if any write to it so far has failed. `name` is the file's name for the
 * error message. */
bool write_finish(FILE *file, const char *name, Error *error);

#endif
