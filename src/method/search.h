/* The loop that all methods share: search_ask says which averages are needed at the trial point, and
 * search_tell takes them and sets the next trial point. The last accepted point is the iterate. The
 * objective is the convex dual
 *   potential(lambda) - sum of lambda_j * (lower_j if lambda_j > 0, else upper_j),
 * where both bounds equal the target of <Fj> unless there are inequalities. */
#ifndef QIS_METHOD_SEARCH_H
#define QIS_METHOD_SEARCH_H

#include "method/method.h"
#include "model/problem.h"

typedef struct {
    int64_t iteration, evaluations;
    bool has_iterate; /* if false, the next trial is accepted unchecked */
    /* These five are the iterate's. The residual is the largest |gradient_j|. */
    double objective, potential, entropy, residual, accuracy;
    bool is_noisy, is_stalled, is_infeasible;
    /* If infeasible: the least value of witness . F that the data allows, and the largest that any state
     * has. */
    double witness_measured, witness_support;
    double best_objective, best_residual;
    int64_t last_improvement;         /* the iteration of the last new best objective or residual */
    int64_t queries, pending_queries; /* oracle queries of the simulated quantum search */
} SearchProgress;

typedef struct {
    double tolerance;
    uint64_t seed;
    bool selects_quantum;
    bool noise_is_fresh; /* the noise is independent between evaluations, as on a device */
} SearchOptions;

struct Search {
    /* Set by the caller */
    const Method *method;
    const Problem *problem;
    const OperatorSpectra *spectra;
    SearchOptions options;

    size_t count;
    SearchProgress *progress;
    double *lower, *upper;
    double *trial;                   /* the lambda at which the averages are needed next */
    double *lambda, *values, *noise; /* the iterate, its averages <Fj>, and their standard errors */
    /* The smallest subgradient at the iterate: <Fj> minus its target or active bound */
    double *gradient;
    /* if infeasible: weights for which no state reaches the data's value of witness . F */
    double *witness;
    /* For line_search.h: the step from the iterate to the trial, and how often it has been shortened */
    double *direction;
    int64_t *retries;
    void *state; /* private to the method */
    Pool pool;
};

/* Starts at the problem's guess or at zero, or resumes from the state in the record. */
bool search_open(Search *search, Record *record, Error *error);
void search_close(Search *search);

/* Sets the trial point to `lambda`. A component is zeroed if the bound that its sign selects is infinite.
 * Without inequalities, the combinations of terms that do not change the state are projected out. */
void search_begin_at(Search *search, const double *lambda);

/* What the engine must compute at the trial point, and how accurately. */
AveragesRequest search_ask(const Search *search);

/* Like search_ask, for a trial point whose relative residual is expected to be at most `residual`. */
AveragesRequest search_ask_near(const Search *search, double residual);

/* Takes the averages at the trial point, accepts or rejects that point, and sets the next one. */
bool search_tell(Search *search, const Averages *averages, bool *was_accepted, Error *error);

/* Makes the next trial be accepted unchecked. Call it when the bounds or the engine have changed. */
void search_restart(Search *search);

/* Whether lambda_j is free to move, rather than held at zero by an inequality that is not tight. */
static inline bool search_is_active(const Search *search, size_t j)
{
    return search->lower[j] == search->upper[j] || search->lambda[j] != 0;
}

/* The rest is mainly for the methods. */

/* The WANT_ flags that the method needs in every evaluation. */
unsigned method_base_wants(const Method *method, const Problem *problem);
double search_objective(const Search *search, const double *lambda, double potential);
/* Component j of the smallest subgradient of the objective, where lambda_j = `lambda` and <Fj> = `value`. */
double search_gradient(const Search *search, size_t j, double lambda, double value);

/* The change of the objective from the iterate to the trial point, to first order: as if the averages were
 * `values` all along the step. */
double search_linear_change(const Search *search, const double *values);

/* The same change from the computed potentials. NaN if the engine gives no potential, is noisy, or has an
 * error that exceeds the change. */
double search_measured_change(const Search *search, const Averages *at_trial);

/* The largest |gradient_j| / scale_j. */
double search_relative_residual(const Search *search);

/* The root mean square of noise_j / scale_j. */
double search_relative_noise(const Search *search);

/* The largest |vector_j| scale_j. */
double search_length(const Search *search, const double *vector);

#endif
