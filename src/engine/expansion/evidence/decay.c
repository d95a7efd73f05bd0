/* A patch is a compact set of sites that is solved exactly to measure correlations. A link is a set of sites
 * on which an operator acts, such as a bond. Its decay factor q is the factor by which a correlation falls
 * across it. A link's own correlation is measured in the smallest cluster that contains the link. */
#include "engine/expansion/evidence/decay.h"

#include "base/random.h"
#include "base/vector.h"
#include "engine/dense/dense.h"
#include "engine/expansion/evidence/correlations.h"
#include "engine/expansion/graph_hash.h"

/* All patches together may take this fraction of the work that the series has spent on clusters. */
static const double WORK_FRACTION = 0.15;
/* All patches together may always take this many core-seconds. */
static const double LEAST_WORK = 0.02;
/* One patch may always take this many core-seconds. */
static const double LEAST_PATCH_WORK = 4e-4;
/* Solving a classical patch of spins 1/2 takes this many core-seconds per spin configuration. */
static const double CLASSICAL_STATE_WORK = 2e-8;
/* This replaces CLASSICAL_STATE_WORK if the problem has spins above 1/2. */
static const double LARGE_SPIN_STATE_WORK = 2e-7;
enum { MOST_PATCH_SITES = 20 };

/* A correlation below this is ignored, since it may be the solver's error. */
static const double LEAST_CORRELATION = 1e-7;

/* For a correlation A q^r at the distance r, the amplitude is taken to be A >= LEAST_AMPLITUDE^r. Where
 * correlations oscillate, A would otherwise be read at one of their nodes. */
static const double LEAST_AMPLITUDE = 0.92;

/* The strength of a path is the product of its links' correlations. The correlation of two sites is
 * attributed to every path between them that has at least this fraction of the strongest one's strength. */
static const double PARALLEL_PATH_FRACTION = 0.5;

/* A fitted dimensionless coupling is clipped to this magnitude, since a series that diverges may give any
 * number. */
static const double LARGEST_COUPLING = 30;

/* The state of covering the system with patches. */
typedef struct {
    Pool *pool;
    Series *series;
    double budget;    /* the core-seconds for all patches together */
    bool *is_covered; /* for each site, whether it lies in the inner half of some patch */
    /* For each site outside a growing patch, the sum of the correlations across its links to the patch. */
    double *coupling_to_patch;

    /* The distinct hashes of the patches, so that patches with the same problem, site by site, are solved
     * once. The decay factors of the links for hash n begin at factors[first_factor[n]]. */
    WordSet problem_hashes;
    size_t *first_factor, factor_count;
    double *factors; /* the decay factors of all patches that have been solved, `factor_count` in all */
} PatchCover;

/* Returns the outside site that is coupled most strongly to a patch, or -1. `order` lists the patch's sites
 * as they joined it, and a tie goes to the neighbour of the earliest. */
static int32_t strongest_neighbour(const PatchCover *cover, const SiteSet *members, const int32_t *order)
{
    const Graph *graph = cover->series->graph;
    int32_t best = -1;
    double most = 0;
    for (int pass = 0; pass < 2; pass++)
        for (int i = 0; i < members->count; i++)
            FOR_LISTED (link, graph->touching, order[i])
                FOR_LISTED (site, graph->members, *link) {
                    double *coupling_to_patch = &cover->coupling_to_patch[*site];
                    if (pass == 0 && graph->in_hamiltonian[*link] && site_set_find(members, *site) < 0)
                        *coupling_to_patch += cover->series->correlation[*link];
                    if (pass == 1 && *coupling_to_patch > most * (1 + 1e-4))
                        most = cover->coupling_to_patch[best = *site];
                    *coupling_to_patch = pass == 0 ? *coupling_to_patch : 0;
                }
    return best;
}

/* Whether the budget would suffice to cover the whole system twice with patches of this cost. */
static bool patch_is_affordable(const PatchCover *cover, const Subgraph *patch)
{
    const Series *series = cover->series;
    const double patches = 2.0 * series->graph->sites / patch->sites.count,
                 state_work = series->problem->spins.count ? LARGE_SPIN_STATE_WORK : CLASSICAL_STATE_WORK;
    double states = 1;
    for (int i = 0; i < patch->sites.count; i++)
        states *= problem_levels(series->problem, patch->sites.site[i]);
    const double work = link_operators_are_diagonal(series->operators, patch) ? state_work * states
                                                                              : dense_work(states, true);
    return work <= fmax(cover->budget / patches, LEAST_PATCH_WORK);
}

/* Grows the largest affordable patch from a seed. Only the first half of its sites count as covered, so
 * that neighbouring patches overlap. */
