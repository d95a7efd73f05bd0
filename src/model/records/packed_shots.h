/* Stores shots (measured outcomes of all spins) as bits. Equal shots are merged into one row, whose weight
 * says how often it occurred. Each place (a site's index among the sites in use) has an array of 64-bit words
 * with a bit for each row. A product of spins is then an exclusive or of words. */
#ifndef QIS_MODEL_RECORDS_PACKED_SHOTS_H
#define QIS_MODEL_RECORDS_PACKED_SHOTS_H

#include "base/record.h"
#include "model/operators/term_list.h"
#include "model/records/row_set.h"

typedef struct {
    size_t count, words; /* the number of rows, and the words per place: ceil(count / 64) */
    /* Bit arrays for the measurement basis (PLANE_X, PLANE_Z) and the outcome (PLANE_MINUS); see row_set.h. A
     * row's bit is in word [place * words + row / 64]. If all shots share one basis, only PLANE_MINUS is
     * present. */
    const uint64_t *planes[PLANES];
    const double *weights; /* how often each row occurred, in descending order; NULL if each did once */
    bool has_shots; /* false if the number of shots is unknown; the weights then add up to NOMINAL_SHOTS */
} PackedShots;

/* The number of shots that is assumed if the data gives only relative frequencies. */
#define NOMINAL_SHOTS 1e6

/* Packs the rows into arrays of the run's Record. Place i is taken from place row_places[i] of the rows, or
 * is not measured if that is negative. A weight of 1 in `rows` stands for `unit_shots` shots; pass 0 if the
 * number of shots is unknown. */
bool packed_shots_store(Record *record, const RowSet *rows, const int *row_places, size_t places,
                        double unit_shots, bool has_bases, Error *error);

/* Makes `packed` point at the arrays that packed_shots_store has put into the Record. `packed` is empty if
 * there are none. */
bool packed_shots_view(PackedShots *packed, Record *record, size_t places, Error *error);

/* The number of shots: the sum of the weights. */
double packed_shots_total(const PackedShots *packed);

/* Computes the mean of term j over the shots, and its standard error. All shots must be in one basis, in
 * which the term is diagonal. `shots` is the number of shots, from packed_shots_total. */
void packed_shots_average(const PackedShots *packed, const TermList *terms, size_t j, double shots,
                          double *mean, double *error);

/* Draws `count` shots by systematic resampling, so that a row is drawn in proportion to its weight. Shot i is
 * the row at the fraction (i + start) / count of the cumulative weight, for `start` in (0, 1). The result has
 * no weights and no bases. The caller must check `pool` for a failed allocation. */
PackedShots packed_shots_resample(const PackedShots *packed, size_t places, size_t count, double start,
                                  Pool *pool);

/* Opens `rows`, and fills it with the shots restricted to the `count` listed places; places[i] becomes place
 * i. `packed` must include the planes of the measurement bases. */
bool packed_shots_restrict(const PackedShots *packed, const int32_t *places, size_t count, RowSet *rows,
                           Error *error);

#endif
