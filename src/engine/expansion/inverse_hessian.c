/* The inverse Hessian is the sum over clusters R of c_R times the inverse Hessian of R. The counting number
 * is c_R = 1 - (sum of c over the clusters that strictly contain R). */
#include "engine/expansion/inverse_hessian.h"

#include "base/vector.h"
#include "engine/expansion/series/batch.h"
#include "linalg/small.h"

/* The cost of a cluster's Hessian is taken to be (cost of fitting the cluster) * terms /
 * TERMS_PER_FIT_COST. */
static const double TERMS_PER_FIT_COST = 12;

/* With more clusters than this no Hessian is computed, since finding the counting numbers compares all pairs
 * of clusters. */
enum { MOST_CLUSTERS = 4000 };
/* With more terms than this no Hessian is computed, since the matrix is dense. */
enum { MOST_TERMS = 2000 };

/* Sets the counting number c of each solved cluster of up to `most_sites` sites, and 0 for the larger
 * ones. Returns the core-seconds for the Hessians of the clusters whose c is not 0. */
static double find_counting_numbers(const Series *series, const SiteSet *sets, int most_sites,
                                    double *counting_numbers)
{
    double work = 0;
    vector_fill(counting_numbers, 0, series->solved_count);
    for (int size = most_sites; size > 0; size--)
        for (size_t i = 0; i < series->solved_count; i++) {
            if (sets[i].count != size)
                continue;
            counting_numbers[i] = 1;
            for (size_t k = 0; k < series->solved_count; k++)
                if (counting_numbers[k] != 0 && sets[k].count > size &&
                    site_set_intersect(&sets[i], &sets[k]) == subset_of_all(size))
                    counting_numbers[i] -= counting_numbers[k];
            const Cluster *cluster = &series->clusters[series->queue[i]];
            work += counting_numbers[i] != 0
                        ? (double)cluster->cost * cluster->operator_count / TERMS_PER_FIT_COST
                        : 0;
        }
    return work;
}

/* Sets `inverse` to a new matrix, factor * matrix^-1, or to NULL if the matrix is not positive definite. The
 * matrix is destroyed. */
static bool invert(double *matrix, size_t count, double factor, Pool *pool, double **inverse, Error *error)
{
    *inverse = NULL;
    if (!small_factorise(matrix, count))
        return true;
    *inverse = ALLOC(pool, double, count *count);
    TRY(pool_check(pool, error));
    for (size_t j = 0; j < count; j++)
        (*inverse)[j * count + j] = factor;
    small_solve_factorised(matrix, count, *inverse, count);
    return true;
}

/* Adds the inverse Hessian of cluster `number`, times its counting number `weight`, to `matrix`, which has a
 * row and a column for each term of the whole system. `is_found` becomes false if the cluster's Hessian is
 * not available or not positive definite. */
static bool add_cluster_inverse(const Series *series, uint32_t number, double weight, double *matrix,
                                bool *is_found, Error *error)
{
    SCOPED_POOL(scratch);
    SCOPED_CLUSTER_PROBLEM(cluster);
    double *result = ALLOC(&scratch, double, series_result_length(series, number)),
           *lambda = ALLOC(&scratch, double, series->clusters[number].operator_count);
    size_t *term = ALLOC(&scratch, size_t, series->clusters[number].operator_count);
    TRY(pool_check(&scratch, error) && batch_rebuild_cluster(series, number, &cluster, result, error));
    const size_t count = cluster.problem.count;
    if (!count)
        return true;
    TRY(cluster_problem_open_engine(&cluster, error));
    for (size_t j = 0; j < count; j++) {
        lambda[j] = result[HEAD_LENGTH + cluster.term_place[j]] / cluster.engine.spectra.scale[j];
        term[j] = series->operators->items[cluster.operators[cluster.term_place[j]]].term_index;
    }
    Averages averages;
    TRY(cluster_problem_evaluate(&cluster, lambda, (AveragesRequest){.wants = WANT_CURVATURE | WANT_HESSIAN},
                                 &averages, error));
    if (!(*is_found = averages.curvature_kind >= CURVATURE_SAMPLED))
        return true;
    double *hessian = pool_copy(&scratch, averages.curvature, count * count, sizeof(double)), *inverse;
    TRY(pool_check(&scratch, error) && invert(hessian, count, weight, &scratch, &inverse, error));
    *is_found = inverse != NULL;
    for (size_t i = 0; inverse && i < count; i++)
        for (size_t j = 0; j < count; j++)
            matrix[term[i] * series->problem->count + term[j]] += inverse[i * count + j];
    return true;
}

/* Adds to `matrix` the inverse Hessians of the clusters that fall to this rank, times their counting numbers.
 * It takes clusters up to the largest size that needs at most `work` core-seconds. `is_found` gets whether
 * the sum can be used. */
static bool add_rank_clusters(const Series *series, double work, double *matrix, bool *is_found, Error *error)
{
    SCOPED_POOL(scratch);
    const Comm *comm = series->comm;
    SiteSet *sets = ALLOC(&scratch, SiteSet, series->solved_count);
    double *counting_numbers = ALLOC(&scratch, double, series->solved_count);
    TRY(pool_check(&scratch, error));
    for (size_t i = 0; i < series->solved_count; i++)
        sets[i] = set_table_get(&series->sets, series->queue[i]);
    int most_sites = series->order;
    while (most_sites > 0 && find_counting_numbers(series, sets, most_sites, counting_numbers) > work)
        most_sites--;
    /* If the affordable clusters are much smaller than those that the fit needed, their sum is a worse
     * Hessian than one measured on the whole system, and is not used. */
    *is_found = most_sites == series->order ||
                (most_sites > 3 && (most_sites == series->order - 1 || series->end == SERIES_COMPLETE));
    for (size_t i = 0, turn = 0; *is_found && i < series->solved_count; i++)
        if (counting_numbers[i] != 0 && turn++ % (size_t)comm->size == (size_t)comm->rank)
            TRY(add_cluster_inverse(series, series->queue[i], counting_numbers[i], matrix, is_found, error));
    return true;
}

bool hessian_from_clusters(const Series *series, double work, Pool *pool, double **hessian, Error *error)
{
    SCOPED_POOL(scratch);
    const Comm *comm = series->comm;
    const size_t count = series->problem->count;
    *hessian = NULL;
    if (count > MOST_TERMS || series->solved_count > MOST_CLUSTERS || series->outcomes)
        return true;
    double *inverse = ALLOC(&scratch, double, count *count);
    bool is_found = false;
    TRY(comm_agree(comm,
                   pool_check(&scratch, error) && add_rank_clusters(series, work, inverse, &is_found, error),
                   error));
    double failures = !is_found;
    TRY(comm_sum(comm, &failures, 1, error) && comm_sum(comm, inverse, count * count, error));
    const bool inverts = failures == 0 && comm_is_root(comm);
    return comm_agree(comm, !inverts || invert(inverse, count, 1, pool, hessian, error), error);
}
