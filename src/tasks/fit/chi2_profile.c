#include "tasks/fit/chi2_profile.h"

#include "base/vector.h"

/* At three error bars chi-squared should have risen by 9. */
static const double REACH = 3, LEAST_RISE = 4;

/* Of a parameter's scale: a narrower error bar is trusted, and one above 1 has had its warning. */
static const double NARROW = 0.03;

enum { MOST_CHECKED = 4, SIDES = 2 };

static double width_of(const Spread *spread, size_t j)
{
    const double width = spread->errors[j] / spread_scale(spread, j);
    return width < 1 ? width : 0;
}

/* The widest first. */
static size_t choose(const Spread *spread, size_t chosen[MOST_CHECKED + 1])
{
    size_t count = 0;
    for (size_t j = 0; j < spread->problem->curves.free_count; j++) {
        if (width_of(spread, j) < NARROW)
            continue;
        size_t place = count;
        for (; place > 0 && width_of(spread, chosen[place - 1]) < width_of(spread, j); place--)
            chosen[place] = chosen[place - 1];
        chosen[place] = j;
        count += count < MOST_CHECKED;
    }
    return count;
}

/* The other parameters follow as their correlations say. False if that is beyond a bound. */
static bool move_rows(const Spread *spread, size_t j, double steps, double *rows)
{
    const Problem *problem = spread->problem;
    const size_t count = problem->curves.free_count;
    vector_copy(rows, spread->rows, problem->count);
    for (size_t k = 0; k < count; k++) {
        const size_t row = problem->curves.free[k];
        rows[row] += steps * spread->variance * spread->inverse[j * count + k] / spread->errors[j];
        TRY(rows[row] >= problem->lower[row] && rows[row] <= problem->upper[row]);
    }
    return true;
}

bool flanks_check(const Spread *spread, const Descents *descents, Fineness fineness, Notes *warnings,
                  Error *error)
{
    SCOPED_POOL(scratch);
    const Problem *problem = spread->problem;
    const Curves *curves = &problem->curves;
    size_t chosen[MOST_CHECKED + 1], moved[MOST_CHECKED * SIDES], sets = 0;
    double *rows = TAKE(&scratch, double, COUNT_OF(moved) * problem->count);
    TRY(pool_check(&scratch, error));
    for (size_t i = 0, count = choose(spread, chosen); i < SIDES * count; i++)
        if (move_rows(spread, chosen[i / SIDES], i % SIDES ? -REACH : REACH, rows + sets * problem->count))
            moved[sets++] = chosen[i / SIDES];
    CurveAnswer answer;
    const CurveRequest request = {.fineness = fineness, .sets = sets, .is_last = true};
    TRY(!sets || curves_evaluate(descents->evaluator, rows, request, &answer, error));
    for (size_t set = 0; set < sets; set++, rows += problem->count) {
        const size_t row = curves->free[moved[set]];
        double cost = 0;
        for (size_t i = 0; i < curves->count; i++)
            cost +=
                pow((answer.numbers[set * curves->count + i] - curves->values[i]) / descents->divisors[i], 2);
        if (cost - spread->cost < LEAST_RISE * spread->variance)
            notes_add(warnings,
                      "'%.200s' is undetermined from %s: %.4g, which is three error bars away, fits about as "
                      "well as %.4g",
                      entry_text(problem->labels, row), rows[row] > spread->rows[row] ? "above" : "below",
                      rows[row], spread->rows[row]);
    }
    return true;
}
