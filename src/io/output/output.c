#include "io/output/output.h"

#include <errno.h>
#include <stdlib.h>

#include "base/text.h"
#include "base/vector.h"
#include "io/text/names.h"
#include "io/text/writer.h"

/* Writes the summary line "# key: text". Control characters become spaces. */
static void write_summary(FILE *file, const char *key, const char *text)
{
    fprintf(file, "# %s: ", key);
    for (; *text; text++)
        fputc((unsigned char)*text < ' ' ? ' ' : *text, file);
    fputc('\n', file);
}

void output_summary(Output *output, const char *key, const char *text)
{
    if (output->file)
        write_summary(output->file, key, text);
    else
        record_put_text(&output->summary, key, text);
}

void output_summary_count(Output *output, const char *key, int64_t count)
{
    if (output->file)
        fprintf(output->file, "# %s: %lld\n", key, (long long)count);
    else
        record_put_integer(&output->summary, key, count);
}

void output_summary_number(Output *output, const char *key, double number)
{
    if (output->file)
        write_summary(output->file, key, format_number(number).text);
    else
        record_put_real(&output->summary, key, number);
}

void output_summary_whole(Output *output, const char *key, double number)
{
    if (fabs(number) < 0x1p62)
        output_summary_count(output, key, (int64_t)nearbyint(number));
    else if (output->file)
        fprintf(output->file, "# %s: %.0f\n", key, number);
    else
        record_put_real(&output->summary, key, number);
}

void output_summary_rough(Output *output, const char *key, double number, int digits)
{
    ShortText rough;
    snprintf(rough.text, sizeof rough.text, "%.*g", digits, number);
    if (output->file)
        write_summary(output->file, key, rough.text);
    else
        record_put_real(&output->summary, key, strtod(rough.text, NULL));
}

void output_summary_from(Output *output, const Record *record, const char *key)
{
    const Entry *entry = record_find(record, key);
    if (!entry || entry->shape.axes)
        return;
    if (entry->type == ENTRY_TEXT)
        output_summary(output, key, entry_text(entry, 0));
    else if (entry->type == ENTRY_INTEGER)
        output_summary_count(output, key, *(const int64_t *)entry->data);
    else
        output_summary_number(output, key, record_number(record, key, NAN));
}

/* Stores a cell in memory. The pool remembers a failed allocation, which output_finish reports. */
static void store_cell(Output *output, OutputCell cell, const char *text)
{
    Error error;
    const size_t index = output->columns + output->count, bytes = text ? strlen(text) + 1 : 0;
    if (output->pool.refused_bytes || !RESERVE(&output->pool, output->cells, index + 1, &error))
        return;
    if (text && RESERVE(&output->pool, output->texts, output->text_bytes + bytes, &error)) {
        cell.offset = output->text_bytes;
        memcpy(output->texts + cell.offset, text, bytes);
        output->text_bytes += bytes;
    }
    output->cells[index] = cell;
}

void output_title(Output *output, const char *title)
{
    if (output->file) {
        fputs(output->columns ? "," : "", output->file);
        write_cell(output->file, title);
    } else {
        store_cell(output, (OutputCell){.kind = CELL_TEXT}, title);
    }
    output->columns++;
}

void output_titles(Output *output, const char *titles)
{
    for (; *titles; titles += *titles == ',') {
        output_title(output, text_before(titles, ",").text);
        titles += strcspn(titles, ",");
    }
}

static void add_cell(Output *output, OutputCell cell, const char *text)
{
    FILE *file = output->file;
    if (file) {
        fputc(output->count % output->columns ? ',' : '\n', file);
        if (text)
            write_cell(file, text);
        else if (cell.kind == CELL_INTEGER)
            fprintf(file, "%.0f", cell.number);
        else if (cell.kind == CELL_REAL)
            fputs(format_number(cell.number).text, file);
    } else {
        store_cell(output, cell, text);
    }
    output->count++;
}

void output_text(Output *output, const char *text)
{
    add_cell(output, (OutputCell){.kind = CELL_TEXT}, text);
}

