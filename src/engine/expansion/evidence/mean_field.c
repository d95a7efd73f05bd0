#include "engine/expansion/evidence/mean_field.h"

#include "base/vector.h"
#include "engine/expansion/evidence/site_state.h"

/* The number of sweeps with the couplings alone, and the most sweeps with all terms. */
enum { ORDERING_SWEEPS = 2, MOST_SWEEPS = 8 };

/* The iteration ends when a sweep raises the bound on ln Z by less than this per site. */
static const double LEAST_GAIN = 1e-3;

/* The fields on X, Z and Y that polarise the spins at the start of each iteration. They are tilted, so
 * that no symmetry traps the state. */
static const struct Start {
    double field[AXES];
    /* If false, only one spin of each connected component gets the field, and the order spreads from
     * there. */
    bool is_uniform;
} starts[] = {{{2, 5, 1}, true}, {{-2, -5, -1}, true}, {{5, 0.5, 1}, true}, {{2, 5, 1}, false}};

typedef struct {
    const Pieces *pieces;
    const double *weights, *spin_fields;

    /* The single-site factors of all operators, sorted by site, with the operator that each belongs to. */
    size_t *first_of_site;
    SiteOperator *operators;
    uint32_t *piece_of;

    size_t *first_of_piece, *operator_of; /* the indices of the same factors, sorted by operator */
    /* for each site, its entropy plus the mean of its term from `spin_fields` */
    double *log_z_share;
} MeanField;

static int factors_of(const MeanField *self, size_t p, Factor *factors)
{
    return self->weights[p] == 0 ? 0 : pauli_factors(self->pieces->pieces[p].pauli, factors);
}

static bool list_operators(MeanField *self, Pool *pool, Error *error)
{
    const Pieces *pieces = self->pieces;
    const size_t sites = (size_t)pieces->graph.sites;
    Factor factors[MOST_FACTORS];
    self->first_of_site = TAKE(pool, size_t, sites + 2);
    self->first_of_piece = TAKE(pool, size_t, pieces->count + 1);
    TRY(pool_check(pool, error));
    for (size_t p = 0; p < pieces->count; p++) {
        const int count = factors_of(self, p, factors);
        self->first_of_piece[p + 1] = self->first_of_piece[p] + (size_t)count;
        for (int i = 0; i < count; i++)
            self->first_of_site[factor_place(factors[i]) + 2]++;
    }
    for (size_t site = 0; site < sites; site++)
        self->first_of_site[site + 2] += self->first_of_site[site + 1];
    const size_t total = self->first_of_piece[pieces->count];
    self->operators = TAKE(pool, SiteOperator, total);
    self->piece_of = TAKE(pool, uint32_t, total);
    self->operator_of = TAKE(pool, size_t, total);
    self->log_z_share = TAKE(pool, double, sites);
    TRY(pool_check(pool, error));
    for (size_t p = 0; p < pieces->count; p++)
        for (int i = 0, count = factors_of(self, p, factors); i < count; i++) {
            const size_t at = self->first_of_site[factor_place(factors[i]) + 1]++;
            self->operators[at].tensor = tensor_of(factor_kind(factors[i]));
            self->piece_of[at] = (uint32_t)p;
            self->operator_of[self->first_of_piece[p] + (size_t)i] = at;
        }
    return true;
}

/* The coefficient of operator p times the means of all its factors except `left_out`. That is the mean
 * field on the factor left out. */
static double product_without(const MeanField *self, size_t p, size_t left_out)
{
    double product = self->weights[p];
    for (size_t i = self->first_of_piece[p]; i < self->first_of_piece[p + 1]; i++)
        product *= self->operator_of[i] == left_out ? 1 : self->operators[self->operator_of[i]].mean;
    return product;
}

static bool thermalise(const MeanField *self, int32_t site, const double *spin_field, Error *error)
{
    const size_t first = self->first_of_site[site];
    return site_state_thermalise(problem_levels(self->pieces->problem, site), spin_field,
                                 self->operators + first, self->first_of_site[site + 1] - first,
                                 &self->log_z_share[site], error);
}

static bool polarise(const MeanField *self, const struct Start *start, Error *error)
{
    const Graph *graph = &self->pieces->graph;
    for (size_t i = 0; i < self->first_of_site[graph->sites]; i++)
        self->operators[i].field = 0;
    for (int32_t site = 0; site < graph->sites; site++) {
        const bool is_seed =
            site == graph->component_sites.item[graph->component_sites.start[graph->component[site]]];
        TRY(thermalise(self, site, start->is_uniform || is_seed ? start->field : NULL, error));
    }
    return true;
}

/* Gives each site in turn, breadth first, its thermal state in the mean field of the others. Without the
 * single-site terms, a site that feels no mean field keeps its state. */
static bool sweep(const MeanField *self, bool has_site_terms, Error *error)
{
    for (int32_t turn = 0; turn < self->pieces->graph.sites; turn++) {
        const int32_t site = self->pieces->graph.breadth_first[turn];
        bool feels_field = has_site_terms;
        for (size_t i = self->first_of_site[site]; i < self->first_of_site[site + 1]; i++) {
            const size_t p = self->piece_of[i];
            const bool is_coupling = self->first_of_piece[p + 1] - self->first_of_piece[p] > 1;
            self->operators[i].field = has_site_terms || is_coupling ? product_without(self, p, i) : 0;
            feels_field |= fabs(self->operators[i].field) > 1e-9;
        }
        TRY(!feels_field ||
            thermalise(self, site,
                       has_site_terms && self->spin_fields ? self->spin_fields + AXES * (size_t)site : NULL,
                       error));
    }
    return true;
}

static double log_z_of(const MeanField *self)
{
    double sum = 0;
    for (int32_t site = 0; site < self->pieces->graph.sites; site++)
        sum += self->log_z_share[site];
    for (size_t p = 0; p < self->pieces->count; p++)
        sum += product_without(self, p, SIZE_MAX);
    return sum;
}

bool mean_field_bound(const Pieces *pieces, const double *weights, const double *spin_fields, double *log_z,
                      Error *error)
{
    SCOPED_POOL(scratch);
    MeanField self = {.pieces = pieces, .weights = weights, .spin_fields = spin_fields};
    TRY(list_operators(&self, &scratch, error));
    *log_z = 0;
    for (const struct Start *start = starts; start < starts + COUNT_OF(starts); start++) {
        TRY(polarise(&self, start, error));
        for (int i = 0; i < ORDERING_SWEEPS; i++)
            TRY(sweep(&self, false, error));
        double now = -INFINITY, before = now;
        for (int i = 0; i < MOST_SWEEPS && !(now - before < LEAST_GAIN * pieces->graph.sites); i++) {
            TRY(sweep(&self, true, error));
            before = now;
            now = log_z_of(&self);
        }
        *log_z = fmax(*log_z, now);
    }
    return true;
}
