/* All energies here are multiplied by beta. A link is a set of sites on which an operator acts, such as a
 * bond. |0> is the ground state of a spin's single-site terms, and |k> one of their excited states. A
 * cluster's weight is its exact result minus the weights of its subclusters (series/series.h). */
#include "engine/expansion/evidence/spin_waves.h"

#include <complex.h>
#include <float.h>

#include "base/random.h"
#include "base/vector.h"
#include "engine/expansion/evidence/correlation_range.h"
#include "engine/expansion/evidence/site_state.h"
#include "linalg/small.h"
#include "model/clusters/shells.h"

/* A spin counts as frozen if its single-site terms have at least this gap. The excitations of any other spin
 * already show in the smallest clusters. */
static const double FROZEN_GAP = 2;

/* An excitation is ignored if its hopping amplitudes add up to less than this. The cluster weights then fall
 * from the smallest clusters on, so that their usual extrapolation suffices. */
static const double LEAST_HOPPING = 1.8;

/* An expected cluster weight below this fraction of the wanted accuracy is added to the truncation error
 * directly, without listing a cluster for it. */
static const double UNLISTED_WEIGHT_FRACTION = 1e-2;

/* A matrix element, or the norm of a Lanczos vector, is taken to be rounding error if it is below this. */
static const double NEGLIGIBLE_ELEMENT = 1e-9;

/* The most steps of the Lanczos method in find_band_bottom. */
enum { LANCZOS_STEPS = 150 };

/* One excited state |k> of a spin, among neighbours that are all in |0>. */
typedef struct {
    /* The lowest energy above |0> that the excitation can reach by hopping. The first estimate is
     * Gershgorin's: the gap, shifted by the neighbours' mean field, minus total_hopping. spin_waves_find
     * raises it to the bottom of the band if that is higher. */
    double least_energy;
    /* The sum and the largest of its hopping amplitudes t to other sites. */
    double total_hopping, largest_hopping;
} Excitation;

/* The eigenstates of one spin's single-site terms. The Hermitian matrix is diagonalised as a real matrix of
 * twice the size (site_state.h), so each state appears twice. Row k of `states` has the real parts and then
 * the imaginary parts of |k>. The last two rows are both |0>. */
typedef struct {
    int levels;          /* 2 S + 1 */
    double *states;      /* a square matrix with 2 * levels rows; NULL unless the spin is frozen */
    double *exponents;   /* minus the energy of each state, ascending */
    size_t first_row;    /* the row of the spin's first excited state, in the matrix of SpinWaves */
    Excitation dominant; /* the excitation of least energy among those that hop; all zero if none does */
} SpinStates;

typedef struct {
    size_t row, column;
    double value;
} SparseElement;

/* The Hamiltonian among the states with a single excited spin, as a real symmetric matrix. */
typedef struct {
    const Series *series;
    Pool *pool;
    SpinStates *spins; /* for each site */
    size_t row_count, element_count;
    SparseElement *elements; /* the nonzero matrix elements; those with the same row and column add up */
    double band_width;       /* an estimate of the band's width: twice the largest Excitation.total_hopping */
} SpinWaves;

/* The number of rows of SpinStates.states that are excited states. */
static int excited_count(const SpinStates *spin)
{
    return 2 * spin->levels - 2;
}

/* The row of SpinStates.states that holds |0>. */
static int ground_state_row(const SpinStates *spin)
{
    return 2 * spin->levels - 1;
}

/* Returns <bra|factor|ket>, where `factor` is an operator on this spin, and `bra` and `ket` are rows of
 * spin->states. */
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

/* Diagonalises the single-site terms of `site`. Sets spin->states to NULL if the spin is not frozen. */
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

/* Operator p is the product of the `count` single-site operators `factors`. Returns its coefficient in
 * -beta H, times <0|factors[i]|0> for every i except `one` and `other`. */
static double coefficient_among_ground_states(const SpinWaves *self, size_t p, const Factor *factors,
                                              int count, int one, int other)
{
    double weight = self->series->operators->data[p].lower;
    for (int i = 0; i < count; i++) {
        const SpinStates *spin = &self->spins[factor_place(factors[i])];
        if (i != one && i != other)
            weight *= creal(matrix_element(spin, ground_state_row(spin), factors[i], ground_state_row(spin)));
    }
    return weight;
}

/* Adds to elements[l] one link's part of the matrix element of H between two states. In one of them, only
 * the link's site number `from` is excited, to |k>. In the other, only its site number `to` is excited, to
 * |l>. This is a hopping amplitude or, if `from` equals `to`, the effect of the neighbours' mean field. The
 * factors of a product are in the order of its link's sites. */
