/* Measures the tested observables (patches.h) in the shots. */
#ifndef QIS_TASKS_COMMON_CHECK_MEASUREMENT_H
#define QIS_TASKS_COMMON_CHECK_MEASUREMENT_H

#include "model/check/residual_sums.h"
#include "tasks/common/check/patches.h"

/* For one Pauli product, the number of shots that measure it, and its mean with any readout errors undone. */
typedef struct {
    double shots, mean;
} MeasuredProduct;

/* Fills `measured`, which has an element for each of observables->products. */
void measurement_find_means(const PackedShots *shots, const TestedObservables *observables,
                            MeasuredProduct *measured);

/* Fills `sums`, which must be open, with the residuals (measured - predicted) of the observables. */
bool measurement_sum_residuals(const PackedShots *shots, const TestedObservables *observables,
                               const MeasuredProduct *measured, const ResidualSums *sums, Error *error);

#endif
