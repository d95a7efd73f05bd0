/* Reads and examines the preview, the first lines of a table of shots; see preview.h. */
#include "io/shots/formats/preview.h"

#include <stdlib.h>

#include "base/random.h"
#include "base/vector.h"
#include "io/shots/outcomes.h"
#include "io/text/number.h"
#include "model/symmetry/word.h"

/* The preview ends at MOST_LINES, or earlier at MOST_BYTES once it has FEWEST_LINES. */
enum { MOST_LINES = 4096, MOST_BYTES = 1 << 22, FEWEST_LINES = 8 };

void preview_mask_brackets(char *line)
{
    for (char *open = line; *(open += strcspn(open, "(["));) {
        char *at = open + 1;
        for (int depth = 1; *at && depth > 0; at++)
            depth += (*at == '(' || *at == '[') - (*at == ')' || *at == ']');
        if (at[-1] != ')' && at[-1] != ']')
            return;
        for (; open < at; open++)
            *open = (char)(*open == ',' || *open == ' ' || *open == ';' ? '|' : *open);
    }
}

static bool split_by(Fields *row, char *line, char separator, Error *error)
{
    char *colon = separator == ' ' ? strchr(line, ':') : NULL; /* a colon separates too, as in "0110: 37" */
    if (colon && !strchr(colon + 1, ':')) /* a single colon only, so that splitting twice is safe */
        *colon = ' ';
    return fields_split(row, line, separator, error);
}

/* Splits a line into preview->row. The line's own separator is tried if the table's does not give the typical
 * number of cells. */
static bool split_cells(ShotPreview *preview, char *line, Error *error)
{
    Fields *row = &preview->row;
    TRY(split_by(row, line, preview->separator, error));
    if (row->count == preview->cells || fields_used(row) == preview->cells ||
        fields_separator(line) == preview->separator)
        return true;
    TRY(split_by(row, line, fields_separator(line), error));
    return fields_used(row) == preview->cells || split_by(row, line, preview->separator, error);
}

/* Writes an integer as one cell "0" or "1" for each qubit, highest bit first. False if it is no integer in
 * the column's base, or too large. For each digit, the bits so far are multiplied by the base and the
 * digit is added. */
static bool split_into_bits(const char *digits, JointColumn joint, char **cells)
{
    static char zero[] = "0", one[] = "1";
    digits += *digits == '\'';
    for (size_t i = 0; i < joint.qubits; i++)
        cells[i] = zero;
    TRY(*digits && strlen(digits) <= joint.qubits && (joint.base == 2 || *digits != '0' || !digits[1]));
    for (; *digits; digits++) {
        unsigned carry = (unsigned)(*digits - '0');
        TRY(carry < joint.base);
        for (size_t i = joint.qubits; i-- > 0; carry /= 2) {
            carry += cells[i] == one ? joint.base : 0;
            cells[i] = carry % 2 ? one : zero;
        }
        TRY(!carry);
    }
    return true;
}

bool preview_split(ShotPreview *preview, char *line, Error *error)
{
    Fields *row = &preview->row;
    TRY(split_cells(preview, line, error));
    preview->bad_joint_cell = NULL;
    for (size_t c = size_min(preview->joint_count, row->count); c-- > 0;) {
        const size_t qubits = preview->joints[c].qubits;
        const char *cell = row->cells[c];
        if (!qubits)
            continue;
        if (row->count + qubits > row->room)
            TRY(RESERVE(&row->pool, row->cells, row->room = row->count + qubits, error));
        memmove(row->cells + c + qubits, row->cells + c + 1, (row->count - c - 1) * sizeof *row->cells);
        row->count += qubits - 1;
        preview->bad_joint_cell =
            split_into_bits(cell, preview->joints[c], row->cells + c) ? preview->bad_joint_cell : cell;
    }
    return true;
}

/* Takes the separator and the typical number of cells from the two lines before the preview's last, if they
 * agree in both. Otherwise takes them from the last line. */
static bool find_separator(ShotPreview *preview, Error *error)
{
    size_t cells[3] = {0};
    char separators[3] = "";
    for (size_t i = 0; i < size_min(3, preview->count); i++) {
        char *line = preview->lines[preview->count - 1 - i].text;
        TRY(split_by(&preview->row, line, separators[i] = fields_separator(line), error));
        cells[i] =
            cell_is_data(fields_at(&preview->row, 0)) || cell_is_data(fields_at(&preview->row, 1)) || i == 0
                ? fields_used(&preview->row)
                : 0;
    }
    const size_t typical = cells[1] && cells[1] == cells[2] && separators[1] == separators[2];
    preview->separator = separators[typical];
    preview->cells = cells[typical];
    return true;
}

