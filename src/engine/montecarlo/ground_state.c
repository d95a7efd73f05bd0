#include "engine/montecarlo/ground_state.h"

#include <stdlib.h>

#include "base/vector.h"

/* The elimination takes up to sites^3 / 64 operations, which is about a second for this many sites. */
enum { MOST_ELIMINATED_SITES = 8192 };
enum { ANNEALING_SWEEPS = 100, MOST_QUENCHING_SWEEPS = 20 };

/* So high a share of beta turns a spin just if that lowers the energy, or by chance if it costs nothing. */
static const double QUENCHING_SHARE = 1e9;

typedef struct {
    double strength;
    size_t site, slot;
} Product;

static bool bit_at(const uint64_t *row, size_t place)
{
    return row[place / 64] >> place % 64 & 1;
}

static void toggle_bit(uint64_t *row, size_t place)
{
    row[place / 64] ^= (uint64_t)1 << place % 64;
}

static void add_row(uint64_t *restrict to, const uint64_t *restrict row, size_t words)
{
    for (size_t word = 0; word < words; word++)
        to[word] ^= row[word];
}

/* The sites of a slot's product beside the slot's own. `single` is room for one. Returns their number. */
static size_t other_sites(const Design *design, size_t slot, int32_t *single, const int32_t **sites)
{
    const size_t feature = design->features[slot];
    if (feature <= design->sites) {
        *single = (int32_t)feature - 1;
        *sites = single;
        return feature > 0;
    }
    const size_t *start = design->wide_start + (feature - 1 - design->sites);
    *sites = design->wide_sites + start[0];
    return start[1] - start[0];
}

static int stronger_first(const void *left, const void *right)
{
    const Product *a = left, *b = right;
    return a->strength != b->strength ? (a->strength < b->strength) - (a->strength > b->strength)
                                      : (a->slot > b->slot) - (a->slot < b->slot);
}

/* A product has a slot at each of its sites, and is listed for the lowest. Returns their number. */
static size_t list_by_strength(const Landscape *landscape, Product *products)
{
    const Design *design = landscape->design;
    size_t count = 0;
    for (size_t site = 0; site < design->sites; site++)
        for (size_t slot = design->first[site]; slot < design->first[site + 1]; slot++) {
            int32_t single;
            const int32_t *others;
            bool is_listed = landscape->couplings[slot] != 0;
            for (size_t i = other_sites(design, slot, &single, &others); i-- > 0;)
                is_listed = is_listed && (size_t)others[i] > site;
            if (is_listed)
                products[count++] = (Product){fabs(landscape->couplings[slot]), site, slot};
        }
    qsort(products, count, sizeof *products, stronger_first);
    return count;
}

/* Adds a spin to an equation, in terms of the free spins. */
static void add_spin(const ParityEquations *self, size_t site, uint64_t *row)
{
    toggle_bit(row, site);
    add_row(row, self->rows + site * self->words, self->words);
}

/* An equation that follows from the earlier ones, or contradicts them, is left out. `row` is room for it. */
static void add_equation(ParityEquations *self, const Landscape *landscape, const Product *product,
                         uint64_t *row)
{
    int32_t single;
    const int32_t *others;
    memset(row, 0, self->words * sizeof *row);
    add_spin(self, product->site, row);
    for (size_t i = other_sites(landscape->design, product->slot, &single, &others); i-- > 0;)
        add_spin(self, (size_t)others[i], row);
    if (landscape->couplings[product->slot] > 0)
        toggle_bit(row, self->sites);
    size_t word = self->words;
    for (const uint64_t below_right_side = ((uint64_t)1 << self->sites % 64) - 1; word-- > 0;) {
        const uint64_t spins = word + 1 == self->words ? row[word] & below_right_side : row[word];
        if (!spins)
            continue;
        const size_t pivot = 64 * word + 63 - (size_t)__builtin_clzll(spins);
        for (size_t site = 0; site < self->sites; site++)
            if (site == pivot || bit_at(self->rows + site * self->words, pivot))
                add_row(self->rows + site * self->words, row, self->words);
        return;
    }
}

static bool is_field(const Landscape *landscape, const Product *product)
{
    return !landscape->design->features[product->slot];
}

