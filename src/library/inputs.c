/* The library's functions that give a solver its input: terms one by one, operands (a command's positional
 * arguments), and tables and arrays in memory. */
#include "library/solver.h"

_Static_assert((int)QIS_TEXT == (int)ITEM_TEXT && (int)QIS_STRING == (int)ITEM_STRING,
               "qis_type mirrors ItemType");

/* A successful change of the inputs makes a new problem, so the run so far is discarded. */
static qis_code input_changed(qis_solver *solver, bool success)
{
    if (success)
        solver_discard_run(solver);
    return return_code(solver, success);
}

/* Adds a term with its value or coefficient, `number`, to the solver's table of data or of prior terms. */
static bool add_row(qis_solver *solver, Table *table, const char *term, double number, double uncertainty)
{
    IN_C_LOCALE;
    Error *error = &solver->error;
    if (!solver->command->takes_single_terms || solver->options.operand)
        return REFUSE(error,
                      "single terms are for infer without an operand; give a table with qis_put_columns");
    if (!isfinite(number) || !isfinite(uncertainty) || uncertainty < 0)
        return REFUSE(error, "the numbers of '%.60s' must be finite, and its error not negative", term);
    size_t members;
    return table_add_members(table, term, table->count + 1, &solver->reader, solver->inputs.context.per_bond,
                             &members, error) &&
           table_fill_members(table, members, table == &solver->terms.data ? TABLE_DATA : TABLE_HAMILTONIAN,
                              (RowNumbers){.number = number, .error = uncertainty}, error);
}

qis_code qis_add_term(qis_solver *solver, const char *term, double value, double error)
{
    REQUIRE_ARGUMENTS(solver, term);
    return input_changed(solver, add_row(solver, &solver->terms.data, term, value, error));
}

qis_code qis_add_prior(qis_solver *solver, const char *term, double coefficient)
{
    REQUIRE_ARGUMENTS(solver, term);
    return input_changed(solver, add_row(solver, &solver->terms.prior, term, coefficient, 0));
}

qis_code qis_add_operand(qis_solver *solver, const char *name)
{
    REQUIRE_ARGUMENTS(solver, name);
    if (solver->terms.data.count || solver->terms.prior.count)
        return return_code(solver, REFUSE(&solver->error, "an operand and single terms exclude each other"));
    return input_changed(solver,
                         command_add_operand(solver->command, &solver->options, name, &solver->error));
}

static ArrayView view_of(const qis_array *array)
{
    return (ArrayView){(ItemType)array->type,
                       {array->axes, {array->extent[0], array->extent[1], array->extent[2]}},
                       array->text_bytes,
                       array->data};
}

qis_code qis_put_text(qis_solver *solver, const char *name, const char *text, size_t length)
{
    REQUIRE_ARGUMENTS(solver, name && text);
    return input_changed(solver,
                         memory_inputs_put_text(&solver->memory_inputs, name, text, length, &solver->error));
}

qis_code qis_put_columns(qis_solver *solver, const char *name, const char *const *titles,
                         const qis_array *columns)
{
    REQUIRE_ARGUMENTS(solver, name && titles && columns);
    return input_changed(solver, memory_inputs_put_columns(&solver->memory_inputs, name, titles,
                                                           view_of(columns), &solver->error));
}

qis_code qis_put_array(qis_solver *solver, const char *name, const qis_array *array)
{
    REQUIRE_ARGUMENTS(solver, name && array);
    return input_changed(
        solver, memory_inputs_put_array(&solver->memory_inputs, name, view_of(array), &solver->error));
}
