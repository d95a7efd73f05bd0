/* The search for the lambda at which the averages <Fj> match the data. search.h defines the objective, the
 * iterate (the last accepted lambda), the trial point and the witness of infeasible data. The residual is the
 * largest |gradient_j| of the objective. */
#include "method/search.h"

#include "base/vector.h"

static const StateMember progress_members[] = {
    STATE_MEMBER(SearchProgress, iteration),       STATE_MEMBER(SearchProgress, evaluations),
    STATE_MEMBER(SearchProgress, has_iterate),     STATE_MEMBER(SearchProgress, objective),
    STATE_MEMBER(SearchProgress, potential),       STATE_MEMBER(SearchProgress, entropy),
    STATE_MEMBER(SearchProgress, residual),        STATE_MEMBER(SearchProgress, accuracy),
    STATE_MEMBER(SearchProgress, is_noisy),        STATE_MEMBER(SearchProgress, is_stalled),
    STATE_MEMBER(SearchProgress, is_infeasible),   STATE_MEMBER(SearchProgress, witness_measured),
    STATE_MEMBER(SearchProgress, witness_support), STATE_MEMBER(SearchProgress, best_objective),
    STATE_MEMBER(SearchProgress, best_residual),   STATE_MEMBER(SearchProgress, last_improvement),
    STATE_MEMBER(SearchProgress, queries),         STATE_MEMBER(SearchProgress, pending_queries)};
static const StateLayout progress_layout = STATE_LAYOUT(SearchProgress, progress_members);

/* Returns the minimum of lambda . x over lower <= x <= upper. `size` gets the sum of |lambda_j x_j| at the
 * minimum, from which its rounding error follows. */
static double minimum_over_bounds(const Search *search, const double *lambda, double *size)
{
    double sum = *size = 0;
    for (size_t j = 0; j < search->count; j++) {
        const double term =
            lambda[j] == 0 ? 0 : lambda[j] * (lambda[j] > 0 ? search->lower : search->upper)[j];
        sum += term;
        *size += fabs(term);
    }
    return sum;
}

/* Whether weights . x > support + margin for all averages x within the data's bounds. `support` is an upper
 * bound on <weights . F> in any state, and the margin allows for the tolerance and for rounding. If so, no
 * state matches the data. */
static bool proves_infeasible(const Search *search, const double *weights, double support)
{
    double size;
    const double measured = minimum_over_bounds(search, weights, &size);
    const double margin =
        fmin(search->options.tolerance, 1e-6) * vector_absolute_sum(weights, search->count) + 1e-13 * size;
    return measured > support + margin && vector_largest(weights, search->count) > 0;
}

/* If the combination weights . F proves the data infeasible, stores it as the witness, scaled to a largest
 * |weight| of 1. An earlier witness is kept. `support` is an upper bound on <weights . F> in any state. */
static void try_witness(Search *search, const double *weights, double support)
{
    double size;
    if (!search->progress->is_infeasible && proves_infeasible(search, weights, support)) {
        search->progress->is_infeasible = true;
        const double largest = vector_largest(weights, search->count), factor = 1 / largest;
        for (size_t j = 0; j < search->count; j++)
            search->witness[j] = weights[j] / largest;
        search->progress->witness_measured = factor * minimum_over_bounds(search, weights, &size);
        search->progress->witness_support = factor * support;
    }
}

/* Tries each null combination of the terms, with both signs, as a witness. A null combination is one that has
 * the same average in every state, so data that gives it another value is infeasible. */
static bool try_null_witnesses(Search *search, Error *error)
{
    const OperatorSpectra *spectra = search->spectra;
    double *weights = ALLOC(&search->pool, double, search->count);
    TRY(pool_check(&search->pool, error));
    for (size_t n = 0; n < 2 * spectra->null_count; n++) {
        for (size_t j = 0; j < search->count; j++)
            weights[j] = (n % 2 ? -1 : 1) * spectra->null[n / 2 * search->count + j] / spectra->scale[j];
        try_witness(search, weights, vector_dot(weights, spectra->constant, search->count));
    }
    return true;
}

void search_begin_at(Search *search, const double *lambda)
{
    const OperatorSpectra *spectra = search->spectra;
    const size_t count = search->count;
    for (size_t j = 0; j < count; j++)
        search->trial[j] = isfinite(lambda[j] > 0 ? search->lower[j] : search->upper[j]) ? lambda[j] : 0;
    for (size_t n = 0; !problem_has_bounds(search->problem) && n < spectra->null_count; n++) {
        const double *null = spectra->null + n * count;
        double part = 0;
        for (size_t j = 0; j < count; j++)
            part += null[j] * search->trial[j] * spectra->scale[j];
        for (size_t j = 0; j < count; j++)
            search->trial[j] -= part * null[j] / spectra->scale[j];
    }
}

