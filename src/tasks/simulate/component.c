#include "tasks/simulate/component.h"

#include "base/vector.h"
#include "engine/planner.h"
#include "engine/sparse/kernels/list.h"

/* The root of a site's tree in a union-find forest, with path halving. */
static size_t find_root(size_t *parents, size_t site)
{
    while (parents[site] != site)
        site = parents[site] = parents[parents[site]];
    return site;
}

typedef struct {
    const Problem *problem;
    Pool *pool;
    size_t *parents,
        *component_of_root; /* the union-find forest; and for each root, the number of its component */
    /* Each site's index within its component */
    int *index_in_component;
    SiteComponent *components;
} ComponentFinder;

static size_t site_of(const ComponentFinder *self, Factor factor)
{
    return (size_t)problem_site(self->problem, factor_place(factor));
}

static bool join_sites(ComponentFinder *self, double lambda, const Factor *factors, int count, Error *error)
{
    (void)lambda, (void)error;
    for (int i = 1; i < count; i++)
        self->parents[find_root(self->parents, site_of(self, factors[i]))] =
            find_root(self->parents, site_of(self, factors[0]));
    return true;
}

static bool add_to_component(ComponentFinder *self, double lambda, const Factor *factors, int count,
                             Error *error)
{
    SiteComponent *component =
        &self->components[self->component_of_root[find_root(self->parents, site_of(self, factors[0]))]];
    Pauli pauli = {0};
    for (int i = 0; i < count; i++)
        pauli_put(&pauli, factor_moved(factors[i], self->index_in_component[site_of(self, factors[i])]));
    component->is_diagonal &= pauli_is_diagonal(&pauli);
    TRY(terms_begin(&component->products, self->pool, error) &&
        terms_extend(&component->products, self->pool, 1, &pauli, error) &&
        RESERVE(self->pool, component->lambda, component->products.count, error));
    component->lambda[component->products.count - 1] = lambda;
    return true;
}

/* Visits each Pauli product of the Hamiltonian, the prior included, unless it is the identity or has the
 * coefficient 0. */
static bool for_each_product(ComponentFinder *self,
                             bool (*visit)(ComponentFinder *, double, const Factor *, int, Error *),
                             Error *error)
{
    const Problem *problem = self->problem;
    Factor factors[MOST_FACTORS];
    for (size_t n = 0; n < problem->count + problem->prior.count; n++) {
        const bool is_prior = n == problem->count;
        const TermList *terms = is_prior ? &problem->prior : &problem->terms;
        const size_t j = is_prior ? 0 : n;
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++) {
            const double lambda = -problem->beta * terms->weight[p] * (is_prior ? 1 : problem->targets[j]);
            const int count = pauli_factors(&terms->pauli[p], factors);
            TRY(lambda == 0 || !count || visit(self, lambda, factors, count, error));
        }
    }
    return true;
}

static bool refuse_size(int64_t site, Error *error)
{
    return REFUSE(
        error,
        "--bases draws exactly, from parts that no term ties together. One may have %d sites, or %d if "
        "it has only Z, and that of site %lld has more",
        MAX_QUANTUM_SITES, MAX_CLASSICAL_SITES, (long long)site);
}

bool split_into_components(const Problem *problem, size_t sites, Pool *pool, SiteComponent **components,
                           size_t *count, Error *error)
{
    ComponentFinder self = {
        problem, pool, TAKE(pool, size_t, sites), TAKE(pool, size_t, sites), TAKE(pool, int, sites), NULL};
    TRY(pool_check(pool, error));
    for (size_t site = 0; site < sites; site++)
        self.parents[site] = site;
    TRY(for_each_product(&self, join_sites, error));
    *count = 0;
    for (size_t site = 0; site < sites; site++)
        if (self.parents[site] == site)
            self.component_of_root[site] = (*count)++;
    *components = self.components = TAKE(pool, SiteComponent, *count);
    TRY(pool_check(pool, error));
    for (size_t site = 0; site < sites; site++) {
        SiteComponent *component = &self.components[self.component_of_root[find_root(self.parents, site)]];
        TRY(component->size < MAX_CLASSICAL_SITES || refuse_size(component->sites[0], error));
        component->is_diagonal = true;
        component->sites[self.index_in_component[site] = component->size++] = (int64_t)site;
    }
    TRY(for_each_product(&self, add_to_component, error));
    for (const SiteComponent *component = self.components; component < self.components + *count; component++)
        TRY(component->is_diagonal || component->size <= MAX_QUANTUM_SITES ||
            refuse_size(component->sites[0], error));
    return true;
}

