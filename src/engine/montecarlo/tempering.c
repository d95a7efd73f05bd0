#include "engine/montecarlo/tempering.h"

#include "base/vector.h"
#include "engine/montecarlo/ground_state.h"

/* Neighbouring temperatures are spaced so that (difference of beta) * (standard deviation of the energy)
 * is at most about this. */
static const double TEMPERATURE_SPACING = 1.3;
enum { COOLING_STEPS = 24, COOLING_SWEEPS = 100, MOST_TEMPERATURES = 256 };

/* Sweeps are measured in words of 64, one bit for each sweep. The burn-in before them has a quarter as
 * many words, and more if there are many temperatures. */
enum { WORD = 64, FEWEST_WORDS = 4, BURN_IN_DIVISOR = 4 };

double tempering_work(const Design *design, const TermList *terms)
{
    return 2.5 * (1e-8 * (double)design->sites +
                  (design->is_dense ? 3e-11 : 5e-10) * (double)design_slots(design) +
                  4e-9 * (double)design->wide_start[design->feature_count - 1 - design->sites]) +
           4e-11 * (double)terms_products(terms);
}

/* The fraction of beta at which Dobrushin's condition holds, so that the chain mixes quickly: 1 / (the
 * largest sum of a site's absolute couplings to other spins), but at most 1. */
static double dobrushin_fraction(const IsingModel *model)
{
    const Design *design = model->design;
    double strongest = 1;
    for (size_t site = 0; site < design->sites; site++) {
        double sum = 0;
        for (size_t slot = design->first[site] + 1; slot < design->first[site + 1]; slot++)
            sum += fabs(model->couplings[slot]) * (double)slot_other_spins(design, slot);
        strongest = fmax(strongest, sum);
    }
    return 1 / strongest;
}

/* Chooses the temperatures. One chain is cooled to measure the thermodynamic length, the integral of the
 * energy's standard deviation over beta, and the temperatures divide that length evenly. */
static bool choose_temperatures(Tempering *self, Error *error)
{
    Random random = random_stream(self->seed, RUNS);
    Chain chain = chain_start(self->model, &random, self->pool);
    self->fractions = ALLOC(self->pool, double, MOST_TEMPERATURES);
    TRY(pool_check(self->pool, error));
    const double lowest = dobrushin_fraction(self->model), growth = pow(lowest, -1.0 / COOLING_STEPS);
    double lengths[COOLING_STEPS + 1] = {0};
    for (int step = 0; lowest < 1 && step < COOLING_STEPS; step++) {
        const double fraction = lowest * pow(growth, step + 0.5);
        double sum = 0, square = 0, origin = 0;
        for (int sweep = -COOLING_SWEEPS / 4; sweep < COOLING_SWEEPS; sweep++) {
            chain_sweep(&chain, self->model, fraction, &random);
            origin = sweep < 0 ? chain.energy : origin;
            sum += (chain.energy - origin) / COOLING_SWEEPS;
            square += pow(chain.energy - origin, 2) / COOLING_SWEEPS;
        }
        lengths[step + 1] =
            lengths[step] + fmax(fraction * sqrt(fmax(square - sum * sum, 0)), 0.5) * log(growth);
    }
    self->temperature_count =
        1 + (size_t)fmin(ceil(lengths[COOLING_STEPS] / TEMPERATURE_SPACING), MOST_TEMPERATURES - 1);
    self->fractions[0] = 1;
    for (size_t t = 1, step = COOLING_STEPS - 1; t < self->temperature_count; t++) {
        const double length =
            lengths[COOLING_STEPS] * (1 - (double)t / (double)(self->temperature_count - 1));
        while (step > 0 && lengths[step] > length)
            step--;
        self->fractions[t] = lowest * pow(growth, (double)step + (length - lengths[step]) /
                                                                     (lengths[step + 1] - lengths[step]));
    }
    return true;
}

