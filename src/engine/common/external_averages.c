#include "engine/common/external_averages.h"

#include "base/vector.h"
#include "engine/common/operator_spectra.h"

/* Allocates the arrays, and finds a bound b on the norm of each term F. The method of iterative scaling needs
 * F as a difference of two positive operators. These are taken as (b + F) / 2 and (b - F) / 2, whose averages
 * follow from <F> alone. */
bool external_open(ExternalAverages *external, const Problem *problem, OperatorSpectra *spectra, Pool *pool,
                   Error *error)
{
    const size_t count = problem->count;
    *external = (ExternalAverages){problem,
                                   spectra,
                                   ALLOC(pool, double, count),
                                   ALLOC(pool, double, count),
                                   ALLOC(pool, double, count),
                                   ALLOC(pool, double, count)};
    TRY(spectra_of_terms(spectra, pool, problem, error));
    spectra->norm_of_sum = vector_absolute_sum(spectra->norm, count);
    return true;
}

Averages external_bare_averages(const ExternalAverages *external)
{
    for (size_t j = 0; j < external->problem->count; j++) {
        external->plus[j] = fmax(0, external->spectra->norm[j] + external->values[j]) / 2;
        external->minus[j] = fmax(0, external->spectra->norm[j] - external->values[j]) / 2;
    }
    return (Averages){.potential = NAN,
                      .values = external->values,
                      .support = NAN,
                      .entropy = NAN,
                      .plus = external->plus,
                      .minus = external->minus};
}

bool external_averages(const ExternalAverages *external, bool is_noisy, Averages *averages, Error *error)
{
    const OperatorSpectra *spectra = external->spectra;
    for (size_t j = 0; j < external->problem->count; j++) {
        const double value = external->values[j], noise = is_noisy ? external->noise[j] : 0;
        if (!(fabs(value - spectra->center[j]) <=
              spectra->radius[j] + 6 * noise + 1e-6 * spectra->scale[j]) ||
            !(noise >= 0 && isfinite(noise)))
            return REFUSE(error, "the value %g, with the error %g, is outside the range of '%.60s'", value,
                          noise, entry_text(external->problem->labels, j));
    }
    is_noisy = is_noisy && vector_largest(external->noise, external->problem->count) > 0;
    *averages = external_bare_averages(external);
    averages->noise = is_noisy ? external->noise : NULL;
    return true;
}
