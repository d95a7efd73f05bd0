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
    Sector sector;       /* opened; it measures lanes if trace->sampled is set, and otherwise totals */
    size_t first_stream; /* sample s in sector n has the random stream first_stream + s sector_count + n */

    Pool pool;
    size_t panel_rows;
    void *panels[3]; /* by the names below */
    ChebyshevSeries series;
    double vector_error;   /* bounds the error of each v, relative to the norm of its r */
    double rounding_error; /* bounds the change of K by rounding */
    double share;          /* of one vector in the trace */
    bool has_totals;       /* whether `totals` has sums that the trace still lacks */
    double *totals, *lane_values, *term_values;
} SeriesTrace;

/* After series_trace_add, THERMAL_PANEL holds the last vectors v, divided by exp(bounds.top / 2). The other
 * two panels may be overwritten. */
enum { START_PANEL, SPARE_PANEL, THERMAL_PANEL };

/* Selects a sector, unless it is selected already, and chooses the bounds, degree and precision for the
 * accuracy requested. Collective over the sector's ranks, as is series_trace_add. */
bool series_trace_select(SeriesTrace *self, size_t sector, Error *error);

/* Adds a range of basis states or samples of the selected sector. It must start at a multiple of the lanes.
 */
bool series_trace_add(SeriesTrace *self, Range vectors, Error *error);

/* Completes the sums, and closes the sector. */
void series_trace_close(SeriesTrace *self);

#endif
