#include "engine/options.h"

#include "base/text.h"
#include "engine/list.h"

/* The largest value of --samples that the typicality engine accepts. */
enum { MOST_RANDOM_VECTORS = 1000000 };

/* Refuses --accuracy, --order and --max-work where they would have no effect. The expansion engine uses all
 * three. With other engines, --accuracy applies only to curves (for the powder average), and --max-work only
 * to curves, to shots, and to a fit by Monte Carlo. */
static bool check_expansion_options(const ExpansionOptions *options, const EngineType *type,
                                    const Problem *problem, Error *error)
{
    const bool limits_work = problem->measured != MEASURED_AVERAGES ||
                             (problem_matches_averages(problem) && engine_answers(type, REQUEST_MOMENTS));
    const char *ignored = options->accuracy > 0 && !problem_has_curves(problem) ? "accuracy"
                          : options->order                                      ? "order"
                          : options->most_work > 0 && !limits_work              ? "max-work"
                                                                                : NULL;
    return type->is_expansion || !ignored || REFUSE(error, "--%s needs --engine expansion", ignored);
}

bool engine_options_check(EngineOptions *options, const Problem *problem, size_t samples,
                          bool wants_exact_errors, Error *error)
{
    static const EngineType auto_engine = {.is_exact = true};
    const EngineType *type = engine_named(options->name);
    if (!type)
        type = options->solver || problem->is_at_ground ? engine_named("dense") : &auto_engine;
    options->name = type->name;
    if (options->solver && !type->takes_eigensolver)
        return REFUSE(error, "--eigensolver belongs to the dense engine, not to %s", type->name);
    if (samples && !type->is_sampled)
        return REFUSE(error, "--samples needs --engine typicality or montecarlo");
    if (samples > MOST_RANDOM_VECTORS && !engine_answers(type, REQUEST_MOMENTS))
        return REFUSE(error, "--samples of typicality must be at most %d", MOST_RANDOM_VECTORS);
    if (wants_exact_errors && (type->is_sampled || type->is_expansion))
        return REFUSE(error, "--exact-errors needs an exact engine, not %s", type->name);
    return check_expansion_options(&options->expansion, type, problem, error);
}

/* Whether the engine called `name` is exact. That includes "auto", which chooses only exact engines. */
static bool names_exact_engine(const char *name)
{
    return !engine_named(name) || engine_named(name)->is_exact;
}

bool engine_change_check(const char *old_name, const char *name, Error *error)
{
    return text_equal(name, old_name) || (names_exact_engine(name) && names_exact_engine(old_name)) ||
           REFUSE(error,
                  "the run has the engine %s and cannot change to %s; only the exact engines stand in for "
                  "each other",
                  old_name, name);
}
