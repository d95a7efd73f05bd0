#include "stats/diagnosis.h"

#include <stdio.h>

#include "base/vector.h"

/* A warning names at most this many terms of a combination, and at most this many undetermined combinations
 * get a warning. */
enum { MOST_NAMED = 6 };

LongText diagnosis_combination(const Search *search, const double *direction)
{
    LongText combination = {""};
    const double largest = vector_largest(direction, search->count);
    size_t named = 0, used = 0;
    double unit = 0;
    for (size_t j = 0; j < search->count && named <= MOST_NAMED; j++) {
        if (fabs(direction[j]) < 0.1 * largest)
            continue;
        unit = named ? unit : direction[j] / search->spectra->scale[j];
        const double weight = direction[j] / search->spectra->scale[j] / unit;
        char *end = combination.text + used;
        if (named++ == MOST_NAMED)
            stpcpy(end, " + ...");
        else
            used += message_format(end, sizeof combination.text - used, "%s%.3g (%.50s)",
                                   !used        ? ""
                                   : weight < 0 ? " - "
                                                : " + ",
                                   fabs(weight), entry_text(search->problem->labels, j));
    }
    return combination;
}

static void explain_status(Notes *warnings, const Search *search, Status status)
{
    const SearchProgress *progress = search->progress;
    const Problem *problem = search->problem;
    if (status == STATUS_BOUNDARY && problem->potential == POTENTIAL_MEAN_TRACE)
        notes_add(warnings, "the data is separable, so the minimum lies on the boundary: lambda grows "
                            "without bound as --tol shrinks");
    else if (status == STATUS_BOUNDARY)
        notes_add(warnings, "only a singular state, on the boundary, has these values: some couplings grow "
                            "without bound as --tol shrinks, so their size means little");
    else if (status == STATUS_MAX_ITERATIONS)
        notes_add(warnings,
                  "stopped at the limit of %lld iterations, with a residual of %.3g; raise --max-iterations "
                  "to go on",
                  (long long)progress->iteration, progress->residual);
    else if (status == STATUS_STALLED)
        notes_add(warnings,
                  "stalled at a residual of %.3g: no step gains any more. Rounding or noise may not allow "
                  "--tol %g, or nothing has these values",
                  progress->residual, search->options.tolerance);
    else if (status == STATUS_INFEASIBLE)
        notes_add(warnings,
                  "infeasible: no state has these values. The table is a witness, not a fit: the data gives "
                  "that sum of terms the value %.10g, and no state more than %.10g.%s",
                  progress->witness_measured, progress->witness_support,
                  problem->start ? " Only matrices that keep Y0's eigenvalues on the edge of the domain count"
                  : !problem_matches_averages(problem) ? ""
                  : problem_has_bounds(problem)        ? " Try a larger --slack, or wider bounds"
                  : problem->errors                    ? " If that is the data's noise, try --slack 1"
                                    : " If the data is noisy, give its errors and try --slack 1");
}

/* Warns if a term's operator is very small. The tolerance is absolute, so it hardly constrains such a
 * term. */
static void warn_of_small_operator(Notes *warnings, const Search *search)
{
    const double *scale = search->spectra->scale;
    size_t least = 0;
    for (size_t j = 1; j < search->count; j++)
        least = scale[j] < scale[least] ? j : least;
    if (scale[least] < 1e-3 && search->options.tolerance > 1e-4 * scale[least])
        notes_add(warnings,
                  "--tol %g is not small beside '%.60s', whose size is %.3g, so its result may be far off; "
                  "lower --tol",
                  search->options.tolerance, entry_text(search->problem->labels, least), scale[least]);
}

void diagnosis_explain(Notes *warnings, const Search *search, Status status)
{
    const OperatorSpectra *spectra = search->spectra;
    explain_status(warnings, search, status);
    if (status_meets_tolerance(status))
        warn_of_small_operator(warnings, search);
    for (size_t n = 0; status != STATUS_INFEASIBLE && n < size_min(spectra->null_count, MOST_NAMED); n++)
        notes_add(warnings,
                  "the terms are linearly dependent: the combination %s is undetermined, since adding it "
                  "changes no state",
                  diagnosis_combination(search, spectra->null + n * search->count).text);
    if (status != STATUS_INFEASIBLE && spectra->null_count > MOST_NAMED)
        notes_add(warnings, "%zu more combinations are undetermined", spectra->null_count - MOST_NAMED);
}
