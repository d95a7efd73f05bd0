#include "engine/montecarlo/tempering.h"

#include "base/vector.h"
#include "engine/montecarlo/ground_state.h"

/* Neighbouring temperatures are spaced so that (difference of beta) * (standard deviation of the energy)
 * is at most about this. */
static const double TEMPERATURE_SPACING = 1.3;
enum { MOST_TEMPERATURES = 256 };
/* To choose the temperatures, one chain is cooled in COOLING_STEPS steps, with COOLING_SWEEPS measured sweeps
 * in each. */
enum { COOLING_STEPS = 24, COOLING_SWEEPS = 100 };

/* Sweeps are measured in groups of 64, called words, since each spin's values then fill one 64-bit word. A
 * run measures at least FEWEST_WORDS of them. */
enum { SWEEPS_PER_WORD = 64, FEWEST_WORDS = 4 };
/* Before it measures, a run discards (measured words) / BURN_IN_DIVISOR + (number of temperatures) / 2 words
 * of 64 sweeps each, so that it can reach equilibrium. */
enum { BURN_IN_DIVISOR = 4 };

double tempering_work(const Design *design, const TermList *terms)
{
    return 2.5 * (1e-8 * (double)design->sites +
                  (design->is_dense ? 3e-11 : 5e-10) * (double)design_slot_count(design) +
                  4e-9 * (double)design->multispin_start[design->feature_count - 1 - design->sites]) +
           4e-11 * (double)terms_products(terms);
}

/* The fraction of beta below which Dobrushin's condition guarantees that a chain mixes quickly. It is
 * 1 / max(1, largest sum over a site's products of |coupling| * (number of other spins)). */
static double dobrushin_fraction(const IsingModel *model)
{
    const Design *design = model->design;
    double strongest = 1;
    for (size_t site = 0; site < design->sites; site++) {
        double sum = 0;
        for (size_t slot = design->first_slot[site] + 1; slot < design->first_slot[site + 1]; slot++)
            sum += fabs(model->couplings[slot]) * (double)slot_other_spin_count(design, slot);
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
    self->beta_fractions = ALLOC(self->pool, double, MOST_TEMPERATURES);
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
    self->beta_fractions[0] = 1;
    for (size_t t = 1, step = COOLING_STEPS - 1; t < self->temperature_count; t++) {
        const double length =
            lengths[COOLING_STEPS] * (1 - (double)t / (double)(self->temperature_count - 1));
        while (step > 0 && lengths[step] > length)
            step--;
        self->beta_fractions[t] =
            lowest *
            pow(growth, (double)step + (length - lengths[step]) / (lengths[step + 1] - lengths[step]));
    }
    return true;
}

/* One independent run: a chain at each temperature, coldest first. */
typedef struct {
    const Tempering *tempering;
    Random random;
    Chain *chains;
    size_t next_hot_chain; /* a cyclic counter that picks which hotter chain is swept next */
    uint64_t *spin_words;  /* for each site, a bit for each of the last 64 sweeps, set if the spin was -1 */
} TemperingRun;

/* The replica-exchange move: swaps the chains at two neighbouring temperatures by the Metropolis rule. */
static void exchange_replicas(TemperingRun *self, size_t colder)
{
    Chain *pair = self->chains + colder;
    const double log_acceptance =
        (self->tempering->beta_fractions[colder] - self->tempering->beta_fractions[colder + 1]) *
        (pair[0].energy - pair[1].energy);
    if (log_acceptance >= 0 || random_uniform(&self->random) < exp(log_acceptance)) {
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
        const size_t t =
            self->next_hot_chain < odd ? 2 * self->next_hot_chain + 1 : 2 * (self->next_hot_chain - odd) + 2;
        self->next_hot_chain = (self->next_hot_chain + 1) % others;
        chain_sweep(&self->chains[t], self->tempering->model, self->tempering->beta_fractions[t],
                    &self->random);
        exchange_replicas(self, t - 1);
    }
    chain_sweep(&self->chains[0], self->tempering->model, 1, &self->random);
}

/* The sites of each measured product of spins. The sites of product p begin at sites[start[p]]. */
typedef struct {
    size_t count, *start;
    int32_t *sites;
} ProductSites;

static bool list_product_sites(ProductSites *products, const TermList *terms, Pool *pool, Error *error)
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

/* The number of groups of 64 sweeps that each run measures. */
static size_t measured_words_per_run(const Tempering *self)
{
    return size_max((self->sweeps + (size_t)SWEEPS_PER_WORD * RUNS - 1) / SWEEPS_PER_WORD / RUNS,
                    FEWEST_WORDS);
}

/* Makes 64 sweeps, and packs the spins of the coldest chain into self->spin_words. That chain's energy, its
 * square and its drift are added to `extras`, at the indices COLUMN_* of run_averages.h. Some configurations,
 * spread evenly over the run, are appended to `kept`. */
static void measure_64_sweeps(TemperingRun *self, size_t word, double *extras, PackedShots *kept)
{
    const size_t sites = self->tempering->model->design->sites,
                 words = measured_words_per_run(self->tempering);
    memset(self->spin_words, 0, sites * sizeof *self->spin_words);
    for (size_t sweep = 0; sweep < SWEEPS_PER_WORD; sweep++) {
        sweep_and_exchange(self);
        const double *spins = self->chains[0].spins;
        for (size_t site = 0; site < sites; site++)
            self->spin_words[site] |= (uint64_t)(spins[site] < 0) << sweep;
        const double energy = self->chains[0].energy;
        extras[COLUMN_ENERGY] += energy;
        extras[COLUMN_ENERGY_SQUARED] += energy * energy;
        extras[COLUMN_DRIFT] += word < words / 2 ? -energy : word >= words - words / 2 ? energy : 0;
        if (kept->count * words >= (word * SWEEPS_PER_WORD + sweep + 1) * kept->words)
            continue;
        for (size_t site = 0; site < sites; site++)
            ((uint64_t *)kept->planes[PLANE_MINUS])[site * kept->words + kept->count / SWEEPS_PER_WORD] |=
                (uint64_t)(spins[site] < 0) << kept->count % SWEEPS_PER_WORD;
        kept->count++;
    }
}

/* Gives run number `index` a chain at each temperature. The chains start from random spins, or all from one
 * low-energy state if run_starts_ordered(index). */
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
                           tempering->beta_fractions[tempering->temperature_count - 1], &self->random,
                           error));
    for (size_t t = 1; t < tempering->temperature_count; t++)
        chain_copy(&self->chains[t], &self->chains[0], tempering->model);
    return true;
}