void output_number(Output *output, double number)
{
    add_cell(output, (OutputCell){.kind = CELL_REAL, .number = number}, NULL);
}

void output_count(Output *output, int64_t count)
{
    add_cell(output, (OutputCell){.kind = CELL_INTEGER, .number = (double)count}, NULL);
}

void output_blank(Output *output)
{
    add_cell(output, (OutputCell){.kind = CELL_BLANK, .number = NAN}, NULL);
}

bool output_finish(Output *output, const char *name, Error *error)
{
    if (!output->file)
        return record_check(&output->summary, error) && pool_check(&output->pool, error);
    if (output->columns && !output->has_ended)
        fputc('\n', output->file);
    output->has_ended = true;
    return (fflush(output->file) == 0 && !ferror(output->file)) ||
           FAIL(error, "%s could not be written: %s", name, strerror(errno));
}

void output_free(Output *output)
{
    record_free(&output->summary);
    pool_free(&output->pool);
    *output = (Output){0};
}

/* The name of the Record entry that holds column `index`, if that is a column of text or of integers. */
static ShortText column_name(size_t index)
{
    ShortText name;
    snprintf(name.text, sizeof name.text, "column/%zu", index);
    return name;
}

static const char *text_of(const Output *output, const OutputCell *cell)
{
    return cell->kind == CELL_TEXT ? output->texts + cell->offset : "";
}

/* Stores the strings of `count` cells, which lie `stride` cells apart, in `table` as the entry `name`. */
static void store_texts(const Output *output, const OutputCell *cells, size_t stride, size_t count,
                        const char *name, Record *table)
{
    size_t bytes = 1;
    for (size_t i = 0; i < count; i++)
        bytes = size_max(bytes, strlen(text_of(output, &cells[i * stride])) + 1);
    const Entry *entry = record_add(table, name, ENTRY_TEXT, VECTOR(count), bytes);
    for (size_t i = 0; entry && i < count; i++)
        stpcpy((char *)entry->data + i * bytes, text_of(output, &cells[i * stride]));
}

/* All columns of real numbers share the entry "numbers", because there may be very many and a Record is
 * searched linearly. */
bool output_store_table(const Output *output, Record *table, Error *error)
{
    const size_t columns = output->columns, rows = columns ? output->count / columns : 0;
    record_free(table);
    if (!columns)
        return true;
    store_texts(output, output->cells, 1, columns, "titles", table);
    double *numbers = record_put(table, "numbers", ENTRY_REAL, TABLE(columns, rows), NULL);
    for (size_t c = 0; numbers && c < columns; c++) {
        const OutputCell *cells = output->cells + columns + c;
        unsigned kinds = 0;
        for (size_t row = 0; row < rows; row++) {
            kinds |= 1U << cells[row * columns].kind;
            numbers[c * rows + row] =
                cells[row * columns].kind == CELL_TEXT ? NAN : cells[row * columns].number;
        }
        if (kinds & 1U << CELL_TEXT)
            store_texts(output, cells, columns, rows, column_name(c).text, table);
        int64_t *counts = kinds == 1U << CELL_INTEGER
                              ? record_put(table, column_name(c).text, ENTRY_INTEGER, VECTOR(rows), NULL)
                              : NULL;
        for (size_t row = 0; counts && row < rows; row++)
            counts[row] = (int64_t)cells[row * columns].number;
    }
    return record_check(table, error);
}

const char *output_stored_column(const Record *table, size_t index, Entry *column)
{
    const Entry *titles = record_find(table, "titles"), *numbers = record_find(table, "numbers"),
                *own = record_find(table, column_name(index).text);
    if (!titles || !numbers || index >= entry_count(titles))
        return NULL;
    const size_t rows = numbers->shape.extent[1];
    *column = own ? *own
                  : (Entry){.type = ENTRY_REAL,
                            .shape = VECTOR(rows),
                            .item_bytes = sizeof(double),
                            .data = (double *)numbers->data + index * rows};
    return entry_text(titles, index);
}
