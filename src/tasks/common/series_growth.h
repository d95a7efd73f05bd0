/* Drives a linked-cluster series from rank 0: adds rounds of larger clusters until the series ends, stores
 * its order and truncation error, and explains why it ended short of its accuracy. The order is the number of
 * sites of the largest cluster. A cluster's weight is its own result less the weights of its subclusters
 * (engine/expansion/series/series.h). */
#ifndef QIS_TASKS_COMMON_SERIES_GROWTH_H
#define QIS_TASKS_COMMON_SERIES_GROWTH_H

#include "base/text.h"
#include "engine/evaluator.h"
#include "engine/expansion/expansion.h"

/* The accuracy wanted, unless --accuracy sets another or the data's noise allows a coarser one. */
#define USUAL_ACCURACY 1e-6

static inline double requested_accuracy(const Engine *engine)
{
    return engine->options.expansion.accuracy > 0 ? engine->options.expansion.accuracy : USUAL_ACCURACY;
}

/* The truncation error allowed in a number that has this statistical error bar: a fifth of the error bar.
 * Returns 0 if --accuracy is given, which then applies alone. */
static inline double accuracy_for_error_bar(const Engine *engine, double error_bar)
{
    return engine->options.expansion.accuracy == 0 ? error_bar / 5 : 0;
}

static inline bool engine_has_fixed_order(const Engine *engine)
{
    return expansion_has_fixed_order(&engine->options.expansion);
}

/* Begins a series. Cluster weights that an earlier job has left in the record are reused. */
bool series_growth_begin(const Evaluator *evaluator, const SeriesJob *job, Error *error);

/* Continues a series until one more round of clusters has been solved and summed, or the series has ended. */
bool series_growth_finish_round(const Evaluator *evaluator, Direction direction, Error *error);

/* Begins a series and continues it until it ends. */
bool series_growth_run(const Evaluator *evaluator, const SeriesJob *job, Error *error);

/* Stores the figures for the run's summary: whether the series is forward or inverse, the order, the number
 * of clusters and the largest entry of result/truncation. `truncation_of_sums` is the truncation error of
 * ln Z, the entropy and the energy. */
void series_growth_store(Record *record, const Series *series, double truncation_of_sums);

/* If the series has ended short of its accuracy, warns and says why. */
void series_growth_warn(const Series *series, Record *record, Notes *warnings);

/* Warns if truncation errors at a fixed --order exceed the statistical error bars. Either array may be
 * NULL. */
void warn_of_large_truncations(int order, const double *truncations, const double *errors, size_t count,
                               Notes *warnings);

#endif