/* Makes run number `index`, with its burn-in, and adds its measurements to `results`. `own_runs` is the range
 * of this rank's runs, and serves only to report the progress. */
static bool sample_one_run(Tempering *self, size_t index, const ProductSites *products,
                           const ParityEquations *equations, const RunResults *results, const Range *own_runs,
                           Error *error)
{
    SCOPED_POOL(scratch);
    TemperingRun run = {.tempering = self, .random = random_stream(self->seed, index)};
    const TermList *terms = self->terms;
    const size_t sites = self->model->design->sites, words = measured_words_per_run(self),
                 burn_in = words / BURN_IN_DIVISOR + self->temperature_count / 2;
    PackedShots *kept = &self->kept[index];
    kept->words = size_min(self->kept_words, words);
    kept->planes[PLANE_MINUS] = ALLOC(self->pool, uint64_t, sites * kept->words);
    run.spin_words = ALLOC(&scratch, uint64_t, sites);
    double *negative_counts = ALLOC(&scratch, double, products->count),
           *means = results->means + index * (terms->count + EXTRA_COLUMNS), *extras = means + terms->count;
    TRY(start_chains(&run, index, equations, &scratch, error) && pool_check(self->pool, error));
    for (size_t word = 0; word < burn_in + words; word++) {
        const double done = ((double)(index - own_runs->first) + (double)word / (double)(burn_in + words)) /
                            (double)(own_runs->end - own_runs->first);
        TRY(word % (1 + 4096 / (sites + 1)) ||
            monitor_proceeds(self->monitor, self->sweeps * sites > 1e8 ? done : 0) || INTERRUPTED(error));
        if (word < burn_in) {
            for (size_t sweep = 0; sweep < SWEEPS_PER_WORD; sweep++)
                sweep_and_exchange(&run);
            continue;
        }
        measure_64_sweeps(&run, word - burn_in, extras, kept);
        self->model->loops->count_odd(negative_counts, products->count, products->start, products->sites,
                                      run.spin_words);
    }
    const double samples = (double)(words * SWEEPS_PER_WORD);
    for (size_t j = 0; j < terms->count; j++)
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
            means[j] += terms->weight[p] * (1 - 2 * negative_counts[p] / samples);
    for (size_t p = 0; p < products->count; p++) {
        results->negative_sums[p] += negative_counts[p];
        results->negative_squares[p] += negative_counts[p] * negative_counts[p];
    }
    vector_scale(extras, 1 / samples, EXTRA_COLUMNS);
    return true;
}

bool tempering_run(Tempering *self, const Comm *comm, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t mean_count = RUNS * (self->terms->count + EXTRA_COLUMNS),
                 product_count = terms_products(self->terms);
    const Range own_runs = comm_share(comm, RUNS);
    ProductSites products;
    ParityEquations equations[EQUATION_SETS];
    RunResults results = {.terms = self->terms,
                          .sweeps = measured_words_per_run(self) * SWEEPS_PER_WORD,
                          .means = ALLOC(&scratch, double, mean_count),
                          .negative_sums = ALLOC(&scratch, double, product_count),
                          .negative_squares = ALLOC(&scratch, double, product_count)};
    bool success = list_product_sites(&products, self->terms, &scratch, error) &&
                   choose_temperatures(self, error) &&
                   parity_equations_find(equations, self->model, self->monitor, &scratch, error);
    for (size_t index = own_runs.first; success && index < own_runs.end; index++)
        success = sample_one_run(self, index, &products, equations, &results, &own_runs, error);
    TRY(comm_agree(comm, success, error) && comm_sum(comm, results.means, mean_count, error) &&
        comm_sum(comm, results.negative_sums, product_count, error) &&
        comm_sum(comm, results.negative_squares, product_count, error));
    return comm_agree(comm, run_averages_compute(&self->averages, &results, self->pool, error), error);
}
