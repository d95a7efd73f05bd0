#include "tasks/simulate/component.h"

#include "base/vector.h"
#include "engine/planner.h"
#include "engine/sparse/kernels/list.h"
#include "model/symmetry/word.h"

/* The root of a site's tree in a union-find forest, with path halving. */
static size_t find_root(size_t *parents, size_t site)
{
    while (parents[site] != site)
        site = parents[site] = parents[parents[site]];
    return site;
}

static size_t site_of(const Problem *problem, Factor factor)
{
    return (size_t)problem_site(problem, factor_place(factor));
}

/* Collects the Pauli products of -beta H, with the terms of --prior, as one term. It leaves out the identity,
 * and products with the coefficient 0. */
static bool collect_products(const Problem *problem, TermList *all, Pool *pool, Error *error)
{
    TRY(terms_begin(all, pool, error));
    for (size_t n = 0; n < problem->count + problem->prior.count; n++) {
        const bool is_prior = n == problem->count;
        const TermList *terms = is_prior ? &problem->prior : &problem->terms;
        const size_t j = is_prior ? 0 : n;
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++) {
            const double lambda = -problem->beta * terms->weight[p] * (is_prior ? 1 : problem->targets[j]);
            TRY(lambda == 0 || pauli_is_identity(&terms->pauli[p]) ||
                terms_extend(all, pool, lambda, &terms->pauli[p], error));
        }
    }
    return true;
}

/* Sets labels[site] to the index of the site's connected component, and returns the number of components. */
static size_t label_sites(const Problem *problem, const TermList *all, size_t sites, size_t *parents,
                          size_t *labels)
{
    Factor factors[MOST_FACTORS];
    size_t count = 0;
    for (size_t site = 0; site < sites; site++)
        parents[site] = site;
    for (size_t p = 0; p < terms_products(all); p++)
        for (int i = 1, length = pauli_factors(&all->pauli[p], factors); i < length; i++)
            parents[find_root(parents, site_of(problem, factors[i]))] =
                find_root(parents, site_of(problem, factors[0]));
    for (size_t site = 0; site < sites; site++)
        if (parents[site] == site)
            labels[site] = count++;
    for (size_t site = 0; site < sites; site++)
        labels[site] = labels[find_root(parents, site)];
    return count;
}

/* Refuses the component that contains `site` as too large to solve exactly. */
static bool refuse_size(int64_t site, Error *error)
{
    return REFUSE(
        error,
        "--bases draws exactly, from parts that no term ties together. One may have %d sites, or %d if "
        "it has only Z, and that of site %lld has more",
        MOST_QUANTUM_SITES, MOST_CLASSICAL_SITES, (long long)site);
}

bool split_into_components(const Problem *problem, size_t sites, Pool *pool, SiteComponent **components,
                           size_t *count, Error *error)
{
    TermList all = {0};
    size_t *parents = ALLOC(pool, size_t, sites), *labels = ALLOC(pool, size_t, sites);
    int *index_in_part = ALLOC(pool, int, sites);
    TRY(pool_check(pool, error) && collect_products(problem, &all, pool, error));
    *count = label_sites(problem, &all, sites, parents, labels);
    SiteComponent *parts = *components = ALLOC(pool, SiteComponent, *count);
    TRY(pool_check(pool, error));
    for (size_t site = 0; site < sites; site++) {
        SiteComponent *part = &parts[labels[site]];
        TRY(part->size < MOST_CLASSICAL_SITES || refuse_size(part->sites[0], error));
        part->is_diagonal = true;
        part->sites[index_in_part[site] = part->size++] = (int64_t)site;
    }
    for (size_t p = 0; p < terms_products(&all); p++) {
        Factor factors[MOST_FACTORS];
        const int length = pauli_factors(&all.pauli[p], factors);
        SiteComponent *part = &parts[labels[site_of(problem, factors[0])]];
        Pauli pauli = {0};
        for (int i = 0; i < length; i++)
            pauli_put(&pauli, factor_moved(factors[i], index_in_part[site_of(problem, factors[i])]));
        part->is_diagonal &= pauli_is_diagonal(&pauli);
        TRY(terms_begin(&part->products, pool, error) &&
            terms_extend(&part->products, pool, 1, &pauli, error) &&
            RESERVE(pool, part->lambda, part->products.count, error));
        part->lambda[part->products.count - 1] = all.weight[p];
    }
    for (const SiteComponent *part = parts; part < parts + *count; part++)
        TRY(part->is_diagonal || part->size <= MOST_QUANTUM_SITES || refuse_size(part->sites[0], error));
    return true;
}

