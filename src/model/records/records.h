/* Distinct shots by site, 64 in a word, so that a product of spins is an exclusive or. */
#ifndef QIS_MODEL_RECORDS_RECORDS_H
#define QIS_MODEL_RECORDS_RECORDS_H

#include "base/record.h"
#include "model/operators/term_list.h"
#include "model/records/row_set.h"

typedef struct {
    size_t count, words;
    const uint64_t *planes[PLANES]; /* places x words; in one basis there is only the last */
    const double *weights;          /* in shots, descending; NULL if all are 1 */
    bool has_shots; /* else their number is unknown, and the weights add up to NOMINAL_SHOTS */
} Records;

#define NOMINAL_SHOTS 1e6

/* Place i of the records is row_places[i] of the rows, or is not measured if that is negative. A unit of
 * weight is `unit_shots` shots, or 0 if that is unknown. */
bool records_store(Record *record, const RowSet *rows, const int *row_places, size_t places,
                   double unit_shots, bool has_bases, Error *error);

/* Empty if the problem has none. */
bool records_view(Records *records, Record *record, size_t places, Error *error);

double records_shots(const Records *records);

/* A term's mean and its standard error, for records in one basis. */
void records_average(const Records *records, const TermList *terms, size_t j, double shots, double *mean,
                     double *error);

/* Rows of weight 1, evenly spaced along the weights from a start in (0, 1). Check the pool afterwards. */
Records records_resample(const Records *records, size_t places, size_t count, double start, Pool *pool);

/* The rows on some places alone, which become 0, 1, 2 and so on. They must have bases. */
bool records_restrict(const Records *records, const int32_t *places, size_t count, RowSet *rows,
                      Error *error);

#endif
