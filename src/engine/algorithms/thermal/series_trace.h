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
    /* The caller sets these three, and zeroes the rest */
    const Trace *trace;
    /* an open Sector, which supports measure_lanes if trace->sampled is set, and otherwise measure_totals */
    Sector sector;
    /* the signs of random vector s in sector n come from the random stream number first_stream + s *
     * sector_count + n */
    size_t first_stream;

    Pool pool;
    size_t panel_rows;      /* the rows for which the panels are allocated */
    void *panels[3];        /* indexed by START_PANEL, SPARE_PANEL and THERMAL_PANEL */
    ChebyshevSeries series; /* the Chebyshev expansion of exp((K - top) / 2), with top = sector.bounds.top */
    double vector_error;    /* bounds the error of each v, relative to the norm of its r */
    double rounding_error;  /* bounds how far rounding changes the eigenvalues of K */
    /* multiplies each <v|O|v> in the trace: the sector's multiplicity, divided for random vectors by samples
     * * sector.parts */
    double vector_factor;
    bool has_pending_totals; /* whether measured totals have yet to be added to trace->sums */
    /* totals[o] is the sum of <v|O_o|v> over the vectors v that are to be added to trace->sums next. The
     * other two arrays are used only if each random vector is measured separately (trace->sampled).
     * lane_values[o * lanes + lane] is <v|O_o|v> for the vector in that lane. term_values holds, for one v,
     * first <v|v> and then <v|F_j|v> for each operator F_j of trace->sampled. */
    double *totals, *lane_values, *term_values;
} SeriesTrace;

/* The three panels: the start vectors r, scratch space for the recurrence, and the results v. After
 * series_trace_add, THERMAL_PANEL holds the last vectors v, divided by exp(bounds.top / 2), and the caller
 * may overwrite the other two. */
enum { START_PANEL, SPARE_PANEL, THERMAL_PANEL };

/* Selects a sector, unless it is selected already, and chooses the bounds, degree and precision for the
 * accuracy requested. Collective over the sector's ranks, as is series_trace_add. */
bool series_trace_select(SeriesTrace *self, size_t sector, Error *error);

/* Adds the contributions of some start vectors r of the selected sector to trace->sums. `vectors` is a range
 * of basis states, or of random vectors if the plan has samples. vectors.first must be a multiple of the
 * number of lanes. */
bool series_trace_add(SeriesTrace *self, Range vectors, Error *error);

/* Completes the sums, and closes the sector. */
void series_trace_close(SeriesTrace *self);

#endif
