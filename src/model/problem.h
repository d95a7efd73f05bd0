/* What is to be solved: a checked view of the entries under problem/ of a record.
 *
 * A problem of averages has terms Fj and targets for their averages, and its solution minimises the convex
 * function potential(lambda) - lambda . targets. A problem of curves is described in curves/curves.h, and
 * one of shots fits configurations of classical spins. */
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

/* The convex function of K = K0 + lambda . F whose gradient is the averages <Fj>. */
typedef enum {
    POTENTIAL_LOG_TRACE,  /* ln tr exp K = ln Z, with K0 = -beta * prior: a thermal state of trace one */
    POTENTIAL_MEAN_TRACE, /* tr f*(K) / dimension, with K0 = 0: the mean loss of boosting */
    POTENTIAL_TRACE,      /* tr f*(K), with K0 = f'(Y0): the Bregman projection of a matrix Y0 */
} Potential;

/* What has been measured, or is to be predicted. */
typedef enum {
    MEASURED_AVERAGES, /* of the terms, at one temperature */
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

typedef enum { OPERATORS_PAULI, OPERATORS_DIAGONAL, OPERATORS_MATRIX } OperatorKind;

enum { MOST_COVARIANT_TERMS = 5000 };

/* The entries under this path are large, and only rank 0 holds them. An engine distributes what it needs. */
#define PROBLEM_BULK "problem/operators/"

typedef struct {
    const ProblemType *type; /* NULL for a problem that is part of another, such as a cluster's */
    Direction direction;
    Potential potential;
    Measured measured;
    OperatorKind kind;
    const Divergence *divergence;
    size_t count;
    const Entry *labels;
    const double *targets;
    const double *lower, *upper;       /* the targets themselves, unless there are inequalities */
    const double *errors, *covariance; /* of the targets, or NULL */
    const double *guess;               /* the lambda to start from, or NULL */

    /* Pauli operators */
    int sites; /* The sites that the engines see. Their places count from 0. */
    /* the user's site number at each place, ascending; NULL if it equals the place */
    const int64_t *site_labels;
    int64_t idle_sites; /* further sites that no term acts on, which only add to the entropy */
    SpinList spins;     /* the spin of each site, by the user's numbers; empty unless one is above 1/2 */
    /* Stands in for an infinite lattice, on which terms and results are per site. It has no sites
     * otherwise. */
    Torus torus;
    double beta;
    bool is_at_ground; /* --beta inf: only the lowest level counts, with those within 1 / beta of it */
    TermList terms;
    TermList prior;    /* the known part of the Hamiltonian, as one term; or empty */
    TermList observed; /* terms whose averages are predicted but not fitted */
    Curves curves;
    PackedShots records; /* the shots; a problem of averages may have them in place of its covariance */
    double ridge;        /* the width of a Gaussian prior on each coupling of several sites, or 0 */

    /* Diagonal and matrix operators, row-major; NULL away from rank 0 */
    size_t dimension;
    bool is_complex;
    const double *operators;
    /* the matrix Y0 to project and a matrix X0 that meets the constraints, or NULL */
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

static inline bool problem_has_bounds(const Problem *problem)
{
    return problem->lower != problem->targets;
}

/* Whether the problem's states are exponentials of sums of spin operators. */
static inline bool problem_is_of_spins(const Problem *problem)
{
    return problem->kind == OPERATORS_PAULI && problem->divergence == &divergence_kl;
}

/* What an extensive result is divided by: the sites of the torus for an infinite lattice, and else 1. */
static inline double problem_extensive_divisor(const Problem *problem)
{
    return problem->torus.sites ? (double)problem->torus.sites : 1;
}

/* The number of sites that the summary gives, which is 1 for an infinite lattice. */
static inline int64_t problem_counted_sites(const Problem *problem)
{
    return problem->torus.sites ? 1 : problem->sites + problem->idle_sites;
}

/* What the sites that no term acts on add to ln Z and to the entropy. Engines leave it out, since it could
 * be so large that rounding would hide the rest. */
double problem_idle_entropy(const Problem *problem);

/* The logarithm of the number of states of the sites that the engines see. */
double problem_log_states(const Problem *problem);

/* The user's number of the site at a place. */
static inline int64_t problem_site(const Problem *problem, int place)
{
    return problem->site_labels ? problem->site_labels[place] : place;
}

static inline int problem_levels(const Problem *problem, int place)
{
    return spins_levels(problem->spins, problem_site(problem, place));
}

/* Fills an empty map with the problem's sites and their places. */
bool problem_site_map(const Problem *problem, SiteMap *map, Error *error);

/* An upper bound on the eigenvalues of beta * prior. */
double problem_prior_ceiling(const Problem *problem);

/* Puts the entries that every problem has. Targets may be NULL for zeros. */
void problem_begin(Record *record, const ProblemType *type, const Divergence *divergence,
                   const char *const *labels, const double *targets, size_t count);

bool problem_view(Problem *problem, const ProblemType *type, Record *record, Error *error);

#endif