bool search_open(Search *search, Record *record, Error *error)
{
    const size_t count = search->count = search->problem->count;
    search->progress = record_struct(record, "checkpoint/progress", &progress_layout);
    search->lower = record_state(record, "checkpoint/lower", count);
    search->upper = record_state(record, "checkpoint/upper", count);
    search->trial = record_state(record, "checkpoint/trial", count);
    search->lambda = record_state(record, "checkpoint/lambda", count);
    search->values = record_state(record, "checkpoint/values", count);
    search->noise = record_state(record, "checkpoint/noise", count);
    search->gradient = record_state(record, "checkpoint/gradient", count);
    search->witness = record_state(record, "checkpoint/witness", count);
    TRY(record_check(record, error));
    /* A resumed run may have a larger tolerance, under which the stored witness proves nothing. */
    search->progress->is_infeasible &=
        proves_infeasible(search, search->witness, search->progress->witness_support);
    if (search->progress->evaluations == 0) {
        vector_copy(search->lower, search->problem->lower, count);
        vector_copy(search->upper, search->problem->upper, count);
        if (search->problem->guess)
            search_begin_at(search, search->problem->guess);
        TRY(try_null_witnesses(search, error));
    }
    return search->method->open(search, record, error) && record_check(record, error) &&
           pool_check(&search->pool, error);
}

void search_close(Search *search)
{
    pool_free(&search->pool);
}

unsigned method_base_wants(const Method *method, const Problem *problem)
{
    const bool from_parts = method->source == STEPS_FROM_PARTS ||
                            (method->source == STEPS_FROM_SCALING && !problem_is_normalized(problem));
    return from_parts ? WANT_PARTS : 0;
}

double search_relative_residual(const Search *search)
{
    double residual = 0;
    for (size_t j = 0; j < search->count; j++)
        residual = fmax(residual, fabs(search->gradient[j]) / search->spectra->scale[j]);
    return residual;
}

double search_relative_noise(const Search *search)
{
    double sum = 0;
    for (size_t j = 0; j < search->count; j++)
        sum += pow(search->noise[j] / search->spectra->scale[j], 2);
    return sqrt(sum / (double)search->count);
}

/* The accuracy to ask of the engine, given the expected relative residual; 0 means full precision. An
 * engine's stated accuracy is a bound, some hundred times its true error, so a fraction of the residual is
 * enough. Only an evaluation that may be the last must be accurate to within the tolerance. */
static double accuracy_needed(const Search *search, double residual)
{
    if (search->method->is_projection || !problem_is_normalized(search->problem))
        return 0;
    const double floor =
        0.15 * search->options.tolerance / vector_largest(search->spectra->scale, search->count);
    return residual < 500 * floor ? floor : fmin(0.03, 0.4 * residual);
}

AveragesRequest search_ask_near(const Search *search, double residual)
{
    const Method *method = search->method;
    const unsigned wants =
        method_base_wants(method, search->problem) | (method->wants ? method->wants(search) : 0);
    const bool has_entropy = search->progress->evaluations && problem_is_normalized(search->problem);
    return (AveragesRequest){.wants = wants,
                             .accuracy = accuracy_needed(search, residual),
                             .states = has_entropy ? exp(search->progress->entropy) : 0};
}

AveragesRequest search_ask(const Search *search)
{
    return search_ask_near(search, search_relative_residual(search));
}

double search_objective(const Search *search, const double *lambda, double potential)
{
    double size;
    return potential - minimum_over_bounds(search, lambda, &size);
}

double search_gradient(const Search *search, size_t j, double lambda, double value)
{
    const double lower = search->lower[j], upper = search->upper[j];
    return value - (lambda > 0 ? lower : lambda < 0 ? upper : fmin(fmax(value, lower), upper));
}

double search_linear_change(const Search *search, const double *values)
{
    double change = 0;
    for (size_t j = 0; j < search->count; j++) {
        const double from = search->lambda[j], to = search->trial[j];
        /* Subtract before multiplying, since near the solution the two products would cancel. */
        if (from * to > 0 || search->lower[j] == search->upper[j])
            change += search_gradient(search, j, from, values[j]) * (to - from);
        else
            change += search_gradient(search, j, to, values[j]) * to -
                      search_gradient(search, j, from, values[j]) * from;
    }
    return change;
}