/* One independent run: a chain at each temperature, coldest first. */
typedef struct {
    const Tempering *tempering;
    Random random;
    Chain *chains;
    size_t next;    /* counts through the hotter chains, to pick the one that is swept next */
    uint64_t *word; /* for each site, its spin in the last 64 sweeps */
} TemperingRun;

/* The replica-exchange move: swaps the chains at two neighbouring temperatures by the Metropolis rule. */
static void exchange_replicas(TemperingRun *self, size_t colder)
{
    Chain *pair = self->chains + colder;
    const double gain = (self->tempering->fractions[colder] - self->tempering->fractions[colder + 1]) *
                        (pair[0].energy - pair[1].energy);
    if (gain >= 0 || random_uniform(&self->random) < exp(gain)) {
        const Chain first = pair[0];
        pair[0] = pair[1];
        pair[1] = first;
    }
}

/* Sweeps the coldest chain and one of the others, so that the coldest gets half of all sweeps. The others
 * take turns, first the odd temperatures and then the even, so that a configuration keeps moving in one
 * direction through the temperatures. */
static void sweep_and_exchange(TemperingRun *self)
{
    const size_t others = self->tempering->temperature_count - 1, odd = (others + 1) / 2;
    if (others) {
        const size_t t = self->next < odd ? 2 * self->next + 1 : 2 * (self->next - odd) + 2;
        self->next = (self->next + 1) % others;
        chain_sweep(&self->chains[t], self->tempering->model, self->tempering->fractions[t], &self->random);
        exchange_replicas(self, t - 1);
    }
    chain_sweep(&self->chains[0], self->tempering->model, 1, &self->random);
}

/* The sites of each measured product of spins. Those of product p begin at sites[start[p]]. */
typedef struct {
    size_t count, *start;
    int32_t *sites;
} ProductSites;

