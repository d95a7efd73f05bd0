#include "engine/montecarlo/chain.h"

#include "base/vector.h"

static double logit(double chance)
{
    return log(chance / (1 - chance));
}

bool landscape_open(Landscape *self, const Design *design, const ShotLoops *loops, const double *couplings,
                    double of_prior, Pool *pool, Error *error)
{
    const size_t width = (design->sites + DOUBLE_LANES - 1) / DOUBLE_LANES * DOUBLE_LANES;
    *self = (Landscape){design,
                        loops,
                        TAKE(pool, double, design_slots(design)),
                        TAKE(pool, size_t, design->sites),
                        width,
                        design->is_dense ? TAKE(pool, double, design->sites *width) : NULL,
                        {0}};
    TRY(pool_check(pool, error));
    design_spread(design, couplings, of_prior, false, self->couplings);
    for (size_t site = 0; site < design->sites; site++) {
        size_t slot = design->first[site] + 1;
        for (; slot < design->first[site + 1] && design->features[slot] <= design->sites; slot++)
            if (self->pairs)
                self->pairs[site * width + design->features[slot] - 1] = self->couplings[slot];
        self->first_wide[site] = slot;
    }
    for (int i = 0; i <= QUANTILES; i++)
        self->logits[i] = i == 0 ? -INFINITY : i == QUANTILES ? INFINITY : logit((double)i / QUANTILES);
    return vector_finite(self->couplings, design_slots(design)) ||
           FAIL(error, "beta H is too large for floating point");
}

/* With `shares_out`, each product is divided by its sites. */
static double wide_field(const Chain *chain, const Landscape *landscape, size_t site, bool shares_out)
{
    const Design *design = landscape->design;
    double field = 0;
    for (size_t slot = landscape->first_wide[site]; slot < design->first[site + 1]; slot++) {
        const size_t *start = design->wide_start + (design->features[slot] - 1 - design->sites);
        double product = shares_out ? landscape->couplings[slot] / (double)(start[1] - start[0] + 1)
                                    : landscape->couplings[slot];
        for (size_t i = start[0]; i < start[1]; i++)
            product *= chain->spins[design->wide_sites[i]];
        field += product;
    }
    return field;
}

static void push_neighbours(const Chain *chain, const Landscape *landscape, size_t site, double change)
{
    if (landscape->pairs) {
        landscape->loops->add(chain->fields, change, landscape->pairs + site * landscape->width,
                              landscape->width);
        return;
    }
    for (size_t slot = landscape->design->first[site] + 1; slot < landscape->first_wide[site]; slot++)
        chain->fields[landscape->design->features[slot] - 1] += change * landscape->couplings[slot];
}

void chain_recompute(Chain *chain, const Landscape *landscape)
{
    const Design *design = landscape->design;
    vector_fill(chain->fields, 0, landscape->width);
    chain->energy = 0;
    for (size_t site = 0; site < design->sites; site++)
        push_neighbours(chain, landscape, site, chain->spins[site]);
    for (size_t site = 0; site < design->sites; site++) {
        const double own = landscape->couplings[design->first[site]];
        chain->energy +=
            chain->spins[site] * (own + chain->fields[site] / 2 + wide_field(chain, landscape, site, true));
        chain->fields[site] += own;
    }
}

void chain_copy(Chain *chain, const Chain *from, const Landscape *landscape)
{
    vector_copy(chain->spins, from->spins, landscape->width);
    vector_copy(chain->fields, from->fields, landscape->width);
    chain->energy = from->energy;
}

Chain chain_start(const Landscape *landscape, Random *random, Pool *pool)
{
    Chain chain = {TAKE(pool, double, landscape->width), TAKE(pool, double, landscape->width), 0};
    if (!chain.spins || !chain.fields)
        return (Chain){0};
    for (size_t site = 0; site < landscape->design->sites; site++)
        chain.spins[site] = random_bits(random) >> 63 ? -1 : 1;
    chain_recompute(&chain, landscape);
    return chain;
}

/* A spin turns if the energy that it gives up is above the logit of a uniform number. The table mostly
 * decides that. */
void chain_sweep(Chain *chain, const Landscape *landscape, double share, Random *random)
{
    const Design *design = landscape->design;
    const bool has_wide = design->feature_count > 1 + design->sites;
    for (size_t site = 0; site < design->sites; site += 8) {
        uint64_t bytes = random_bits(random);
        for (size_t i = site; i < size_min(site + 8, design->sites); i++, bytes >>= 8) {
            const double fall = 2 * chain->spins[i] *
                                (chain->fields[i] + (has_wide ? wide_field(chain, landscape, i, false) : 0));
            const double *bounds = landscape->logits + (bytes & 255);
            if (share * fall <= bounds[0] ||
                (share * fall < bounds[1] &&
                 share * fall <= logit(((double)(bytes & 255) + random_uniform(random)) / QUANTILES)))
                continue;
            chain->energy -= fall;
            push_neighbours(chain, landscape, i, 2 * (chain->spins[i] = -chain->spins[i]));
        }
    }
}