bool preview_read(ShotPreview *preview, Source *source, Error *error)
{
    preview->source = source;
    for (size_t bytes = 0; source->line && preview->count < MOST_LINES &&
                           (bytes < MOST_BYTES || preview->count < FEWEST_LINES);) {
        TRY(RESERVE(&preview->pool, preview->lines, preview->count + 1, error));
        preview_mask_brackets(source->line);
        bytes += strlen(source->line);
        preview->lines[preview->count++] =
            (PreviewLine){pool_format(&preview->pool, "%s", source->line), source->line_number};
        TRY(pool_check(&preview->pool, error) && source_next_content(source, error));
    }
    return find_separator(preview, error);
}

void preview_free(ShotPreview *preview)
{
    fields_free(&preview->row);
    pool_free(&preview->pool);
}

bool cell_is_data(const char *text)
{
    return outcome_is_plausible(text) || cell_spin(text) || number_is_plausible(text);
}

/* Adds one cell to its column's statistics. `previous` keeps the integer in the cell above, to detect row
 * numbers. */
static void count_cell(ColumnStats *stats, const char *cell, uint64_t *previous)
{
    const char spin = cell_spin(cell);
    const bool is_marked = *cell == '\'' && !spin,
               is_integer = number_is_index(cell) && (*cell != '0' || !cell[1]);
    const uint64_t number = is_integer ? strtoull(cell, NULL, 10) : 0;
    const size_t length = strlen(cell += is_marked);
    stats->counts_up =
        is_integer && (stats->rows ? stats->counts_up && number == *previous + 1 : number <= 1);
    stats->shortest = stats->rows ? size_min(stats->shortest, length) : length;
    stats->longest = size_max(stats->longest, length);
    stats->rows++;
    stats->spins += spin != 0;
    stats->zeros += spin == '0';
    stats->signs += spin == '-' || spin == '+';
    stats->binaries += length && !cell[strspn(cell, "01")];
    stats->integers += is_integer;
    const bool is_text_outcome =
        !is_integer && !spin && outcome_is_plausible(cell) && !(*cell == '(' && strchr(cell, 'j'));
    stats->text_outcomes += is_text_outcome;
    stats->numbers +=
        !is_text_outcome && (spin || number_is_plausible(cell) || (*cell >= '1' && *cell <= '9'));
    stats->bases += cell_is_basis(cell);
    *previous = number;
}

bool preview_column_stats(ShotPreview *preview, size_t first, size_t cells, ColumnStats **stats, Error *error)
{
    SCOPED_POOL(scratch);
    uint64_t *previous = ALLOC(&scratch, uint64_t, cells);
    *stats = ALLOC(&preview->pool, ColumnStats, cells);
    TRY(pool_check(&scratch, error) && pool_check(&preview->pool, error));
    for (size_t i = first; i < preview->count; i++) {
        TRY(preview_split(preview, preview->lines[i].text, error));
        if (fields_used(&preview->row) > cells || preview->row.count < cells ||
            (first && text_equal(preview->lines[i].text, preview->lines[first - 1].text) &&
             !cell_is_data(preview->row.cells[0])))
            continue;
        for (size_t c = 0; c < cells; c++)
            count_cell(&(*stats)[c], preview->row.cells[c], &previous[c]);
    }
    return true;
}

bool preview_has_repeats(ShotPreview *preview, size_t first, size_t column, bool *has_repeats, Error *error)
{
    SCOPED_POOL(scratch);
    WordSet hashes = {0};
    uint32_t index;
    for (size_t i = first; i < preview->count; i++) {
        Word hash = {0};
        TRY(preview_split(preview, preview->lines[i].text, error));
        for (size_t c = 0; c < preview->row.count; c++)
            for (const char *at = preview->row.cells[c]; c != column && *at; at++)
                hash.x = scramble(hash.x + 256 * c + (unsigned char)*at);
        TRY(word_set_add(&hashes, &scratch, hash, &index, error));
    }
    *has_repeats = hashes.count < preview->count - first;
    return true;
}
