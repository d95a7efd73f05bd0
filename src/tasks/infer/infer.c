/* The command `qis infer` finds the Hamiltonian whose thermal state has given averages of the terms F_j. That
 * state has the maximum entropy. With lambda_j = -beta * coefficient_j, the solution minimises ln tr
 * exp(sum_j lambda_j F_j) - sum_j lambda_j average_j. */
#include "base/vector.h"
#include "engine/expansion/expansion.h"
#include "tasks/common/check/shot_check.h"
#include "tasks/common/classical/stages.h"
#include "tasks/common/inputs.h"
#include "tasks/common/tables.h"
#include "tasks/infer/expansion/cluster_fit.h"
#include "tasks/infer/expansion/first_guess.h"
#include "tasks/infer/stages.h"
#include "tasks/tasks.h"

/* Stores in `record` the problem whose terms a user of the C library has given one by one, with
 * qis_add_term. */
static bool read_single_terms(const Options *options, Record *record, Notes *notes, Error *error)
{
    SCOPED_INPUTS(inputs);
    const SingleTerms *given = options->single_terms;
    Table data = given->data;
    if (!data.count)
        return REFUSE(error, "the problem has no terms; see qis_add_term");
    if (given->prior.count && options->values[OPTION_PRIOR])
        return REFUSE(error, "the option 'prior' and qis_add_prior exclude each other");
    data.lower = data.upper = NULL;
    if (vector_largest(data.errors, data.count) == 0)
        data.errors = NULL;
    TRY(inputs_open(&inputs, options, notes, error) &&
        site_map_copy(&inputs.context.sites, given->sites, error));
    const SpinInput input = {.type = &task_infer.problem,
                             .divergence = &divergence_kl,
                             .table = &data,
                             .prior = given->prior.count ? &given->prior : NULL};
    return inputs_store_spins(&inputs, options, input, record, error);
}

static bool read_problem(const Options *options, Record *record, Notes *notes, Error *error)
{
    return options->operand
               ? inputs_read_spins(options, &task_infer.problem, &divergence_kl, record, notes, error)
               : read_single_terms(options, record, notes, error);
}

/* Begins a linked-cluster expansion of the couplings, in which cluster_fit infers each cluster's couplings
 * from the data on that cluster. */
static bool begin_inverse_series(Engine *engine, EngineCall *call, Error *error)
{
    SeriesJob job = ((const SeriesRequest *)call->arguments)->job;
    job.solve = cluster_fit;
    return expansion_begin(engine, &job, call->record, error);
}

/* The stages for classical spins with a Monte Carlo engine, which change the couplings until the sampled
 * means equal the data's. */
static const Stages inference_by_moments = {sizeof(ClassicalFit), classical_open, classical_match_moments,
                                            .progress = classical_progress, .forecast = classical_forecast};

const TaskType task_infer = {
    .problem = {"infer", "qis infer", DIRECTION_INVERSE, POTENTIAL_LOG_TRACE, MEASURED_AVERAGES},
    .command = {.name = "infer",
                .operand = "DATA",
                .purpose = "Finds the Hamiltonian whose thermal state has the values of a table",
                .example = "mpirun -np 2 qis infer data.csv -o run.h5",
                .options = "beta|prior|start|covariance|slack|refit|validate|no-errors|exact-errors|kernel|"
                           "no-symmetry|samples|device|device-timeout" OPTIONS_OF_TERMS OPTIONS_OF_RUN
                               OPTIONS_OF_SEARCH OPTIONS_OF_EXPANSION,
                .takes_single_terms = true,
                .read = read_problem},
    .stages = {[REQUEST_SERIES] = &inference_by_series,
               [REQUEST_MOMENTS] = &inference_by_moments,
               [REQUEST_AVERAGES] = &inference_by_averages},
    .answers = {[REQUEST_FIRST_GUESS] = guess_by_clusters,
                [REQUEST_INVERSE_SERIES] = begin_inverse_series,
                SHOT_CHECK_ANSWERS},
    .table = table_of_coefficients,
    .residuals = table_of_residuals};
