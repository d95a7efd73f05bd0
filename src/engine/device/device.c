/* The engine for a quantum device or any other external program (--device). For each evaluation, rank 0
 * writes the terms of beta H with their coefficients to a shell command, and reads back the thermal averages
 * of the terms. This is the scheme of section 6.3 of Z. Ji's paper on Legendre-Bregman projections. */
#include <errno.h>
#include <string.h>

#include "base/text.h"
#include "engine/common/external_averages.h"
#include "engine/device/shell_command.h"
#include "engine/engine.h"

static bool open_on_root(Engine *engine, Error *error)
{
    if (!engine->options.device.command)
        return REFUSE(error, "the device engine needs --device COMMAND, also to resume: a command stored in "
                             "a run file is never run");
    engine->state = ALLOC(&engine->pool, ExternalAverages, 1);
    return pool_check(&engine->pool, error) &&
           external_open(engine->state, engine->problem, &engine->spectra, &engine->pool, error);
}

static bool open_device(Engine *engine, Error *error)
{
    return comm_agree(engine->comm, !comm_is_root(engine->comm) || open_on_root(engine, error), error);
}

static bool write_term_row(FILE *file, const TermList *terms, size_t j, const SiteMap *sites,
                           double coefficient, Error *error)
{
    SCOPED_POOL(scratch);
    const char *text = term_format(terms, j, sites, &scratch);
    TRY(pool_check(&scratch, error));
    fprintf(file, "%s,%s\n", text, format_number(coefficient).text);
    return true;
}

/* Writes beta H as a CSV table of terms and coefficients. Terms are multiplied out into Pauli products, so
 * that the device needs to know neither the lattice nor the rest of the syntax of terms. */
static bool write_hamiltonian(FILE *file, const Problem *problem, const double *lambda, Error *error)
{
    AT_SCOPE_END(site_map_free) SiteMap sites = {0};
    TRY(problem_site_map(problem, &sites, error));
    fputs("term,coefficient\n", file);
    for (size_t j = 0; j < problem->count; j++)
        TRY(write_term_row(file, &problem->terms, j, &sites, -lambda[j], error));
    for (size_t p = 0; p < terms_products(&problem->prior); p++) {
        const TermList product = {1, (int64_t[]){0, 1}, (double[]){1}, &problem->prior.pauli[p]};
        TRY(write_term_row(file, &product, 0, &sites, problem->beta * problem->prior.weight[p], error));
    }
    return (fflush(file) == 0 && !ferror(file)) ||
           FAIL(error, "its input could not be written: %s", strerror(errno));
}

/* Sends the Hamiltonian for `lambda` to the user's command, and parses the command's reply into
 * `averages`. */
static bool run_device(Engine *engine, const double *lambda, Averages *averages, Error *error)
{
    SCOPED_POOL(scratch);
    const DeviceLink *link = &engine->options.device;
    const ShellCommand shell = {link->command, link->timeout, engine->monitor};
    const ExternalAverages *reply = engine->state;
    FILE *input = tmpfile();
    ShellOutput output;
    const bool success =
        (input || FAIL(error, "there is no temporary file for its input: %s", strerror(errno))) &&
        write_hamiltonian(input, engine->problem, lambda, error) &&
        shell_command_run(&shell, input, &scratch, &output, error) &&
        link->read_reply(engine->problem, output.bytes, output.size, reply->values, reply->noise, error) &&
        external_averages(reply, true, averages, error);
    if (input)
        fclose(input);
    if (success || error->kind == ERROR_INTERRUPTED)
        return success;
    error->kind = ERROR_FAILURE;
    return WITHIN(error, "the device failed: ");
}

static bool evaluate(Engine *engine, const double *lambda, AveragesRequest request, Averages *averages,
                     Error *error)
{
    (void)request;
    return comm_agree(engine->comm,
                      !comm_is_root(engine->comm) || run_device(engine, lambda, averages, error), error);
}

static bool check_problem(const Problem *problem, Error *error)
{
    if (problem->spins.count)
        return REFUSE(error, "--device is given Pauli terms, so it takes no --spins above 1/2");
    return problem_matches_averages(problem) || REFUSE(error, "a device serves only qis infer");
}

const EngineType engine_device = {
    .name = "device", .is_external = true, .takes = check_problem, .open = open_device, .evaluate = evaluate};
