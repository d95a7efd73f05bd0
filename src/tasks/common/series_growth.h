/* Taking a series of the expansion to its end, and saying how that was. */
#ifndef QIS_TASKS_COMMON_SERIES_GROWTH_H
#define QIS_TASKS_COMMON_SERIES_GROWTH_H

#include "base/text.h"
#include "engine/evaluator.h"
#include "engine/expansion/expansion.h"

/* Unless --accuracy or the noise says otherwise. */
#define USUAL_ACCURACY 1e-6

static inline double growing_accuracy(const Engine *engine)
{
    return engine->options.expansion.accuracy > 0 ? engine->options.expansion.accuracy : USUAL_ACCURACY;
}

static inline bool growing_has_fixed_order(const Engine *engine)
{
    return expansion_has_fixed_order(&engine->options.expansion);
}

/* Begins a series, with the weights that the record holds from an earlier job. */
bool growing_begin(const Evaluator *evaluator, Direction direction, const SeriesJob *job, Error *error);

/* Goes on with a series that has been begun, until a round of its clusters has been judged or it has ended.
 */
bool growing_finish_round(const Evaluator *evaluator, Direction direction, Error *error);

/* Begins one, and takes it to its end. */
bool growing_run(const Evaluator *evaluator, Direction direction, const SeriesJob *job, Error *error);

/* Puts the summary's figures beside result/truncation. */
void growing_store(Record *record, const Series *series, double truncation_of_sums);

/* Says why a series has ended short of its accuracy, if it has. */
void growing_explain(const Series *series, Record *record, Notes *warnings);

/* Warns if the truncations of a fixed order are above the error bars. Either array may be NULL. */
void growing_compare_with_errors(int order, const double *truncations, const double *errors, size_t count,
                                 Notes *warnings);

#endif
