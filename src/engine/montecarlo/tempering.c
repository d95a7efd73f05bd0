#include "engine/montecarlo/tempering.h"

#include "base/vector.h"
#include "engine/montecarlo/ground_state.h"

/* From one rung to the next, beta changes by this over the energy's standard deviation. */
static const double SPACING = 1.3;
enum { COOLING_STEPS = 24, COOLING_SWEEPS = 100, MOST_TEMPERATURES = 256 };

/* Sweeps are measured a word at a time. This share of their number comes before, and is not. */
enum { WORD = 64, FEWEST_WORDS = 4, BURN_IN_DIVISOR = 4 };

double tempering_work(const Design *design, const TermList *terms)
{
    return 2.5 * (1e-8 * (double)design->sites +
                  (design->is_dense ? 3e-11 : 5e-10) * (double)design_slots(design) +
                  4e-9 * (double)design->wide_start[design->feature_count - 1 - design->sites]) +
           4e-11 * (double)terms_products(terms);
}

/* By Dobrushin's condition, spins at this share of beta forget each other quickly. */
static double safe_share(const Landscape *landscape)
{
    const Design *design = landscape->design;
    double strongest = 1;
    for (size_t site = 0; site < design->sites; site++) {
        double sum = 0;
        for (size_t slot = design->first[site] + 1; slot < design->first[site + 1]; slot++) {
            const size_t *start = slot < landscape->first_wide[site]
                                      ? NULL
                                      : design->wide_start + (design->features[slot] - 1 - design->sites);
            sum += fabs(landscape->couplings[slot]) * (start ? (double)(start[1] - start[0]) : 1);
        }
        strongest = fmax(strongest, sum);
    }
    return 1 / strongest;
}

/* One chain is cooled, to see how the energy's scatter goes with beta. */
static bool place_rungs(Tempering *self, Error *error)
{
    Random random = random_stream(self->seed, REPLICAS);
    Chain chain = chain_start(self->landscape, &random, &self->pool);
    self->shares = TAKE(&self->pool, double, MOST_TEMPERATURES);
    TRY(pool_check(&self->pool, error));
    const double lowest = safe_share(self->landscape), growth = pow(lowest, -1.0 / COOLING_STEPS);
    double lengths[COOLING_STEPS + 1] = {0};
    for (int step = 0; lowest < 1 && step < COOLING_STEPS; step++) {
        const double share = lowest * pow(growth, step + 0.5);
        double sum = 0, square = 0, origin = 0;
        for (int sweep = -COOLING_SWEEPS / 4; sweep < COOLING_SWEEPS; sweep++) {
            chain_sweep(&chain, self->landscape, share, &random);
            origin = sweep < 0 ? chain.energy : origin;
            sum += (chain.energy - origin) / COOLING_SWEEPS;
            square += pow(chain.energy - origin, 2) / COOLING_SWEEPS;
        }
        lengths[step + 1] =
            lengths[step] + fmax(share * sqrt(fmax(square - sum * sum, 0)), 0.5) * log(growth);
    }
    self->rungs = 1 + (size_t)fmin(ceil(lengths[COOLING_STEPS] / SPACING), MOST_TEMPERATURES - 1);
    self->shares[0] = 1;
    for (size_t rung = 1, step = COOLING_STEPS - 1; rung < self->rungs; rung++) {
        const double length = lengths[COOLING_STEPS] * (1 - (double)rung / (double)(self->rungs - 1));
        while (step > 0 && lengths[step] > length)
            step--;
        self->shares[rung] = lowest * pow(growth, (double)step + (length - lengths[step]) /
                                                                     (lengths[step + 1] - lengths[step]));
    }
    return true;
}

typedef struct {
    Pool pool;
    const Tempering *of;
    Random random;
    Chain *rungs;
    size_t next;    /* rung to be swept, less one */
    uint64_t *word; /* of each site */
} Replica;

static void exchange(Replica *self, size_t colder)
{
    Chain *pair = self->rungs + colder;
    const double gain =
        (self->of->shares[colder] - self->of->shares[colder + 1]) * (pair[0].energy - pair[1].energy);
    if (gain >= 0 || random_uniform(&self->random) < exp(gain)) {
        const Chain first = pair[0];
        pair[0] = pair[1];
        pair[1] = first;
    }
}

/* The coldest chain has as many sweeps as the others together. Those take turns, the odd rungs and then the
 * even, so that a configuration keeps its direction along the ladder. */
static void advance(Replica *self)
{
    const size_t others = self->of->rungs - 1, odd = (others + 1) / 2;
    if (others) {
        const size_t rung = self->next < odd ? 2 * self->next + 1 : 2 * (self->next - odd) + 2;
        self->next = (self->next + 1) % others;
        chain_sweep(&self->rungs[rung], self->of->landscape, self->of->shares[rung], &self->random);
        exchange(self, rung - 1);
    }
    chain_sweep(&self->rungs[0], self->of->landscape, 1, &self->random);
}

/* The sites of each product that is measured. */
typedef struct {
    size_t count, *start;
    int32_t *sites;
} Products;

static bool list_products(Products *products, const TermList *terms, Pool *pool, Error *error)
{
    Factor factors[MOST_FACTORS];
    *products = (Products){terms_products(terms), TAKE(pool, size_t, terms_products(terms) + 1), NULL};
    TRY(pool_check(pool, error));
    for (size_t p = 0; p < products->count; p++) {
        const int count = pauli_factors(&terms->pauli[p], factors);
        TRY(RESERVE(pool, products->sites, products->start[p] + (size_t)count + 1, error));
        products->start[p + 1] = products->start[p];
        for (int i = 0; i < count; i++)
            products->sites[products->start[p + 1]++] = factor_place(factors[i]);
    }
    return true;
}