static bool grow_patch(const PatchCover *cover, int32_t seed, Subgraph *patch, Error *error)
{
    const Graph *graph = cover->series->graph;
    SiteSet sites = {1, {seed}};
    int32_t order[MOST_PATCH_SITES] = {seed};
    for (int32_t next;
         sites.count < MOST_PATCH_SITES && (next = strongest_neighbour(cover, &sites, order)) >= 0;) {
        SiteSet larger = sites;
        site_set_add(&larger, order[sites.count] = next);
        TRY(subgraph_fill(patch, graph, &larger, error));
        if (!patch_is_affordable(cover, patch))
            break;
        sites = larger;
    }
    for (int i = 0; 2 * i < sites.count; i++)
        cover->is_covered[order[i]] = true;
    return subgraph_fill(patch, graph, &sites, error);
}

/* For each pair of sites of a patch, the path with the largest product of link correlations. It is found by
 * the method of Floyd and Warshall. */
typedef struct {
    SitePairTable product; /* product[a][b] is that product for the path from site a to site b */
    SitePairTable links;   /* links[a][b] is the number of links on that path */
} StrongestPaths;

static void find_strongest_paths(const Series *series, const Subgraph *patch, StrongestPaths *paths)
{
    const int count = patch->sites.count;
    for (int one = 0; one < count; one++)
        for (int other = 0; other < count; other++)
            paths->links[one][other] = !(paths->product[one][other] = one == other);
    for (const SubgraphLink *link = patch->links; link < patch->links_end; link++)
        FOR_MEMBERS (one, series->graph->in_hamiltonian[link->link] ? link->members : 0)
            FOR_MEMBERS (other, link->members)
                paths->product[one][other] =
                    fmax(paths->product[one][other], series->correlation[link->link]);
    for (int via = 0; via < count; via++)
        for (int one = 0; one < count; one++)
            for (int other = 0; other < count; other++) {
                const double product = paths->product[one][via] * paths->product[via][other];
                if (product > paths->product[one][other]) {
                    paths->product[one][other] = product;
                    paths->links[one][other] = paths->links[one][via] + paths->links[via][other];
                }
            }
}

/* A correlation C(x, y) = A q^r has the amplitude A = C(x, z) C(z, y) / C(x, y), for a site z between x
 * and y. Returns C / A = q^r, which is the part that multiplies along a longer path. */
static double without_amplitude(SitePairTable correlations, int count, int one, int other, double links)
{
    const double own = correlations[one][other];
    double amplitude = pow(LEAST_AMPLITUDE, links);
    for (int via = 0; via < count; via++)
        if (via != one && via != other)
            amplitude = fmax(amplitude, correlations[one][via] * correlations[via][other] / own);
    return fmin(own / fmin(amplitude, 1), 1);
}

/* Raises the decay factors along the strong paths between two sites, until their product is `measured`, the
 * correlation of the two sites without its amplitude. A link with the correlation s gets the factor 1 - (1 -
 * s)^n, as if n such links stood in parallel. The exponent n is the one that is right for the geometric mean
 * of s along the path. */
static void raise_decay_factors(const Series *series, const Subgraph *patch, const StrongestPaths *paths,
                                int one, int other, double measured, double *factors)
{
    const double strongest = paths->product[one][other], power = 1 / paths->links[one][other],
                 gain = pow(measured / strongest, power), mean = pow(measured, power);
    for (size_t i = 0; gain > 1 && i < patch->link_count; i++) {
        const double strength = series->correlation[patch->links[i].link];
        double before = 0, after = 0;
        FOR_MEMBERS (site, patch->links[i].members) {
            before = fmax(before, paths->product[one][site]);
            after = fmax(after, paths->product[site][other]);
        }
        if (before * strength * after >= PARALLEL_PATH_FRACTION * strongest)
            factors[i] =
                fmax(factors[i], 1 - pow(1 - strength, log1p(-mean * (1 - 1e-12)) / log1p(-mean / gain)));
    }
}

/* Sets factors[i] to the decay factor of the patch's link i, given the measured correlations of all pairs of
 * its sites. */
static void find_decay_factors(const Series *series, const Subgraph *patch, SitePairTable correlations,
                               double *factors)
{
    StrongestPaths paths;
    const int count = patch->sites.count;
    find_strongest_paths(series, patch, &paths);
    for (size_t i = 0; i < patch->link_count; i++)
        FOR_MEMBERS (one, patch->links[i].members)
            FOR_MEMBERS (other, patch->links[i].members & ~((Subset)1 << one))
                factors[i] = fmax(factors[i], correlations[one][other]);
    for (int one = 0; one < count; one++)
        for (int other = 0; other < one; other++)
            if (paths.links[one][other] > 1 && correlations[one][other] > LEAST_CORRELATION)
                raise_decay_factors(
                    series, patch, &paths, one, other,
                    without_amplitude(correlations, count, one, other, paths.links[one][other]), factors);
}

