#include "cli/inputs.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/lattice_file.h"
#include "run/settings.h"

/* An installation that has been moved still has its lattices beside it. */
static const char *beside_program(Pool *pool)
{
    char path[4096] = "";
    const char *slash = readlink("/proc/self/exe", path, sizeof path - 1) > 0 ? strrchr(path, '/') : NULL;
    return slash ? pool_format(pool, "%.*s/../share/qis/lattices", (int)(slash - path), path) : "";
}

const char *const *inputs_lattice_paths(Pool *pool)
{
    const char *own = getenv("QIS_LATTICE_PATH");
    char *list = pool_format(pool, "%s", own ? own : "");
    const char **paths = list ? TAKE(pool, const char *, strlen(list) + 4) : NULL;
    if (!paths)
        return NULL;
    size_t count = 0;
    for (const char *path; (path = strsep(&list, ":"));)
        if (*path)
            paths[count++] = path;
    paths[count++] = beside_program(pool);
    paths[count++] = LATTICE_DIRECTORY;
    paths[count] = SOURCE_LATTICES;
    return paths;
}

static const char *side_name(size_t index)
{
    return index == 0 ? "left" : index == 1 ? "right" : NULL;
}

static bool check_standard_input(const Arguments *arguments, Error *error)
{
    static const OptionId files[] = {OPTION_PRIOR, OPTION_OBSERVE, OPTION_TERMS, OPTION_VALIDATE,
                                     OPTION_COVARIANCE};
    size_t readers = arguments->operand && text_equal(arguments->operand, "-");
    for (size_t i = 0; i < COUNT_OF(files); i++)
        readers += arguments->values[files[i]] && text_equal(arguments->values[files[i]], "-");
    return readers <= 1 || REFUSE(error, "only one table can come from standard input");
}

bool inputs_open(Inputs *inputs, const Arguments *arguments, Notes *notes, Error *error)
{
    const char *lattice = arguments->values[OPTION_LATTICE];
    size_t side = 0;
    double sites = 0;
    TRY(option_choice(arguments, OPTION_SITE0, side_name, &side, error) &&
        option_whole(arguments, OPTION_SITES, 1, MAX_SITES, &sites, error) &&
        check_standard_input(arguments, error));
    inputs->context = (TableContext){.lattice_paths = inputs_lattice_paths(&inputs->pool),
                                     .site0 = !arguments->values[OPTION_SITE0] ? SIDE_UNKNOWN
                                              : side                           ? SIDE_RIGHT
                                                                               : SIDE_LEFT,
                                     .per_bond = arguments->values[OPTION_PER_BOND],
                                     .given_sites = (int)sites,
                                     .notes = notes};
    return pool_check(&inputs->pool, error) &&
           (!lattice ||
            lattice_load(&inputs->context.lattice, lattice, inputs->context.lattice_paths, notes, error));
}

void inputs_close(Inputs *inputs)
{
    lattice_free(&inputs->context.lattice);
    pool_free(&inputs->pool);
}

bool inputs_read_spins(const Arguments *arguments, Task task, const Divergence *divergence, Record *record,
                       Notes *notes, Error *error)
{
    SCOPED_INPUTS(inputs);
    SCOPED_TABLE(table);
    SCOPED_TABLE(prior);
    SCOPED_TABLE(observed);
    const char *const *values = arguments->values,
                      *observed_path = values[task == TASK_SIMULATE ? OPTION_OBSERVE : OPTION_VALIDATE];
    SpinInput input = {.task = task,
                       .divergence = divergence,
                       .beta = 1,
                       .table = &table,
                       .prior = values[OPTION_PRIOR] ? &prior : NULL,
                       .observed = observed_path ? &observed : NULL,
                       .covariance = values[OPTION_COVARIANCE],
                       .slack = -1,
                       .refits = values[OPTION_REFIT]};
    return option_number(arguments, OPTION_BETA, &input.beta, error) &&
           option_number(arguments, OPTION_SLACK, &input.slack, error) &&
           option_whole(arguments, OPTION_SHOTS, 1, 1e15, &input.shots, error) &&
           inputs_open(&inputs, arguments, notes, error) &&
           table_read(&table, arguments->operand,
                      task == TASK_INFER      ? TABLE_DATA
                      : task == TASK_SIMULATE ? TABLE_HAMILTONIAN
                                              : TABLE_TERMS,
                      &inputs.context, error) &&
           (!input.prior ||
            table_read(&prior, values[OPTION_PRIOR], TABLE_HAMILTONIAN, &inputs.context, error)) &&
           (!input.observed ||
            table_read(&observed, observed_path, task == TASK_SIMULATE ? TABLE_TERMS : TABLE_DATA,
                       &inputs.context, error)) &&
           spin_problem_store(record, &input, &inputs.context, error);
}

bool inputs_read_settings(const Arguments *arguments, Record *record, Error *error)
{
    if (arguments->values[OPTION_DEVICE])
        TRY(settings_set(record, "engine", "device", error));
    for (size_t id = 0; id < OPTION_COUNT; id++)
        for (size_t i = 0; arguments->values[id] && setting_name(i); i++)
            if (text_equal(setting_name(i), options[id].name))
                TRY(settings_set(record, options[id].name, arguments->values[id], error));
    return !arguments->values[OPTION_DEVICE] ||
           text_equal(record_text(record, "settings/engine", ""), "device") ||
           REFUSE(error, "--device belongs to --engine device");
}
