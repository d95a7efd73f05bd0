/* The loop that all optimisation methods share. It seeks the parameters lambda at which the averages <Fj> of
 * the terms match their targets. search_ask says which averages are needed at the trial point, and
 * search_tell takes them and sets the next trial point. The last accepted point is the iterate.
 *
 * The objective is the convex function potential(lambda) - sum of lambda_j * (lower_j if lambda_j > 0, else
 * upper_j). The potential is ln Z for a thermal state (model/problem.h). Both bounds equal the target of <Fj>
 * unless there are inequalities.
 *
 * scale_j is spectra->scale[j], the size of the operator Fj. Data is infeasible if no state has such
 * averages. A witness proves that: it is a vector w for which the data's value of w . F exceeds that of every
 * state. */
#ifndef QIS_METHOD_SEARCH_H
#define QIS_METHOD_SEARCH_H

#include "method/method.h"
#include "model/problem.h"

typedef struct {
    int64_t iteration, evaluations; /* the numbers of accepted steps, and of evaluations by the engine */
    bool has_iterate;               /* if false, the next trial is accepted unchecked */
    /* The values at the iterate. `residual` is the largest |gradient_j|, and `accuracy` is the engine's bound
     * on its error there. */
    double objective, potential, entropy, residual, accuracy;
    /* is_noisy: the iterate's averages have statistical noise. is_stalled: no step makes progress any more.
     * is_infeasible: a witness has proved that no state matches the data. */
    bool is_noisy, is_stalled, is_infeasible;
    /* If the data is infeasible: witness_measured is the least value of witness . F that the data allows, and
     * witness_support is an upper bound on its value in any state. */
    double witness_measured, witness_support;
    /* The objective at the last improvement and the lowest residual so far, kept to detect a stalled
     * search. */
    double best_objective, best_residual;
    int64_t last_improvement; /* the iteration of the last new best objective or residual */
    /* With --select quantum, a simulated quantum search picks the term to move. `queries` counts its oracle
     * queries for all accepted steps, and pending_queries counts them for the step that is being tried. */
    int64_t queries, pending_queries;
} SearchProgress;

typedef struct {
    double tolerance;     /* --tol: the search has converged once the largest |gradient_j| is at most this */
    uint64_t seed;        /* the random seed of the simulated quantum search */
    bool selects_quantum; /* --select quantum: a simulated quantum search picks the term to move next */
    bool noise_is_independent; /* the noise is independent between evaluations, as on a quantum device */
} SearchOptions;

struct Search {
    /* The caller sets the first four members before search_open. */
    const Method *method;
    const Problem *problem;
    const OperatorSpectra *spectra; /* bounds on the spectrum of each term */
    SearchOptions options;

    size_t count; /* the number of terms */
    SearchProgress *progress;
    double *lower, *upper;           /* the present bounds on each <Fj>, which start as the problem's */
    double *trial;                   /* the lambda at which the averages are needed next */
    double *lambda, *values, *noise; /* the iterate, its averages <Fj>, and their standard errors */
    /* The objective's gradient at the iterate: <Fj> minus its target, or minus the bound that applies. Where
     * lambda_j = 0 and the objective has a kink, it is the subgradient nearest to zero. */
    double *gradient;
    /* If the data is infeasible: weights w for which no state reaches the data's value of w . F. */
    double *witness;
    /* For line_search.h: the step from the iterate to the trial, and how often it has been shortened */
    double *direction;
    int64_t *retries;
    void *method_state; /* the method's own working data, which Method.open sets up */
    Pool pool;
};

/* Starts at the problem's guess or at zero, or resumes from the state in the record. */
bool search_open(Search *search, Record *record, Error *error);
void search_close(Search *search);

/* Sets the trial point to `lambda`, with two changes. lambda_j becomes 0 if its bound (lower_j if
 * lambda_j > 0, else upper_j) is infinite. Without inequalities, the combinations of terms that do not change
 * the state are projected out. */
void search_begin_at(Search *search, const double *lambda);

/* What the engine must compute at the trial point, and how accurately. */
AveragesRequest search_ask(const Search *search);

/* What the engine must compute at a trial point where the largest |gradient_j| / scale_j is expected to be at
 * most `residual`. */
AveragesRequest search_ask_near(const Search *search, double residual);

/* Takes the averages at the trial point, accepts or rejects that point, and sets the next one. */
bool search_tell(Search *search, const Averages *averages, bool *was_accepted, Error *error);

/* Makes the search accept the next trial without a check. Call it when the bounds or the engine have
 * changed. */
void search_restart(Search *search);

/* Whether lambda_j is free to move, rather than held at zero by an inequality that is not tight. */
static inline bool search_is_active(const Search *search, size_t j)
{
    return search->lower[j] == search->upper[j] || search->lambda[j] != 0;
}

/* The functions below are mainly for the methods themselves. */

/* The WANT_ flags (model/averages.h) for what the method needs from every evaluation, besides the averages
 * <Fj>. */
unsigned method_base_wants(const Method *method, const Problem *problem);
/* The objective at `lambda`, given the potential there. */
double search_objective(const Search *search, const double *lambda, double potential);
/* Component j of the smallest subgradient of the objective, where lambda_j = `lambda` and <Fj> = `value`. */
double search_gradient(const Search *search, size_t j, double lambda, double value);

/* The change of the objective from the iterate to the trial point, to first order: as if the averages were
 * `values` all along the step. */
double search_linear_change(const Search *search, const double *values);

/* The change of the objective from the iterate to the trial point, from the potentials that the engine
 * computed at both. NaN if the engine gives no potential, is noisy, or has an error that exceeds the
 * change. */
double search_measured_change(const Search *search, const Averages *at_trial);

/* The residual relative to the sizes of the terms: the largest |gradient_j| / scale_j. */
double search_relative_residual(const Search *search);

/* The noise of the averages relative to the sizes of the terms: the root mean square of noise_j / scale_j. */
double search_relative_noise(const Search *search);

/* The length of a step or a point in the space of lambda: the largest |vector_j| * scale_j. */
double search_length(const Search *search, const double *vector);

#endif
