/* What is to be solved: a checked view of the entries under problem/ of a Record (base/record.h).
 *
 * A problem of averages has operators Fj, called terms, and a target for each average <Fj>. Its solution is
 * the vector lambda that minimises the convex function potential(lambda) - lambda . targets. For a thermal
 * state, lambda_j = -beta * (the coefficient of Fj in the Hamiltonian). A problem of curves is described in
 * curves/curves.h. A problem of shots fits measured configurations of classical spins.
 *
 * A site has the user's number. Its "place" is its index, from 0, among the sites that the engines see. */
#ifndef QIS_MODEL_PROBLEM_H
#define QIS_MODEL_PROBLEM_H

#include <math.h>

#include "base/record.h"
#include "model/curves/curves.h"
#include "model/divergence.h"
#include "model/lattices/torus.h"
#include "model/operators/spin_list.h"
#include "model/operators/term_list.h"
#include "model/records/packed_shots.h"

/* Forward: the parameters are given, and measurements are predicted. Inverse: parameters are sought that
 * explain the measurements. */
typedef enum { DIRECTION_FORWARD, DIRECTION_INVERSE } Direction;

/* The potential: the convex function of K = K0 + lambda . F whose gradient by lambda is the averages <Fj>.
 * Below, the prior is the known part of the Hamiltonian, f is the convex function that defines the problem's
 * Bregman divergence (divergence.h), and f* is the Legendre transform of f. */
typedef enum {
    POTENTIAL_LOG_TRACE, /* ln tr exp K = ln Z, with K0 = -beta * prior: a thermal state of trace one */
    /* tr f*(K) / dimension, with K0 = 0: the mean loss of boosting (`qis boost`) */
    POTENTIAL_MEAN_TRACE,
    /* tr f*(K), with K0 = f'(Y0) for a given matrix Y0. The solution (f*)'(K) is the Bregman projection of
     * Y0: the matrix nearest to Y0, by the divergence, that meets the targets. */
    POTENTIAL_TRACE,
} Potential;

/* What has been measured, or is to be predicted. */
typedef enum {
    MEASURED_AVERAGES, /* the averages <Fj> of the terms, at one temperature */
    MEASURED_CURVES,   /* thermodynamic quantities against temperature and field */
    MEASURED_SHOTS,    /* single configurations of classical spins */
} Measured;

/* The kind of problem that a task poses. */
typedef struct {
    const char *task;    /* the task's name in a run file */
    const char *command; /* the command that solves the problem, for messages */
    Direction direction;
    Potential potential;
    Measured measured;
} ProblemType;

/* How the terms are given: as sums of products of spin operators, as diagonals, or as full matrices. */
typedef enum { OPERATORS_PAULI, OPERATORS_DIAGONAL, OPERATORS_MATRIX } OperatorKind;

/* The most terms for which a full covariance matrix is computed or stored. */
enum { MOST_COVARIANCE_TERMS = 5000 };

/* The record's entries under this path hold the terms as diagonals or matrices. They are large, so only rank
 * 0 holds them, and an engine distributes what it needs. */
#define PROBLEM_BULK "problem/operators/"

typedef struct {
    const ProblemType *type; /* NULL for a problem that is part of another, such as a cluster's */
    Direction direction;
    Potential potential;
    Measured measured;
    OperatorKind kind;
    const Divergence *divergence;
    size_t count;        /* the number of terms */
    const Entry *labels; /* the text of each term, such as "Z0 Z1" */
    const Entry *names;  /* what messages call each term: the user's name for it, or else its label */
    /* For each term, the value that <Fj> is to match. In a forward problem it is the term's coefficient
     * instead, and in a problem of curves the parameter's value or first guess. */
    const double *targets;
    /* The bounds lower[j] <= <Fj> <= upper[j]; both point to `targets` unless there are inequalities. In a
     * problem of curves they bound the parameters. */
    const double *lower, *upper;
    const double *errors, *covariance; /* the targets' standard errors and covariance matrix, or NULL */
    const double *guess;               /* the lambda to start from, or NULL */

    /* The members from here to `ridge` describe a system of spins, whose `kind` is OPERATORS_PAULI. */
    int sites; /* the number of sites that the engines see, which have the places 0 .. sites - 1 */
    /* the user's site number at each place, ascending; NULL if it equals the place */
    const int64_t *site_labels;
    int64_t idle_sites; /* the number of further sites that no term acts on; they only add entropy */
    SpinList spins;     /* the spin of each site, by the user's numbers; empty unless one is above 1/2 */
    /* The large periodic lattice that represents an infinite one, whose terms and results are per site. For a
     * finite system, torus.sites is 0. */
    Torus torus;
    double beta; /* the inverse temperature */
    /* Whether --beta inf asks for the ground state. `beta` is then large but finite, and only the levels
     * within 1 / beta of the lowest count. */
    bool is_at_ground;
    TermList terms; /* the operators Fj */
    TermList prior; /* the known part of the Hamiltonian, as one term; or empty */
    /* Further operators whose thermal averages are computed, but which are not in the Hamiltonian: those of
     * --observe, or the held-out terms of --validate. In a problem of curves, they are the operators O of the
     * points that give an average <O> (see Curves.observed), and a fit does match those points. */
    TermList observed;
    Curves curves; /* for MEASURED_CURVES */
    /* The measured shots. A problem of averages may keep them, so that the covariance of its targets can be
     * computed from them instead of being stored. */
    PackedShots records;
    /* The shots on which the fitted model is tested. They are `records` if the problem has those, and are
     * empty if the data did not come from shots. */
    PackedShots tested_shots;
    /* --ridge: the standard deviation of a Gaussian prior distribution for the coefficient of each term that
     * couples two or more sites; 0 for none. */
    double ridge;

    /* The remaining members are for OPERATORS_DIAGONAL and OPERATORS_MATRIX. Their arrays are row-major, and
     * are NULL except on rank 0. */
    size_t dimension; /* the number of rows of each matrix */
    bool is_complex;
    const double *operators; /* the diagonal or the matrix of each term Fj, one after the other */
    /* `start` is the matrix Y0 to project. `reference` is a matrix X0 that defines the targets as tr(Fj X0).
     * Each may be NULL. */
    const double *start, *reference;
} Problem;