/* The fitted dimensionless coupling of an operator: its coefficient lambda in -beta H, times the operator's
 * scale. It is rounded to single precision, so that patches whose couplings differ only by rounding count as
 * the same problem. */
static double fitted_coupling(const Series *series, size_t op)
{
    return (float)fmin(fmax(series->operator_sums[op], -LARGEST_COUPLING), LARGEST_COUPLING);
}

/* Returns a hash of all that determines a patch's decay factors, so that equal patches are solved once. */
static Word hash_patch_problem(const Series *series, const Subgraph *patch)
{
    uint64_t of_fit = 0;
    for (size_t i = 0; i < patch->link_count; i++) {
        of_fit = hash_mix_double(of_fit, series->correlation[patch->links[i].link]);
        if (series->job.direction == DIRECTION_INVERSE)
            FOR_OPERATORS (p, series->operators, patch->links[i].link)
                of_fit = hash_mix_double(of_fit, fitted_coupling(series, p));
    }
    return (Word){graph_hash_in_site_order(series->operators, patch), of_fit};
}

/* Solves a patch exactly, and sets factors[i] to the decay factor of its link i. */
static bool solve_patch(const Series *series, const Subgraph *patch, double *factors, Error *error)
{
    SCOPED_CLUSTER_PROBLEM(cluster);
    SitePairTable correlations;
    TRY(series_build_problem(series, patch, &cluster, error));
    double *lambda = pool_copy(&cluster.pool, cluster.problem.targets, cluster.problem.count, sizeof(double));
    TRY(pool_check(&cluster.pool, error));
    if (series->job.direction == DIRECTION_INVERSE) {
        TRY(cluster_problem_open_engine(&cluster, error));
        for (size_t j = 0; j < cluster.problem.count; j++)
            lambda[j] = fitted_coupling(series, cluster.operators[cluster.term_place[j]]) /
                        cluster.engine.spectra.scale[j];
    }
    TRY(correlations_measure(&cluster, lambda, correlations, error));
    find_decay_factors(series, patch, correlations, factors);
    return true;
}

/* Raises LongRange.decay on the links of a patch to the decay factors measured there. The patch is solved
 * only if no equal one has been. */
static bool measure_patch(PatchCover *cover, const Subgraph *patch, Error *error)
{
    Series *series = cover->series;
    const size_t known = cover->problem_hashes.count;
    uint32_t number;
    TRY(word_set_add(&cover->problem_hashes, cover->pool, hash_patch_problem(series, patch), &number, error));
    if (number == known) {
        TRY(RESERVE(cover->pool, cover->first_factor, known + 1, error) &&
            RESERVE(cover->pool, cover->factors, cover->factor_count + patch->link_count, error) &&
            solve_patch(series, patch, cover->factors + cover->factor_count, error));
        cover->first_factor[number] = cover->factor_count;
        cover->factor_count += patch->link_count;
    }
    for (size_t i = 0; i < patch->link_count; i++) {
        double *decay = &series->long_range.decay[patch->links[i].link];
        *decay = fmax(*decay, cover->factors[cover->first_factor[number] + i]);
    }
    return true;
}

/* Covers the system with patches, and measures those that fall to this rank. */
static bool measure_rank_patches(Series *series, Error *error)
{
    SCOPED_SUBGRAPH(patch);
    const Graph *graph = series->graph;
    const Comm *comm = series->comm;
    SCOPED_POOL(scratch);
    PatchCover cover = {
        .pool = &scratch, .series = series, .budget = fmax(WORK_FRACTION * series->work, LEAST_WORK)};
    cover.is_covered = ALLOC(&scratch, bool, (size_t)graph->sites);
    cover.coupling_to_patch = ALLOC(&scratch, double, (size_t)graph->sites);
    TRY(pool_check(&scratch, error));
    for (int32_t seed = 0, turn = 0; seed < graph->sites; seed++) {
        if (cover.is_covered[seed] || !series_has_long_range(series, seed))
            continue;
        TRY(grow_patch(&cover, seed, &patch, error));
        TRY(patch.sites.count < 3 || turn++ % comm->size != comm->rank ||
            measure_patch(&cover, &patch, error));
    }
    return true;
}

bool decay_measure(Series *series, Error *error)
{
    const Comm *comm = series->comm;
    const size_t links = series->graph->link_count;
    for (size_t link = 0; link < links; link++)
        series->long_range.decay[link] = series->correlation[link];
    return comm_agree(comm, measure_rank_patches(series, error), error) &&
           comm_max(comm, series->long_range.decay, links, error);
}
