#include "engine/pseudolikelihood/score_tests.h"

#include "base/vector.h"
#include "engine/pseudolikelihood/blocks.h"
#include "engine/pseudolikelihood/screening.h"
#include "linalg/small.h"

/* A tested product is made orthogonal to at most this many features of a site, those with the strongest
 * couplings. Leaving out the others only makes a test less sensitive. */
enum { MOST_PROJECTED = 16 };
/* The projections are fitted on a sample of at most this many shots. */
enum { MOST_SAMPLED_SHOTS = 16384 };
/* This fraction of its diagonal is added to the features' Gram matrix, which is singular if a spin never
 * changes. */
static const double GRAM_RIDGE = 1e-6;

/* The tests may take WORK_FRACTION of a typical fit, which makes FIT_PASSES passes over the shots and sums
 * one Hessian; or FREE_WORK core-seconds if that is more. */
static const double WORK_FRACTION = 0.07, FIT_PASSES = 16, FREE_WORK = 0.15;
/* The seconds that a test takes in one shot: TEST_SECONDS, plus FEATURE_SECONDS for each projected feature.
 * With readout errors it takes READOUT_FACTOR times as long. */
static const double TEST_SECONDS = 6e-9, FEATURE_SECONDS = 6e-10, READOUT_FACTOR = 2;
enum { FEWEST_TESTS = 64, MOST_TESTS = 2000 };

/* The part of a test that belongs to one of its sites. */
typedef struct {
    size_t test;
    int32_t others[MOST_TESTED_FACTORS - 1]; /* the test's other sites, whose product is f */
    size_t other_count;
    bool is_in_field; /* f is one of the site's features, and is not projected */
} TestPart;

/* The tests that have a part on one site. */
typedef struct {
    size_t part_count, feature_count;
    TestPart *parts;
    FeatureSites features[MOST_PROJECTED];
    /* A table with a row for each feature, and a column for each feature and then for each part. It holds the
     * sums of curvature * row * column, and later the projections of the parts in their columns. */
    double *table;
} SiteTests;

typedef struct {
    Pool pool;
    const Engine *engine;
    Design design;
    Chunk chunk;
    Screening screening; /* used if the shots have readout errors */
    SiteTests *sites;
    size_t table_size;
    double *tables; /* all sites' tables, one after another */
    /* Scratch space for a chunk of shots. `rows` has the features and the parts' f of one site. */
    double *slopes, *curvatures, *spare, *rows, *weighted, *weights, *contributions;
    ResidualSums sums;
} ScoreTests;

static void score_tests_free(ScoreTests *self)
{
    design_free(&self->design);
    pool_free(&self->pool);
}

bool score_tests_affordable(const Problem *problem, const double *couplings, size_t *count, Error *error)
{
    AT_SCOPE_END(design_free) Design design = {0};
    const PackedShots *shots = &problem->tested_shots;
    TRY(design_open(&design, problem, couplings, error));
    const double fit = FIT_PASSES * gradient_pass_work(&design, shots) + blocks_work(&design, shots),
                 features = fmin((double)design_slot_count(&design) / (double)design.sites, MOST_PROJECTED),
                 per_test = (double)(shots->count + size_min(shots->count, MOST_SAMPLED_SHOTS)) *
                            (TEST_SECONDS + FEATURE_SECONDS * features) *
                            (shots->readout ? READOUT_FACTOR : 1);
    *count = (size_t)fmin(fmax(fmax(WORK_FRACTION * fit, FREE_WORK) / per_test, FEWEST_TESTS), MOST_TESTS);
    return true;
}

static FeatureSites part_sites(const TestPart *part)
{
    return (FeatureSites){part->other_count, part->others};
}

