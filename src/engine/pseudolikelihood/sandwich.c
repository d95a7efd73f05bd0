#include "engine/pseudolikelihood/sandwich.h"

#include "base/random.h"
#include "base/vector.h"
#include "engine/pseudolikelihood/blocks.h"
#include "linalg/covariance.h"

/* The budget of multiply-adds for all solves, and the usual number of steps in one solve by conjugate
 * gradients. */
static const double USUAL_WORK = 2e10, USUAL_STEPS = 60;
enum { FEWEST_GROUPS = 512, MOST_TABLE_DOUBLES = 1 << 21, MOST_SOLVES_AT_ONCE = 128 };

/* A coupling diverges if its Newton step exceeds this. The step vanishes at a minimum, but stays near 1/4
 * on the way to an infinite coupling. */
static const double LONG_STEP = 0.03;

static size_t count_groups(const ShotPass *pass, const PseudoHessian *hessian, ClassicalRequest request)
{
    const Design *design = pass->design;
    const size_t items = pass->records->count + design->terms;
    const double each = (hessian->active <= MOST_FACTORISED_TERMS
                             ? pow((double)hessian->active, 2)
                             : USUAL_STEPS * (blocks_size(design) + 50 * (double)design->terms)) +
                        50 * (double)(chunk_table_size(design) + design->terms);
    const size_t wanted = request.samples ? request.samples : (size_t)fmax(USUAL_WORK / each, FEWEST_GROUPS);
    return request.wants_covariance ? items : size_min(items, wanted);
}

/* Fills `vector` with the randomly signed sum of one group's gradients. The prior on each term counts as
 * one more measurement, so the terms are dealt into the groups after the rows. */
static void sum_group(ShotPass *pass, const PseudoHessian *hessian, size_t group, size_t groups,
                      double *vector)
{
    const size_t rows = pass->records->count;
    pass_random_sum(pass, group, groups);
    design_sum_to_terms(pass->design, pass->gradient, false, vector);
    for (size_t j = (group + groups - rows % groups) % groups; j < pass->design->terms; j += groups)
        vector[j] += (scramble(rows + j + 1) >> 63 ? -1 : 1) * sqrt(hessian->added[j]);
}

typedef struct {
    double *variances, *covariance, residual;
} SandwichSums;

static bool solve_own_groups(ShotPass *pass, PseudoHessian *hessian, size_t groups, const Comm *comm,
                             SandwichSums *sums, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = pass->design->terms,
                 at_once = MOST_SOLVES_AT_ONCE / (hessian->active <= MOST_FACTORISED_TERMS ? 1 : 4),
                 widest = size_max(size_min(MOST_TABLE_DOUBLES / count, at_once), 1);
    const Range range = comm_share(comm, groups);
    double *table = ALLOC(&scratch, double, count *widest), *vector = ALLOC(&scratch, double, count),
           residual;
    TRY(pool_check(&scratch, error));
    for (size_t first = range.first; first < range.end; first += widest) {
        const size_t width = size_min(widest, range.end - first);
        TRY(monitor_proceeds(pass->monitor, 0) || INTERRUPTED(error));
        for (size_t c = 0; c < width; c++) {
            sum_group(pass, hessian, first + c, groups, vector);
            for (size_t j = 0; j < count; j++)
                table[j * width + c] = vector[j];
        }
        TRY(pseudo_hessian_solve(hessian, table, width, &residual, error));
        sums->residual = fmax(sums->residual, residual);
        for (size_t j = 0; j < count; j++)
            sums->variances[j] += vector_dot(table + j * width, table + j * width, width);
        if (sums->covariance)
            small_add_gram(sums->covariance, 1, table, count, width);
    }
    return true;
}

bool sandwich_find(ShotPass *pass, PseudoHessian *hessian, ClassicalRequest request, const Comm *comm,
                   ClassicalResult *result, Error *error)
{
    Pool *pool = pass->pool;
    const size_t count = pass->design->terms, groups = count_groups(pass, hessian, request);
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
        const bool is_unbounded = covariance_is_set_by_floor(sums.variances[j], hessian->floors[j]) ||
                                  (!request.samples && fabs(step[j]) * hessian->scales[j] > LONG_STEP);
        sums.variances[j] = is_unbounded ? INFINITY : sqrt(sums.variances[j]);
    }
    result->errors = sums.variances;
    result->covariance = sums.covariance;
    result->error_accuracy = groups < pass->records->count + count ? 1 / sqrt(2 * (double)groups) : 0;
    result->warning = sums.residual > 0.01 ? "the error bars may be too small: the solves for them did not "
                                             "converge, since some terms are nearly dependent"
                                           : NULL;
    return true;
}
