#include "commands/list.h"

#include "tasks/list.h"

extern const Command command_model, command_lattice, command_measure, command_estimate, command_paulis,
    command_plan, command_show, command_export;

/* `qis resume` has neither `act` nor `read`, which tells start_run to resume the run file that the operand
 * names. */
static const Command command_resume = {
    .name = "resume",
    .operand = "RUN.h5",
    .purpose = "Continues a run from its file alone, and prints its result",
    .example = "mpirun -np 4 qis resume run.h5 --tol 1e-10",
    .options =
        "no-check|no-errors|exact-errors|tol|max-iterations|engine|eigensolver|kernel|no-symmetry|device|"
        "device-timeout|wall-time|checkpoint-every|quiet" OPTIONS_OF_EXPANSION};

/* The list begins with the tasks' commands, in the order of tasks/list.def, and goes on with `others`. */
const Command *command_listed(size_t index)
{
    static const Command *const others[] = {&command_model,   &command_lattice,  &command_paulis,
                                            &command_measure, &command_estimate, &command_resume,
                                            &command_plan,    &command_show,     &command_export};
    const TaskType *task;
    for (size_t i = 0; (task = task_listed(i)); i++)
        if (task->command.name && index-- == 0)
            return &task->command;
    return index < COUNT_OF(others) ? others[index] : NULL;
}

static const char *command_name(size_t index)
{
    return command_listed(index) ? command_listed(index)->name : NULL;
}

bool command_find(const char *name, const Command **command, Error *error)
{
    size_t index;
    TRY(name_find(name, command_name, "command", &index, error));
    *command = command_listed(index);
    return true;
}
