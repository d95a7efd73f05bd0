/* lambda holds the coefficients of the terms in -beta H. The forward series gives averages from lambda, and
 * the inverse series gives lambda from averages. A local term acts on a few sites, and a tied term sums over
 * many sites with one coefficient. To grow a series is to add clusters until it is accurate enough. */
#include "tasks/infer/expansion/expansion_fit.h"

#include "base/vector.h"
#include "engine/expansion/forward.h"
#include "method/list.h"
#include "tasks/common/series_growth.h"
#include "tasks/infer/expansion/inversion.h"
#include "tasks/infer/expansion/tied_truncation.h"

/* The accuracy of each Pauli product's average in the first search for lambda. Later searches tighten it. */
static const double ROUGH_ACCURACY = 1e-3;
/* The most searches for lambda, between which the clusters are chosen again. */
enum { MOST_SEARCHES = 6 };

const Method *expansion_fit_method(const Settings *settings, const Problem *problem)
{
    return settings->method == method_listed(0) && link_operators_are_local(problem) ? &method_inversion
                                                                                     : settings->method;
}

/* Guesses lambda, so that the first clusters can be chosen. The guess is half the first-order result of the
 * high-temperature expansion, with the terms taken to be orthogonal. */
static void guess_lambda(const Problem *problem, double *lambda)
{
    const TermList *terms = &problem->terms;
    for (size_t j = 0; j < terms->count; j++) {
        double square = 0;
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
            square += pauli_is_identity(&terms->pauli[p])
                          ? 0
                          : pow(terms->weight[p], 2) * pauli_mean_square(&terms->pauli[p]);
        lambda[j] = square > 0 ? 0.5 * (problem->targets[j] - term_identity(terms, j)) /
                                     (square * problem_extensive_divisor(problem))
                               : 0;
    }
}

bool expansion_fit_open(ExpansionFit *fit, const LambdaSolver *solver, Error *error)
{
    const int order = solver->settings->engine.expansion.order;
    Search *search = solver->search;
    Record *record = solver->record;
    Engine *engine = solver->evaluator->engine;
    *fit = (ExpansionFit){solver, engine, expansion_series(engine, DIRECTION_FORWARD),
                          expansion_series(engine, DIRECTION_INVERSE),
                          .has_local_terms = link_operators_are_local(search->problem)};
    if (search->method == &method_inversion)
        return !search->problem->guess ||
               REFUSE(error, "--start does not go with the inverse expansion, which has no search. Leave it "
                             "out, or name another --method");
    fit->grown_for_lambda = record_state(record, "checkpoint/forward/anchor", search->count);
    fit->accuracy = record_state(record, "checkpoint/forward/accuracy", 1);
    fit->order = record_counter(record, "checkpoint/forward/order");
    fit->work = record_added_state(record, "checkpoint/forward/work", 1);
    TRY(record_check(record, error));
    if (!(*fit->accuracy > 0)) {
        guess_lambda(search->problem, fit->grown_for_lambda);
        *fit->accuracy = ROUGH_ACCURACY;
    } else if (*fit->order != order) {
        vector_copy(search->trial, search->lambda, search->count);
        search_restart(search);
    }
    *fit->order = order;
    return true;
}

/* Grows the forward series at lambda until each Pauli product has this accuracy. For tied terms the
 * predicted observables come from this series too, so they are held to the same accuracy. */
static bool grow_forward_series(const ExpansionFit *fit, const double *lambda, double accuracy, Error *error)
{
    SeriesJob job = forward_job(INFINITY);
    SeriesInput *input;
    job.most_work = search_limits_series_work(fit->engine);
    TRY(expansion_input(fit->engine, DIRECTION_FORWARD, &input, error));
    forward_set_coefficients(&input->operators, lambda);
    for (size_t p = 0; p < input->operators.count; p++)
        if (!fit->has_local_terms || input->operators.items[p].role == ROLE_TERM)
            input->wanted_accuracy[p] = accuracy;
    return series_growth_run(fit->solver->evaluator, &job, error);
}

/* Restarts the search from its present lambda, on a forward series with this `accuracy`. `is_grown` says
 * whether that series already has its clusters. */
