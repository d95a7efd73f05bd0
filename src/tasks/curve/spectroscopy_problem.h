/* Checks and stores what transitions and neutron spectra add to a problem of curves. */
#ifndef QIS_TASKS_CURVE_SPECTROSCOPY_PROBLEM_H
#define QIS_TASKS_CURVE_SPECTROSCOPY_PROBLEM_H

#include "io/curves/curve_points.h"

/* The number of states of all sites so far; infinite if it is beyond the range of a double. */
double spectroscopy_count_levels(const TableContext *tables);

/* Refuses a level that the model lacks, and a spectrum that is not of one ion at zero field. All sites must
 * be known. */
bool spectroscopy_check(const CurveFile *curves, size_t count, const TableContext *tables, Error *error);

/* Stores each point's energy, resolution and levels, as far as any curve has them. `kelvins` is the model's
 * unit. */
bool spectroscopy_store(const CurveFile *curves, size_t count, double kelvins, Record *record, Error *error);

#endif