bool parity_equations_find(ParityEquations sets[EQUATION_SETS], const Landscape *landscape,
                           const Monitor *monitor, Pool *pool, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t sites = landscape->design->sites, words = sites / 64 + 1;
    sets[WITH_FIELDS] = sets[WITHOUT_FIELDS] = (ParityEquations){0};
    if (sites > MOST_ELIMINATED_SITES)
        return true;
    Product *products = TAKE(&scratch, Product, design_slots(landscape->design));
    uint64_t *row = TAKE(&scratch, uint64_t, words);
    TRY(pool_check(&scratch, error));
    const size_t count = list_by_strength(landscape, products);
    bool has_fields = false;
    for (size_t i = 0; i < count; i++)
        has_fields |= is_field(landscape, &products[i]);
    for (int set = 0; set < (has_fields ? EQUATION_SETS : 1); set++) {
        sets[set] = (ParityEquations){sites, words, TAKE(pool, uint64_t, words * sites)};
        TRY(pool_check(pool, error));
        for (size_t i = 0; i < count; i++) {
            TRY((i + 1) % 1024 || monitor_proceeds(monitor, 0) || INTERRUPTED(error));
            if (set == WITH_FIELDS || !is_field(landscape, &products[i]))
                add_equation(&sets[set], landscape, &products[i], row);
        }
    }
    return true;
}

/* Multiplies the spins by a random solution, of the equations or else of those with zeros on their right
 * sides. `free_spins` is room for a row. */
static void multiply_by_solution(const ParityEquations *self, bool has_right_sides, Random *random,
                                 uint64_t *free_spins, double *spins)
{
    for (size_t word = 0; word < self->words; word++)
        free_spins[word] = random_bits(random);
    if (self->sites && bit_at(free_spins, self->sites) != has_right_sides)
        toggle_bit(free_spins, self->sites);
    for (size_t site = 0; site < self->sites; site++) {
        uint64_t sum = bit_at(free_spins, site); /* which the spin's own bit in its row cancels */
        for (size_t word = 0; word < self->words; word++)
            sum ^= self->rows[site * self->words + word] & free_spins[word];
        spins[site] *= __builtin_parityll(sum) ? -1 : 1;
    }
}

static void quench(Chain *chain, const Landscape *landscape, Random *random)
{
    double before = INFINITY;
    for (int sweep = 0; sweep < MOST_QUENCHING_SWEEPS && chain->energy < before; sweep++) {
        before = chain->energy;
        chain_sweep(chain, landscape, QUENCHING_SHARE, random);
    }
}

/* Rounding must not decide between states of equal energy. */
static void keep_if_lower(Chain *lowest, Chain *trial, const Landscape *landscape, Random *random)
{
    chain_recompute(trial, landscape);
    quench(trial, landscape, random);
    if (trial->energy < lowest->energy - 1e-9 * fabs(lowest->energy))
        chain_copy(lowest, trial, landscape);
}

bool ground_state_guess(Chain *chain, const Landscape *landscape,
                        const ParityEquations equations[EQUATION_SETS], double hottest_share, Random *random,
                        Error *error)
{
    SCOPED_POOL(scratch);
    const size_t sites = landscape->design->sites;
    Chain trial = chain_start(landscape, random, &scratch);
    uint64_t *free_spins = TAKE(&scratch, uint64_t, equations->words);
    TRY(pool_check(&scratch, error));
    for (int left = ANNEALING_SWEEPS; left-- > 0;)
        chain_sweep(chain, landscape, pow(hottest_share, (double)left / ANNEALING_SWEEPS), random);
    quench(chain, landscape, random);
    for (int set = 0; set < EQUATION_SETS && equations[set].sites; set++) {
        vector_fill(trial.spins, 1, sites);
        multiply_by_solution(&equations[set], true, random, free_spins, trial.spins);
        keep_if_lower(chain, &trial, landscape, random);
    }
    const double first_sign = random_bits(random) >> 63 ? -1 : 1;
    for (int i = 0; i < 2; i++) {
        vector_fill(trial.spins, i ? -first_sign : first_sign, sites);
        multiply_by_solution(equations, false, random, free_spins, trial.spins);
        keep_if_lower(chain, &trial, landscape, random);
    }
    return true;
}
