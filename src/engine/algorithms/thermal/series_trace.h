/* The thermal trace without dense matrices: tr(O exp K) is the sum of <v|O|v> with v = exp(K / 2) r, and v
 * comes from a Chebyshev series. The trace is exact if r runs over all basis states. If the plan has samples,
 * it is the mean over that many vectors r of random signs (quantum typicality). Those depend only on the
 * seed, the sample and the sector, so every evaluation sees the same ones, on any number of ranks.
 *
 * The half exponent needs a lower degree than the whole. And since averages are then quadratic forms,
 * rounding cannot make a weight negative. */
#ifndef QIS_ENGINE_ALGORITHMS_THERMAL_SERIES_TRACE_H
#define QIS_ENGINE_ALGORITHMS_THERMAL_SERIES_TRACE_H

#include "engine/algorithms/chebyshev.h"
#include "engine/algorithms/thermal/trace.h"

typedef struct {
    /* Set by the caller */
    const Trace *trace;
    ThermalSums *sums;
    Sector sector;       /* opened; it measures lanes if trace->sampled is set, and otherwise totals */
    size_t first_stream; /* sample s in sector n has the random stream first_stream + s sector_count + n */

    Pool pool;
    size_t panel_rows;
    void *panels[3]; /* by the names below */
    ChebyshevSeries series;
    double vector_error;   /* bounds the error of each v, relative to the norm of its r */
    double rounding_error; /* bounds the change of K by rounding */
    double share;          /* of one vector in the trace */
    bool has_totals;       /* that are not yet in the sums */
    double *totals, *lane_values, *term_values;
} SeriesTrace;

/* After series_trace_add, the last holds the v of its last panel, divided by exp(bounds.top / 2). The others
 * may be overwritten. */
enum { START_PANEL, SPARE_PANEL, THERMAL_PANEL };

/* The first two are collective over the sector's ranks. This one does nothing if the sector is selected
 * already. Otherwise it chooses the bounds, degree and precision for the accuracy requested. */
bool series_trace_select(SeriesTrace *self, size_t sector, Error *error);

/* Adds a range of basis states or samples of the selected sector. It must start at a multiple of the lanes.
 */
bool series_trace_add(SeriesTrace *self, Range vectors, Error *error);

/* Completes the sums, and closes the sector. */
void series_trace_close(SeriesTrace *self);

#endif
