#include "engine/expansion/inverse_hessian.h"

#include "base/vector.h"
#include "engine/expansion/series/batch.h"
#include "linalg/small.h"

/* The Hessian of a cluster with this many terms costs about as much as fitting the cluster. */
static const double TERMS_PER_FIT_COST = 12;

/* The limit on the number of clusters, since finding the counting numbers compares all pairs of them. */
enum { MOST_CLUSTERS = 4000 };

static double hessian_cost(const Series *series, size_t index)
{
    const Cluster *cluster = &series->clusters[series->queue[index]];
    return (double)cluster->cost * cluster->operator_count / TERMS_PER_FIT_COST;
}

/* Sets the counting number c of each solved cluster of up to `most_sites` sites, and 0 for the larger
 * ones. Returns the core-seconds for the Hessians of the clusters whose c is not 0. */
static double find_counting_numbers(const Series *series, const SiteSet *sets, int most_sites, double *counts)
{
    double work = 0;
    vector_fill(counts, 0, series->solved);
    for (int size = most_sites; size > 0; size--)
        for (size_t i = 0; i < series->solved; i++) {
            if (sets[i].count != size)
                continue;
            counts[i] = 1;
            for (size_t k = 0; k < series->solved; k++)
                if (counts[k] != 0 && sets[k].count > size &&
                    site_set_intersect(&sets[i], &sets[k]) == subset_of_all(size))
                    counts[i] -= counts[k];
            work += counts[i] != 0 ? hessian_cost(series, i) : 0;
        }
    return work;
}

static bool add_inverse_hessian(const ClusterProblem *local, const LinkOperators *operators,
                                const double *hessian, double weight, double *matrix, bool *is_found,
                                Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = local->problem.count;
    double *factor = pool_copy(&scratch, hessian, count * count, sizeof(double)),
           *inverse = ALLOC(&scratch, double, count *count);
    size_t *term = ALLOC(&scratch, size_t, count);
    TRY(pool_check(&scratch, error));
    if (!(*is_found = small_factorise(factor, count)))
        return true;
    for (size_t j = 0; j < count; j++) {
        inverse[j * count + j] = weight;
        term[j] = operators->operators[local->operators[local->term_place[j]]].source;
    }
    small_solve_factorised(factor, count, inverse, count);
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++)
            matrix[term[i] * operators->problem->count + term[j]] += inverse[i * count + j];
    return true;
}

static bool add_cluster(const Series *series, uint32_t cluster, double weight, double *matrix, bool *is_found,
                        Error *error)
{
    SCOPED_POOL(scratch);
    SCOPED_CLUSTER_PROBLEM(local);
    double *result = ALLOC(&scratch, double, series_result_length(series, cluster)),
           *lambda = ALLOC(&scratch, double, series->clusters[cluster].operator_count);
    TRY(pool_check(&scratch, error) && batch_rebuild_cluster(series, cluster, &local, result, error));
    if (!local.problem.count)
        return true;
    TRY(cluster_problem_open_engine(&local, error));
    for (size_t j = 0; j < local.problem.count; j++)
        lambda[j] = result[HEAD_LENGTH + local.term_place[j]] / local.engine.spectra.scale[j];
    Averages averages;
    TRY(cluster_problem_evaluate(&local, lambda, (AveragesRequest){.wants = WANT_CURVATURE | WANT_HESSIAN},
                                 &averages, error));
    *is_found = averages.curvature_kind >= CURVATURE_SAMPLED;
    return !*is_found || add_inverse_hessian(&local, series_operators(series), averages.curvature, weight,
                                             matrix, is_found, error);
}

/* Adds the clusters that fall to this rank. */
static bool add_rank_clusters(const Series *series, double work, double *matrix, bool *is_found, Error *error)
{
    SCOPED_POOL(scratch);
    const Comm *comm = series->input->engine->comm;
    SiteSet *sets = ALLOC(&scratch, SiteSet, series->solved);
    double *counts = ALLOC(&scratch, double, series->solved);
    TRY(pool_check(&scratch, error));
    for (size_t i = 0; i < series->solved; i++)
        sets[i] = set_table_get(&series->sets, series->queue[i]);
    int most_sites = series->order;
    while (most_sites > 0 && find_counting_numbers(series, sets, most_sites, counts) > work)
        most_sites--;
    /* If the clusters are much smaller than those that the solution needed, their Hessian is worse than a
     * measured one. */
    *is_found = most_sites == series->order ||
                (most_sites > 3 && (most_sites == series->order - 1 || series->end == SERIES_COMPLETE));
    for (size_t i = 0, turn = 0; *is_found && i < series->solved; i++)
        if (counts[i] != 0 && turn++ % (size_t)comm->size == (size_t)comm->rank)
            TRY(add_cluster(series, series->queue[i], counts[i], matrix, is_found, error));
    return true;
}

bool inverse_hessian_add(const Series *series, double work, double *matrix, bool *is_found, Error *error)
{
    const Comm *comm = series->input->engine->comm;
    const size_t count = series_problem(series)->count;
    if (!(*is_found = series->solved <= MOST_CLUSTERS))
        return true;
    TRY(comm_agree(comm, add_rank_clusters(series, work, matrix, is_found, error), error));
    double failures = !*is_found;
    TRY(comm_sum(comm, &failures, 1, error));
    *is_found = failures == 0;
    return comm_sum(comm, matrix, count * count, error);
}
