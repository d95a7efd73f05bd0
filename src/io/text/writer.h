/* Writes CSV cells and JSON strings, with the quoting that each needs. */
#ifndef QIS_IO_TEXT_WRITER_H
#define QIS_IO_TEXT_WRITER_H

#include <stdio.h>

/* Writes `prefix` and `text` as one CSV cell, in quotes if the text needs them. */
void write_quoted(FILE *file, const char *prefix, const char *text, size_t length);

/* Writes a CSV cell, with an apostrophe first if a spreadsheet would take the text for a formula. */
void write_cell(FILE *file, const char *text);

void write_json_string(FILE *file, const char *text);

#endif