/* Makes the two outcomes of a site equally likely. */
static void average_over_site(double *probabilities, size_t length, int site)
{
    const size_t bit = (size_t)1 << site;
    for (size_t i = 0; i < length; i++)
        if (!(i & bit))
            probabilities[i] = probabilities[i | bit] = (probabilities[i] + probabilities[i | bit]) / 2;
}

/* Fills `probabilities` with the Boltzmann weights of a Hamiltonian that has only Z operators. A site that is
 * measured in X or Y gives both outcomes with equal probability. */
static void classical_probabilities(const SiteComponent *part, const char *letters, double *probabilities)
{
    const size_t length = (size_t)1 << part->size;
    double highest = -INFINITY;
    vector_fill(probabilities, 0, length);
    for (size_t j = 0; j < part->products.count; j++)
        probabilities[part->products.pauli[j].z[0]] += part->lambda[j];
    walsh_hadamard(probabilities, part->size); /* now -beta times the energy of each outcome */
    for (size_t i = 0; i < length; i++)
        highest = fmax(highest, probabilities[i]);
    for (size_t i = 0; i < length; i++)
        probabilities[i] = exp(probabilities[i] - highest);
    for (int site = 0; site < part->size; site++)
        if (letters[site] != 'Z')
            average_over_site(probabilities, length, site);
}

/* Appends the 2^size Pauli products that one basis measures, one for each subset of the sites. */
static bool append_measured_products(const SiteComponent *part, const char *letters, TermList *observed,
                                     Pool *pool, Error *error)
{
    uint64_t x = 0, z = 0;
    for (int site = 0; site < part->size; site++) {
        x |= (uint64_t)(letters[site] != 'Z') << site;
        z |= (uint64_t)(letters[site] != 'X') << site;
    }
    for (uint64_t subset = 0; subset < (uint64_t)1 << part->size; subset++)
        TRY(terms_begin(observed, pool, error) &&
            terms_extend(observed, pool, 1, &(Pauli){.x = {x & subset}, .z = {z & subset}}, error));
    return true;
}

/* Diagonalises the component for the thermal averages of the products that each basis measures. Their
 * Walsh-Hadamard transform is 2^size times the probabilities of the outcomes. */
static bool quantum_probabilities(const SiteComponent *part, const char *letters, size_t bases,
                                  double *probabilities, Error *error)
{
    SCOPED_POOL(scratch);
    const Entry labels = {.type = ENTRY_TEXT, .data = ""};
    const Comm alone = COMM_ALONE;
    const Monitor silent = {0};
    Problem problem = {.direction = DIRECTION_FORWARD,
                       .divergence = &divergence_kl,
                       .count = part->products.count,
                       .labels = &labels,
                       .targets = part->lambda,
                       .lower = part->lambda,
                       .upper = part->lambda,
                       .sites = part->size,
                       .beta = 1,
                       .terms = part->products};
    for (size_t b = 0; b < bases; b++)
        TRY(append_measured_products(part, letters + b * (size_t)part->size, &problem.observed, &scratch,
                                     error));
    AT_SCOPE_END(engine_close)
    Engine engine = {.problem = &problem,
                     .comm = &alone,
                     .monitor = &silent,
                     .options = {.name = "dense", .is_cluster = true}};
    Averages averages;
    TRY(kernel_find("auto", &engine.options.kernel, error) && engine_open(&engine, error) &&
        engine.type->evaluate(&engine, part->lambda, (AveragesRequest){.wants = WANT_OBSERVED}, &averages,
                              error));
    vector_copy(probabilities, averages.observed, problem.observed.count);
    for (size_t b = 0; b < bases; b++)
        walsh_hadamard(probabilities + (b << part->size), part->size);
    return true;
}

bool component_probabilities(const SiteComponent *part, const char *letters, size_t bases,
                             double *probabilities, Error *error)
{
    for (size_t b = 0; part->is_diagonal && b < bases; b++)
        classical_probabilities(part, letters + b * (size_t)part->size, probabilities + (b << part->size));
    return part->is_diagonal || quantum_probabilities(part, letters, bases, probabilities, error);
}
