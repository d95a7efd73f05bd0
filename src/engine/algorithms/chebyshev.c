#include "engine/algorithms/chebyshev.h"

#include "base/vector.h"

bool chebyshev_expand_exp(ChebyshevSeries *series, Pool *pool, double rate, double tolerance, Error *error)
{
    const size_t count = 40 + (size_t)(14 * sqrt(rate));
    TRY(RESERVE(pool, series->coefficients, count, error));
    double *coefficients = series->coefficients;

    /* The ratios r_n = I_n / I_(n-1) of the Bessel functions obey r_n = rate / (2 n + rate r_(n+1)), which is
     * stable for falling n. Their products give the coefficients up to a common factor. That factor is
     * fixed by making the coefficients add up to 1, which is the value of the series at x = 1. */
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
    const double rate = USUAL_HALF_WIDTH_RATIO / 2 * norm, log_precision = 3 - log(fmax(accuracy, 1e-14));
    return sqrt(2 * rate * log_precision) + log_precision / 4;
}

/* One step of the recurrence on a single vector of doubles, with x = (K - centre) / half width:
 *   next = 2 gain x current - previous_weight next,
 *   sum += current_weight current + next_weight next, unless `sum` is NULL.
 * `image` is scratch space for K current. */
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

/* Tells step n which terms c_n T_n v of the series to add to the sum. Normally step n adds term n, and step 1
 * also adds term 0. With `adds_two_terms`, an odd step adds the terms n - 1 and n, and an even step adds none
 * unless it is the last. This halves the passes over the sum in memory. */
static void add_terms_in_step(RecurrenceStep *step, const ChebyshevRecurrence *recurrence, size_t n,
                              bool adds_two_terms)
{
    step->sum = !adds_two_terms || n % 2 || n == recurrence->degree ? recurrence->sum : NULL;
    step->next_weight = recurrence->coefficients[n];
    step->current_weight = n == 1 || (adds_two_terms && n % 2) ? recurrence->coefficients[n - 1] : 0;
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
    /* |T_n(x)| <= 1 for an eigenvalue within the spectral bounds, and grows exponentially with n for one
     * outside. So |T_n v|^2 > 1.5 |v|^2 shows that the bounds are wrong. */
    double excess = (is_panel ? sector->back_end->square_norm(sector, current)
                              : vector_dot(current, current, sector->rows)) -
                    1.5 * recurrence->square_norm;
    sector->has_failed = sector->has_failed || !comm_sum(&sector->comm, &excess, 1, &sector->failure);
    return excess <= 0;
}
