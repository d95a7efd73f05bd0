/* From what a solver has been given to the record of its run. */
#include "base/vector.h"
#include "library/solver.h"
#include "run/start.h"

static bool read_terms(qis_solver *solver, Record *given, Error *error)
{
    SCOPED_INPUTS(inputs);
    Table data = solver->data;
    if (!data.count)
        return REFUSE(error, "the problem has no terms; see qis_add_term");
    if (solver->prior.count && solver->options.values[OPTION_PRIOR])
        return REFUSE(error, "the option 'prior' and qis_add_prior exclude each other");
    data.lower = data.upper = NULL;
    if (vector_largest(data.errors, data.count) == 0)
        data.errors = NULL;
    TRY(inputs_open(&inputs, &solver->options, &solver->outcome.notes, error) &&
        site_map_copy(&inputs.context.sites, solver->reader.sites, error));
    const SpinInput input = {.task = TASK_INFER,
                             .divergence = &divergence_kl,
                             .table = &data,
                             .prior = solver->prior.count ? &solver->prior : NULL};
    return inputs_store_spins(&inputs, &solver->options, input, given, error);
}

static bool open_run(qis_solver *solver)
{
    AT_SCOPE_END(record_free) Record given = {0};
    const Options *options = &solver->options;
    Error *error = &solver->error;
    if (options->operand || !text_equal(solver->command->name, "infer"))
        return command_check_operand(solver->command, options, error) &&
               command_open_run(solver->command, options, &solver->outcome.record, &solver->storage,
                                &solver->outcome.notes, error);
    return settings_store(&given, options, error) && start_output(&solver->storage, options, error) &&
           read_terms(solver, &given, error) &&
           start_record(&solver->outcome.record, &solver->storage, &given, options, error);
}

bool solver_open_run(qis_solver *solver)
{
    if (record_find(&solver->outcome.record, "problem/task"))
        return true;
    notes_free(&solver->outcome.notes);
    if (open_run(solver))
        return true;
    /* The warnings so far may explain the refusal. */
    const Notes warnings = solver->outcome.notes;
    solver->outcome.notes = (Notes){0};
    solver_forget_run(solver);
    solver->outcome.notes = warnings;
    return false;
}
