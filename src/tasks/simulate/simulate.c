/* `qis simulate` computes the thermal averages of a given Hamiltonian. Its options may ask for a curve
 * instead, which is a task of its own, or for single measured shots (--bases). */
#include "run/task.h"
#include "tasks/common/inputs.h"
#include "tasks/common/tables.h"
#include "tasks/curve/curve_inputs.h"
#include "tasks/simulate/drawn_shots.h"
#include "tasks/simulate/stages.h"
#include "tasks/tasks.h"

static bool read_problem(const Options *options, Record *record, Notes *notes, Error *error)
{
    if (options->values[OPTION_READOUT] || option_is_on(options, OPTION_FLIP))
        return REFUSE(error,
                      "--readout and --flip act on records, which qis simulate draws only with --bases");
    return curve_inputs_are_given(options)
               ? curve_inputs_read(options, &task_curve.problem, record, notes, error)
               : inputs_read_spins(options, &task_simulate.problem, &divergence_kl, record, notes, error);
}

static bool draw_shots(const Options *options, Outcome *outcome, Error *error)
{
    return draw_and_write_shots(options, &task_simulate.problem, outcome, error);
}

static bool asks_for_shots(const Options *options)
{
    return options->values[OPTION_BASES];
}

static bool write_table(Record *record, const Problem *problem, Output *output, Error *error)
{
    (void)problem;
    const TermColumns columns = {"problem/observed/terms", "value", "result/observed",
                                 "result/observed_error"};
    return table_of_terms(record, columns, output, error);
}

/* One set of stages for the linked-cluster expansion, and one for the engines that give averages directly. */
static const Stages by_series = {.run = simulation_by_series}, by_averages = {.run = simulation_by_averages};

const TaskType task_simulate = {
    .problem = {"simulate", "qis simulate", DIRECTION_FORWARD, POTENTIAL_LOG_TRACE, MEASURED_AVERAGES},
    .command = {.name = "simulate",
                .operand = "HAMILTONIAN",
                .purpose = "Computes the thermal values of a Hamiltonian's terms, a curve, or records",
                .example = "qis simulate hamiltonian.csv --beta 0.5 --shots 10000 --seed 1",
                .options = "beta|prior|observe|shots|bases|readout|flip|curve|temperature|field|energy|"
                           "resolution|count|like|noise|units|per|axis|"
                           "kernel|no-symmetry|samples" OPTIONS_OF_TERMS OPTIONS_OF_RUN OPTIONS_OF_EXPANSION,
                .act = draw_shots,
                .read = read_problem,
                .should_act = asks_for_shots},
    .stages = {[REQUEST_SERIES] = &by_series, [REQUEST_AVERAGES] = &by_averages},
    .prepare = simulation_prepare,
    .table = write_table};
