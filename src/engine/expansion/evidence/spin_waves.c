/* All energies here are multiplied by beta. A link is a set of sites on which an operator acts, such as a
 * bond. |0> is the ground state of a spin's single-site terms, and |k> one of their excited states. */
#include "engine/expansion/evidence/spin_waves.h"

#include <complex.h>

#include "base/vector.h"
#include "engine/expansion/evidence/correlation_range.h"
#include "engine/expansion/evidence/site_state.h"
#include "linalg/small.h"
#include "model/clusters/shells.h"

/* A spin counts as frozen if its single-site terms have at least this gap. The excitations of any other spin
 * already show in the smallest clusters. */
static const double FROZEN_GAP = 2;

/* Below this hopping amplitude the cluster weights fall from the first, and their extrapolation suffices. */
static const double LEAST_HOPPING = 0.5;

/* A cluster is ignored if its weight is below this fraction of the wanted accuracy. */
static const double NEGLIGIBLE_WEIGHT = 1e-2;

/* The eigenstates of one spin's single-site terms. They come from the real matrix of site_state.h, which has
 * each state twice: row k has the real parts and then the imaginary parts of |k>. The last two are |0>. */
typedef struct {
    int levels;        /* 2 S + 1 */
    double *states;    /* 2 levels rows of 2 levels numbers; NULL unless the spin is frozen */
    double *exponents; /* minus the energy of each state, ascending */
} SpinStates;

/* One excited state |k> of a spin, among neighbours that are all in |0>. */
typedef struct {
    double gap; /* its energy above |0>, with the mean field of the neighbours */
    double total_hopping,
        top_hopping; /* the sum and the largest of its hopping amplitudes t to other sites */
    /* The fraction of the band that lies near its bottom: the product of (1 + 4 pi t)^(-1/4). On a chain this
     * approximates exp(-2 t) I_0(2 t). */
    double band_fraction;
} Excitation;

static int ground_state_of(const SpinStates *spin)
{
    return 2 * spin->levels - 1;
}

/* <bra|tensor|ket> for two of a spin's states. */
static double complex matrix_element(const SpinStates *spin, int bra, Factor factor, int ket)
{
    const Tensor tensor = tensor_of(factor_kind(factor));
    const int levels = spin->levels;
    const double *u = spin->states + 2 * (size_t)(levels * bra),
                 *v = spin->states + 2 * (size_t)(levels * ket);
    double band[MOST_LEVELS];
    double complex sum = 0;
    tensor_band(tensor, band);
    for (int i = 0, j = tensor.shift; j < levels; i++, j++) {
        const double complex element = tensor.is_imaginary ? -I * band[i] : band[i];
        sum += (u[i] - I * u[levels + i]) * element * (v[j] + I * v[levels + j]);
        if (tensor.shift)
            sum += (u[j] - I * u[levels + j]) * conj(element) * (v[i] + I * v[levels + i]);
    }
    return sum;
}

static bool find_spin_states(SpinStates *spin, const Series *series, int32_t site, Pool *pool, Error *error)
{
    const LinkOperators *operators = series->operators;
    spin->levels = problem_levels(series->problem, site);
    const size_t order = 2 * (size_t)spin->levels;
    spin->states = ALLOC(pool, double, order *(order + 1));
    TRY(pool_check(pool, error));
    spin->exponents = spin->states + order * order;
    Factor factors[MOST_FACTORS];
    FOR_OPERATORS (p, operators, series->graph->site_link[site])
        if (pauli_factors(operators->items[p].pauli, factors))
            site_matrix_add(spin->states, tensor_of(factor_kind(factors[0])), operators->data[p].lower);
    TRY(small_eigen(spin->states, spin->exponents, order, error));
    if (spin->exponents[order - 1] - spin->exponents[order - 3] < FROZEN_GAP)
        spin->states = NULL;
    return true;
}

/* Adds what one link contributes to the excitation |k> on `site`: the mean field, and the hopping to each of
 * the link's other sites. The factors of a product are in the order of those sites. */