static void add_link_elements(const SpinWaves *self, size_t link, int from, int k, int to, double *elements)
{
    const LinkOperators *operators = self->series->operators;
    const int32_t *sites = list_items(self->series->graph->members, link);
    const SpinStates *one = &self->spins[sites[from]], *other = &self->spins[sites[to]];
    const int ground = ground_state_row(one);
    FOR_OPERATORS (p, operators, link) {
        Factor factors[MOST_FACTORS];
        const int count = pauli_factors(operators->items[p].pauli, factors);
        const double weight = coefficient_among_ground_states(self, p, factors, count, from, to);
        for (int l = 0; weight != 0 && l < excited_count(other); l++)
            elements[l] -=
                weight * creal(from == to
                                   ? matrix_element(one, l, factors[to], k) -
                                         (l == k) * matrix_element(one, ground, factors[to], ground)
                                   : matrix_element(one, ground, factors[from], k) *
                                         matrix_element(other, l, factors[to], ground_state_row(other)));
    }
}

/* Appends an element to the sparse matrix, unless it is negligible. */
static bool add_element(SpinWaves *self, size_t row, size_t column, double value, Error *error)
{
    TRY(RESERVE(self->pool, self->elements, self->element_count + 1, error));
    self->elements[self->element_count] = (SparseElement){row, column, value};
    self->element_count += fabs(value) > NEGLIGIBLE_ELEMENT;
    return true;
}

/* For the state |k> on `site`, adds one link's hopping and mean field to `excitation`, and to that state's
 * row of the matrix. A link is left out if one of its spins is not frozen. */
static bool add_link(SpinWaves *self, Excitation *excitation, size_t link, int32_t site, int k, Error *error)
{
    const int count = (int)list_length(self->series->graph->members, link);
    const int32_t *sites = list_items(self->series->graph->members, link);
    int from = 0;
    for (int i = 0; i < count; i++) {
        if (!self->spins[sites[i]].states)
            return true;
        from = sites[i] == site ? i : from;
    }
    for (int to = 0; to < count; to++) {
        const SpinStates *other = &self->spins[sites[to]];
        double elements[2 * MOST_LEVELS] = {0};
        add_link_elements(self, link, from, k, to, elements);
        for (int l = 0; l < excited_count(other); l++)
            TRY(add_element(self, self->spins[site].first_row + (size_t)k, other->first_row + (size_t)l,
                            elements[l], error));
        const double hopping =
            to == from ? 0 : sqrt(vector_dot(elements, elements, (size_t)excited_count(other)));
        excitation->least_energy += to == from ? elements[k] : -hopping;
        excitation->total_hopping += hopping;
        excitation->largest_hopping = fmax(excitation->largest_hopping, hopping);
    }
    return true;
}

/* Estimates how much the thermal excitations change the results at a site, capped at 1. If their band begins
 * at the energy e, their density n is exp(-e) in a flat band, and exp(-e) / sqrt(1 + 4 pi t) on a chain with
 * the hopping t. The geometric mean of the two is taken for n. An expectation value changes by 2 n, and the
 * heat capacity by about (1 + e)^2 n. The larger change is returned. */
static double thermal_effect_of(const Excitation *excitation)
{
    const double bottom = excitation->least_energy;
    const double density = exp(-bottom) * pow(1 + 4 * M_PI * excitation->largest_hopping, -0.25);
    return fmin(density * fmax(pow(1 + fmax(bottom, 0), 2), 2), 1);
}

/* Adds the rows of a frozen spin to the matrix, and finds its dominant excitation. */
static bool add_spin(SpinWaves *self, int32_t site, Error *error)
{
    SpinStates *spin = &self->spins[site];
    for (int k = 0; k < excited_count(spin); k++) {
        const size_t row = spin->first_row + (size_t)k;
        Excitation excitation = {.least_energy =
                                     spin->exponents[ground_state_row(spin)] - spin->exponents[k]};
        TRY(add_element(self, row, row, excitation.least_energy, error));
        FOR_LISTED (link, self->series->graph->touching, site)
            TRY(add_link(self, &excitation, (size_t)*link, site, k, error));
        if (excitation.total_hopping >= LEAST_HOPPING &&
            (!spin->dominant.largest_hopping || excitation.least_energy < spin->dominant.least_energy))
            spin->dominant = excitation;
        self->band_width = fmax(self->band_width, 2 * excitation.total_hopping);
    }
    return true;
}

/* Finds the bottom of the lowest band, which is the lowest eigenvalue of the matrix, by the Lanczos method.
 * The result lies above the true bottom, so two margins are subtracted. One allows for the limited number of
 * steps. The other applies where a torus stands for an infinite lattice, and allows for the wave vectors that
 * the torus lacks. */
