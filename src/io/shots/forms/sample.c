#include "io/shots/forms/sample.h"

#include <stdlib.h>

#include "base/random.h"
#include "base/vector.h"
#include "io/shots/outcomes.h"
#include "io/text/number.h"

enum { MOST_LINES = 4096, MOST_BYTES = 1 << 22, FEWEST_LINES = 8 };

void sample_mask_brackets(char *line)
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
    char *colon = separator == ' ' ? strchr(line, ':') : NULL; /* as in "0110: 37" */
    if (colon && !strchr(colon + 1, ':')) /* else each splitting of the line would take one more */
        *colon = ' ';
    return fields_split(row, line, separator, error);
}

static bool split_cells(Sample *sample, char *line, Error *error)
{
    Fields *row = &sample->row;
    TRY(split_by(row, line, sample->separator, error));
    if (row->count == sample->cells || fields_used(row) == sample->cells ||
        fields_separator(line) == sample->separator)
        return true;
    TRY(split_by(row, line, fields_separator(line), error));
    return fields_used(row) == sample->cells || split_by(row, line, sample->separator, error);
}

/* Multiplies the bits by the base and adds a digit, once for each digit. */
static bool spell_bits(const char *digits, JointColumn joint, char **cells)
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

bool sample_split(Sample *sample, char *line, Error *error)
{
    Fields *row = &sample->row;
    TRY(split_cells(sample, line, error));
    sample->misfit = NULL;
    for (size_t c = size_min(sample->joint_count, row->count); c-- > 0;) {
        const size_t qubits = sample->joints[c].qubits;
        const char *cell = row->cells[c];
        if (!qubits)
            continue;
        if (row->count + qubits > row->room)
            TRY(RESERVE(&row->pool, row->cells, row->room = row->count + qubits, error));
        memmove(row->cells + c + qubits, row->cells + c + 1, (row->count - c - 1) * sizeof *row->cells);
        row->count += qubits - 1;
        sample->misfit = spell_bits(cell, sample->joints[c], row->cells + c) ? sample->misfit : cell;
    }
    return true;
}

/* The last line is typical, unless the two before it agree with each other. */
static bool find_typical(Sample *sample, Error *error)
{
    size_t cells[3] = {0};
    char separators[3] = "";
    for (size_t i = 0; i < size_min(3, sample->count); i++) {
        char *line = sample->lines[sample->count - 1 - i].text;
        TRY(split_by(&sample->row, line, separators[i] = fields_separator(line), error));
        cells[i] =
            cell_is_data(fields_at(&sample->row, 0)) || cell_is_data(fields_at(&sample->row, 1)) || i == 0
                ? fields_used(&sample->row)
                : 0;
    }
    const size_t typical = cells[1] && cells[1] == cells[2] && separators[1] == separators[2];
    sample->separator = separators[typical];
    sample->cells = cells[typical];
    return true;
}

bool sample_read(Sample *sample, Source *source, Error *error)
{
    for (size_t bytes = 0; source->line && sample->count < MOST_LINES &&
                           (bytes < MOST_BYTES || sample->count < FEWEST_LINES);) {
        TRY(RESERVE(&sample->pool, sample->lines, sample->count + 1, error));
        sample_mask_brackets(source->line);
        bytes += strlen(source->line);
        sample->lines[sample->count++] =
            (SampleLine){pool_format(&sample->pool, "%s", source->line), source->line_number};
        TRY(pool_check(&sample->pool, error) && source_next_content(source, error));
    }
    return find_typical(sample, error);
}

void sample_free(Sample *sample)
{
    fields_free(&sample->row);
    pool_free(&sample->pool);
}

bool cell_is_data(const char *text)
{
    return outcome_is_plausible(text) || cell_spin(text) || number_is_plausible(text);
}

static void count_cell(Census *census, const char *cell, uint64_t *previous)
{
    const char spin = cell_spin(cell);
    const bool is_marked = *cell == '\'' && !spin,
               is_whole = number_is_index(cell) && (*cell != '0' || !cell[1]);
    const uint64_t number = is_whole ? strtoull(cell, NULL, 10) : 0;
    const size_t length = strlen(cell += is_marked);
    census->runs = is_whole && (census->rows ? census->runs && number == *previous + 1 : number <= 1);
    census->shortest = census->rows ? size_min(census->shortest, length) : length;
    census->longest = size_max(census->longest, length);
    census->rows++;
    census->spins += spin != 0;
    census->zeros += spin == '0';
    census->signs += spin == '-' || spin == '+';
    census->binaries += length && !cell[strspn(cell, "01")];
    census->wholes += is_whole;
    const bool is_spelt =
        !is_whole && !spin && outcome_is_plausible(cell) && !(*cell == '(' && strchr(cell, 'j'));
    census->spelt += is_spelt;
    census->numbers += !is_spelt && (spin || number_is_plausible(cell) || (*cell >= '1' && *cell <= '9'));
    census->bases += cell_is_basis(cell);
    *previous = number;
}

bool sample_census(Sample *sample, size_t first, size_t cells, Census **census, Error *error)
{
    SCOPED_POOL(scratch);
    uint64_t *previous = TAKE(&scratch, uint64_t, cells);
    *census = TAKE(&sample->pool, Census, cells);
    TRY(pool_check(&scratch, error) && pool_check(&sample->pool, error));
    for (size_t i = first; i < sample->count; i++) {
        TRY(sample_split(sample, sample->lines[i].text, error));
        if (fields_used(&sample->row) > cells || sample->row.count < cells ||
            (first && text_equal(sample->lines[i].text, sample->lines[first - 1].text) &&
             !cell_is_data(sample->row.cells[0])))
            continue;
        for (size_t c = 0; c < cells; c++)
            count_cell(&(*census)[c], sample->row.cells[c], &previous[c]);
    }
    return true;
}

static int by_value(const void *one, const void *other)
{
    return (*(const uint64_t *)one > *(const uint64_t *)other) -
           (*(const uint64_t *)one < *(const uint64_t *)other);
}

bool sample_repeats(Sample *sample, size_t first, size_t column, bool *has_repeats, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = sample->count - first;
    uint64_t *hashes = TAKE(&scratch, uint64_t, count);
    TRY(pool_check(&scratch, error));
    for (size_t i = 0; i < count; i++) {
        TRY(sample_split(sample, sample->lines[first + i].text, error));
        for (size_t c = 0; c < sample->row.count; c++)
            for (const char *at = sample->row.cells[c]; c != column && *at; at++)
                hashes[i] = scramble(hashes[i] + 256 * c + (unsigned char)*at);
    }
    qsort(hashes, count, sizeof *hashes, by_value);
    *has_repeats = false;
    for (size_t i = 1; i < count; i++)
        *has_repeats |= hashes[i] == hashes[i - 1];
    return true;
}
