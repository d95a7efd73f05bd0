#include "tasks/simulate/component.h"

#include "base/vector.h"
#include "engine/planner.h"
#include "engine/sparse/kernels/list.h"

static size_t root_of(size_t *parents, size_t site)
{
    while (parents[site] != site)
        site = parents[site] = parents[parents[site]];
    return site;
}

typedef struct {
    const Problem *problem;
    Pool *pool;
    size_t *parents, *numbers; /* by site; the latter of a root's block */
    int *places;
    Block *blocks;
} Splitting;

static size_t site_of(const Splitting *self, Factor factor)
{
    return (size_t)problem_site(self->problem, factor_place(factor));
}

static bool join(Splitting *self, double lambda, const Factor *factors, int count, Error *error)
{
    (void)lambda, (void)error;
    for (int i = 1; i < count; i++)
        self->parents[root_of(self->parents, site_of(self, factors[i]))] =
            root_of(self->parents, site_of(self, factors[0]));
    return true;
}

static bool hand_out(Splitting *self, double lambda, const Factor *factors, int count, Error *error)
{
    Block *block = &self->blocks[self->numbers[root_of(self->parents, site_of(self, factors[0]))]];
    Pauli pauli = {0};
    for (int i = 0; i < count; i++)
        pauli_put(&pauli, factor_moved(factors[i], self->places[site_of(self, factors[i])]));
    block->is_diagonal &= pauli_is_diagonal(&pauli);
    TRY(terms_begin(&block->products, self->pool, error) &&
        terms_extend(&block->products, self->pool, 1, &pauli, error) &&
        RESERVE(self->pool, block->lambda, block->products.count, error));
    block->lambda[block->products.count - 1] = lambda;
    return true;
}

static bool for_products(Splitting *self, bool (*visit)(Splitting *, double, const Factor *, int, Error *),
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
        MOST_QUANTUM_SITES, MOST_CLASSICAL_SITES, (long long)site);
}

bool block_split(const Problem *problem, size_t sites, Pool *pool, Block **blocks, size_t *count,
                 Error *error)
{
    Splitting self = {
        problem, pool, TAKE(pool, size_t, sites), TAKE(pool, size_t, sites), TAKE(pool, int, sites), NULL};
    TRY(pool_check(pool, error));
    for (size_t site = 0; site < sites; site++)
        self.parents[site] = site;
    TRY(for_products(&self, join, error));
    *count = 0;
    for (size_t site = 0; site < sites; site++)
        if (self.parents[site] == site)
            self.numbers[site] = (*count)++;
    *blocks = self.blocks = TAKE(pool, Block, *count);
    TRY(pool_check(pool, error));
    for (size_t site = 0; site < sites; site++) {
        Block *block = &self.blocks[self.numbers[root_of(self.parents, site)]];
        TRY(block->size < MOST_CLASSICAL_SITES || refuse_size(block->sites[0], error));
        block->is_diagonal = true;
        block->sites[self.places[site] = block->size++] = (int64_t)site;
    }
    TRY(for_products(&self, hand_out, error));
    for (const Block *block = self.blocks; block < self.blocks + *count; block++)
        TRY(block->is_diagonal || block->size <= MOST_QUANTUM_SITES || refuse_size(block->sites[0], error));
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

static void classical_chances(const Block *block, const char *letters, double *chances)
{
    const size_t length = (size_t)1 << block->size;
    double highest = -INFINITY;
    vector_fill(chances, 0, length);
    for (size_t j = 0; j < block->products.count; j++)
        chances[block->products.pauli[j].z[0]] += block->lambda[j];
    transform(chances, block->size);
    for (size_t i = 0; i < length; i++)
        highest = fmax(highest, chances[i]);
    for (size_t i = 0; i < length; i++)
        chances[i] = exp(chances[i] - highest);
    for (int site = 0; site < block->size; site++)
        if (letters[site] != 'Z')
            transform_site(chances, length, site, true);
}

/* The values of all products that a basis measures. */
static bool list_products(const Block *block, const char *letters, TermList *observed, Pool *pool,
                          Error *error)
{
    uint64_t x = 0, z = 0;
    for (int site = 0; site < block->size; site++) {
        x |= (uint64_t)(letters[site] != 'Z') << site;
        z |= (uint64_t)(letters[site] != 'X') << site;
    }
    for (uint64_t subset = 0; subset < (uint64_t)1 << block->size; subset++)
        TRY(terms_begin(observed, pool, error) &&
            terms_extend(observed, pool, 1, &(Pauli){.x = {x & subset}, .z = {z & subset}}, error));
    return true;
}

static bool quantum_chances(const Block *block, const char *letters, size_t bases, double *chances,
                            Error *error)
{
    SCOPED_POOL(scratch);
    const Entry labels = {.type = ENTRY_TEXT, .data = ""};
    const Comm alone = COMM_ALONE;
    const Monitor silent = {0};
    Problem problem = {.direction = DIRECTION_FORWARD,
                       .divergence = &divergence_kl,
                       .count = block->products.count,
                       .labels = &labels,
                       .targets = block->lambda,
                       .lower = block->lambda,
                       .upper = block->lambda,
                       .sites = block->size,
                       .beta = 1,
                       .terms = block->products};
    for (size_t b = 0; b < bases; b++)
        TRY(list_products(block, letters + b * (size_t)block->size, &problem.observed, &scratch, error));
    AT_SCOPE_END(engine_close)
    Engine engine = {.problem = &problem,
                     .comm = &alone,
                     .monitor = &silent,
                     .options = {.name = "dense", .is_inner = true}};
    Averages averages;
    TRY(kernel_find("auto", &engine.options.kernel, error) && engine_open(&engine, error) &&
        engine.type->evaluate(&engine, block->lambda, (Request){.wants = WANT_OBSERVED}, &averages, error));
    vector_copy(chances, averages.observed, problem.observed.count);
    for (size_t b = 0; b < bases; b++)
        transform(chances + (b << block->size), block->size);
    return true;
}

bool block_chances(const Block *block, const char *letters, size_t bases, double *chances, Error *error)
{
    for (size_t b = 0; block->is_diagonal && b < bases; b++)
        classical_chances(block, letters + b * (size_t)block->size, chances + (b << block->size));
    return block->is_diagonal || quantum_chances(block, letters, bases, chances, error);
}
