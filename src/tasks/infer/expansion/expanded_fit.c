#include "tasks/infer/expansion/expanded_fit.h"

#include "base/vector.h"
#include "engine/expansion/forward.h"
#include "method/list.h"
#include "tasks/common/series_growth.h"
#include "tasks/infer/expansion/inversion.h"
#include "tasks/infer/expansion/tied_check.h"

/* The first search has rough averages, within this much of a term's size. */
static const double ROUGH_ACCURACY = 1e-3;
enum { MOST_SEARCHES = 6 };

const Method *expanded_method(const Settings *settings, const Problem *problem)
{
    return settings->method == method_listed(0) && pieces_are_local(problem) ? &method_inversion
                                                                             : settings->method;
}

/* Lambda in first order, if the terms were orthogonal. */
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
                                     (square * problem_shares(problem))
                               : 0;
    }
}

bool expanded_open(ExpandedFit *fit, const Solver *solver, Error *error)
{
    const int order = solver->settings->engine.expansion.order;
    Search *search = solver->search;
    Record *record = solver->record;
    *fit = (ExpandedFit){.solver = solver, .is_local = pieces_are_local(search->problem)};
    if (search->method == &method_inversion)
        return !search->problem->guess ||
               REFUSE(error, "--start does not go with the inverse expansion, which has no search. Leave it "
                             "out, or name another --method");
    fit->anchor = record_state(record, "checkpoint/forward/anchor", search->count);
    fit->accuracy = record_state(record, "checkpoint/forward/accuracy", 1);
    fit->order = record_counter(record, "checkpoint/forward/order");
    fit->work = record_added_state(record, "checkpoint/forward/work", 1);
    TRY(record_check(record, error));
    if (!(*fit->accuracy > 0)) {
        guess_lambda(search->problem, fit->anchor);
        *fit->accuracy = ROUGH_ACCURACY;
    } else if (*fit->order != order) {
        vector_copy(search->trial, search->lambda, search->count);
        search_restart(search);
    }
    *fit->order = order;
    return true;
}

/* `accuracy` is that of a product. The predictions for tied terms come from this series too. */
static bool grow_forward(const ExpandedFit *fit, const Evaluator *evaluator, const double *lambda,
                         double accuracy, Error *error)
{
    SeriesJob job = forward_job(INFINITY);
    Ground *ground;
    job.most_work = search_limits_of_series(evaluator->engine);
    TRY(expansion_ground(evaluator->engine, DIRECTION_FORWARD, &ground, error));
    forward_set_weights(&ground->pieces, lambda);
    for (size_t p = 0; p < ground->pieces.count; p++)
        if (!fit->is_local || ground->pieces.pieces[p].role == PIECE_TERM)
            ground->wanted[p] = accuracy;
    return growing_run(evaluator, DIRECTION_FORWARD, &job, error);
}

static void search_again(ExpandedFit *fit, double accuracy, bool is_grown)
{
    Search *search = fit->solver->search;
    vector_copy(fit->anchor, search->lambda, search->count);
    vector_copy(search->trial, search->lambda, search->count);
    search_restart(search);
    *fit->accuracy = accuracy;
    fit->is_grown = is_grown;
}

/* These two say whether the next search has been set up. */
static bool check_local(ExpandedFit *fit, const Evaluator *evaluator, ResponseNeeds needs, Response *response,
                        bool may_go_on, bool *goes_on, Error *error)
{
    const Series *forward = expansion_series(evaluator->engine, DIRECTION_FORWARD),
                 *inverse = expansion_series(evaluator->engine, DIRECTION_INVERSE);
    const double least = growing_accuracy(evaluator->engine) * fit->solver->search->problem->beta / 4;
    double excess = INFINITY;
    /* Rough averages need no check to be found wanting. */
    const bool is_rough = may_go_on && *fit->accuracy == ROUGH_ACCURACY && least < ROUGH_ACCURACY / 100 &&
                          !fit->solver->search->problem->errors;
    TRY(is_rough || inversion_check(fit->solver, evaluator, needs.needs_errors, response, &excess, error));
    fit->shortfall = forward->end != SERIES_COMPLETE                ? forward
                     : !is_rough && inverse->end != SERIES_COMPLETE ? inverse
                                                                    : NULL;
    fit->misses_accuracy = excess > 1;
    if ((*goes_on = may_go_on && excess > 1 && (is_rough || !fit->shortfall)))
        search_again(fit, is_rough ? least : *fit->accuracy / fmax(4, 4 * excess), false);
    return true;
}

static bool check_tied(ExpandedFit *fit, const Evaluator *evaluator, ResponseNeeds needs, Response *response,
                       bool may_go_on, bool *goes_on, Error *error)
{
    AT_SCOPE_END(tied_check_free) TiedCheck check = {0};
    const Series *forward = expansion_series(evaluator->engine, DIRECTION_FORWARD);
    TRY(tied_check_open(&check, fit->solver, evaluator, needs, response, error));
    const double accuracy = fmin(check.accuracy_of_products, ROUGH_ACCURACY);
    fit->is_grown = false;
    TRY(grow_forward(fit, evaluator, fit->solver->search->lambda, accuracy, error) &&
        tied_check_finish(&check, forward, response, error));
    fit->shortfall = forward->end != SERIES_COMPLETE ? forward : NULL;
    fit->misses_accuracy = check.excess > 1;
    if ((*goes_on = may_go_on && check.excess > 1 && check.would_gain))
        search_again(fit, accuracy, true);
    return true;
}