double search_measured_change(const Search *search, const Averages *at_trial)
{
    double size;
    const double change =
        at_trial->potential - minimum_over_bounds(search, search->trial, &size) - search->progress->objective;
    if (change == INFINITY)
        return change;
    const double uncertainty =
        2 * (at_trial->accuracy + search->progress->accuracy) + 1e-14 * (size + fabs(at_trial->potential));
    return !at_trial->noise && fabs(change) > uncertainty ? change : NAN;
}

double search_length(const Search *search, const double *vector)
{
    double length = 0;
    for (size_t j = 0; j < search->count; j++)
        length = fmax(length, fabs(vector[j]) * search->spectra->scale[j]);
    return length;
}

/* A search has stalled when neither the objective nor the residual has improved on its best for many
 * iterations. */
static void update_stall_test(const Search *search)
{
    SearchProgress *progress = search->progress;
    const double uncertainty = progress->accuracy + 1e-14 * fabs(progress->potential);
    if (!progress->has_iterate || progress->residual < progress->best_residual ||
        progress->objective < progress->best_objective - uncertainty)
        progress->last_improvement = progress->iteration;
    if (progress->last_improvement == progress->iteration) {
        progress->best_residual =
            progress->has_iterate ? fmin(progress->best_residual, progress->residual) : progress->residual;
        progress->best_objective = progress->objective;
    }
    const int64_t patience =
        25 + progress->iteration / 4 + (search->method->is_projection ? 20 * (int64_t)search->count : 0);
    /* For feasible data, the objective is at least -(the largest eigenvalue of beta * prior), where the prior
     * is the known part of the Hamiltonian. With noisy averages a lower objective proves nothing, so the
     * search counts as stalled rather than infeasible. */
    const double floor = -problem_prior_ceiling(search->problem);
    progress->is_stalled = progress->iteration - progress->last_improvement > patience ||
                           (progress->is_noisy && progress->objective < floor - 0.5);
}

/* Makes the trial point the iterate, and stores its averages, its gradient and the search's progress. */
static void accept_trial(Search *search, const Averages *averages)
{
    SearchProgress *progress = search->progress;
    const size_t count = search->count;
    vector_copy(search->lambda, search->trial, count);
    vector_copy(search->values, averages->values, count);
    for (size_t j = 0; j < count; j++) {
        search->gradient[j] = search_gradient(search, j, search->lambda[j], search->values[j]);
        search->noise[j] = averages->noise ? averages->noise[j] : 0;
    }
    progress->iteration += progress->evaluations > 1;
    progress->objective = search_objective(search, search->lambda, averages->potential);
    progress->potential = averages->potential;
    progress->entropy = averages->entropy;
    progress->residual = vector_largest(search->gradient, count);
    progress->accuracy = averages->accuracy;
    progress->is_noisy = averages->noise != NULL;
    progress->queries += progress->pending_queries;
    progress->pending_queries = 0;
    update_stall_test(search);
    progress->has_iterate = true;
}

/* Whether the iterate should be evaluated again, more accurately. After a step that gained more than
 * expected, the gradient at the iterate may be smaller than the engine's error. Noisy engines are exempt:
 * they are always asked for the same accuracy, so the repetition would never end. */
static bool needs_reevaluation(const Search *search, const Averages *at_trial)
{
    const double accuracy = search->progress->accuracy;
    return problem_is_normalized(search->problem) && !search->progress->is_noisy &&
           accuracy > search_relative_residual(search) && at_trial->accuracy < accuracy / 2 &&
           accuracy > 1e-11;
}

bool search_tell(Search *search, const Averages *averages, bool *was_accepted, Error *error)
{
    SearchProgress *progress = search->progress;
    const bool is_finite = averages->potential != INFINITY && vector_finite(averages->values, search->count);
    if (!is_finite && (averages->potential != INFINITY || !progress->has_iterate))
        return FAIL(error, "the averages are not finite; the problem may be scaled beyond floating point");
    progress->evaluations++;
    try_witness(search, search->trial, averages->support);
    const TrialDecision decision =
        progress->has_iterate ? search->method->check_trial(search, averages) : TRIAL_ACCEPT;
    *was_accepted = decision == TRIAL_ACCEPT;
    progress->is_stalled = decision == TRIAL_STALL;
    if (!*was_accepted && needs_reevaluation(search, averages)) {
        vector_copy(search->trial, search->lambda, search->count);
        search_restart(search);
    }
    if (!*was_accepted)
        return true;
    accept_trial(search, averages);
    TRY(search->method->propose(search, averages, error));
    if (!vector_finite(search->trial, search->count)) {
        vector_copy(search->trial, search->lambda, search->count);
        progress->is_stalled = true;
    }
    return true;
}

void search_restart(Search *search)
{
    search->progress->has_iterate = search->progress->is_stalled = false;
}