static bool list_products(ProductSites *products, const TermList *terms, Pool *pool, Error *error)
{
    Factor factors[MOST_FACTORS];
    *products = (ProductSites){terms_products(terms), ALLOC(pool, size_t, terms_products(terms) + 1), NULL};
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

static size_t words_per_run(const Tempering *self)
{
    return size_max((self->sweeps + (size_t)WORD * RUNS - 1) / WORD / RUNS, FEWEST_WORDS);
}

/* Makes 64 sweeps, packs their spins into self->word, and adds their energies to `extras`. Some
 * configurations, spread evenly over the run, are appended to `kept`. */
static void measure_word(TemperingRun *self, size_t word, double *extras, PackedShots *kept)
{
    const size_t sites = self->tempering->model->design->sites, words = words_per_run(self->tempering);
    memset(self->word, 0, sites * sizeof *self->word);
    for (size_t lane = 0; lane < WORD; lane++) {
        sweep_and_exchange(self);
        const double *spins = self->chains[0].spins;
        for (size_t site = 0; site < sites; site++)
            self->word[site] |= (uint64_t)(spins[site] < 0) << lane;
        const double energy = self->chains[0].energy;
        extras[COLUMN_ENERGY] += energy;
        extras[COLUMN_SQUARE] += energy * energy;
        extras[COLUMN_DRIFT] += word < words / 2 ? -energy : word >= words - words / 2 ? energy : 0;
        if (kept->count * words >= (word * WORD + lane + 1) * kept->words)
            continue;
        for (size_t site = 0; site < sites; site++)
            ((uint64_t *)kept->planes[PLANE_MINUS])[site * kept->words + kept->count / WORD] |=
                (uint64_t)(spins[site] < 0) << kept->count % WORD;
        kept->count++;
    }
}

static bool start_chains(TemperingRun *self, size_t index, const ParityEquations *equations, Pool *pool,
                         Error *error)
{
    const Tempering *tempering = self->tempering;
    self->chains = ALLOC(pool, Chain, tempering->temperature_count);
    for (size_t t = 0; self->chains && t < tempering->temperature_count; t++)
        self->chains[t] = chain_start(tempering->model, &self->random, pool);
    TRY(pool_check(pool, error));
    if (!run_starts_ordered(index))
        return true;
    TRY(ground_state_guess(&self->chains[0], tempering->model, equations,
                           tempering->fractions[tempering->temperature_count - 1], &self->random, error));
    for (size_t t = 1; t < tempering->temperature_count; t++)
        chain_copy(&self->chains[t], &self->chains[0], tempering->model);
    return true;
}

static bool sample_one_run(Tempering *self, size_t index, const ProductSites *products,
                           const ParityEquations *equations, const RunResults *results, const Range *range,
                           Error *error)
{
    SCOPED_POOL(scratch);
    TemperingRun run = {.tempering = self, .random = random_stream(self->seed, index)};
    const TermList *terms = self->terms;
    const size_t sites = self->model->design->sites, words = words_per_run(self),
                 burn_in = words / BURN_IN_DIVISOR + self->temperature_count / 2;
    PackedShots *kept = &self->kept[index];
    kept->words = size_min(self->kept_words, words);
    kept->planes[PLANE_MINUS] = ALLOC(self->pool, uint64_t, sites * kept->words);
    run.word = ALLOC(&scratch, uint64_t, sites);
    double *odd = ALLOC(&scratch, double, products->count),
           *means = results->means + index * (terms->count + EXTRA_COLUMNS), *extras = means + terms->count;
    TRY(start_chains(&run, index, equations, &scratch, error) && pool_check(self->pool, error));
    for (size_t word = 0; word < burn_in + words; word++) {
        const double done = ((double)(index - range->first) + (double)word / (double)(burn_in + words)) /
                            (double)(range->end - range->first);
        TRY(word % (1 + 4096 / (sites + 1)) ||
            monitor_proceeds(self->monitor, self->sweeps * sites > 1e8 ? done : 0) || INTERRUPTED(error));
        if (word < burn_in) {
            for (size_t sweep = 0; sweep < WORD; sweep++)
                sweep_and_exchange(&run);
            continue;
        }
        measure_word(&run, word - burn_in, extras, kept);
        self->model->loops->count_odd(odd, products->count, products->start, products->sites, run.word);
    }
    const double samples = (double)(words * WORD);
    for (size_t j = 0; j < terms->count; j++)
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
            means[j] += terms->weight[p] * (1 - 2 * odd[p] / samples);
    for (size_t p = 0; p < products->count; p++) {
        results->odd_sums[p] += odd[p];
        results->odd_squares[p] += odd[p] * odd[p];
    }
    vector_scale(extras, 1 / samples, EXTRA_COLUMNS);
    return true;
}

bool tempering_run(Tempering *self, const Comm *comm, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t mean_count = RUNS * (self->terms->count + EXTRA_COLUMNS),
                 product_count = terms_products(self->terms);
    const Range range = comm_share(comm, RUNS);
    ProductSites products;
    ParityEquations equations[EQUATION_SETS];
    RunResults results = {.terms = self->terms,
                          .sweeps = words_per_run(self) * WORD,
                          .means = ALLOC(&scratch, double, mean_count),
                          .odd_sums = ALLOC(&scratch, double, product_count),
                          .odd_squares = ALLOC(&scratch, double, product_count)};
    bool success = list_products(&products, self->terms, &scratch, error) &&
                   choose_temperatures(self, error) &&
                   parity_equations_find(equations, self->model, self->monitor, &scratch, error);
    for (size_t index = range.first; success && index < range.end; index++)
        success = sample_one_run(self, index, &products, equations, &results, &range, error);
    TRY(comm_agree(comm, success, error) && comm_sum(comm, results.means, mean_count, error) &&
        comm_sum(comm, results.odd_sums, product_count, error) &&
        comm_sum(comm, results.odd_squares, product_count, error));
    return comm_agree(comm, run_averages_compute(&self->averages, &results, self->pool, error), error);
}
