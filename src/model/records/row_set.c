#include "model/records/row_set.h"

#include "base/random.h"
#include "base/vector.h"

enum { MOST_ROWS = 1 << 30 };

bool row_set_open(RowSet *rows, size_t places, Error *error)
{
    *rows = (RowSet){.words = places / 64 + 1};
    return RESERVE(&rows->pool, rows->bits, PLANES * rows->words, error);
}

/* The hash table's slot that holds an equal row, or the empty slot where the row would go. */
static uint32_t *slot_of(const RowSet *rows, size_t row)
{
    const uint64_t *bits = row_set_plane(rows, row, 0);
    uint64_t hash = 0;
    for (size_t i = 0; i < PLANES * rows->words; i++)
        hash = scramble(hash + bits[i] + 1);
    for (size_t slot = hash;; slot++) {
        uint32_t *own = &rows->slots[slot & (rows->slot_count - 1)];
        if (!*own || memcmp(row_set_plane(rows, *own - 1, 0), bits, PLANES * rows->words * sizeof *bits) == 0)
            return own;
    }
}

static bool grow_hash_table(RowSet *rows, Error *error)
{
    if (rows->count >= MOST_ROWS)
        return REFUSE(error, "there are more than %d different shots, which is the limit", MOST_ROWS);
    pool_drop(&rows->pool, rows->slots);
    rows->slots = ALLOC(&rows->pool, uint32_t, rows->slot_count = size_max(4 * rows->slot_count, 256));
    TRY(pool_check(&rows->pool, error));
    for (size_t row = 0; row < rows->count; row++)
        *slot_of(rows, row) = (uint32_t)row + 1;
    return true;
}

bool row_set_add(RowSet *rows, double weight, Error *error)
{
    TRY(2 * rows->count < rows->slot_count || grow_hash_table(rows, error));
    uint32_t *slot = slot_of(rows, rows->count);
    if (!*slot && weight != 0) {
        TRY(RESERVE(&rows->pool, rows->weights, rows->count + 1, error) &&
            RESERVE(&rows->pool, rows->bits, (rows->count + 2) * PLANES * rows->words, error));
        *slot = (uint32_t)++rows->count;
    }
    if (*slot)
        rows->weights[*slot - 1] += weight;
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
