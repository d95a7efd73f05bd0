#include "tasks/common/trajectory.h"

#include "base/vector.h"

/* The columns of the trajectory, as indices into column_paths, and their number. */
enum { ITERATION, RESIDUAL, OBJECTIVE, SECONDS, LAMBDA, COLUMNS };
static const char *const column_paths[COLUMNS] = {"trajectory/iteration", "trajectory/residual",
                                                  "trajectory/objective", "trajectory/seconds",
                                                  "trajectory/lambda"};

/* The trajectory keeps at most MOST_NUMBERS / parameters rows, clamped to FEWEST_ROWS..MOST_ROWS. For very
 * many parameters, most_rows goes below FEWEST_ROWS. */
enum { FEWEST_ROWS = 256, MOST_ROWS = 1 << 15, MOST_NUMBERS = 1 << 20 };

/* The most rows that are kept for `count` parameters. A large system gets fewer, but at least the 16 that
 * thin_rows needs. */
static size_t most_rows(size_t count)
{
    const size_t fewest = size_min(FEWEST_ROWS, size_max(16, 32 * (size_t)MOST_NUMBERS / count));
    return size_max(fewest, size_min(MOST_ROWS, MOST_NUMBERS / count));
}

bool trajectory_open(Record *record, size_t count, Error *error)
{
    const Entry *first = record_find(record, column_paths[ITERATION]);
    const size_t rows = first ? entry_count(first) : 0;
    for (size_t c = 0; c < COLUMNS; c++) {
        const EntryType type = c == ITERATION ? ENTRY_INTEGER : ENTRY_REAL;
        if (!first && !record->restored)
            record_put(record, column_paths[c], type, c == LAMBDA ? TABLE(0, count) : VECTOR(0), NULL);
        const Entry *entry = record_find(record, column_paths[c]);
        if (record_require(record, column_paths[c], type, rows * (c == LAMBDA ? count : 1)) &&
            (entry->shape.axes != 1 + (c == LAMBDA) || (c == LAMBDA && entry->shape.extent[1] != count)))
            return REFUSE(error, "the run file is damaged: /%s has the wrong shape", column_paths[c]);
    }
    return record_check(record, error);
}

bool trajectory_clear(Record *record, Error *error)
{
    for (size_t c = 0; c < COLUMNS; c++)
        TRY(record_resize(record, record_find(record, column_paths[c]), 0, error));
    return true;
}

/* Keeps the first eighth and the last quarter of the rows, and evenly spaced iterations between them.
 * Returns the number of rows kept. */
static size_t thin_rows(Entry *const *entries, size_t rows, size_t count)
{
    const int64_t *iterations = entries[ITERATION]->data;
    int64_t stride = 1;
    while (iterations[rows - 1] / stride > (int64_t)(rows / 4))
        stride *= 2;
    size_t kept = 0;
    for (size_t row = 0; row < rows; row++) {
        if (row >= rows / 8 && row < rows - rows / 4 && iterations[row] % stride)
            continue;
        for (size_t c = 0; c < COLUMNS; c++) {
            const size_t bytes = entries[c]->item_bytes * (c == LAMBDA ? count : 1);
            memmove((char *)entries[c]->data + kept * bytes, (char *)entries[c]->data + row * bytes, bytes);
        }
        kept++;
    }
    return kept;
}

bool trajectory_add(const Evaluator *evaluator, Iterate iterate, Error *error)
{
    Record *record = evaluator->record;
    Entry *entries[COLUMNS];
    for (size_t c = 0; c < COLUMNS; c++)
        entries[c] = record_find(record, column_paths[c]);
    const size_t count = entries[LAMBDA]->shape.extent[1];
    size_t row = entry_count(entries[ITERATION]);
    if (row >= most_rows(count))
        row = thin_rows(entries, row, count);
    for (size_t c = 0; c < COLUMNS; c++)
        TRY(record_resize(record, entries[c], row + 1, error));
    ((int64_t *)entries[ITERATION]->data)[row] = iterate.iteration;
    ((double *)entries[RESIDUAL]->data)[row] = iterate.residual;
    ((double *)entries[OBJECTIVE]->data)[row] = iterate.objective;
    ((double *)entries[SECONDS]->data)[row] = evaluator->seconds(evaluator);
    vector_copy((double *)entries[LAMBDA]->data + row * count, iterate.lambda, count);
    return true;
}
