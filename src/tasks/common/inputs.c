#include "tasks/common/inputs.h"

#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>

#include "io/lattices/lattice_file.h"
#include "io/tables/site_spins.h"
#include "tasks/common/start_table.h"

/* The folder ../share/qis/lattices, relative to the running program or library. This finds the lattice files
 * even in an installation that has been moved. */
static const char *lattices_beside_code(Pool *pool)
{
    static const char own_data = 0;
    char path[PATH_MAX];
    Dl_info found;
    struct link_map *object = NULL;
    const bool is_library = dladdr1(&own_data, &found, (void **)&object, RTLD_DL_LINKMAP) && *object->l_name;
    const char *slash =
        realpath(is_library ? object->l_name : "/proc/self/exe", path) ? strrchr(path, '/') : NULL;
    return slash ? pool_format(pool, "%.*s/../share/qis/lattices", (int)(slash - path), path) : "";
}

/* The folders in which lattices are looked for: those of $QIS_LATTICE_PATH, then the installed ones, then
 * that of the source tree. The list ends with NULL. */
static const char *const *lattice_folders(Pool *pool)
{
    const char *own = getenv("QIS_LATTICE_PATH");
    char *list = pool_format(pool, "%s", own ? own : "");
    const char **paths = list ? ALLOC(pool, const char *, strlen(list) + 4) : NULL;
    if (!paths)
        return NULL;
    size_t count = 0;
    for (const char *path; (path = strsep(&list, ":"));)
        if (*path)
            paths[count++] = path;
    paths[count++] = lattices_beside_code(pool);
    paths[count++] = LATTICE_DIRECTORY;
    paths[count] = SOURCE_LATTICES;
    return paths;
}

/* Refuses a command line that names standard input, "-", more than once. */
static bool check_standard_input(const Options *options, Error *error)
{
    size_t readers = options->operand && text_equal(options->operand, "-");
    for (size_t i = 0; i < options->further_count; i++)
        readers += text_equal(options->further_operands[i], "-");
    for (OptionId id = 0; id < OPTION_COUNT; id++)
        readers += option_table[id].kind == VALUE_PATH && options->values[id] &&
                   text_equal(options->values[id], "-");
    return readers <= 1 || REFUSE(error, "only one table can come from standard input");
}

Side inputs_side(const Options *options)
{
    return !options->values[OPTION_SITE0]         ? SIDE_UNKNOWN
           : option_choice(options, OPTION_SITE0) ? SIDE_RIGHT
                                                  : SIDE_LEFT;
}

bool inputs_open(Inputs *inputs, const Options *options, Notes *notes, Error *error)
{
    const char *lattice = options->values[OPTION_LATTICE];
    TRY(check_standard_input(options, error));
    TableContext *context = &inputs->context;
    *context = (TableContext){.lattice_paths = lattice_folders(&inputs->pool),
                              .memory_inputs = options->memory_inputs,
                              .site0 = inputs_side(options),
                              .per_bond = option_is_on(options, OPTION_PER_BOND),
                              .given_sites = (int64_t)option_number(options, OPTION_SITES, 0),
                              .notes = notes};
    TRY(site_spins_take_options(context, options->values[OPTION_SPINS], options->values[OPTION_IONS], error));
    return pool_check(&inputs->pool, error) &&
           (!lattice || lattice_load(&context->lattice, lattice, context->lattice_paths,
                                     options->memory_inputs, notes, error));
}

void inputs_close(Inputs *inputs)
{
    table_context_free(&inputs->context);
    pool_free(&inputs->pool);
}

bool inputs_store_spins(Inputs *inputs, const Options *options, SpinInput input, Record *record, Error *error)
{
    SCOPED_TABLE(prior);
    SCOPED_TABLE(observed);
    const bool simulates = input.type->direction == DIRECTION_FORWARD;
    const char *prior_path = options->values[OPTION_PRIOR],
               *observed_path = options->values[simulates ? OPTION_OBSERVE : OPTION_VALIDATE];
    input.beta = option_number(options, OPTION_BETA, 1);
    input.is_beta_given = options->values[OPTION_BETA];
    input.prior = prior_path ? &prior : input.prior;
    input.observed = observed_path ? &observed : NULL;
    if (!input.is_of_records) {
        input.covariance = options->values[OPTION_COVARIANCE];
        input.slack = option_number(options, OPTION_SLACK, -1);
        input.refits = option_is_on(options, OPTION_REFIT);
        input.shots = option_number(options, OPTION_SHOTS, 0);
    }
    return (!prior_path || table_read(&prior, prior_path, TABLE_HAMILTONIAN, &inputs->context, error)) &&
           (!observed_path || table_read(&observed, observed_path, simulates ? TABLE_TERMS : TABLE_DATA,
                                         &inputs->context, error)) &&
           spin_problem_store(record, &input, &inputs->context, error) &&
           (!options->values[OPTION_START] ||
            start_table_store(record, options->values[OPTION_START], input.table, &inputs->context, error));
}

bool inputs_read_spins(const Options *options, const ProblemType *type, const Divergence *divergence,
                       Record *record, Notes *notes, Error *error)
{
    SCOPED_INPUTS(inputs);
    SCOPED_TABLE(table);
    const TableKind kind = type->direction == DIRECTION_FORWARD     ? TABLE_HAMILTONIAN
                           : type->potential == POTENTIAL_LOG_TRACE ? TABLE_DATA
                                                                    : TABLE_TERMS;
    const SpinInput input = {.type = type, .divergence = divergence, .table = &table};
    return inputs_open(&inputs, options, notes, error) &&
           table_read(&table, options->operand, kind, &inputs.context, error) &&
           inputs_store_spins(&inputs, options, input, record, error);
}