/* Clusters that were grown for weaker couplings than the data needs may let a search run away where larger
 * ones would not. Returns whether the next search has been set up, on those for twice the couplings. */
static bool retry_on_larger_clusters(ExpandedFit *fit, const Engine *engine)
{
    Search *search = fit->solver->search;
    TRY(expansion_series(engine, DIRECTION_FORWARD)->end == SERIES_COMPLETE &&
        !growing_has_fixed_order(engine));
    vector_copy(search->lambda, fit->anchor, search->count);
    vector_scale(search->lambda, 2, search->count);
    search_again(fit, *fit->accuracy, false);
    return true;
}

static bool store_unknown_truncation(const ExpandedFit *fit, Error *error)
{
    const size_t count = fit->solver->search->count;
    double *truncations =
        record_put(fit->solver->record, "result/truncation", ENTRY_REAL, VECTOR(count), NULL);
    TRY(record_check(fit->solver->record, error));
    vector_fill(truncations, INFINITY, count);
    return true;
}

static bool search_forward(ExpandedFit *fit, const Evaluator *evaluator, ResponseNeeds needs,
                           Response *response, Status *status, Error *error)
{
    bool goes_on = true;
    for (int searches = 1; goes_on; searches++) {
        response_free(response);
        *response = (Response){0};
        TRY((fit->is_grown || grow_forward(fit, evaluator, fit->anchor, *fit->accuracy, error)) &&
            search_limits_solve(fit->solver, evaluator, fit->work, &fit->limit, status, error));
        fit->is_grown = true;
        if (*status == STATUS_INFEASIBLE)
            return true;
        if (fit->limit == SEARCH_RAN_AWAY && searches < MOST_SEARCHES &&
            retry_on_larger_clusters(fit, evaluator->engine))
            continue;
        if (fit->limit >= SEARCH_RAN_AWAY)
            return store_unknown_truncation(fit, error);
        const bool may_go_on =
            status_is_met(*status) && searches < MOST_SEARCHES && !growing_has_fixed_order(evaluator->engine);
        TRY((fit->is_local ? check_local : check_tied)(fit, evaluator, needs, response, may_go_on, &goes_on,
                                                       error));
    }
    return true;
}

bool expanded_solve(ExpandedFit *fit, const Evaluator *evaluator, ResponseNeeds needs, Response *response,
                    Status *status, Error *error)
{
    const bool inverts = fit->solver->search->method == &method_inversion;
    const Series *series =
        expansion_series(evaluator->engine, inverts ? DIRECTION_INVERSE : DIRECTION_FORWARD);
    Record *record = fit->solver->record;
    record_remove(record, "result/truncation");
    record_remove(record, "truncation");
    record_remove(record, "summary_truncation");
    TRY(inverts ? inversion_solve(fit->solver, evaluator, needs.needs_errors, response, status, error)
                : search_forward(fit, evaluator, needs, response, status, error));
    if (inverts)
        fit->misses_accuracy = (fit->shortfall = series->end != SERIES_COMPLETE ? series : NULL);
    else if (growing_has_fixed_order(evaluator->engine))
        fit->misses_accuracy = fit->shortfall;
    growing_store(record, series,
                  fit->limit >= SEARCH_RAN_AWAY ? INFINITY : forward_truncation_of_sums(series));
    return record_check(record, error);
}

static void explain_inversion(const Search *search, const Series *series, Record *record, Notes *warnings)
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

void expanded_conclude(const ExpandedFit *fit, const Engine *engine, Status *status, Notes *warnings)
{
    const Series *inverse = expansion_series(engine, DIRECTION_INVERSE);
    Record *record = fit->solver->record;
    if (inverse->ground)
        explain_inversion(fit->solver->search, inverse, record, warnings);
    if (fit->limit == SEARCH_WITHOUT_CLUSTERS)
        growing_explain(expansion_series(engine, DIRECTION_FORWARD), record, warnings);
    else if (fit->limit)
        search_limits_explain(fit->limit, engine, warnings);
    else if (fit->misses_accuracy && !fit->shortfall && status_is_met(*status))
        notes_add(warnings, "the accuracy is out of reach: the truncation stays at %.2g as the clusters grow",
                  record_number(record, "truncation", NAN));
    else if (fit->misses_accuracy && fit->shortfall)
        growing_explain(fit->shortfall, record, warnings);
    else if (growing_has_fixed_order(engine))
        growing_explain(fit->is_local && inverse->ground ? inverse
                                                         : expansion_series(engine, DIRECTION_FORWARD),
                        record, warnings);
    if (fit->misses_accuracy && status_is_met(*status))
        *status = STATUS_STALLED;
    if (status_is_met(*status))
        record_remove(record, EXPANSION_STATE);
}