/* Chooses the features onto which a site's parts are projected, and marks the parts that are features. */
static void choose_features(const ScoreTests *self, size_t site, SiteTests *tests)
{
    const Design *design = &self->design;
    double strengths[MOST_PROJECTED] = {0};
    for (size_t slot = design->first_slot[site]; slot < design->first_slot[site + 1]; slot++) {
        const FeatureSites feature = design_feature_sites(design, design->features[slot]);
        const double strength = feature.count ? fabs(self->chunk.couplings[slot]) : INFINITY;
        for (TestPart *part = tests->parts; part < tests->parts + tests->part_count; part++)
            part->is_in_field |= part->other_count == feature.count &&
                                 features_overlap(feature, part_sites(part)) == feature.count;
        size_t weakest = 0;
        for (size_t k = 1; k < tests->feature_count; k++)
            weakest = strengths[k] < strengths[weakest] ? k : weakest;
        const size_t place = tests->feature_count < MOST_PROJECTED ? tests->feature_count++ : weakest;
        if (place != weakest || !feature.count || strength > strengths[weakest]) {
            tests->features[place] = feature;
            strengths[place] = strength;
        }
    }
}

/* Divides each test into its parts, and allocates the sites' tables. `most_rows` gets the most features and
 * parts that a site has. */
static bool list_parts(ScoreTests *self, const UnfittedProduct *tests, size_t *most_rows, Error *error)
{
    self->sites = ALLOC(&self->pool, SiteTests, self->design.sites);
    TRY(pool_check(&self->pool, error));
    for (size_t a = 0; a < self->sums.count; a++)
        for (int own = 0; own < tests[a].count; own++) {
            SiteTests *site = &self->sites[factor_place(tests[a].factors[own])];
            TRY(RESERVE(&self->pool, site->parts, site->part_count + 1, error));
            TestPart *part = &site->parts[site->part_count++];
            part->test = a;
            for (int i = 0; i < tests[a].count; i++)
                if (i != own)
                    part->others[part->other_count++] = factor_place(tests[a].factors[i]);
        }
    *most_rows = 0;
    for (SiteTests *site = self->sites; site < self->sites + self->design.sites; site++)
        if (site->part_count) {
            choose_features(self, (size_t)(site - self->sites), site);
            *most_rows = size_max(*most_rows, site->feature_count + site->part_count);
            self->table_size += site->feature_count * (site->feature_count + site->part_count);
        }
    double *table = self->tables = ALLOC(&self->pool, double, self->table_size);
    TRY(pool_check(&self->pool, error));
    for (SiteTests *site = self->sites; site < self->sites + self->design.sites; site++) {
        site->table = table;
        table += site->feature_count * (site->feature_count + site->part_count);
    }
    return true;
}

static bool score_tests_open(ScoreTests *self, const double *couplings, const UnfittedProduct *tests,
                             Error *error)
{
    const Problem *problem = self->engine->problem;
    Pool *pool = &self->pool;
    size_t most_rows;
    TRY(design_open(&self->design, problem, couplings, error));
    double *slots = ALLOC(pool, double, design_slot_count(&self->design)),
           *pool_weights = ALLOC(pool, double, self->sums.count);
    chunk_open(&self->chunk, &self->design, self->engine->options.kernel->shots, pool);
    TRY(pool_check(pool, error));
    design_slot_couplings(&self->design, couplings, problem->beta, false, slots);
    chunk_set_couplings(&self->chunk, slots);
    if ((self->chunk.readout = problem->tested_shots.readout))
        screening_open(&self->screening, &self->chunk, pool);
    for (size_t a = 0; a < self->sums.count; a++)
        pool_weights[a] = unfitted_pool_weight(&tests[a]);
    self->sums.pool_weights = pool_weights;
    residual_sums_open(&self->sums, pool);
    TRY(list_parts(self, tests, &most_rows, error));
    const size_t capacity = self->chunk.capacity;
    self->slopes = ALLOC(pool, double, capacity);
    self->curvatures = ALLOC(pool, double, capacity);
    self->weights = ALLOC(pool, double, capacity);
    self->spare = ALLOC(pool, double, 2 * capacity);
    self->rows = ALLOC(pool, double, most_rows *capacity);
    self->weighted = ALLOC(pool, double, size_max(most_rows, MOST_PROJECTED) * capacity);
    self->contributions = ALLOC(pool, double, (self->sums.count + 1) * capacity);
    return pool_check(pool, error);
}

