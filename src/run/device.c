#include "run/device.h"

#include <errno.h>
#include <string.h>

#include "io/table.h"
#include "io/writer.h"
#include "run/child.h"
#include "run/outside.h"

typedef struct {
    Child child;
    Outside outside;
} Device;

static bool open_device(Engine *engine, Error *error)
{
    Device *self = engine->state;
    return comm_agree(engine->comm,
                      !comm_is_root(engine->comm) ||
                          outside_open(&self->outside, engine->problem, &engine->facts, &engine->pool, error),
                      error);
}

static bool write_row(FILE *file, const TermList *terms, size_t j, double coefficient, Error *error)
{
    SCOPED_POOL(scratch);
    const char *text = term_format(terms, j, &scratch);
    TRY(pool_check(&scratch, error));
    fprintf(file, "%s,%s\n", text, phrase_number(coefficient).text);
    return true;
}

/* Terms are spelt out in Pauli matrices, so a device needs no lattice and little of the term language. */
static bool write_hamiltonian(FILE *file, const Problem *problem, const double *lambda, Error *error)
{
    fputs("term,coefficient\n", file);
    for (size_t j = 0; j < problem->count; j++)
        TRY(write_row(file, &problem->terms, j, -lambda[j], error));
    for (size_t p = 0; p < terms_products(&problem->prior); p++) {
        const TermList product = {1, (int64_t[]){0, 1}, (double[]){1}, &problem->prior.pauli[p]};
        TRY(write_row(file, &product, 0, problem->beta * problem->prior.weight[p], error));
    }
    return write_finish(file, "its input", error);
}

/* Rows may come in any order, and others with them. */
static bool read_averages(Device *self, Image output, Averages *averages, Error *error)
{
    SCOPED_SOURCE(source);
    SCOPED_TABLE(table);
    const Problem *problem = self->outside.problem;
    TableContext context = {0};
    const bool is_read = source_open_memory(&source, "its output", output.bytes, output.size, error) &&
                         table_read_source(&table, &source, TABLE_DATA, &context, error);
    lattice_free(&context.lattice);
    TRY(is_read);
    for (size_t j = 0; j < problem->count; j++) {
        size_t tried = 0;
        while (tried < table.count &&
               term_compare(&problem->terms, j, &table.terms, (j + tried) % table.count) != 0)
            tried++;
        if (tried == table.count)
            return FAIL(error, "its output has no value for '%.60s'", entry_text(problem->labels, j));
        self->outside.values[j] = table.numbers[(j + tried) % table.count];
        self->outside.noise[j] = table.errors ? table.errors[(j + tried) % table.count] : 0;
    }
    return outside_averages(&self->outside, true, averages, error);
}

static bool consult(Engine *engine, const double *lambda, Averages *averages, Error *error)
{
    SCOPED_POOL(scratch);
    Device *self = engine->state;
    FILE *input = tmpfile();
    Image output;
    const bool success =
        (input || FAIL(error, "there is no temporary file for its input: %s", strerror(errno))) &&
        write_hamiltonian(input, engine->problem, lambda, error) &&
        child_run(&self->child, input, &scratch, &output, error) &&
        read_averages(self, output, averages, error);
    if (input)
        fclose(input);
    if (success || error->kind == ERROR_INTERRUPTED)
        return success;
    error->kind = ERROR_FAILURE;
    return WITHIN(error, "the device failed: ");
}

static bool evaluate(Engine *engine, const double *lambda, Request request, Averages *averages, Error *error)
{
    (void)request;
    return comm_agree(engine->comm, !comm_is_root(engine->comm) || consult(engine, lambda, averages, error),
                      error);
}

static const EngineType engine_of_device = {.open = open_device, .evaluate = evaluate};

bool device_attach(Engine *engine, const char *command, double timeout, Error *error)
{
    if (!command && comm_is_root(engine->comm))
        return REFUSE(error, "the device engine needs --device COMMAND, also to resume: a command stored in "
                             "a run file is never run");
    engine->type = &engine_of_device;
    engine->state =
        pool_copy(&engine->pool, &(Device){.child = {command, timeout, engine->monitor}}, 1, sizeof(Device));
    return pool_check(&engine->pool, error);
}
