#include "model/curves/specimen.h"

#include "model/operators/polynomial.h"

static bool gather(Polynomial *sum, Pool *pool, const TermList *terms, size_t j, double factor, Error *error)
{
    for (int64_t p = terms->start[j]; factor != 0 && p < terms->start[j + 1]; p++)
        TRY(pauli_is_identity(&terms->pauli[p]) ||
            polynomial_append(sum, pool, (Monomial){factor * terms->weight[p], 0, terms->pauli[p]}, error));
    return true;
}

static bool copy_term(TermList *target, Pool *pool, const TermList *terms, size_t j, Error *error)
{
    SCOPED_POOL(scratch);
    Polynomial sum = {0};
    return gather(&sum, &scratch, terms, j, 1, error) && polynomial_to_term(&sum, target, pool, error);
}

static bool take_terms(Specimen *specimen, const Problem *problem, Error *error)
{
    SCOPED_POOL(scratch);
    Problem *own = &specimen->problem;
    Polynomial fixed = {0};
    for (size_t row = 0; row < problem->count; row++)
        TRY(problem->lower[row] < problem->upper[row] ||
            gather(&fixed, &scratch, &problem->terms, row, problem->targets[row], error));
    TRY(polynomial_to_term(&fixed, &own->terms, &specimen->pool, error));
    for (size_t j = 0; j < problem->curves.coupled; j++)
        TRY(copy_term(&own->terms, &specimen->pool, &problem->terms, problem->curves.free[j], error));
    for (size_t j = 0; j < problem->observed.count; j++)
        TRY(copy_term(&own->observed, &specimen->pool, &problem->observed, j, error));
    return true;
}

/* `places` is NULL for all of them. */
static bool take_sites(Specimen *specimen, const Problem *from, const int32_t *places, int count,
                       Error *error)
{
    int64_t *levels = TAKE(&specimen->pool, int64_t, (size_t)count);
    specimen->moments = TAKE(&specimen->pool, SiteMoment, (size_t)count);
    TRY(pool_check(&specimen->pool, error));
    for (int i = 0; i < count; i++)
        levels[i] = problem_levels(from, places ? places[i] : i);
    specimen->problem = (Problem){.direction = DIRECTION_INVERSE,
                                  .measured = MEASURED_CURVES,
                                  .divergence = &divergence_kl,
                                  .sites = count,
                                  .spins = {(size_t)count, levels},
                                  .beta = 1};
    return true;
}

bool specimen_open(Specimen *specimen, const Problem *problem, Error *error)
{
    const Curves *curves = &problem->curves;
    *specimen = (Specimen){.factors = curves->acting - curves->coupled};
    TRY(take_sites(specimen, problem, NULL, problem->sites, error));
    specimen->problem.torus = problem->torus;
    specimen->problem.count = 1 + curves->coupled;
    for (int place = 0; place < problem->sites; place++) {
        const int64_t row = curves->g_rows[place];
        specimen->moments[place] = (SiteMoment){-1, row < 0 ? USUAL_G : problem->targets[row]};
        for (size_t k = 0; k < specimen->factors; k++)
            if ((int64_t)curves->free[curves->coupled + k] == row)
                specimen->moments[place] = (SiteMoment){(int)k, 0};
    }
    return take_terms(specimen, problem, error);
}

bool specimen_begin_part(Specimen *part, const Specimen *whole, const int32_t *places, int count,
                         Error *error)
{
    *part = (Specimen){.factors = whole->factors};
    TRY(take_sites(part, &whole->problem, places, count, error));
    part->problem.count = whole->problem.count;
    for (int i = 0; i < count; i++)
        part->moments[i] = whole->moments[places[i]];
    return true;
}

bool specimen_has_one_g(const Specimen *specimen)
{
    const SiteMoment *moments = specimen->moments;
    for (int place = 1; place < specimen->problem.sites; place++)
        TRY(moments[place].factor == moments[0].factor && moments[place].g == moments[0].g);
    return true;
}

void specimen_free(Specimen *specimen)
{
    pool_free(&specimen->pool);
}
