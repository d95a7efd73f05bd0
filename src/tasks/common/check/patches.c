#include "tasks/common/check/patches.h"

#include "base/vector.h"
#include "engine/planner.h"
#include "linalg/small.h"

/* A patch has OPEN_PATCH_SITES, or up to CLOSED_PATCH_SITES if no term then joins it to another site. */
enum { OPEN_PATCH_SITES = 5, CLOSED_PATCH_SITES = 6 };
/* The most tests on one patch. */
enum { MOST_PATCH_TESTS = 96 };
/* Coefficients A_j below this are dropped. */
static const double LEAST_COEFFICIENT = 3e-3;
/* This is added to the diagonal of the Hessian, which is singular if an outcome never occurs. */
static const double HESSIAN_RIDGE = 1e-9;
/* The core-seconds of a patch besides its Hessian. */
static const double PATCH_SECONDS = 5e-4;

typedef struct {
    Pool pool;
    const ModelProducts *model;
    /* The model's products on site i are on_site[first_of_site[i]] and those after it. */
    size_t *first_of_site;
    size_t *on_site;
    bool *is_done; /* for each test, whether it has its observable */
    TestedObservables *observables;
    Pool *lasting; /* holds the observables */
} PatchBuilder;

/* The problem of one patch. Its terms are single products: first the fitted ones, then the prior's and the
 * tests'. */
typedef struct {
    Pool pool;
    int size;
    int32_t sites[CLOSED_PATCH_SITES];
    bool is_closed; /* no term joins it to another site */
    TermList terms;
    double *lambda;
    size_t fitted_count;
    size_t first_product; /* the index of its first term in TestedObservables.products */
    size_t test_count, tests[MOST_PATCH_TESTS],
        test_terms[MOST_PATCH_TESTS]; /* its tests, and the term of each */
} Patch;

static void builder_free(PatchBuilder *self)
{
    pool_free(&self->pool);
}

static void patch_free(Patch *patch)
{
    pool_free(&patch->pool);
}

/* Lists the model's products by site, with a counting sort. */
static bool index_products(PatchBuilder *self, Error *error)
{
    const ModelProducts *model = self->model;
    const size_t sites = (size_t)model->problem->sites;
    size_t *next = self->first_of_site = ALLOC(&self->pool, size_t, sites + 2);
    TRY(pool_check(&self->pool, error));
    for (int is_filling = 0; is_filling < 2; is_filling++) {
        for (size_t p = 0; p < model->count; p++) {
            Factor factors[MOST_FACTORS];
            for (int i = 0, count = pauli_factors(model->items[p].pauli, factors); i < count; i++)
                if (is_filling)
                    self->on_site[next[factor_place(factors[i]) + 1]++] = p;
                else
                    next[factor_place(factors[i]) + 2]++;
        }
        for (size_t site = 0; !is_filling && site < sites; site++)
            next[site + 2] += next[site + 1];
        TRY(RESERVE(&self->pool, self->on_site, next[sites + 1] + 1, error));
    }
    return true;
}

static int index_in_patch(const Patch *patch, int32_t site)
{
    for (int i = 0; i < patch->size; i++)
        if (patch->sites[i] == site)
            return i;
    return -1;
}

/* The site outside the patch that is most strongly coupled to it, or -1. */
static int32_t strongest_neighbour(const ModelProducts *model, const Patch *patch)
{
    int32_t best = -1;
    double most = 0;
    for (int i = 0; i < patch->size; i++)
        for (int k = 0; k < model->neighbours[patch->sites[i]].count; k++) {
            const int32_t site = model->neighbours[patch->sites[i]].sites[k];
            const Neighbours *of_site = &model->neighbours[site];
            double strength = fabs(model->neighbours[patch->sites[i]].correlations[k]), bonds = 0;
            for (int n = 0; n < of_site->count; n++)
                bonds += index_in_patch(patch, of_site->sites[n]) >= 0;
            /* A site that joins two of the patch comes first, and then those near the tested product. */
            strength = bonds + strength / (1 + i);
            if (index_in_patch(patch, site) < 0 && strength > most) {
                best = site;
                most = strength;
            }
        }
    return best;
}

/* Adds the sites that join the ends of a path of three bonds. */
static void add_path(const ModelProducts *model, Patch *patch)
{
    const Neighbours *one = &model->neighbours[patch->sites[0]], *other = &model->neighbours[patch->sites[1]];
    for (int a = 0; a < one->count; a++)
        for (int b = 0; b < other->count; b++)
            for (int k = 0; k < model->neighbours[one->sites[a]].count; k++)
                if (patch->size == 2 && model->neighbours[one->sites[a]].sites[k] == other->sites[b] &&
                    index_in_patch(patch, one->sites[a]) < 0 && index_in_patch(patch, other->sites[b]) < 0) {
                    patch->sites[patch->size++] = one->sites[a];
                    patch->sites[patch->size++] = other->sites[b];
                }
}

