/* The ask-and-tell loop that all methods share. It minimises the dual
 *   potential(lambda) - sum of lambda_j * (lower_j if lambda_j > 0, else upper_j),
 * where both bounds are the target unless there are inequalities. */
#ifndef QIS_METHOD_SEARCH_H
#define QIS_METHOD_SEARCH_H

#include "method/method.h"
#include "model/problem.h"

typedef struct {
    int64_t iteration, evaluations;
    bool has_iterate;                                         /* else the next trial is accepted as it is */
    double objective, potential, entropy, residual, accuracy; /* of the iterate */
    bool is_noisy, is_stalled, is_infeasible;
    double witness_measured, witness_support;
    double best_objective, best_residual;
    int64_t last_gain;                /* an iteration */
    int64_t queries, pending_queries; /* of quantum selection */
} Progress;

typedef struct {
    double tolerance;
    uint64_t seed;
    bool selects_quantum;
    bool noise_is_fresh; /* it differs from one evaluation to the next, as a device's does */
} SearchOptions;

struct Search {
    /* Set by the caller */
    const Method *method;
    const Problem *problem;
    const OperatorSpectra *spectra;
    SearchOptions options;

    size_t count;
    Progress *progress;
    double *lower, *upper;
    double *trial;                   /* where averages are asked for */
    double *lambda, *values, *noise; /* the iterate */
    double *gradient;                /* the least subgradient there: value minus the target in force */
    double *witness;                 /* if infeasible: no state reaches the data's value of witness . F */
    void *state;                     /* the method's */
    Pool pool;
};

/* Starts at the problem's guess or at zero, or goes on from what the record holds. */
bool search_open(Search *search, Record *record, Error *error);
void search_close(Search *search);

/* Makes that the trial, as far as the bounds allow, and without its parts that do not change the state. */
void search_begin_at(Search *search, const double *lambda);

Request search_ask(const Search *search);

/* The same for a trial whose relative residual is expected to be at most this. */
Request search_ask_near(const Search *search, double residual);

bool search_tell(Search *search, const Averages *averages, bool *was_accepted, Error *error);

/* Takes the trial as the next iterate, whatever it gives. For when the bounds or the engine have changed. */
void search_restart(Search *search);

/* Whether lambda j is free to move, rather than held at zero by an inequality that is not touched. */
static inline bool search_is_active(const Search *search, size_t j)
{
    return search->lower[j] == search->upper[j] || search->lambda[j] != 0;
}

/* For methods: */

unsigned method_base_wants(const Method *method, const Problem *problem);
double search_objective(const Search *search, const double *lambda, double potential);
double search_gradient(const Search *search, size_t j, double lambda, double value);

/* The objective's change from the iterate to the trial, if the averages were `values` all the way. */
double search_change(const Search *search, const double *values);

/* The measured change, or NaN if there is no potential or the change drowns in its error. */
double search_measured_change(const Search *search, const Averages *at_trial);

/* The largest |gradient_j| / scale_j. */
double search_relative_residual(const Search *search);

/* The root mean square of noise_j / scale_j. */
double search_relative_noise(const Search *search);

/* The largest |vector_j| scale_j. */
double search_length(const Search *search, const double *vector);

#endif
