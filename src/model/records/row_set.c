#include "model/records/row_set.h"

#include "base/random.h"
#include "base/vector.h"

enum { MOST_ROWS = 1 << 30, LONGEST_SEQUENCE = 1 << 24 };

bool row_set_open(RowSet *rows, size_t places, Error *error)
{
    *rows = (RowSet){.places = places, .words = places / 64 + 1};
    return RESERVE(&rows->pool, rows->bits, PLANES * rows->words, error);
}

/* The hash table's bucket that holds an equal row, or the empty bucket where the row would go. */
static uint32_t *find_bucket(const RowSet *rows, size_t row)
{
    const uint64_t *bits = row_set_plane(rows, row, 0);
    uint64_t hash = 0;
    for (size_t i = 0; i < PLANES * rows->words; i++)
        hash = scramble(hash + bits[i] + 1);
    for (size_t bucket = hash;; bucket++) {
        uint32_t *entry = &rows->buckets[bucket & (rows->bucket_count - 1)];
        if (!*entry ||
            memcmp(row_set_plane(rows, *entry - 1, 0), bits, PLANES * rows->words * sizeof *bits) == 0)
            return entry;
    }
}

static bool grow_hash_table(RowSet *rows, Error *error)
{
    if (rows->count >= MOST_ROWS)
        return REFUSE(error, "there are more than %d different shots, which is the limit", MOST_ROWS);
    pool_drop(&rows->pool, rows->buckets);
    rows->buckets = ALLOC(&rows->pool, uint32_t, rows->bucket_count = size_max(4 * rows->bucket_count, 256));
    TRY(pool_check(&rows->pool, error));
    for (size_t row = 0; row < rows->count; row++)
        *find_bucket(rows, row) = (uint32_t)row + 1;
    return true;
}

bool row_set_add(RowSet *rows, double weight, Error *error)
{
    TRY(2 * rows->count < rows->bucket_count || grow_hash_table(rows, error));
    uint32_t *bucket = find_bucket(rows, rows->count);
    if (!*bucket && weight != 0) {
        TRY(RESERVE(&rows->pool, rows->weights, rows->count + 1, error) &&
            RESERVE(&rows->pool, rows->bits, (rows->count + 2) * PLANES * rows->words, error));
        *bucket = (uint32_t)++rows->count;
    }
    if (*bucket)
        rows->weights[*bucket - 1] += weight;
    rows->keeps_sequence &= weight == 0 || (weight == 1 && rows->sequence_length < LONGEST_SEQUENCE);
    if (rows->keeps_sequence && weight == 1) {
        TRY(RESERVE(&rows->pool, rows->sequence, rows->sequence_length + 1, error));
        rows->sequence[rows->sequence_length++] = *bucket - 1;
    }
    memset(row_set_plane(rows, rows->count, 0), 0, PLANES * rows->words * sizeof *rows->bits);
    return true;
}

double row_set_weight(const RowSet *rows)
{
    double sum = 0;
    for (size_t row = 0; row < rows->count; row++)
        sum += rows->weights[row];
    return sum;
}

bool row_set_has_one_basis(const RowSet *rows)
{
    for (size_t row = 1; row < rows->count; row++)
        TRY(memcmp(row_set_plane(rows, row, 0), rows->bits, PLANE_MINUS * rows->words * sizeof *rows->bits) ==
            0);
    return true;
}

void row_set_free(RowSet *rows)
{
    pool_free(&rows->pool);
}