/* Whether the problem's states have trace one. */
static inline bool problem_is_normalized(const Problem *problem)
{
    return problem->potential == POTENTIAL_LOG_TRACE && problem->measured != MEASURED_CURVES;
}

static inline bool problem_is_forward(const Problem *problem)
{
    return problem->direction == DIRECTION_FORWARD;
}

/* Whether a thermal state is sought whose averages match the targets: the state of maximum entropy. */
static inline bool problem_matches_averages(const Problem *problem)
{
    return problem->direction == DIRECTION_INVERSE && problem->potential == POTENTIAL_LOG_TRACE &&
           problem->measured == MEASURED_AVERAGES;
}

static inline bool problem_has_curves(const Problem *problem)
{
    return problem->measured == MEASURED_CURVES;
}

/* Whether the problem has lower and upper bounds, on the averages or on the parameters of curves, rather than
 * only `targets`. */
static inline bool problem_has_bounds(const Problem *problem)
{
    return problem->lower != problem->targets;
}

/* Whether the terms are spin operators and the state is proportional to exp K, as a thermal state is. */
static inline bool problem_is_of_spins(const Problem *problem)
{
    return problem->kind == OPERATORS_PAULI && problem->divergence == &divergence_kl;
}

/* The divisor that makes an extensive result one per site on an infinite lattice: the number of sites of the
 * torus. It is 1 for a finite system. */
static inline double problem_extensive_divisor(const Problem *problem)
{
    return problem->torus.sites ? (double)problem->torus.sites : 1;
}

/* The number of sites to report to the user, idle ones included. It is 1 for an infinite lattice, whose
 * results are per site. */
static inline int64_t problem_counted_sites(const Problem *problem)
{
    return problem->torus.sites ? 1 : problem->sites + problem->idle_sites;
}

/* What the sites that no term acts on add to ln Z and to the entropy. Engines leave it out, since it could
 * be so large that rounding would hide the rest. */
double problem_idle_entropy(const Problem *problem);

/* The logarithm of the number of states of the sites that the engines see. */
double problem_log_states(const Problem *problem);

/* The number of those states; infinite if it is beyond the range of a double. */
static inline double problem_states(const Problem *problem)
{
    return round(exp(problem_log_states(problem)));
}

/* The user's number of the site at a place. */
static inline int64_t problem_site(const Problem *problem, int place)
{
    return problem->site_labels ? problem->site_labels[place] : place;
}

/* The number of states, 2 S + 1, of the spin at a place. */
static inline int problem_levels(const Problem *problem, int place)
{
    return spins_levels(problem->spins, problem_site(problem, place));
}

/* Fills an empty map with the problem's sites and their places. */
bool problem_site_map(const Problem *problem, SiteMap *map, Error *error);

/* An upper bound on the eigenvalues of beta * prior. */
double problem_prior_ceiling(const Problem *problem);

/* Writes to the record the entries that every problem has. If `targets` is NULL, all targets are zero. */
void problem_begin(Record *record, const ProblemType *type, const Divergence *divergence,
                   const char *const *labels, const double *targets, size_t count);

/* Fills `problem` with pointers into the record, and checks that the entries fit together. */
bool problem_view(Problem *problem, const ProblemType *type, Record *record, Error *error);

#endif