static void set_up_next_search(ExpansionFit *fit, double accuracy, bool is_grown)
{
    Search *search = fit->solver->search;
    vector_copy(fit->grown_for_lambda, search->lambda, search->count);
    vector_copy(search->trial, search->lambda, search->count);
    search_restart(search);
    *fit->accuracy = accuracy;
    fit->is_grown = is_grown;
}

static const Series *series_if_incomplete(const Series *series)
{
    return series->end != SERIES_COMPLETE ? series : NULL;
}

/* Estimates the truncation error of lambda after a search with local terms, by comparing it with the inverse
 * expansion. If `may_go_on` and the error is too large, it may set up a more accurate search; `goes_on` gets
 * whether it has. */
static bool estimate_local_truncation(ExpansionFit *fit, ResponseNeeds needs, Response *response,
                                      bool may_go_on, bool *goes_on, Error *error)
{
    const double finest = requested_accuracy(fit->engine) * fit->solver->search->problem->beta / 4;
    double excess = INFINITY;
    /* The averages of the first search are certainly too rough for data without error bars, so the comparison
     * is skipped then. */
    const bool is_rough = may_go_on && *fit->accuracy == ROUGH_ACCURACY && finest < ROUGH_ACCURACY / 100 &&
                          !fit->solver->search->problem->errors;
    TRY(is_rough || inversion_check(fit->solver, needs.needs_errors, response, &excess, error));
    fit->incomplete_series = series_if_incomplete(fit->forward);
    if (!fit->incomplete_series && !is_rough)
        fit->incomplete_series = series_if_incomplete(fit->inverse);
    fit->is_short_of_accuracy = excess > 1;
    if ((*goes_on = may_go_on && excess > 1 && (is_rough || !fit->incomplete_series)))
        set_up_next_search(fit, is_rough ? finest : *fit->accuracy / fmax(4, 4 * excess), false);
    return true;
}

/* Estimates the truncation error of lambda after a search with tied terms, by growing the forward series at
 * the lambda that was found. If `may_go_on` and the error is too large, it may set up another search;
 * `goes_on` gets whether it has. */
static bool estimate_tied_truncation(ExpansionFit *fit, ResponseNeeds needs, Response *response,
                                     bool may_go_on, bool *goes_on, Error *error)
{
    SCOPED_POOL(scratch);
    TiedTruncation check = {.solver = fit->solver, .pool = &scratch};
    TRY(tied_truncation_open(&check, needs, response, error));
    const double accuracy = fmin(check.product_accuracy, ROUGH_ACCURACY);
    fit->is_grown = false;
    TRY(grow_forward_series(fit, fit->solver->search->lambda, accuracy, error) &&
        tied_truncation_finish(&check, fit->forward, response, error));
    fit->incomplete_series = series_if_incomplete(fit->forward);
    fit->is_short_of_accuracy = check.excess > 1;
    if ((*goes_on = may_go_on && check.excess > 1 && check.would_improve))
        set_up_next_search(fit, accuracy, true);
    return true;
}

/* A search may run away to ever stronger couplings because its clusters were grown for weaker couplings than
 * the data needs. This sets up another search, on clusters grown for 2 * grown_for_lambda. Returns false if
 * the clusters cannot grow. */
static bool retry_on_larger_clusters(ExpansionFit *fit)
{
    Search *search = fit->solver->search;
    TRY(fit->forward->end == SERIES_COMPLETE && !engine_has_fixed_order(fit->engine));
    vector_copy(search->lambda, fit->grown_for_lambda, search->count);
    vector_scale(search->lambda, 2, search->count);
    set_up_next_search(fit, *fit->accuracy, false);
    return true;
}

/* Stores infinity as the truncation error of every coefficient. */
static bool store_unknown_truncation(const ExpansionFit *fit, Error *error)
{
    const size_t count = fit->solver->search->count;
    double *truncations =
        record_put(fit->solver->record, "result/truncation", ENTRY_REAL, VECTOR(count), NULL);
    TRY(record_check(fit->solver->record, error));
    vector_fill(truncations, INFINITY, count);
    return true;
}

/* Alternates between growing the forward series and searching for lambda on its clusters, until lambda is
 * accurate enough or a limit is reached. */
