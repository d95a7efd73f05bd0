#include "engine/sparse/propagator.h"

#include <float.h>

#include "base/host.h"
#include "base/vector.h"

bool propagator_open(Propagator *propagator, const Trace *trace, const Comm *team, Error *error)
{
    *propagator = (Propagator){.trace = trace};
    Pool *pool = &propagator->pool;
    TRY(team_open(&propagator->team, team, trace->algebra, trace->plan->qubits, pool, error));
    const Stencil *stencil = &propagator->team.crossings->stencil;
    const size_t rows = propagator->rows = stencil->rows;
    propagator->distances = trace->plan->samples ? NULL : TAKE(pool, uint8_t, stencil->blocks);
    /* The offsets keep equal rows of the three panels out of one set of the cache. */
    char *panels = pool_take(pool, 3 * rows + 64, ROW_BYTES);
    TRY(pool_check(pool, error));
    host_prefer_huge_pages(panels, 3 * rows * ROW_BYTES);
    propagator->start = panels;
    propagator->spare = panels + (rows + 20) * ROW_BYTES;
    propagator->result = panels + (2 * rows + 40) * ROW_BYTES;
    if (propagator->distances)
        stencil_distances(stencil, propagator->distances);
    return true;
}

void propagator_close(Propagator *propagator)
{
    pool_free(&propagator->pool);
}

/* An error d in every column changes an average by at most 2 d / sqrt(mean weight). */
static bool choose_series(Propagator *propagator, Error *error)
{
    const double accuracy = propagator->trace->request.accuracy,
                 half = spectrum_half_width(propagator->spectrum);
    const double allowed = fmax(accuracy, 1e-14) * sqrt(propagator->spectrum.mean_weight) / 4;
    TRY(series_expand(&propagator->series, &propagator->pool, half / 2, fmax(allowed, 1e-17), error));
    const double reach = fmax(fabs(propagator->spectrum.top), fabs(propagator->spectrum.bottom));
    const bool single_will_do = FLT_EPSILON <= allowed && FLT_EPSILON * reach <= accuracy / 2;
    const double epsilon = single_will_do ? FLT_EPSILON : DBL_EPSILON;
    propagator->precision = single_will_do ? SINGLE : DOUBLE;
    propagator->lanes = single_will_do ? SINGLE_LANES : DOUBLE_LANES;
    propagator->loops = propagator->trace->kernel->loops[propagator->precision];
    propagator->defect = propagator->series.tail + epsilon / 2;
    propagator->rounding_error = epsilon / 2 * reach;
    return true;
}

static void apply_team(const void *team, const double *vector, double *image)
{
    team_apply((Team *)team, vector, image);
}

bool propagator_enter(Propagator *propagator, uint64_t sector, Error *error)
{
    const Trace *trace = propagator->trace;
    Team *team = &propagator->team;
    propagator->spectrum = spectrum_from_weights(trace->weights, trace->algebra->active);
    if (!(propagator->spectrum.top < LARGEST_SERIES_NORM))
        return FAIL(error, "the norm of beta H, %.3g, is too large for a Chebyshev series",
                    propagator->spectrum.top);
    if (!trace->distrusts_lanczos) {
        team_fill(team, trace->weights, sector, NULL, DOUBLE);
        TRY(spectrum_tighten_in_team(&propagator->spectrum, apply_team, team, propagator->rows, team->comm,
                                     propagator->spare, error));
    }
    TRY(comm_agree(team->comm, choose_series(propagator, error), error));
    team_fill(team, trace->weights, sector, &propagator->spectrum, propagator->precision);
    return true;
}

static size_t panel_bytes(const Propagator *propagator)
{
    return propagator->rows * ROW_BYTES;
}

void propagator_clear_start(Propagator *propagator)
{
    memset(propagator->start, 0, panel_bytes(propagator));
}

void propagator_set_start(Propagator *propagator, size_t row, size_t lane, double value)
{
    if (propagator->precision == SINGLE)
        ((float *)propagator->start)[row * SINGLE_LANES + lane] = (float)value;
    else
        ((double *)propagator->start)[row * DOUBLE_LANES + lane] = value;
}

bool propagator_run(Propagator *propagator, size_t origin, double square_norm)
{
    const double *coefficients = propagator->series.coefficients;
    const size_t degree = size_max(propagator->series.degree, 1);
    void *current = propagator->start, *next = propagator->spare;
    memset(next, 0, panel_bytes(propagator));
    memset(propagator->result, 0, panel_bytes(propagator));
    StepChain chain = {.loops = propagator->loops};
    /* T_n = 2 x T_(n-1) - T_(n-2). Every second step adds two terms to the sum, which saves traffic. */
    for (size_t n = 1; n <= degree; n++) {
        const Step step = {.current = current,
                           .next = next,
                           .sum = n % 2 || n == degree ? propagator->result : NULL,
                           .gain = n == 1 ? 0.5 : 1,
                           .recall = 1,
                           .next_weight = coefficients[n],
                           .current_weight = n % 2 ? coefficients[n - 1] : 0,
                           .distances = origin == ANYWHERE ? NULL : propagator->distances,
                           .origin = origin,
                           .radius = (int)size_min(n, UINT8_MAX - 1)};
        team_step(&propagator->team, &chain, step);
        next = current;
        current = step.next;
    }
    chain_finish_steps(&chain);
    /* |T_n| <= 1 within the bounds, and it grows exponentially outside. */
    Team *team = &propagator->team;
    double excess = propagator->loops->square_norm(current, propagator->rows) - 1.5 * square_norm;
    team->has_failed = team->has_failed || !comm_sum(team->comm, &excess, 1, &team->cause);
    return excess <= 0;
}

double propagator_second_moment(Propagator *propagator)
{
    const double half = spectrum_half_width(propagator->spectrum);
    memcpy(propagator->spare, propagator->result, panel_bytes(propagator));
    StepChain chain = {.loops = propagator->loops};
    team_step(&propagator->team, &chain,
              (Step){.current = propagator->result, .next = propagator->spare, .gain = 0.5, .recall = 1});
    chain_finish_steps(&chain);
    return half * half * propagator->loops->square_norm(propagator->spare, propagator->rows);
}