static bool find_band_bottom(const SpinWaves *self, double *bottom, Error *error)
{
    const size_t rows = self->row_count, most = size_min(rows, LANCZOS_STEPS);
    double *previous = ALLOC(self->pool, double, rows), *current = ALLOC(self->pool, double, rows),
           *eigenvectors = ALLOC(self->pool, double, most *most), diagonal[LANCZOS_STEPS],
           norms[LANCZOS_STEPS];
    TRY(pool_check(self->pool, error));
    Random random = random_stream(0, 0);
    for (size_t i = 0; i < rows; i++)
        current[i] = random_normal(&random);
    size_t steps = 0;
    for (double norm; steps < most && (norm = sqrt(vector_dot(current, current, rows))) > NEGLIGIBLE_ELEMENT;
         steps++) {
        vector_scale(current, 1 / norm, rows);
        double *next = previous;
        vector_scale(next, -(norms[steps] = norm), rows);
        for (const SparseElement *one = self->elements; one < self->elements + self->element_count; one++)
            next[one->row] += one->value * current[one->column];
        vector_add(next, -(diagonal[steps] = vector_dot(next, current, rows)), current, rows);
        previous = current;
        current = next;
    }
    /* norms[0] belongs to the start vector. The later norms are the tridiagonal matrix's off-diagonal. */
    TRY(small_tridiagonal_eigen(diagonal, norms + 1, eigenvectors, steps, error));
    const Torus *torus = &self->series->problem->torus;
    *bottom = diagonal[0] -
              (diagonal[steps - 1] - diagonal[0]) * pow(log((double)rows) / (2 * LANCZOS_STEPS), 2) -
              (torus->sites ? self->band_width * pow(M_PI / 2 / (double)torus_girth(torus), 2) : 0);
    return true;
}

/* The chance that an excitation makes a round trip of `steps` links in all. It is the large-deviation
 * probability for a random walk whose hopping amplitudes along one axis add up to `rate`. */
static double chance_of_travel(double steps, double rate)
{
    return exp(hypot(steps, rate) - rate - steps * asinh(steps / rate));
}

/* Records the cluster weights that are expected from the excitation at `centre`. For r = 1, 2, ..., the ball
 * of all sites within r links gets the weight of the round trips that do not fit into the previous ball,
 * whose diameter is 2 r - 2 links. The truncation estimate counts a cluster's weight once on each of its
 * sites, so the weight is divided by the number of those sites. */
static bool record_expected_weights(Series *series, ShellSearch *shells, int32_t centre,
                                    const Excitation *excitation, Error *error)
{
    const double rate = fmax(2 * excitation->largest_hopping, excitation->total_hopping / 2),
                 goal = correlation_goal_at_site(series, centre), effect = thermal_effect_of(excitation);
    SiteSet sites = {1, {centre}};
    shells_start(shells, centre);
    for (;;) {
        const double weight = effect * chance_of_travel(4 * shells->radius + 2, rate);
        TRY(shells_advance(shells, error));
        if (shells_are_exhausted(shells))
            return true;
        series->long_range.has_spin_waves |= weight > goal;
        bool is_listed = weight >= UNLISTED_WEIGHT_FRACTION * goal;
        for (size_t i = shells->first; is_listed && i < shells->count; i++)
            is_listed = site_set_add(&sites, shells->order[i]);
        if (!is_listed || !convex_hull_grow(&series->operators->hulls, &sites)) {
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
    SpinWaves self = {series, &scratch, .spins = ALLOC(&scratch, SpinStates, (size_t)graph->sites)};
    ShellSearch shells = {.pool = &scratch, .graph = graph};
    TRY(shells_open(&shells, error) && pool_check(&scratch, error));
    for (int32_t site = 0; site < graph->sites; site++) {
        SpinStates *spin = &self.spins[site];
        TRY(!series_has_long_range(series, site) || find_spin_states(spin, series, site, &scratch, error));
        spin->first_row = self.row_count;
        self.row_count += spin->states ? (size_t)excited_count(spin) : 0;
    }
    for (int32_t site = 0; site < graph->sites; site++)
        TRY(!self.spins[site].states || add_spin(&self, site, error));
    double bottom = NAN;
    for (int32_t site = 0; site < graph->sites; site++) {
        Excitation *excitation = &self.spins[site].dominant;
        if (!excitation->largest_hopping || thermal_effect_of(excitation) < DBL_EPSILON)
            continue;
        TRY(!isnan(bottom) || find_band_bottom(&self, &bottom, error));
        excitation->least_energy = fmax(excitation->least_energy, bottom);
        TRY(record_expected_weights(series, &shells, site, excitation, error));
    }
    return true;
}