static bool search_on_forward_series(ExpansionFit *fit, ResponseNeeds needs, Response *response,
                                     Status *status, Error *error)
{
    bool goes_on = true;
    for (int searches = 1; goes_on; searches++) {
        response_free(response);
        *response = (Response){0};
        TRY((fit->is_grown || grow_forward_series(fit, fit->grown_for_lambda, *fit->accuracy, error)) &&
            search_limits_solve(fit->solver, fit->work, &fit->limit, status, error));
        fit->is_grown = true;
        if (*status == STATUS_INFEASIBLE)
            return true;
        if (fit->limit == SEARCH_RAN_AWAY && searches < MOST_SEARCHES && retry_on_larger_clusters(fit))
            continue;
        if (fit->limit >= SEARCH_RAN_AWAY)
            return store_unknown_truncation(fit, error);
        const bool may_go_on = status_meets_tolerance(*status) && searches < MOST_SEARCHES &&
                               !engine_has_fixed_order(fit->engine);
        TRY((fit->has_local_terms ? estimate_local_truncation : estimate_tied_truncation)(
            fit, needs, response, may_go_on, &goes_on, error));
    }
    return true;
}

bool expansion_fit_solve(ExpansionFit *fit, ResponseNeeds needs, Response *response, Status *status,
                         Error *error)
{
    const bool inverts = fit->solver->search->method == &method_inversion;
    const Series *series = inverts ? fit->inverse : fit->forward;
    Record *record = fit->solver->record;
    record_remove(record, "result/truncation");
    record_remove(record, "truncation");
    record_remove(record, "summary_truncation");
    TRY(inverts ? inversion_solve(fit->solver, needs.needs_errors, response, status, error)
                : search_on_forward_series(fit, needs, response, status, error));
    if (inverts)
        fit->is_short_of_accuracy = (fit->incomplete_series = series_if_incomplete(series));
    else if (engine_has_fixed_order(fit->engine))
        fit->is_short_of_accuracy = fit->incomplete_series;
    series_growth_store(record, series,
                        fit->limit >= SEARCH_RAN_AWAY ? INFINITY : forward_truncation_of_sums(series));
    return record_check(record, error);
}

/* Warns if the inverse series has found couplings that grow without bound, or linearly dependent terms. */
static void warn_of_inversion(const Search *search, const Series *series, Record *record, Notes *warnings)
{
    const Entry *column = record_find(record, "result/truncation");
    size_t infinite = 0;
    for (size_t j = 0; column && j < search->count; j++)
        infinite += isinf(((const double *)column->data)[j]) != 0;
    if (infinite && series->outcomes & OUTCOME_BOUNDARY)
        notes_add(warnings,
                  "the truncation and any error are inf for %zu of the couplings: they grow without bound",
                  infinite);
    if (series->outcomes & OUTCOME_DEPENDENT && !search->spectra->null_count)
        notes_add(warnings, "the terms are linearly dependent: some combinations of them are undetermined");
}

void expansion_fit_finish(const ExpansionFit *fit, Status *status, Notes *warnings)
{
    const Series *inverse = fit->inverse;
    Record *record = fit->solver->record;
    if (inverse->input)
        warn_of_inversion(fit->solver->search, inverse, record, warnings);
    if (fit->limit == SEARCH_WITHOUT_CLUSTERS)
        series_growth_warn(fit->forward, record, warnings);
    else if (fit->limit)
        search_limits_warn(fit->limit, fit->engine, warnings);
    else if (fit->is_short_of_accuracy && !fit->incomplete_series && status_meets_tolerance(*status))
        notes_add(warnings, "the accuracy is out of reach: the truncation stays at %.2g as the clusters grow",
                  record_number(record, "truncation", NAN));
    else if (fit->is_short_of_accuracy && fit->incomplete_series)
        series_growth_warn(fit->incomplete_series, record, warnings);
    else if (engine_has_fixed_order(fit->engine))
        series_growth_warn(fit->has_local_terms && inverse->input ? inverse : fit->forward, record, warnings);
    if (fit->is_short_of_accuracy && status_meets_tolerance(*status))
        *status = STATUS_STALLED;
}
