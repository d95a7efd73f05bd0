/* Reads the tables of terms that a command's operand and options name, and stores them as a problem. */
#ifndef QIS_TASKS_COMMON_INPUTS_H
#define QIS_TASKS_COMMON_INPUTS_H

#include "options/options.h"
#include "tasks/common/spin_problem.h"

/* What a command needs in order to read its tables of terms. inputs_open sets it up from the options. */
typedef struct {
    Pool pool;
    TableContext context; /* the lattice, spins and sites that all tables of a command share */
} Inputs;

bool inputs_open(Inputs *inputs, const Options *options, Notes *notes, Error *error);
void inputs_close(Inputs *inputs);
#define SCOPED_INPUTS(name) AT_SCOPE_END(inputs_close) Inputs name = {0}

/* Reads the command's input table, and the tables of options such as --prior, and stores them in the record
 * as a problem of this `type`. */
bool inputs_read_spins(const Options *options, const ProblemType *type, const Divergence *divergence,
                       Record *record, Notes *notes, Error *error);

/* Stores a problem whose main table has been read already. The caller sets `type`, `divergence`, `table` and
 * perhaps `prior` in `input`; this function fills in the rest from the options. */
bool inputs_store_spins(Inputs *inputs, const Options *options, SpinInput input, Record *record,
                        Error *error);

/* Whether site 0 is the left or the right end of a bit string, by --site0; SIDE_UNKNOWN without that
 * option. */
Side inputs_side(const Options *options);

#endif
