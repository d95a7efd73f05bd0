#include "engine/expansion/evidence/mean_field.h"

#include "base/vector.h"
#include "engine/expansion/evidence/site_state.h"

/* The number of first sweeps over the sites, which leave out the single-site terms so that the spins take the
 * order that the couplings prefer. */
enum { ORDERING_SWEEPS = 2 };
/* After the ordering sweeps, at most this many sweeps are made with all terms. */
enum { MOST_SWEEPS = 8 };

/* The iteration ends when a sweep raises the bound on ln Z by less than this per site. */
static const double LEAST_LOG_Z_GAIN = 1e-3;

/* The mean-field iteration is run once from each of these magnetic fields, which polarise the spins, and the
 * best bound is kept. The components are in the order X, Z, Y. The fields are tilted, so that no symmetry
 * traps the state. */
static const struct StartingField {
    double field[AXES];
    /* If false, only one spin of each connected component gets the field, and the order spreads from
     * there. */
    bool is_uniform;
} starting_fields[] = {{{2, 5, 1}, true}, {{-2, -5, -1}, true}, {{5, 0.5, 1}, true}, {{2, 5, 1}, false}};

/* A product state of all spins, during the mean-field iteration. */
typedef struct {
    const LinkOperators *operators;
    /* Weights[p] is the coefficient of operator p in -beta H. `spin_fields` is NULL, or has an extra magnetic
     * field for each site, as in mean_field_bound.. */
    const double *weights, *spin_fields;

    /* Each operator is a product of single-site factors. Those on site s are site_factors[i] for
     * first_of_site[s] <= i < first_of_site[s + 1], and factor i belongs to operator_of_factor[i]. */
    size_t *first_of_site;
    SiteOperator *site_factors;
    uint32_t *operator_of_factor;

    /* The factors of operator p are site_factors[factor_of[k]] for first_of_operator[p] <= k <
     * first_of_operator[p + 1]. */
    size_t *first_of_operator, *factor_of;
    /* For each site, its entropy + spin_field . <S> / S. The bound on ln Z is the sum of these, plus the mean
     * of each operator times its coefficient. */
    double *site_log_z;
} MeanFieldState;

/* Lists the single-site factors of operator p, and returns their number, which is 0 if its coefficient is
 * 0. */
static int factors_of(const MeanFieldState *self, size_t p, Factor *factors)
{
    return self->weights[p] == 0 ? 0 : pauli_factors(self->operators->items[p].pauli, factors);
}

static bool list_site_factors(MeanFieldState *self, Pool *pool, Error *error)
{
    const LinkOperators *operators = self->operators;
    const size_t sites = (size_t)operators->graph.sites;
    Factor factors[MOST_FACTORS];
    self->first_of_site = ALLOC(pool, size_t, sites + 2);
    self->first_of_operator = ALLOC(pool, size_t, operators->count + 1);
    TRY(pool_check(pool, error));
    for (size_t p = 0; p < operators->count; p++) {
        const int count = factors_of(self, p, factors);
        self->first_of_operator[p + 1] = self->first_of_operator[p] + (size_t)count;
        for (int i = 0; i < count; i++)
            self->first_of_site[factor_place(factors[i]) + 2]++;
    }
    for (size_t site = 0; site < sites; site++)
        self->first_of_site[site + 2] += self->first_of_site[site + 1];
    const size_t total = self->first_of_operator[operators->count];
    self->site_factors = ALLOC(pool, SiteOperator, total);
    self->operator_of_factor = ALLOC(pool, uint32_t, total);
    self->factor_of = ALLOC(pool, size_t, total);
    self->site_log_z = ALLOC(pool, double, sites);
    TRY(pool_check(pool, error));
    for (size_t p = 0; p < operators->count; p++)
        for (int i = 0, count = factors_of(self, p, factors); i < count; i++) {
            const size_t at = self->first_of_site[factor_place(factors[i]) + 1]++;
            self->site_factors[at].tensor = tensor_of(factor_kind(factors[i]));
            self->operator_of_factor[at] = (uint32_t)p;
            self->factor_of[self->first_of_operator[p] + (size_t)i] = at;
        }
    return true;
}

