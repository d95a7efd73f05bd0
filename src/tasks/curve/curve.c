/* `qis simulate --curve` computes a thermodynamic quantity of a given model, such as the susceptibility, as a
 * function of temperature and field. */
#include "base/random.h"
#include "base/vector.h"
#include "model/curves/instrument.h"
#include "run/task.h"
#include "tasks/curve/curve_report.h"
#include "tasks/curve/level_report.h"
#include "tasks/curve/refinement.h"

/* With a fixed --order of the cluster expansion, a warning names the points whose truncation error exceeds
 * this fraction of the curve's root mean square, or exceeds the error that --noise adds. */
static const double TRUNCATION_WARNING_LEVEL = 1e-3;

/* Stores the simulated curve and its truncation errors, and adds the random errors of --noise. sizes[i] is
 * the root mean square of the curve that point i belongs to. */
static bool store_curve(const Refinement *refinement, const CurveAnswer *answer, const double *sizes,
                        Error *error)
{
    Record *record = refinement->record;
    const Problem *problem = refinement->engine->problem;
    const size_t count = problem->curves.count;
    const double noise = record_number(record, "problem/noise", 0);
    record_put(record, "result/coefficient", ENTRY_REAL, VECTOR(problem->count), problem->targets);
    double *values = record_put(record, "result/curve", ENTRY_REAL, VECTOR(count), answer->numbers);
    if (noise > 0) {
        double *errors = record_put(record, "result/curve_error", ENTRY_REAL, VECTOR(count), NULL);
        Random random = random_stream(refinement->engine->options.seed, 0);
        TRY(record_check(record, error));
        for (size_t i = 0; i < count; i++) {
            const double deviation = (errors[i] = noise * sizes[i]) * random_normal(&random);
            const LevelPair *pair = problem->curves.level_pairs ? &problem->curves.level_pairs[i] : NULL;
            values[i] += pair && pair->from == pair->to ? 0 : deviation; /* energies count from level 0 */
        }
        record_put_integer(record, "seed", (int64_t)refinement->engine->options.seed);
    }
    return refinement_store(refinement, answer, "result/truncation", error);
}

/* Computes the curve, and refines the cluster expansion and the powder average until each point is accurate
 * enough or no refinement is possible. */
static bool simulate_curve(TaskRun *run, Error *error)
{
    SCOPED_POOL(scratch);
    const Evaluator *evaluator = run->evaluator;
    const Problem *problem = run->problem;
    Notes *warnings = run->warnings;
    const size_t count = problem->curves.count;
    Refinement refinement = {.engine = evaluator->engine, .record = run->record};
    CurveAnswer answer;
    double *sizes = ALLOC(&scratch, double, count), *goals = ALLOC(&scratch, double, count);
    const double noise = record_number(run->record, "problem/noise", 0);
    bool has_changed;
    refinement_warn_of_axis(&refinement, warnings);
    TRY(pool_check(&scratch, error) && refinement_open(&refinement, &has_changed, error));
    do {
        evaluator->announce(evaluator, "simulating");
        const CurveRequest request = {.resolution = refinement.resolution,
                                      .sets = 1,
                                      .estimates_errors = refinement_is_needed(&refinement),
                                      .wants_labels = level_report_has_labels(&problem->curves)};
        TRY(curves_evaluate(evaluator, problem->targets, request, &answer, error) &&
            (vector_finite(answer.numbers, count) ||
             (answer.feedback.is_ordered ? REFUSE(error, ORDERED_SUSCEPTIBILITY)
                                         : FAIL(error, "the curve is beyond the range of floating point"))));
        curve_rms_values(&problem->curves, answer.numbers, sizes);
        bool raises_order = false, raises_nodes = false;
        for (size_t i = 0; i < count; i++) {
            goals[i] = expansion_has_fixed_order(&evaluator->engine->options.expansion)
                           ? fmin(TRUNCATION_WARNING_LEVEL, noise > 0 ? noise : 1) * sizes[i]
                           : refinement_accuracy(&refinement, sizes[i], noise * sizes[i]);
            if (answer.order_errors[i] + answer.powder_errors[i] > goals[i])
                *(answer.order_errors[i] > answer.powder_errors[i] ? &raises_order : &raises_nodes) = true;
        }
        TRY(refinement_advance(&refinement, raises_order, raises_nodes, &has_changed, error));
    } while (has_changed);
    run->status = refinement.is_order_stuck || refinement.are_nodes_stuck ? STATUS_STALLED : STATUS_CONVERGED;
    TRY(refinement_warn_of_points(&refinement, &answer, goals, true, warnings, error) &&
        refinement_warn_of_points(&refinement, &answer, goals, false, warnings, error));
    refinement_explain(&refinement, warnings);
    refinement_warn_of_molecular_field(&refinement, &answer, warnings);
    return (!answer.labels ||
            level_report_store_labels(run->record, evaluator->engine, answer.labels, warnings, error)) &&
           store_curve(&refinement, &answer, sizes, error);
}

static bool write_table(Record *record, const Problem *problem, Output *output, Error *error)
{
    return (problem->curves.quantities[0] == QUANTITY_LEVELS ? level_report_write : curve_report_curve)(
        record, problem, output, error);
}

static const Stages stages = {.run = simulate_curve};

const TaskType task_curve = {
    .problem = {"curve", "qis simulate", DIRECTION_FORWARD, POTENTIAL_LOG_TRACE, MEASURED_CURVES},
    .stages = {[REQUEST_CURVES] = &stages},
    .table = write_table};
