#include "engine/montecarlo/chain.h"

#include "base/vector.h"

static double logit(double probability)
{
    return log(probability / (1 - probability));
}

bool ising_model_open(IsingModel *self, const Design *design, const ShotLoops *loops, const double *couplings,
                      double prior_factor, Pool *pool, Error *error)
{
    const size_t padded_sites = (design->sites + DOUBLE_LANES - 1) / DOUBLE_LANES * DOUBLE_LANES;
    *self = (IsingModel){.design = design,
                         .loops = loops,
                         .couplings = ALLOC(pool, double, design_slot_count(design)),
                         .first_multispin = ALLOC(pool, size_t, design->sites),
                         .padded_sites = padded_sites,
                         .pair_couplings =
                             design->is_dense ? ALLOC(pool, double, design->sites *padded_sites) : NULL};
    TRY(pool_check(pool, error));
    design_slot_couplings(design, couplings, prior_factor, false, self->couplings);
    for (size_t site = 0; site < design->sites; site++) {
        size_t slot = design->first_slot[site] + 1;
        for (; slot < design->first_slot[site + 1] && design->features[slot] <= design->sites; slot++)
            if (self->pair_couplings)
                self->pair_couplings[site * padded_sites + design->features[slot] - 1] =
                    self->couplings[slot];
        self->first_multispin[site] = slot;
    }
    for (int i = 0; i <= QUANTILES; i++)
        self->logits[i] = i == 0 ? -INFINITY : i == QUANTILES ? INFINITY : logit((double)i / QUANTILES);
    return vector_finite(self->couplings, design_slot_count(design)) ||
           FAIL(error, "beta H is too large for floating point");
}

size_t slot_other_spin_count(const Design *design, size_t slot)
{
    const size_t feature = design->features[slot], multispin = feature - 1 - design->sites;
    return feature <= design->sites
               ? feature > 0
               : design->multispin_start[multispin + 1] - design->multispin_start[multispin];
}

/* The local field on a site from the products of three or more spins. With `per_spin`, each product is
 * divided by its number of spins, so that a sum over the sites counts it once. */
static double multispin_field(const Chain *chain, const IsingModel *model, size_t site, bool per_spin)
{
    const Design *design = model->design;
    double field = 0;
    for (size_t slot = model->first_multispin[site]; slot < design->first_slot[site + 1]; slot++) {
        const size_t *start = design->multispin_start + (design->features[slot] - 1 - design->sites);
        double product =
            per_spin ? model->couplings[slot] / (double)(start[1] - start[0] + 1) : model->couplings[slot];
        for (size_t i = start[0]; i < start[1]; i++)
            product *= chain->spins[design->multispin_sites[i]];
        field += product;
    }
    return field;
}

/* Updates the fields on a site's neighbours when its spin changes by `change`. */
static void update_neighbour_fields(const Chain *chain, const IsingModel *model, size_t site, double change)
{
    if (model->pair_couplings) {
        model->loops->add(chain->fields, change, model->pair_couplings + site * model->padded_sites,
                          model->padded_sites);
        return;
    }
    for (size_t slot = model->design->first_slot[site] + 1; slot < model->first_multispin[site]; slot++)
        chain->fields[model->design->features[slot] - 1] += change * model->couplings[slot];
}

void chain_recompute(Chain *chain, const IsingModel *model)
{
    const Design *design = model->design;
    vector_fill(chain->fields, 0, model->padded_sites);
    chain->energy = 0;
    for (size_t site = 0; site < design->sites; site++)
        update_neighbour_fields(chain, model, site, chain->spins[site]);
    for (size_t site = 0; site < design->sites; site++) {
        const double external_field = model->couplings[design->first_slot[site]];
        chain->energy += chain->spins[site] * (external_field + chain->fields[site] / 2 +
                                               multispin_field(chain, model, site, true));
        chain->fields[site] += external_field;
    }
}

void chain_copy(Chain *chain, const Chain *from, const IsingModel *model)
{
    vector_copy(chain->spins, from->spins, model->padded_sites);
    vector_copy(chain->fields, from->fields, model->padded_sites);
    chain->energy = from->energy;
}

Chain chain_start(const IsingModel *model, Random *random, Pool *pool)
{
    Chain chain = {ALLOC(pool, double, model->padded_sites), ALLOC(pool, double, model->padded_sites), 0};
    if (!chain.spins || !chain.fields)
        return (Chain){0};
    for (size_t site = 0; site < model->design->sites; site++)
        chain.spins[site] = random_bits(random) >> 63 ? -1 : 1;
    chain_recompute(&chain, model);
    return chain;
}

/* The heat-bath rule: a spin flips if beta_fraction * (decrease of the energy) > logit(u), for a uniform
 * random u in (0, 1). One random byte picks one of 256 intervals for u. The tabulated logits at the ends of
 * that interval nearly always decide the comparison, without computing a logarithm. */
void chain_sweep(Chain *chain, const IsingModel *model, double beta_fraction, Random *random)
{
    const Design *design = model->design;
    const bool has_multispin = design->feature_count > 1 + design->sites;
    for (size_t site = 0; site < design->sites; site += 8) {
        uint64_t bytes = random_bits(random);
        for (size_t i = site; i < size_min(site + 8, design->sites); i++, bytes >>= 8) {
            const double decrease =
                2 * chain->spins[i] *
                (chain->fields[i] + (has_multispin ? multispin_field(chain, model, i, false) : 0));
            const double *bounds = model->logits + (bytes & 255);
            if (beta_fraction * decrease <= bounds[0] ||
                (beta_fraction * decrease < bounds[1] &&
                 beta_fraction * decrease <=
                     logit(((double)(bytes & 255) + random_uniform(random)) / QUANTILES)))
                continue;
            chain->energy -= decrease;
            update_neighbour_fields(chain, model, i, 2 * (chain->spins[i] = -chain->spins[i]));
        }
    }
}