/* The coefficient of operator p times the means of all its factors except `left_out`. That is the mean
 * field on the factor left out. */
static double mean_field_on_factor(const MeanFieldState *self, size_t p, size_t left_out)
{
    double product = self->weights[p];
    for (size_t i = self->first_of_operator[p]; i < self->first_of_operator[p + 1]; i++)
        product *= self->factor_of[i] == left_out ? 1 : self->site_factors[self->factor_of[i]].mean;
    return product;
}

/* Puts one spin into its thermal state in the present mean fields plus `spin_field`, which may be NULL. */
static bool thermalise_site(const MeanFieldState *self, int32_t site, const double *spin_field, Error *error)
{
    const size_t first = self->first_of_site[site];
    return site_state_thermalise(problem_levels(self->operators->problem, site), spin_field,
                                 self->site_factors + first, self->first_of_site[site + 1] - first,
                                 &self->site_log_z[site], error);
}

static bool polarise_spins(const MeanFieldState *self, const struct StartingField *start, Error *error)
{
    const Graph *graph = &self->operators->graph;
    for (size_t i = 0; i < self->first_of_site[graph->sites]; i++)
        self->site_factors[i].field = 0;
    for (int32_t site = 0; site < graph->sites; site++) {
        const bool is_seed = site == list_items(graph->component_sites, (size_t)graph->component[site])[0];
        TRY(thermalise_site(self, site, start->is_uniform || is_seed ? start->field : NULL, error));
    }
    return true;
}

/* Gives each site in turn, breadth first, its thermal state in the mean field of the others. If
 * `has_site_terms` is false, the single-site terms are left out, and a site that feels no mean field keeps
 * its state. */
static bool sweep_sites(const MeanFieldState *self, bool has_site_terms, Error *error)
{
    for (int32_t turn = 0; turn < self->operators->graph.sites; turn++) {
        const int32_t site = self->operators->graph.component_sites.item[turn];
        bool feels_field = has_site_terms;
        for (size_t i = self->first_of_site[site]; i < self->first_of_site[site + 1]; i++) {
            const size_t p = self->operator_of_factor[i];
            const bool is_coupling = self->first_of_operator[p + 1] - self->first_of_operator[p] > 1;
            self->site_factors[i].field =
                has_site_terms || is_coupling ? mean_field_on_factor(self, p, i) : 0;
            feels_field |= fabs(self->site_factors[i].field) > 1e-9;
        }
        const double *spin_field =
            has_site_terms && self->spin_fields ? self->spin_fields + AXES * (size_t)site : NULL;
        TRY(!feels_field || thermalise_site(self, site, spin_field, error));
    }
    return true;
}

/* The lower bound on ln Z from the present product state: its entropy plus the mean of -beta H. */
static double product_state_log_z(const MeanFieldState *self)
{
    double sum = 0;
    for (int32_t site = 0; site < self->operators->graph.sites; site++)
        sum += self->site_log_z[site];
    for (size_t p = 0; p < self->operators->count; p++)
        sum += mean_field_on_factor(self, p, SIZE_MAX);
    return sum;
}

bool mean_field_bound(const LinkOperators *operators, const double *weights, const double *spin_fields,
                      double *log_z, Error *error)
{
    SCOPED_POOL(scratch);
    MeanFieldState self = {.operators = operators, .weights = weights, .spin_fields = spin_fields};
    TRY(list_site_factors(&self, &scratch, error));
    *log_z = 0;
    for (const struct StartingField *start = starting_fields;
         start < starting_fields + COUNT_OF(starting_fields); start++) {
        TRY(polarise_spins(&self, start, error));
        for (int i = 0; i < ORDERING_SWEEPS; i++)
            TRY(sweep_sites(&self, false, error));
        double now = -INFINITY, before = now;
        for (int i = 0; i < MOST_SWEEPS && !(now - before < LEAST_LOG_Z_GAIN * operators->graph.sites); i++) {
            TRY(sweep_sites(&self, true, error));
            before = now;
            now = product_state_log_z(&self);
        }
        *log_z = fmax(*log_z, now);
    }
    return true;
}
