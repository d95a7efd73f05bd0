#include "tasks/simulate/drawn_records.h"

#include "run/start.h"
#include "tasks/common/inputs.h"
#include "tasks/simulate/drawing.h"

static bool check_options(const Options *options, Error *error)
{
    for (OptionId id = 0; id < OPTION_COUNT; id++)
        if (options->values[id] &&
            !text_among(option_name(id), "bases|beta|prior|lattice|per-bond|spins|sites|site0|seed|quiet"))
            return REFUSE(error,
                          "--bases draws the plan's records exactly and at once, so --%s does not go with it",
                          option_name(id));
    return true;
}

static bool put_rows(const Drawn *drawn, const BasisPlan *plan, Output *output, Error *error)
{
    SCOPED_POOL(scratch);
    char *basis = TAKE(&scratch, char, plan->sites + 1), *bits = TAKE(&scratch, char, plan->sites + 1);
    TRY(pool_check(&scratch, error));
    output_titles(output, "basis,outcome,count");
    for (const uint64_t *row = drawn->rows; row < drawn->rows + drawn->count * drawn->words;
         row += drawn->words) {
        for (size_t column = 0; column < plan->sites; column++) {
            const size_t site = plan->side == SIDE_RIGHT ? plan->sites - 1 - column : column;
            basis[column] = plan->letters[row[DRAWN_BASIS] * plan->sites + site];
            bits[column] = "01"[row[DRAWN_BITS + site / 64] >> site % 64 & 1];
        }
        output_text(output, basis);
        output_text(output, bits);
        output_count(output, (int64_t)row[DRAWN_COUNT]);
    }
    return true;
}

bool drawn_records_act(const Options *options, Outcome *outcome, Error *error)
{
    Output *output = &outcome->output;
    Notes *notes = &outcome->notes;
    AT_SCOPE_END(record_free) Record record = {0};
    AT_SCOPE_END(basis_plan_free) BasisPlan plan = {0};
    AT_SCOPE_END(drawn_free) Drawn drawn = {0};
    SCOPED_SOURCE(source);
    Problem problem;
    TRY(check_options(options, error) &&
        inputs_read_spins(options, TASK_SIMULATE, &divergence_kl, &record, notes, error) &&
        problem_view(&problem, &record, error));
    const int64_t sites = problem_counted_sites(&problem);
    if (problem.spins.count || problem.torus.sites || !problem.sites || sites > MOST_SITES ||
        problem_site(&problem, problem.sites - 1) >= sites)
        return REFUSE(error,
                      "--bases needs 1 to %d spins 1/2, counted from 0: no larger spin, infinite lattice or "
                      "--sites used",
                      MOST_SITES);
    const uint64_t seed = (uint64_t)option_number(options, OPTION_SEED, 0),
                   used = options->values[OPTION_SEED] ? seed : start_fresh_seed();
    TRY(source_open(&source, options->values[OPTION_BASES], options->shelf, error) &&
        basis_plan_read(&plan, &source, (size_t)sites, inputs_side(options), notes, error) &&
        drawing_run(&drawn, &problem, &plan, used, error));
    output_summary(output, "site0", plan.side == SIDE_RIGHT ? "right" : "left");
    output_summary_number(output, "beta", problem.is_at_ground ? INFINITY : problem.beta);
    output_summary_count(output, "seed", (int64_t)used);
    return put_rows(&drawn, &plan, output, error);
}