static size_t words_of(const Tempering *self)
{
    return size_max((self->sweeps + (size_t)WORD * REPLICAS - 1) / WORD / REPLICAS, FEWEST_WORDS);
}

/* The kept samples are spread evenly over the measured ones. */
static void measure_word(Replica *self, size_t word, double *extras, Records *kept)
{
    const size_t sites = self->of->landscape->design->sites, words = words_of(self->of);
    const double *spins;
    memset(self->word, 0, sites * sizeof *self->word);
    for (size_t lane = 0; lane < WORD; lane++) {
        advance(self);
        spins = self->rungs[0].spins;
        for (size_t site = 0; site < sites; site++)
            self->word[site] |= (uint64_t)(spins[site] < 0) << lane;
        const double energy = self->rungs[0].energy;
        extras[OF_ENERGY] += energy;
        extras[OF_SQUARE] += energy * energy;
        extras[OF_DRIFT] += word < words / 2 ? -energy : word >= words - words / 2 ? energy : 0;
        if (kept->count * words >= (word * WORD + lane + 1) * kept->words)
            continue;
        for (size_t site = 0; site < sites; site++)
            ((uint64_t *)kept->planes[PLANE_MINUS])[site * kept->words + kept->count / WORD] |=
                (uint64_t)(spins[site] < 0) << kept->count % WORD;
        kept->count++;
    }
}

static void replica_free(Replica *self)
{
    pool_free(&self->pool);
}

static bool start_chains(Replica *self, size_t index, const ParityEquations *equations, Error *error)
{
    const Tempering *of = self->of;
    self->rungs = TAKE(&self->pool, Chain, of->rungs);
    for (size_t rung = 0; self->rungs && rung < of->rungs; rung++)
        self->rungs[rung] = chain_start(of->landscape, &self->random, &self->pool);
    TRY(pool_check(&self->pool, error));
    if (!run_starts_ordered(index))
        return true;
    TRY(ground_state_guess(&self->rungs[0], of->landscape, equations, of->shares[of->rungs - 1],
                           &self->random, error));
    for (size_t rung = 1; rung < of->rungs; rung++)
        chain_copy(&self->rungs[rung], &self->rungs[0], of->landscape);
    return true;
}

static bool run_replica(Tempering *self, size_t index, const Products *products,
                        const ParityEquations *equations, const RunResults *results, const Range *range,
                        Error *error)
{
    AT_SCOPE_END(replica_free) Replica replica = {.of = self, .random = random_stream(self->seed, index)};
    const TermList *terms = self->terms;
    const size_t sites = self->landscape->design->sites, words = words_of(self),
                 burn_in = words / BURN_IN_DIVISOR + self->rungs / 2;
    Records *kept = &self->kept[index];
    kept->words = size_min(self->kept_words, words);
    kept->planes[PLANE_MINUS] = TAKE(&self->pool, uint64_t, sites * kept->words);
    replica.word = TAKE(&replica.pool, uint64_t, sites);
    double *odd = TAKE(&replica.pool, double, products->count),
           *means = results->means + index * (terms->count + EXTRAS), *extras = means + terms->count;
    TRY(start_chains(&replica, index, equations, error) && pool_check(&self->pool, error));
    for (size_t word = 0; word < burn_in + words; word++) {
        const double done = ((double)(index - range->first) + (double)word / (double)(burn_in + words)) /
                            (double)(range->end - range->first);
        TRY(word % (1 + 4096 / (sites + 1)) ||
            monitor_proceeds(self->monitor, self->sweeps * sites > 1e8 ? done : 0) || INTERRUPTED(error));
        for (size_t sweep = 0; word < burn_in && sweep < WORD; sweep++)
            advance(&replica);
        if (word < burn_in)
            continue;
        measure_word(&replica, word - burn_in, extras, kept);
        self->landscape->loops->count_odd(odd, products->count, products->start, products->sites,
                                          replica.word);
    }
    const double samples = (double)(words * WORD);
    for (size_t j = 0; j < terms->count; j++)
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
            means[j] += terms->weight[p] * (1 - 2 * odd[p] / samples);
    for (size_t p = 0; p < products->count; p++) {
        results->odd_sums[p] += odd[p];
        results->odd_squares[p] += odd[p] * odd[p];
    }
    vector_scale(extras, 1 / samples, EXTRAS);
    return true;
}

bool tempering_run(Tempering *self, const Comm *comm, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t mean_count = REPLICAS * (self->terms->count + EXTRAS),
                 product_count = terms_products(self->terms);
    const Range range = comm_share(comm, REPLICAS);
    Products products;
    ParityEquations equations[EQUATION_SETS];
    RunResults results = {.terms = self->terms,
                          .sweeps = words_of(self) * WORD,
                          .means = TAKE(&scratch, double, mean_count),
                          .odd_sums = TAKE(&scratch, double, product_count),
                          .odd_squares = TAKE(&scratch, double, product_count)};
    bool success = list_products(&products, self->terms, &scratch, error) && place_rungs(self, error) &&
                   parity_equations_find(equations, self->landscape, self->monitor, &scratch, error);
    for (size_t index = range.first; success && index < range.end; index++)
        success = run_replica(self, index, &products, equations, &results, &range, error);
    TRY(comm_agree(comm, success, error) && comm_sum(comm, results.means, mean_count, error) &&
        comm_sum(comm, results.odd_sums, product_count, error) &&
        comm_sum(comm, results.odd_squares, product_count, error));
    return comm_agree(comm, run_averages_find(&self->averages, &results, &self->pool, error), error);
}
