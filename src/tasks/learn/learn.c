#include "io/problems/covariance.h"
#include "run/command.h"
#include "tasks/learn/shot_inputs.h"

/* A job that is run again to go on may find the file of an earlier end. */
static bool read_problem(const Options *options, Record *record, Notes *notes, Error *error)
{
    return covariance_check_path(options_covariance_file(options),
                                 option_is_on(options, OPTION_FORCE) || option_is_on(options, OPTION_RESUME),
                                 error) &&
           shot_inputs_read(options, record, notes, error);
}

static bool write_covariance(const Options *options, Record *record, Error *error)
{
    SCOPED_POOL(scratch);
    const char *path = options_covariance_file(options);
    const Entry *terms = record_find(record, "problem/terms");
    if (!path || !terms)
        return true;
    const size_t count = entry_count(terms);
    const double *covariance = record_optional(record, "result/covariance", ENTRY_REAL, count * count);
    const char **labels = TAKE(&scratch, const char *, count);
    TRY(pool_check(&scratch, error) &&
        (covariance || FAIL(error, "%s is not written, since this fit has no covariance", path)));
    for (size_t j = 0; j < count; j++)
        labels[j] = entry_text(terms, j);
    return covariance_write(path, labels, covariance, count, error);
}

const Command command_learn = {.name = "learn",
                               .operand = "SHOTS",
                               .purpose = "Finds couplings and their errors from measurement records",
                               .example = "mpirun -np 2 qis learn shots.txt --pairs --sparse --site0 left",
                               .read = read_problem,
                               .finish = write_covariance};
