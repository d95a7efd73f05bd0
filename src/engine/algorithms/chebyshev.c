#include "engine/algorithms/chebyshev.h"

#include "base/vector.h"

bool chebyshev_expand_exp(ChebyshevSeries *series, Pool *pool, double rate, double tolerance, Error *error)
{
    const size_t count = 40 + (size_t)(14 * sqrt(rate));
    TRY(RESERVE(pool, series->coefficients, count, error));
    double *coefficients = series->coefficients;

    /* The recurrence for the ratios I_n / I_(n-1) is stable downwards, and the coefficients add up to one. */
    double ratio = 0;
    for (size_t n = count - 1; n > 0; n--)
        coefficients[n] = ratio = rate / (2 * (double)n + rate * ratio);
    coefficients[0] = 1;
    coefficients[1] *= 2;
    double sum = 1;
    for (size_t n = 1; n < count; n++)
        sum += coefficients[n] *= coefficients[n - 1];
    vector_scale(coefficients, 1 / sum, count);

    series->tail = 0;
    for (series->degree = count - 1;
         series->degree > 0 && series->tail + coefficients[series->degree] <= tolerance;)
        series->tail += coefficients[series->degree--];
    return true;
}

double chebyshev_usual_degree(double norm, double accuracy)
{
    const double rate = USUAL_WIDTH / 2 * norm, digits = 3 - log(fmax(accuracy, 1e-14));
    return sqrt(2 * rate * digits) + digits / 4;
}

/* What a back end's `step` does to a panel, for one vector. */
static void step_one_vector(Sector *sector, const RecurrenceStep *step, double *image)
{
    const double half = bounds_half_width(sector->bounds), centre = sector->bounds.top - half,
                 gain = 2 * step->gain / half, previous_weight = step->previous_weight,
                 *current = step->current;
    double *next = step->next;
    sector->back_end->apply_exponent(sector, current, image);
    for (size_t r = 0; r < sector->rows; r++)
        next[r] = gain * (image[r] - centre * current[r]) - previous_weight * next[r];
    if (step->sum && step->current_weight != 0)
        vector_add(step->sum, step->current_weight, current, sector->rows);
    if (step->sum)
        vector_add(step->sum, step->next_weight, next, sector->rows);
}

/* Where a step can add two terms to the sum, only every second one does, which saves traffic to memory. */
static void add_terms_in_step(RecurrenceStep *step, const ChebyshevRecurrence *recurrence, size_t n,
                              bool adds_two)
{
    step->sum = !adds_two || n % 2 || n == recurrence->degree ? recurrence->sum : NULL;
    step->next_weight = recurrence->coefficients[n];
    step->current_weight = n == 1 || (adds_two && n % 2) ? recurrence->coefficients[n - 1] : 0;
}

bool chebyshev_recur(Sector *sector, const ChebyshevRecurrence *recurrence)
{
    const bool is_panel = !recurrence->vector_work;
    const size_t bytes = sector->rows * (is_panel ? ROW_BYTES : sizeof(double));
    void *current = recurrence->start, *next = recurrence->spare;
    memset(next, 0, bytes);
    if (recurrence->sum)
        memset(recurrence->sum, 0, bytes);
    if (recurrence->visit)
        recurrence->visit(recurrence->context, 0, current);
    for (size_t n = 1; n <= size_max(recurrence->degree, 1); n++) {
        RecurrenceStep step = {.current = current,
                               .next = next,
                               .gain = n == 1 ? 0.5 : 1,
                               .previous_weight = n > 1,
                               .origin = recurrence->origin,
                               .reach = recurrence->is_localised ? n : 0};
        if (recurrence->sum)
            add_terms_in_step(&step, recurrence, n, is_panel && sector->back_end->adds_two_terms);
        if (is_panel)
            sector->back_end->step(sector, &step);
        else
            step_one_vector(sector, &step, recurrence->vector_work);
        next = current;
        current = step.next;
        if (recurrence->visit) {
            sector_finish_steps(sector);
            recurrence->visit(recurrence->context, n, current);
        }
    }
    sector_finish_steps(sector);
    /* |T_n| <= 1 within the bounds, and it grows exponentially outside. */
    double excess = (is_panel ? sector->back_end->square_norm(sector, current)
                              : vector_dot(current, current, sector->rows)) -
                    1.5 * recurrence->square_norm;
    sector->has_failed = sector->has_failed || !comm_sum(&sector->comm, &excess, 1, &sector->failure);
    return excess <= 0;
}
