/* Guesses ground states of classical spins. Each product of spins in H asks for a certain parity of its down
 * spins, which is a linear equation modulo 2, stored as a row of bits (ground_state.h). A spin is free if the
 * equations leave it undetermined. A slot is a product as seen from one of its sites
 * (model/records/design.h). */
#include "engine/montecarlo/ground_state.h"

#include <stdlib.h>

#include "base/vector.h"

/* Gaussian elimination takes up to sites^3 / 64 operations, which is about a second for this many sites. */
enum { MOST_ELIMINATED_SITES = 8192 };
enum { ANNEALING_SWEEPS = 100, MOST_QUENCHING_SWEEPS = 20 };

/* At this multiple of beta, a spin flips only if that lowers the energy, or by chance if the flip costs
 * nothing. */
static const double QUENCH_BETA_FACTOR = 1e9;

/* A product of spins in H, for sorting by `strength`, the absolute value of its coupling. `site` is the
 * product's lowest site, and `slot` is the index in model->couplings of the pair (this site, this product).
 */
typedef struct {
    double strength;
    size_t site, slot;
} RankedProduct;

static bool bit_at(const uint64_t *row, size_t bit)
{
    return row[bit / 64] >> bit % 64 & 1;
}

static void toggle_bit(uint64_t *row, size_t bit)
{
    row[bit / 64] ^= (uint64_t)1 << bit % 64;
}

static void xor_row(uint64_t *restrict to, const uint64_t *restrict row, size_t words)
{
    for (size_t word = 0; word < words; word++)
        to[word] ^= row[word];
}

/* The site of the i-th spin in a slot's product, not counting the spin at the slot's own site. */
static size_t other_site(const Design *design, size_t slot, size_t i)
{
    const size_t feature = design->features[slot], multispin = feature - 1 - design->sites;
    return feature <= design->sites ? feature - 1
                                    : (size_t)design->multispin_sites[design->multispin_start[multispin] + i];
}

static int stronger_first(const void *left, const void *right)
{
    const RankedProduct *a = left, *b = right;
    return a->strength != b->strength ? (a->strength < b->strength) - (a->strength > b->strength)
                                      : (a->slot > b->slot) - (a->slot < b->slot);
}

/* Lists the products of H, strongest first, and returns their number. A product has a slot at each of its
 * sites, and is listed only for the lowest site. */
static size_t list_by_strength(const IsingModel *model, RankedProduct *products)
{
    const Design *design = model->design;
    size_t count = 0;
    for (size_t site = 0; site < design->sites; site++)
        for (size_t slot = design->first_slot[site]; slot < design->first_slot[site + 1]; slot++) {
            bool is_listed = model->couplings[slot] != 0;
            for (size_t i = slot_other_spin_count(design, slot); i-- > 0;)
                is_listed = is_listed && other_site(design, slot, i) > site;
            if (is_listed)
                products[count++] = (RankedProduct){fabs(model->couplings[slot]), site, slot};
        }
    qsort(products, count, sizeof *products, stronger_first);
    return count;
}

/* Adds a spin to the equation in `row`, expressed in terms of the free spins. */
static void add_spin_to_equation(const ParityEquations *self, size_t site, uint64_t *row)
{
    toggle_bit(row, site);
    xor_row(row, self->rows + site * self->words, self->words);
}

/* Adds the equation that holds when the product has its lower energy, and eliminates one spin with it. An
 * equation that follows from the earlier ones, or contradicts them, is left out. `row` is scratch space for
 * one row. */
static void add_equation(ParityEquations *self, const IsingModel *model, const RankedProduct *product,
                         uint64_t *row)
{
    memset(row, 0, self->words * sizeof *row);
    add_spin_to_equation(self, product->site, row);
    for (size_t i = slot_other_spin_count(model->design, product->slot); i-- > 0;)
        add_spin_to_equation(self, other_site(model->design, product->slot, i), row);
    if (model->couplings[product->slot] > 0)
        toggle_bit(row, self->sites);
    size_t word = self->words;
    for (const uint64_t below_right_side = ((uint64_t)1 << self->sites % 64) - 1; word-- > 0;) {
        const uint64_t spins = word + 1 == self->words ? row[word] & below_right_side : row[word];
        if (!spins)
            continue;
        const size_t pivot = 64 * word + 63 - (size_t)__builtin_clzll(spins);
        for (size_t site = 0; site < self->sites; site++)
            if (site == pivot || bit_at(self->rows + site * self->words, pivot))
                xor_row(self->rows + site * self->words, row, self->words);
        return;
    }
}