/* Multiplies `product` by the spins of a feature, except those that are also in `except`. */
static void multiply_by_spins(const ScoreTests *self, FeatureSites spins, FeatureSites except,
                              double *product)
{
    for (const int32_t *site = spins.sites; site < spins.sites + spins.count; site++)
        if (!feature_has_site(except, *site))
            self->chunk.loops->multiply(product, product,
                                        self->chunk.readout ? screening_spin(&self->screening, (size_t)*site)
                                                            : chunk_spins(&self->chunk, (size_t)*site),
                                        self->chunk.length);
}

static FeatureSites row_sites(const SiteTests *tests, size_t row)
{
    return row < tests->feature_count ? tests->features[row]
                                      : part_sites(&tests->parts[row - tests->feature_count]);
}

/* Computes the slopes, the curvatures and the rows of a site, in one branch of screening.h. The
 * pseudolikelihood has a single branch. */
static void enter_branch(ScoreTests *self, size_t site, size_t branch)
{
    const Chunk *chunk = &self->chunk;
    const SiteTests *tests = &self->sites[site];
    const size_t length = chunk->length;
    if (chunk->readout) {
        screening_enter_branch(&self->screening, branch);
        vector_copy(self->curvatures, self->screening.losses, length);
        vector_fill(self->slopes, 0, length);
        chunk->loops->add(self->slopes, self->screening.sign, self->curvatures, length);
    } else {
        vector_copy(self->slopes, chunk->fields + site * length, length);
        vector_fill(self->spare, 1, 2 * length);
        chunk->loops->logistic(&(LogisticStep){chunk_spins(chunk, site), chunk->weights, self->slopes,
                                               self->curvatures, self->spare, self->spare + length},
                               length);
    }
    for (size_t row = 0; row < tests->feature_count + tests->part_count; row++) {
        memcpy(self->rows + row * length, chunk->features,
               length * sizeof *self->rows); /* feature 0 is all ones */
        multiply_by_spins(self, row_sites(tests, row), (FeatureSites){0}, self->rows + row * length);
    }
}

/* Adds the present branch to a site's table. With readout errors, a spin that is in both the row and the
 * column must be left out, since only the true spin has the square 1. */
static void add_to_table(const ScoreTests *self, const SiteTests *tests)
{
    const ShotLoops *loops = self->chunk.loops;
    const size_t length = self->chunk.length, width = tests->feature_count + tests->part_count;
    for (size_t k = 0; k < tests->feature_count; k++)
        loops->multiply(self->weighted + k * length, self->rows + k * length, self->curvatures, length);
    small_add_table(tests->table, 1, self->weighted, tests->feature_count, self->rows, width, length);
    for (size_t k = 0; self->chunk.readout && k < tests->feature_count; k++)
        for (size_t column = 0; column < width; column++) {
            const FeatureSites one = tests->features[k], other = row_sites(tests, column);
            if (!features_overlap(one, other))
                continue;
            vector_copy(self->spare, self->curvatures, length);
            multiply_by_spins(self, one, other, self->spare);
            multiply_by_spins(self, other, one, self->spare);
            tests->table[k * width + column] +=
                loops->dot(self->spare, self->chunk.features, length) -
                loops->dot(self->weighted + k * length, self->rows + column * length, length);
        }
}

/* Adds the present branch to the contributions of the tests that have a part on this site. */
static void add_to_contributions(const ScoreTests *self, const SiteTests *tests)
{
    const ShotLoops *loops = self->chunk.loops;
    const size_t length = self->chunk.length, width = tests->feature_count + tests->part_count;
    for (size_t column = tests->feature_count; column < width; column++) {
        const TestPart *part = &tests->parts[column - tests->feature_count];
        double *f = self->rows + column * length;
        for (size_t k = 0; !part->is_in_field && k < tests->feature_count; k++)
            loops->add(f, -tests->table[k * width + column], self->rows + k * length, length);
        loops->multiply(f, f, self->slopes, length);
        loops->add(self->contributions + part->test * length, 1, f, length);
    }
}

/* Calls `add` for every branch of every site that has tests, on the loaded chunk. */
static bool visit_branches(ScoreTests *self, void (*add)(const ScoreTests *, const SiteTests *), Error *error)
{
    TRY(monitor_proceeds(self->engine->monitor, 0) || INTERRUPTED(error));
    for (size_t site = 0; site < self->design.sites; site++) {
        size_t branches = self->sites[site].part_count > 0;
        TRY(!branches || !self->chunk.readout ||
            screening_begin_site(&self->screening, site, &branches, error));
        for (size_t branch = 0; branch < branches; branch++) {
            enter_branch(self, site, branch);
            add(self, &self->sites[site]);
        }
    }
    return true;
}

