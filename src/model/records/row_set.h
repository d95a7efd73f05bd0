/* Collects shots (measured outcomes of all spins) as rows of bits. A row's weight says how often it occurred.
 * Equal rows are merged, and their weights added. */
#ifndef QIS_MODEL_RECORDS_ROW_SET_H
#define QIS_MODEL_RECORDS_ROW_SET_H

#include <stdint.h>

#include "base/pool.h"

/* A row has three bit strings, called planes, each with a bit for each place (a site's index among the sites
 * in use). The first two give the measurement basis: X sets PLANE_X, Z sets PLANE_Z, Y sets both, and a place
 * that was not measured sets neither. PLANE_MINUS is set for the outcome -1. */
enum { PLANE_X, PLANE_Z, PLANE_MINUS, PLANES };

typedef struct {
    Pool pool;
    size_t places;     /* every place of a row is below this */
    size_t words;      /* the number of 64-bit words in one plane of a row */
    size_t count;      /* the number of distinct rows */
    uint64_t *bits;    /* `count` rows, and after them the row that is being built */
    double *weights;   /* how often each row occurred */
    uint32_t *buckets; /* a hash table with open addressing: a row's index plus one, or 0 */
    size_t bucket_count;
    /* If the caller sets `keeps_sequence` after row_set_open, `sequence` lists the row of each shot in the
     * order of their addition. The flag is cleared by a weight other than 0 and 1, or by too many shots. */
    bool keeps_sequence;
    uint32_t *sequence;
    size_t sequence_length;
} RowSet;

/* Starts an empty set for shots of `places` sites. */
bool row_set_open(RowSet *rows, size_t places, Error *error);

/* Returns the words of one bit string (PLANE_X, PLANE_Z or PLANE_MINUS) of a row. */
static inline uint64_t *row_set_plane(const RowSet *rows, size_t row, int plane)
{
    return rows->bits + (row * PLANES + (size_t)plane) * rows->words;
}

static inline bool row_set_bit(const RowSet *rows, size_t row, int plane, size_t place)
{
    return row_set_plane(rows, row, plane)[place / 64] >> place % 64 & 1;
}

/* The basis X, Y or Z in which a row measured the site at `place`, or I if it was not measured. */
static inline char row_set_letter(const RowSet *rows, size_t row, size_t place)
{
    return "IXZY"[row_set_bit(rows, row, PLANE_X, place) + 2 * row_set_bit(rows, row, PLANE_Z, place)];
}

/* Sets a bit of the row that is being built. */
static inline void row_set_put(RowSet *rows, int plane, size_t place, bool bit)
{
    row_set_plane(rows, rows->count, plane)[place / 64] |= (uint64_t)bit << place % 64;
}

/* Sets the basis letter and the outcome of one place, in the row that is being built. */
static inline void row_set_put_site(RowSet *rows, size_t place, char letter, bool is_minus)
{
    row_set_put(rows, PLANE_X, place, letter == 'X' || letter == 'Y');
    row_set_put(rows, PLANE_Z, place, letter == 'Z' || letter == 'Y');
    row_set_put(rows, PLANE_MINUS, place, is_minus);
}

/* Adds the row that is being built to the set, or adds `weight` to an equal row that is already there. A new
 * row of weight 0 is dropped. The next row then starts with all bits clear. */
bool row_set_add(RowSet *rows, double weight, Error *error);

/* The sum of the weights of all rows. */
double row_set_weight(const RowSet *rows);
/* Whether all shots were measured in the same basis. */
bool row_set_has_one_basis(const RowSet *rows);
void row_set_free(RowSet *rows);

#endif