static bool is_single_spin(const IsingModel *model, const RankedProduct *product)
{
    return !model->design->features[product->slot];
}

bool parity_equations_find(ParityEquations sets[EQUATION_SETS], const IsingModel *model,
                           const Monitor *monitor, Pool *pool, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t sites = model->design->sites, words = sites / 64 + 1;
    sets[WITH_FIELDS] = sets[WITHOUT_FIELDS] = (ParityEquations){0};
    if (sites > MOST_ELIMINATED_SITES)
        return true;
    RankedProduct *products = ALLOC(&scratch, RankedProduct, design_slot_count(model->design));
    uint64_t *row = ALLOC(&scratch, uint64_t, words);
    TRY(pool_check(&scratch, error));
    const size_t count = list_by_strength(model, products);
    bool has_fields = false;
    for (size_t i = 0; i < count; i++)
        has_fields |= is_single_spin(model, &products[i]);
    for (int set = 0; set < (has_fields ? EQUATION_SETS : 1); set++) {
        sets[set] = (ParityEquations){sites, words, ALLOC(pool, uint64_t, words * sites)};
        TRY(pool_check(pool, error));
        for (size_t i = 0; i < count; i++) {
            TRY((i + 1) % 1024 || monitor_proceeds(monitor, 0) || INTERRUPTED(error));
            if (set == WITH_FIELDS || !is_single_spin(model, &products[i]))
                add_equation(&sets[set], model, &products[i], row);
        }
    }
    return true;
}

/* Picks a random solution of the parity equations, and flips the spins whose bit is 1 in it. Without
 * `has_right_sides`, the right sides are taken as zero, so that the solution is a symmetry operation.
 * `free_spins` is scratch space for one row. */
static void flip_by_random_solution(const ParityEquations *self, bool has_right_sides, Random *random,
                                    uint64_t *free_spins, double *spins)
{
    for (size_t word = 0; word < self->words; word++)
        free_spins[word] = random_bits(random);
    if (self->sites && bit_at(free_spins, self->sites) != has_right_sides)
        toggle_bit(free_spins, self->sites);
    for (size_t site = 0; site < self->sites; site++) {
        uint64_t sum = bit_at(free_spins, site); /* for a spin that is not free, its row cancels this bit */
        for (size_t word = 0; word < self->words; word++)
            sum ^= self->rows[site * self->words + word] & free_spins[word];
        spins[site] *= __builtin_parityll(sum) ? -1 : 1;
    }
}

/* Sweeps at zero temperature until the energy stops falling, but at most MOST_QUENCHING_SWEEPS times. */
static void quench(Chain *chain, const IsingModel *model, Random *random)
{
    double before = INFINITY;
    for (int sweep = 0; sweep < MOST_QUENCHING_SWEEPS && chain->energy < before; sweep++) {
        before = chain->energy;
        chain_sweep(chain, model, QUENCH_BETA_FACTOR, random);
    }
}

/* Quenches the trial state, and copies it to `lowest` if its energy is lower by more than rounding. */
static void keep_if_lower(Chain *lowest, Chain *trial, const IsingModel *model, Random *random)
{
    chain_recompute(trial, model);
    quench(trial, model, random);
    if (trial->energy < lowest->energy - 1e-9 * fabs(lowest->energy))
        chain_copy(lowest, trial, model);
}

bool ground_state_guess(Chain *chain, const IsingModel *model, const ParityEquations equations[EQUATION_SETS],
                        double hottest_fraction, Random *random, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t sites = model->design->sites;
    Chain trial = chain_start(model, random, &scratch);
    uint64_t *free_spins = ALLOC(&scratch, uint64_t, equations->words);
    TRY(pool_check(&scratch, error));
    for (int left = ANNEALING_SWEEPS; left-- > 0;)
        chain_sweep(chain, model, pow(hottest_fraction, (double)left / ANNEALING_SWEEPS), random);
    quench(chain, model, random);
    for (int set = 0; set < EQUATION_SETS && equations[set].sites; set++) {
        vector_fill(trial.spins, 1, sites);
        flip_by_random_solution(&equations[set], true, random, free_spins, trial.spins);
        keep_if_lower(chain, &trial, model, random);
    }
    const double first_sign = random_bits(random) >> 63 ? -1 : 1;
    for (int i = 0; i < 2; i++) {
        vector_fill(trial.spins, i ? -first_sign : first_sign, sites);
        flip_by_random_solution(equations, false, random, free_spins, trial.spins);
        keep_if_lower(chain, &trial, model, random);
    }
    return true;
}