/* With `averages`, a site's two outcomes become alike instead. */
static void transform_site(double *values, size_t length, int site, bool averages)
{
    const size_t bit = (size_t)1 << site;
    for (size_t i = 0; i < length; i++)
        if (!(i & bit)) {
            const double one = values[i], other = values[i | bit];
            values[i] = averages ? (one + other) / 2 : one + other;
            values[i | bit] = averages ? values[i] : one - other;
        }
}

/* Walsh's transform takes the coefficients of products to their sum at each outcome. */
static void transform(double *values, int size)
{
    for (int site = 0; site < size; site++)
        transform_site(values, (size_t)1 << size, site, false);
}

/* The Boltzmann weights of a Hamiltonian that has only Z. A site that is measured in X or Y gives both
 * outcomes with equal probability. */
static void classical_probabilities(const SiteComponent *component, const char *letters,
                                    double *probabilities)
{
    const size_t length = (size_t)1 << component->size;
    double highest = -INFINITY;
    vector_fill(probabilities, 0, length);
    for (size_t j = 0; j < component->products.count; j++)
        probabilities[component->products.pauli[j].z[0]] += component->lambda[j];
    transform(probabilities, component->size);
    for (size_t i = 0; i < length; i++)
        highest = fmax(highest, probabilities[i]);
    for (size_t i = 0; i < length; i++)
        probabilities[i] = exp(probabilities[i] - highest);
    for (int site = 0; site < component->size; site++)
        if (letters[site] != 'Z')
            transform_site(probabilities, length, site, true);
}

/* Appends the 2^size Pauli products that one basis measures, one for each subset of the sites. */
static bool append_measured_products(const SiteComponent *component, const char *letters, TermList *observed,
                                     Pool *pool, Error *error)
{
    uint64_t x = 0, z = 0;
    for (int site = 0; site < component->size; site++) {
        x |= (uint64_t)(letters[site] != 'Z') << site;
        z |= (uint64_t)(letters[site] != 'X') << site;
    }
    for (uint64_t subset = 0; subset < (uint64_t)1 << component->size; subset++)
        TRY(terms_begin(observed, pool, error) &&
            terms_extend(observed, pool, 1, &(Pauli){.x = {x & subset}, .z = {z & subset}}, error));
    return true;
}

/* Diagonalises the component for the thermal averages of the products that each basis measures. Their
 * Walsh-Hadamard transform is 2^size times the probabilities of the outcomes. */
static bool quantum_probabilities(const SiteComponent *component, const char *letters, size_t bases,
                                  double *probabilities, Error *error)
{
    SCOPED_POOL(scratch);
    const Entry labels = {.type = ENTRY_TEXT, .data = ""};
    const Comm alone = COMM_ALONE;
    const Monitor silent = {0};
    Problem problem = {.direction = DIRECTION_FORWARD,
                       .divergence = &divergence_kl,
                       .count = component->products.count,
                       .labels = &labels,
                       .targets = component->lambda,
                       .lower = component->lambda,
                       .upper = component->lambda,
                       .sites = component->size,
                       .beta = 1,
                       .terms = component->products};
    for (size_t b = 0; b < bases; b++)
        TRY(append_measured_products(component, letters + b * (size_t)component->size, &problem.observed,
                                     &scratch, error));
    AT_SCOPE_END(engine_close)
    Engine engine = {.problem = &problem,
                     .comm = &alone,
                     .monitor = &silent,
                     .options = {.name = "dense", .is_inner = true}};
    Averages averages;
    TRY(kernel_find("auto", &engine.options.kernel, error) && engine_open(&engine, error) &&
        engine.type->evaluate(&engine, component->lambda, (Request){.wants = WANT_OBSERVED}, &averages,
                              error));
    vector_copy(probabilities, averages.observed, problem.observed.count);
    for (size_t b = 0; b < bases; b++)
        transform(probabilities + (b << component->size), component->size);
    return true;
}

bool component_probabilities(const SiteComponent *component, const char *letters, size_t bases,
                             double *probabilities, Error *error)
{
    for (size_t b = 0; component->is_diagonal && b < bases; b++)
        classical_probabilities(component, letters + b * (size_t)component->size,
                                probabilities + (b << component->size));
    return component->is_diagonal || quantum_probabilities(component, letters, bases, probabilities, error);
}
