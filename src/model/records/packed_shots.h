/* Distinct shots with their weights, packed as bits: each place has an array of words with 64 shots in
 * each. A product of spins is then an exclusive or of words. */
#ifndef QIS_MODEL_RECORDS_PACKED_SHOTS_H
#define QIS_MODEL_RECORDS_PACKED_SHOTS_H

#include "base/record.h"
#include "model/operators/term_list.h"
#include "model/records/row_set.h"

typedef struct {
    size_t count, words;
    /* Each places x words (see row_set.h); for shots in one basis only PLANE_MINUS is set. */
    const uint64_t *planes[PLANES];
    const double *weights; /* the number of shots of each row, descending; NULL if all are 1 */
    bool has_shots; /* false if the number of shots is unknown; the weights then add up to NOMINAL_SHOTS */
} PackedShots;

#define NOMINAL_SHOTS 1e6

/* Packs the rows into the record. Place i is taken from place row_places[i] of the rows, or is not
 * measured if that is negative. A weight of 1 stands for `unit_shots` shots, which is 0 if their number is
 * unknown. */
bool packed_shots_store(Record *record, const RowSet *rows, const int *row_places, size_t places,
                        double unit_shots, bool has_bases, Error *error);

/* Points at the arrays in the record. The result is empty if the record has no shots. */
bool packed_shots_view(PackedShots *packed, Record *record, size_t places, Error *error);

/* The number of shots: the sum of the weights. */
double packed_shots_total(const PackedShots *packed);

/* The mean of term j and its standard error, for shots in one basis. `shots` is packed_shots_total. */
void packed_shots_average(const PackedShots *packed, const TermList *terms, size_t j, double shots,
                          double *mean, double *error);

/* Systematic resampling: picks `count` rows of weight 1, evenly spaced along the cumulative weight, with
 * the offset `start` in (0, 1). Check the pool afterwards. */
PackedShots packed_shots_resample(const PackedShots *packed, size_t places, size_t count, double start,
                                  Pool *pool);

/* Opens `rows`, and fills it with the shots on only some places, which become 0, 1, 2 and so on. The shots
 * must have bases. */
bool packed_shots_restrict(const PackedShots *packed, const int32_t *places, size_t count, RowSet *rows,
                           Error *error);

#endif
