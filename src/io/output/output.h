/* The output of a command: summary lines "# key: value", followed by one table that is added cell by cell.
 * The program writes the output to a file as it is produced, and the library stores it in memory. */
#ifndef QIS_IO_OUTPUT_OUTPUT_H
#define QIS_IO_OUTPUT_OUTPUT_H

#include <stdio.h>

#include "base/record.h"

typedef struct {
    enum { CELL_BLANK, CELL_INTEGER, CELL_REAL, CELL_TEXT } kind;
    union {
        double number;
        size_t offset; /* where the cell's string starts in Output.texts */
    };
} OutputCell;

typedef struct {
    FILE *file;            /* the file to write to, or NULL to store the output in memory */
    size_t columns, count; /* the number of column titles, and the number of data cells so far */
    bool has_ended;        /* output_finish has ended the last line */

    /* The stored output, if `file` is NULL. */
    Record summary; /* one single-valued entry for each summary key */
    Pool pool;
    OutputCell *cells; /* row by row, starting with the column titles */
    char *texts;       /* the strings of all text cells, one after another */
    size_t text_bytes;
} Output;

void output_summary(Output *output, const char *key, const char *text);
void output_summary_count(Output *output, const char *key, int64_t count);
void output_summary_number(Output *output, const char *key, double number);

/* Each adds a summary line with a rounded number: output_summary_whole rounds to an integer, and
 * output_summary_rough to `digits` significant digits. */
void output_summary_whole(Output *output, const char *key, double number);
void output_summary_rough(Output *output, const char *key, double number, int digits);

/* Copies the record's single value named `key` to a summary line. Does nothing if the record has no such
 * value. */
void output_summary_from(Output *output, const Record *record, const char *key);

void output_title(Output *output, const char *title);

/* Adds several column titles, separated by commas. */
void output_titles(Output *output, const char *titles);

/* Each of these adds the next cell. A new row starts automatically after the last column. */
void output_text(Output *output, const char *text);
void output_number(Output *output, double number);
void output_count(Output *output, int64_t count);
void output_blank(Output *output);

/* Ends the output, and fails if any write or allocation has failed. `name` is the file's name for the
 * error message. */
bool output_finish(Output *output, const char *name, Error *error);
void output_free(Output *output);

/* Copies the stored table, column by column, into a Record, which can be broadcast to other ranks. */
bool output_store_table(const Output *output, Record *table, Error *error);

/* Gives column `index` of a record from output_store_table, and returns its title, or NULL past the last
 * column. A blank cell in a numeric column is NaN. */
const char *output_stored_column(const Record *table, size_t index, Entry *column);

#endif
