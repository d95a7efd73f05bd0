/* Stores shots (measured outcomes of all spins) as bits. Equal shots are merged into one row, whose weight
 * says how often it occurred. Each place (a site's index among the sites in use) has an array of 64-bit words
 * with a bit for each row. A product of spins is then an exclusive or of words. */
#ifndef QIS_MODEL_RECORDS_PACKED_SHOTS_H
#define QIS_MODEL_RECORDS_PACKED_SHOTS_H

#include "base/record.h"
#include "model/operators/term_list.h"
#include "model/records/imperfections.h"
#include "model/records/row_set.h"

typedef struct {
    size_t count, words; /* the number of rows, and the words per place: ceil(count / 64) */
    /* Bit arrays for the measurement basis (PLANE_X, PLANE_Z) and the outcome (PLANE_MINUS); see row_set.h. A
     * row's bit is in word [place * words + row / 64]. If all shots share one basis, only PLANE_MINUS is
     * present. */
    const uint64_t *planes[PLANES];
    const double *weights; /* how often each row occurred, in descending order; NULL if each did once */
    bool has_shots; /* false if the number of shots is unknown; the weights then add up to NOMINAL_SHOTS */
    const ReadoutError *readout; /* the readout errors of each place, or NULL */
    /* If correlation.block_length > 0, the rows are the single shots in their order, each of weight 1, and no
     * equal ones are merged. Otherwise `correlation` is all zero, and any inflation has divided the weights.
     */
    ShotCorrelation correlation;
} PackedShots;

/* The Record's groups that hold the shots from which a fit takes its data or their covariance, and the shots
 * that are kept only to test the fit. */
#define FITTED_SHOTS "problem/records/"
#define TESTED_SHOTS "check/records/"

/* Shots that have been read, and are to be packed. */
typedef struct {
    const RowSet *rows;
    double unit_shots; /* the shots that a weight of 1 stands for, or 0 if that is unknown */
    ShotCorrelation correlation;
    const ReadoutError *readout; /* for each place of the rows, or NULL */
} ReadShots;

/* The number of shots that is assumed if the data gives only relative frequencies. */
#define NOMINAL_SHOTS 1e6

/* Packs the shots into arrays of the run's Record, whose names begin with `group`. Place i is taken from
 * place row_places[i] of the rows, or is not measured if that is negative. */
bool packed_shots_store(Record *record, const char *group, ReadShots shots, const int *row_places,
                        size_t places, bool has_bases, Error *error);

/* Makes `packed` point at the arrays that packed_shots_store has put into the Record. `packed` is empty if
 * there are none. */
bool packed_shots_view(PackedShots *packed, Record *record, const char *group, size_t places, Error *error);

/* The number of shots: the sum of the weights. */
double packed_shots_total(const PackedShots *packed);

/* The number of blocks of correlated shots, or 0 if the shots are independent. The last block also has the
 * shots that are left over. */
static inline size_t packed_shots_blocks(const PackedShots *packed)
{
    return packed->correlation.block_length ? packed->count / packed->correlation.block_length : 0;
}

/* The row after the last of a block. */
static inline size_t packed_shots_block_end(const PackedShots *packed, size_t block)
{
    return block + 1 < packed_shots_blocks(packed) ? (block + 1) * packed->correlation.block_length
                                                   : packed->count;
}

static inline bool packed_shots_bit(const PackedShots *packed, int plane, size_t place, size_t row)
{
    return packed->planes[plane][place * packed->words + row / 64] >> row % 64 & 1;
}

/* Whether all shots were measured in the same basis. */
bool packed_shots_have_one_basis(const PackedShots *packed, size_t places);

/* Computes the mean of term j over independent shots without readout errors, and its standard error. All
 * shots must be in one basis, in which the term is diagonal. `shots` is the number of shots, from
 * packed_shots_total. */
void packed_shots_average(const PackedShots *packed, const TermList *terms, size_t j, double shots,
                          double *mean, double *error);

/* Draws `count` shots by systematic resampling, so that a row is drawn in proportion to its weight. Shot i is
 * the row at the fraction (i + start) / count of the cumulative weight, for `start` in (0, 1). The result has
 * no weights. The caller must check `pool` for a failed allocation. */
PackedShots packed_shots_resample(const PackedShots *packed, size_t places, size_t count, double start,
                                  Pool *pool);

/* Opens `rows`, and fills it with the shots restricted to the `count` listed places; places[i] becomes place
 * i. `packed` must include the planes of the measurement bases. */
bool packed_shots_restrict(const PackedShots *packed, const int32_t *places, size_t count, RowSet *rows,
                           Error *error);

#endif