/* Moves a product to the patch's places. Returns false if it has a site outside the patch. */
static bool move_into_patch(const Patch *patch, const Factor *factors, int count, Pauli *moved)
{
    *moved = (Pauli){0};
    for (int i = 0; i < count; i++) {
        const int place = index_in_patch(patch, factor_place(factors[i]));
        TRY(place >= 0);
        pauli_put(moved, factor_moved(factors[i], place));
    }
    return true;
}

static bool is_closed(const PatchBuilder *self, const Patch *patch)
{
    for (int i = 0; i < patch->size; i++)
        for (size_t k = self->first_of_site[patch->sites[i]]; k < self->first_of_site[patch->sites[i] + 1];
             k++) {
            const ModelProduct *item = &self->model->items[self->on_site[k]];
            Factor factors[MOST_FACTORS];
            Pauli moved;
            TRY(item->coupling == 0 ||
                move_into_patch(patch, factors, pauli_factors(item->pauli, factors), &moved));
        }
    return true;
}

static void choose_sites(const PatchBuilder *self, const UnfittedProduct *test, Patch *patch)
{
    for (; patch->size < test->count; patch->size++)
        patch->sites[patch->size] = factor_place(test->factors[patch->size]);
    if (test->shape == SHAPE_THIRD_PAIR)
        add_path(self->model, patch);
    for (int32_t site;
         patch->size < CLOSED_PATCH_SITES && (site = strongest_neighbour(self->model, patch)) >= 0;)
        patch->sites[patch->size++] = site;
    if (!(patch->is_closed = is_closed(self, patch)) && patch->size > OPEN_PATCH_SITES)
        patch->size = OPEN_PATCH_SITES;
}

/* Sets `term` to the patch's term for a product, which is added if it is new. `term` is SIZE_MAX if the
 * product has a site outside the patch. */
static bool add_term(PatchBuilder *self, Patch *patch, const Factor *factors, int count, double lambda,
                     size_t *term, Error *error)
{
    TestedObservables *all = self->observables;
    Pauli moved;
    *term = SIZE_MAX;
    if (!move_into_patch(patch, factors, count, &moved))
        return true;
    for (*term = 0; *term < patch->terms.count; ++*term)
        if (pauli_compare(&patch->terms.pauli[*term], &moved) == 0)
            return true;
    TRY(terms_begin(&patch->terms, &patch->pool, error) &&
        terms_extend(&patch->terms, &patch->pool, 1, &moved, error) &&
        RESERVE(&patch->pool, patch->lambda, patch->terms.count, error) &&
        RESERVE(self->lasting, all->products, all->product_count + 1, error));
    patch->lambda[*term] = lambda;
    for (int i = 0; i < count; i++)
        pauli_put(&all->products[all->product_count], factors[i]);
    all->product_count++;
    return true;
}

/* Whether the patch has the neighbours that join a test's sites, without which the A_j would miss its main
 * part. */
static bool joins_sites(const ModelProducts *model, const Patch *patch, const UnfittedProduct *test)
{
    const int start = index_in_patch(patch, factor_place(test->factors[0]));
    unsigned reached = start >= 0 ? 1U << start : 0;
    for (int step = 0; step < (test->shape == SHAPE_SECOND_PAIR ? 2 : 3); step++)
        for (unsigned i = 0, before = reached; i < (unsigned)patch->size; i++)
            for (int k = 0; before >> i & 1 && k < model->neighbours[patch->sites[i]].count; k++) {
                const int next = index_in_patch(patch, model->neighbours[patch->sites[i]].sites[k]);
                reached |= next >= 0 ? 1U << next : 0;
            }
    const int end = index_in_patch(patch, factor_place(test->factors[test->count - 1]));
    return !unfitted_is_near_pair(test) || (end >= 0 && reached >> end & 1);
}

/* Lists the patch's terms: the model's products within it, and then the tests from number `first` on that lie
 * within it. */
static bool list_terms(PatchBuilder *self, Patch *patch, const UnfittedProducts *tests, size_t first,
                       Error *error)
{
    size_t term;
    patch->first_product = self->observables->product_count;
    for (int of_prior = 0; of_prior < 2; of_prior++) {
        for (int i = 0; i < patch->size; i++)
            for (size_t k = self->first_of_site[patch->sites[i]];
                 k < self->first_of_site[patch->sites[i] + 1]; k++) {
                const ModelProduct *item = &self->model->items[self->on_site[k]];
                Factor factors[MOST_FACTORS];
                TRY(item->is_in_term == of_prior ||
                    add_term(self, patch, factors, pauli_factors(item->pauli, factors), -item->coupling,
                             &term, error));
            }
        patch->fitted_count = of_prior ? patch->fitted_count : patch->terms.count;
    }
    for (size_t a = first; a < tests->count && patch->test_count < MOST_PATCH_TESTS; a++) {
        if (self->is_done[a] || (a > first && !joins_sites(self->model, patch, &tests->items[a])))
            continue;
        TRY(add_term(self, patch, tests->items[a].factors, tests->items[a].count, 0, &term, error));
        if ((self->is_done[a] = term != SIZE_MAX)) {
            patch->tests[patch->test_count] = a;
            patch->test_terms[patch->test_count++] = term;
        }
    }
    return true;
}

