/* The thermal trace without dense matrices. With K = -beta H, tr(O exp K) is the sum of <v|O|v> with
 * v = exp(K / 2) r, and v comes from a Chebyshev series. The trace is exact if r runs over all basis states.
 * If the plan has samples, it is the mean over that many vectors r of random signs (quantum typicality). The
 * signs depend only on the seed, the sample and the sector, so every evaluation sees the same ones, on any
 * number of ranks.
 *
 * exp(K / 2) needs a lower degree than exp K. And since averages are then quadratic forms, rounding cannot
 * make a Boltzmann weight negative.
 *
 * The vectors are processed in panels: several side by side, one in each lane. The O_o are the basic
 * operators. See engine/sector/sector.h for both. */
#ifndef QIS_ENGINE_ALGORITHMS_THERMAL_SERIES_TRACE_H
#define QIS_ENGINE_ALGORITHMS_THERMAL_SERIES_TRACE_H

#include "engine/algorithms/chebyshev.h"
#include "engine/algorithms/thermal/trace.h"

typedef struct {
    /* Set by the caller */
    const Trace *trace;
    Sector sector;       /* open; it must support measure_lanes if trace->sampled, else measure_totals */
    size_t first_stream; /* sample s in sector n has the random stream first_stream + s sector_count + n */

    Pool pool;
    size_t panel_rows;       /* the rows for which the panels are allocated */
    void *panels[3];         /* indexed by START_PANEL, SPARE_PANEL and THERMAL_PANEL */
    ChebyshevSeries series;  /* the Chebyshev expansion of exp((K - top) / 2), with top = sector.bounds.top */
    double vector_error;     /* bounds the error of each v, relative to the norm of its r */
    double rounding_error;   /* bounds the change of K by rounding */
    double vector_factor;    /* the factor of each <v|O|v> in the trace */
    bool has_pending_totals; /* whether measured totals have yet to be added to trace->sums */
    /* totals[o] is the sum of <v|O_o|v> over some vectors. The other two serve only trace->sampled:
     * lane_values[o * lanes + lane] is <v|O_o|v> in one lane, and term_values holds <v|v> and then <v|F_j|v>
     * for each sampled operator F_j, for one v. */
    double *totals, *lane_values, *term_values;
} SeriesTrace;

/* After series_trace_add, THERMAL_PANEL holds the last vectors v, divided by exp(bounds.top / 2). The other
 * two panels may be overwritten. */
enum { START_PANEL, SPARE_PANEL, THERMAL_PANEL };

/* Selects a sector, unless it is selected already, and chooses the bounds, degree and precision for the
 * accuracy requested. Collective over the sector's ranks, as is series_trace_add. */
bool series_trace_select(SeriesTrace *self, size_t sector, Error *error);

/* Adds a range of basis states or samples of the selected sector to trace->sums. vectors.first must be a
 * multiple of the number of lanes. */
bool series_trace_add(SeriesTrace *self, Range vectors, Error *error);

/* Completes the sums, and closes the sector. */
void series_trace_close(SeriesTrace *self);

#endif