/* Fills the sites' tables from this rank's share of a sample of the shots. */
static bool sum_tables(ScoreTests *self, Error *error)
{
    const Comm *comm = self->engine->comm;
    const PackedShots *all = &self->engine->problem->tested_shots;
    const PackedShots sample =
        all->count > MOST_SAMPLED_SHOTS
            ? packed_shots_resample(all, self->design.sites, MOST_SAMPLED_SHOTS, 0.5, &self->pool)
            : *all;
    TRY(pool_check(&self->pool, error));
    for (size_t first = (size_t)comm->rank * self->chunk.capacity; first < sample.count;
         first += (size_t)comm->size * self->chunk.capacity) {
        chunk_load(&self->chunk, &sample, first, 1, sample.count);
        TRY(visit_branches(self, add_to_table, error));
    }
    return true;
}

/* Turns each part's column into the coefficients of its projection onto the features. They are zero if the
 * features' Gram matrix is not positive. */
static void solve_projections(const SiteTests *tests)
{
    const size_t count = tests->feature_count, width = count + tests->part_count;
    double gram[MOST_PROJECTED * MOST_PROJECTED];
    for (size_t k = 0; k < count; k++) {
        vector_copy(gram + k * count, tests->table + k * width, count);
        gram[k * count + k] *= 1 + GRAM_RIDGE;
    }
    if (count && small_factorise(gram, count))
        small_solve_factorised(gram, count, tests->table, width);
    else
        vector_fill(tests->table, 0, count * width);
}

/* Adds the shots from `first` to end - 1 to the residuals. */
static bool add_shots(ScoreTests *self, size_t first, size_t end, Error *error)
{
    Chunk *chunk = &self->chunk;
    while (first < end) {
        first = chunk_load(chunk, &self->engine->problem->tested_shots, first, 1, end);
        vector_copy(self->weights, chunk->weights, chunk->length);
        vector_fill(chunk->weights, 1, chunk->length);
        memset(self->contributions, 0, self->sums.count * chunk->length * sizeof *self->contributions);
        TRY(visit_branches(self, add_to_contributions, error));
        residual_sums_add(&self->sums, self->contributions, self->weights, chunk->length);
    }
    return true;
}

/* Sums the residuals over this rank's shots. The ranks take the chunks, or the blocks of correlated shots, in
 * turn. */
static bool sum_residuals(ScoreTests *self, Error *error)
{
    const Comm *comm = self->engine->comm;
    const PackedShots *shots = &self->engine->problem->tested_shots;
    const size_t blocks = packed_shots_blocks(shots),
                 length = blocks ? shots->correlation.block_length : self->chunk.capacity;
    for (size_t site = 0; site < self->design.sites; site++)
        solve_projections(&self->sites[site]);
    for (size_t i = (size_t)comm->rank; blocks ? i < blocks : i * length < shots->count;
         i += (size_t)comm->size) {
        TRY(add_shots(self, i * length,
                      blocks ? packed_shots_block_end(shots, i) : size_min((i + 1) * length, shots->count),
                      error));
        if (blocks)
            residual_sums_end_block(&self->sums);
    }
    return true;
}

bool score_tests_answer(Engine *engine, EngineCall *call, Error *error)
{
    const Comm *comm = engine->comm;
    AT_SCOPE_END(score_tests_free)
    ScoreTests self = {.engine = engine,
                       .sums = {.count = call->argument_bytes / sizeof(UnfittedProduct),
                                .has_blocks = engine->problem->tested_shots.correlation.block_length}};
    TRY(comm_agree(comm,
                   score_tests_open(&self, call->parameters, call->arguments, error) &&
                       sum_tables(&self, error),
                   error) &&
        comm_sum(comm, self.tables, self.table_size, error) &&
        comm_agree(comm, sum_residuals(&self, error), error) &&
        comm_sum(comm, self.sums.numbers, self.sums.size, error));
    memcpy(call->result, self.sums.numbers, call->result_bytes);
    return true;
}