/* Appends the observable of one test. A_j is in row j and column `term` of `coefficients`. A product that is
 * itself part of a fitted term is tested as it is. */
static bool add_observable(const PatchBuilder *self, const Patch *patch, const UnfittedProduct *test,
                           size_t term, const Averages *averages, const double *coefficients, Error *error)
{
    const size_t stride = patch->terms.count;
    const double *means = averages->values, *hessian_row = averages->curvature + term * stride;

    TestedObservables *all = self->observables;
    TRY(RESERVE(self->lasting, all->items, all->count + 1, error) &&
        RESERVE(self->lasting, all->summands, all->summand_count + 1 + patch->fitted_count, error));
    TestedObservable *item = &all->items[all->count++];
    *item =
        (TestedObservable){*test, all->summand_count, 0, 0, hessian_row[term], patch->is_closed ? 0 : NAN};
    for (size_t k = 0; k <= (term < patch->fitted_count ? 0 : patch->fitted_count); k++) {
        const size_t j = k ? k - 1 : term;
        const double weight = k ? -coefficients[j * stride + term] : 1;
        if (fabs(weight) < LEAST_COEFFICIENT)
            continue;
        all->summands[all->summand_count++] = (struct Summand){patch->first_product + j, weight};
        item->prediction += weight * means[j];
        item->readout_response -= 2 * weight * pauli_weight(&patch->terms.pauli[j]) * means[j];
        item->variance += k ? weight * hessian_row[j] : 0;
    }
    item->count = all->summand_count - item->first;
    return true;
}

/* Solves the patch exactly, adds its tests' observables, and subtracts its cost from `work`. */
static bool solve_patch(const PatchBuilder *self, Patch *patch, const UnfittedProducts *tests,
                        const Engine *outer, double *work, Error *error)
{
    const Comm alone = COMM_ALONE;
    const size_t count = patch->terms.count, fitted = patch->fitted_count;
    const Problem problem = {.direction = DIRECTION_FORWARD,
                             .divergence = &divergence_kl,
                             .count = count,
                             .labels = &(Entry){.type = ENTRY_TEXT, .data = ""},
                             .targets = patch->lambda,
                             .lower = patch->lambda,
                             .upper = patch->lambda,
                             .sites = patch->size,
                             .beta = 1,
                             .terms = patch->terms};
    AT_SCOPE_END(engine_close)
    Engine engine = {.problem = &problem,
                     .comm = &alone,
                     .monitor = outer->monitor,
                     .memory = outer->memory,
                     .options = {.name = "dense", .kernel = outer->options.kernel}};
    Averages averages;
    double *hessian = ALLOC(&patch->pool, double, fitted *fitted),
           *coefficients = ALLOC(&patch->pool, double, fitted *count);
    TRY(pool_check(&patch->pool, error) && engine_open(&engine, error) &&
        engine.type->evaluate(&engine, patch->lambda,
                              (AveragesRequest){.wants = WANT_CURVATURE | WANT_HESSIAN}, &averages, error));
    *work -= PATCH_SECONDS + engine.hessian.exact;
    if (averages.curvature_kind != CURVATURE_EXACT)
        return true;
    vector_copy(coefficients, averages.curvature, fitted * count);
    for (size_t j = 0; j < fitted; j++) {
        vector_copy(hessian + j * fitted, averages.curvature + j * count, fitted);
        hessian[j * fitted + j] += HESSIAN_RIDGE;
    }
    if (fitted && !small_factorise(hessian, fitted))
        return true;
    if (fitted)
        small_solve_factorised(hessian, fitted, coefficients, count);
    for (size_t i = 0; i < patch->test_count; i++)
        TRY(add_observable(self, patch, &tests->items[patch->tests[i]], patch->test_terms[i], &averages,
                           coefficients, error));
    return true;
}

bool patches_build_observables(TestedObservables *observables, const ModelProducts *model,
                               const UnfittedProducts *tests, const Engine *outer, double work, Pool *pool,
                               Error *error)
{
    AT_SCOPE_END(builder_free)
    PatchBuilder self = {.model = model, .observables = observables, .lasting = pool};
    *observables = (TestedObservables){0};
    self.is_done = ALLOC(&self.pool, bool, tests->count);
    TRY(index_products(&self, error));
    for (size_t a = 0; a < tests->count && work > 0; a++) {
        AT_SCOPE_END(patch_free) Patch patch = {0};
        if (self.is_done[a])
            continue;
        choose_sites(&self, &tests->items[a], &patch);
        TRY(list_terms(&self, &patch, tests, a, error) &&
            solve_patch(&self, &patch, tests, outer, &work, error));
    }
    return true;
}
