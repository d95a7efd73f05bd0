/* Estimates the covariance H^-1 V H^-1 of the couplings (sandwich.h). The distinct shots, or rows, are
 * divided into groups. Each group gives a randomly signed sum g of its gradients, and the covariance is the
 * sum over the groups of x x^T, with x = H^-1 g. */
#include "engine/pseudolikelihood/sandwich.h"

#include "base/random.h"
#include "base/vector.h"
#include "engine/pseudolikelihood/blocks.h"
#include "linalg/covariance.h"

/* Each group of shots needs one linear solve with H. By default, the number of groups is chosen so that these
 * solves take about this many multiply-adds in all. */
static const double MULTIPLY_ADD_BUDGET = 2e10;
/* Summing one group takes as long as this many multiply-adds for each slot and term: without readout errors,
 * and with them. */
static const double GROUP_WORK = 50, SCREENING_GROUP_WORK = 2e4;
/* The typical number of iterations in one solve by conjugate gradients. */
static const double USUAL_CG_ITERATIONS = 60;
/* MULTIPLY_ADD_BUDGET never reduces the number of groups below this, which keeps the error bars accurate to
 * about 3%. */
enum { FEWEST_GROUPS = 512 };
/* Several groups are solved together in a batch. A batch is limited both in the doubles of its right-hand
 * sides and in their number. */
enum { MOST_BATCH_DOUBLES = 1 << 21, MOST_SOLVES_AT_ONCE = 128 };

/* A coupling is taken to diverge if |Newton step| * (largest |coefficient| in its term) exceeds this. The
 * step vanishes at a minimum of the loss, but stays near 1/4 on the way to an infinite coupling. */
static const double DIVERGING_STEP = 0.03;

/* Chooses how many groups the shots are divided into: request.samples if that is given, or else as many as
 * MULTIPLY_ADD_BUDGET allows. There is at most one group for each distinct shot and each term's prior, and
 * the full covariance always takes that many. The groups of correlated shots are their blocks. */
static size_t choose_group_count(const ShotPass *pass, const PseudoHessian *hessian, ClassicalRequest request)
{
    const Design *design = pass->design;
    const size_t items = pass->records->count + design->terms;
    if (pass->records->correlation.block_length)
        return packed_shots_blocks(pass->records);
    const double work_per_group =
        (hessian->active_count <= MOST_FACTORISED_TERMS
             ? pow((double)hessian->active_count, 2)
             : USUAL_CG_ITERATIONS * (blocks_size(design) + 50 * (double)design->terms)) +
        (pass->records->readout ? SCREENING_GROUP_WORK : GROUP_WORK) *
            (double)(chunk_table_size(design) + design->terms);
    const size_t wanted =
        request.samples ? request.samples : (size_t)fmax(MULTIPLY_ADD_BUDGET / work_per_group, FEWEST_GROUPS);
    return request.wants_covariance ? items : size_min(items, wanted);
}

/* Fills `vector` with the randomly signed sum of one group's gradients. Row r belongs to group r % groups.
 * The Gaussian prior on the coupling of term j counts as one more measurement, with the row number
 * rows + j. */
static bool sum_group_gradients(ShotPass *pass, const PseudoHessian *hessian, size_t group, size_t groups,
                                double *vector, Error *error)
{
    const size_t rows = pass->records->count;
    TRY(pass_group_sum(pass, group, groups, error));
    design_sum_to_terms(pass->design, pass->gradient, false, vector);
    for (size_t j = (group + groups - rows % groups) % groups; j < pass->design->terms; j += groups)
        vector[j] += (scramble(rows + j + 1) >> 63 ? -1 : 1) * sqrt(hessian->diagonal_shifts[j]);
    return true;
}

/* The sums of x x^T over the groups that have been solved so far, where x = H^-1 g. */
typedef struct {
    double *variances, *covariance; /* the couplings' variances, and their covariance if it is wanted */
    double residual;                /* the largest relative residual of any solve */
} SandwichSums;

/* Solves H x = g for each group that is assigned to this rank, and adds x x^T to `sums`. */
static bool solve_own_groups(ShotPass *pass, PseudoHessian *hessian, size_t groups, const Comm *comm,
                             SandwichSums *sums, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = pass->design->terms,
                 at_once = MOST_SOLVES_AT_ONCE / (hessian->active_count <= MOST_FACTORISED_TERMS ? 1 : 4),
                 largest_batch = size_max(size_min(MOST_BATCH_DOUBLES / count, at_once), 1);
    const Range range = comm_share(comm, groups);
    double *batch = ALLOC(&scratch, double, count *largest_batch), *vector = ALLOC(&scratch, double, count),
           residual;
    TRY(pool_check(&scratch, error));
    for (size_t first = range.first; first < range.end; first += largest_batch) {
        const size_t batch_size = size_min(largest_batch, range.end - first);
        TRY(monitor_proceeds(pass->monitor, 0) || INTERRUPTED(error));
        for (size_t c = 0; c < batch_size; c++) {
            TRY(sum_group_gradients(pass, hessian, first + c, groups, vector, error));
            for (size_t j = 0; j < count; j++)
                batch[j * batch_size + c] = vector[j];
        }
        TRY(pseudo_hessian_solve(hessian, batch, batch_size, &residual, error));
        sums->residual = fmax(sums->residual, residual);
        for (size_t j = 0; j < count; j++)
            sums->variances[j] += vector_dot(batch + j * batch_size, batch + j * batch_size, batch_size);
        if (sums->covariance)
            small_add_gram(sums->covariance, 1, batch, count, batch_size);
    }
    return true;
}

bool sandwich_find(ShotPass *pass, PseudoHessian *hessian, ClassicalRequest request, const Comm *comm,
                   ClassicalResult *result, Error *error)
{
    Pool *pool = pass->pool;
    const size_t count = pass->design->terms, groups = choose_group_count(pass, hessian, request);
    SandwichSums sums = {ALLOC(pool, double, count),
                         request.wants_covariance ? ALLOC(pool, double, count *count) : NULL, 0};
    double *step = pool_copy(pool, result->gradient, count, sizeof *step), residual;
    TRY(comm_agree(comm,
                   pool_check(pool, error) && pseudo_hessian_solve(hessian, step, 1, &residual, error) &&
                       solve_own_groups(pass, hessian, groups, comm, &sums, error),
                   error) &&
        comm_sum(comm, sums.variances, count, error) && comm_max(comm, &sums.residual, 1, error) &&
        (!sums.covariance || comm_sum(comm, sums.covariance, count * count, error)));
    for (size_t j = 0; j < count; j++) {
        const bool is_unbounded =
            covariance_is_set_by_floor(sums.variances[j], hessian->floors[j]) ||
            (!request.samples && fabs(step[j]) * hessian->largest_coefficients[j] > DIVERGING_STEP);
        sums.variances[j] = is_unbounded ? INFINITY : sqrt(sums.variances[j]);
    }
    result->errors = sums.variances;
    result->covariance = sums.covariance;
    result->error_accuracy = groups < pass->records->count + count ? 1 / sqrt(2 * (double)groups) : 0;
    result->warning = sums.residual > 0.01 || hessian->is_indefinite
                          ? "the error bars may be too small: the solves for them did not "
                            "converge, since some terms are nearly dependent"
                          : NULL;
    return true;
}
