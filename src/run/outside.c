#include "run/outside.h"

#include "base/vector.h"
#include "engine/facts.h"

/* Of |F| only the bound b is known, so the parts are (b +- F) / 2, for which the steps converge as well. */
bool outside_open(Outside *outside, const Problem *problem, OperatorFacts *facts, Pool *pool, Error *error)
{
    const size_t count = problem->count;
    *outside = (Outside){problem,
                         facts,
                         TAKE(pool, double, count),
                         TAKE(pool, double, count),
                         TAKE(pool, double, count),
                         TAKE(pool, double, count)};
    TRY(facts_of_terms(facts, pool, problem, error));
    facts->norm_of_sum = vector_absolute_sum(facts->norm, count);
    return true;
}

bool outside_averages(const Outside *outside, bool is_noisy, Averages *averages, Error *error)
{
    const OperatorFacts *facts = outside->facts;
    for (size_t j = 0; j < outside->problem->count; j++) {
        const double value = outside->values[j], noise = is_noisy ? outside->noise[j] : 0;
        if (!(fabs(value - facts->center[j]) <= facts->radius[j] + 6 * noise + 1e-6 * facts->scale[j]) ||
            !(noise >= 0 && isfinite(noise)))
            return REFUSE(error, "the value %g, with the error %g, is outside the range of '%.60s'", value,
                          noise, entry_text(outside->problem->labels, j));
        outside->plus[j] = fmax(0, facts->norm[j] + value) / 2;
        outside->minus[j] = fmax(0, facts->norm[j] - value) / 2;
    }
    is_noisy = is_noisy && vector_largest(outside->noise, outside->problem->count) > 0;
    *averages = (Averages){.potential = NAN,
                           .values = outside->values,
                           .support = NAN,
                           .entropy = NAN,
                           .plus = outside->plus,
                           .minus = outside->minus,
                           .noise = is_noisy ? outside->noise : NULL};
    return true;
}