static void add_link(Excitation *excitation, const Series *series, const SpinStates *spins, size_t link,
                     int32_t site, int k)
{
    const LinkOperators *operators = series->operators;
    const int count = (int)list_length(series->graph->members, link);
    const int32_t *sites = list_items(series->graph->members, link);
    int own = 0;
    for (int i = 0; i < count; i++) {
        if (!spins[sites[i]].states)
            return;
        own = sites[i] == site ? i : own;
    }
    const SpinStates *spin = &spins[site];
    for (int target = 0; target < count; target++) {
        const SpinStates *other = &spins[sites[target]];
        double complex hopping[2 * MOST_LEVELS] = {0}; /* to each excited state of the target */
        FOR_OPERATORS (p, operators, link) {
            Factor factors[MOST_FACTORS];
            double complex weight = operators->data[p].lower;
            if (weight == 0)
                continue;
            pauli_factors(operators->items[p].pauli, factors);
            for (int i = 0; i < count; i++) {
                const int ground = ground_state_of(&spins[sites[i]]);
                weight *= i == own || i == target
                              ? 1
                              : matrix_element(&spins[sites[i]], ground, factors[i], ground);
            }
            const int ground = ground_state_of(spin);
            if (target == own)
                excitation->gap += creal(weight * (matrix_element(spin, ground, factors[own], ground) -
                                                   matrix_element(spin, k, factors[own], k)));
            for (int l = 0; target != own && l < ground_state_of(other) - 1; l++)
                hopping[l] += weight * matrix_element(spin, ground, factors[own], k) *
                              matrix_element(other, l, factors[target], ground_state_of(other));
        }
        double square = 0;
        for (int l = 0; l < ground_state_of(other) - 1; l++)
            square += creal(hopping[l] * conj(hopping[l])) / 2;
        excitation->total_hopping += sqrt(square);
        excitation->top_hopping = fmax(excitation->top_hopping, sqrt(square));
        excitation->band_fraction *= pow(1 + 4 * M_PI * sqrt(square), -0.25);
    }
}

/* What the excitations of a site add to its results, at most 1. The band begins no lower than e = gap - total
 * hopping (Gershgorin's theorem), so their density is about n = band fraction * exp(-e). They change a value
 * by 2 n, and the heat capacity by about (1 + e)^2 n. */
static double weight_of(const Excitation *excitation)
{
    const double bottom = excitation->gap - excitation->total_hopping;
    return fmin(excitation->band_fraction * exp(-bottom) * fmax(pow(1 + fmax(bottom, 0), 2), 2), 1);
}

/* The excitation of a frozen spin with the largest weight among those that hop; all zero if none does. */
static Excitation dominant_excitation(const Series *series, const SpinStates *spins, int32_t site)
{
    const int ground = ground_state_of(&spins[site]);
    Excitation dominant = {0};
    for (int k = 0; k < ground - 1; k++) {
        Excitation excitation = {spins[site].exponents[ground] - spins[site].exponents[k],
                                 .band_fraction = 1};
        FOR_LISTED (link, series->graph->touching, site)
            add_link(&excitation, series, spins, (size_t)*link, site, k);
        if (excitation.top_hopping >= LEAST_HOPPING && weight_of(&excitation) > weight_of(&dominant))
            dominant = excitation;
    }
    return dominant;
}

/* The chance that an excitation travels `steps` links, there and back together. It is the large-deviation
 * form of a random walk whose hopping amplitudes along one direction add up to `rate`. */
static double chance_of_travel(double steps, double rate)
{
    return exp(hypot(steps, rate) - rate - steps * asinh(steps / rate));
}

/* The cluster of all sites within r links of the centre gets the weight of the paths that are too wide for
 * the one before, which spans 2 r - 2 links. A cluster's weight counts on each of its sites, so the centre's
 * part is divided by their number. */
static bool record_clusters(Series *series, ShellSearch *shells, int32_t centre, const Excitation *excitation,
                            Error *error)
{
    const double rate = fmax(2 * excitation->top_hopping, excitation->total_hopping / 2),
                 least = NEGLIGIBLE_WEIGHT * correlation_goal_at_site(series, centre);
    SiteSet sites = {1, {centre}};
    shells_start(shells, centre);
    for (;;) {
        const double weight = weight_of(excitation) * chance_of_travel(4 * shells->radius + 2, rate);
        TRY(shells_advance(shells, error));
        if (weight < least || shells_are_exhausted(shells))
            return true;
        series->long_range.has_spin_waves |= weight > correlation_goal_at_site(series, centre);
        bool fits = true;
        for (size_t i = shells->first; fits && i < shells->count; i++)
            fits = site_set_add(&sites, shells->order[i]);
        if (!fits || !convex_hull_grow(&series->operators->hulls, &sites)) {
            series->long_range.long_loop_weight[centre] += (float)weight;
            return true;
        }
        uint32_t cluster;
        TRY(series_find_or_add(series, &sites, &cluster, error));
        series->clusters[cluster].measured_loop_weight += (float)(weight / sites.count);
    }
}

bool spin_waves_find(Series *series, Error *error)
{
    if (series->job.direction != DIRECTION_FORWARD)
        return true;
    SCOPED_POOL(scratch);
    const Graph *graph = series->graph;
    SpinStates *spins = ALLOC(&scratch, SpinStates, (size_t)graph->sites);
    ShellSearch shells = {.pool = &scratch, .graph = graph};
    TRY(shells_open(&shells, error) && pool_check(&scratch, error));
    for (int32_t site = 0; site < graph->sites; site++)
        TRY(find_spin_states(&spins[site], series, site, &scratch, error));
    for (int32_t site = 0; site < graph->sites; site++) {
        if (!spins[site].states || !series_has_long_range(series, site))
            continue;
        const Excitation excitation = dominant_excitation(series, spins, site);
        TRY(!excitation.top_hopping || record_clusters(series, &shells, site, &excitation, error));
    }
    return true;
}
