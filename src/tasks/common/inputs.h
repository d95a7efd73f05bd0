/* Reads the tables of terms that a command's operand and options name, and stores them as a problem. */
#ifndef QIS_TASKS_COMMON_INPUTS_H
#define QIS_TASKS_COMMON_INPUTS_H

#include "options/options.h"
#include "tasks/common/spin_problem.h"

typedef struct {
    Pool pool;
    TableContext context; /* the lattice, spins and sites that all tables of a command share */
} Inputs;

bool inputs_open(Inputs *inputs, const Options *options, Notes *notes, Error *error);
void inputs_close(Inputs *inputs);
#define SCOPED_INPUTS(name) AT_SCOPE_END(inputs_close) Inputs name = {0}

/* Reads the operand, and the tables that options name, as a problem of this task. */
bool inputs_read_spins(const Options *options, const ProblemType *type, const Divergence *divergence,
                       Record *record, Notes *notes, Error *error);

/* Stores a problem whose main table has been read already. The caller sets `type`, `divergence`, `table` and
 * perhaps `prior` in `input`; this function fills in the rest from the options. */
bool inputs_store_spins(Inputs *inputs, const Options *options, SpinInput input, Record *record,
                        Error *error);

/* The end of a bit string at which site 0 stands, as --site0 gives it. */
Side inputs_side(const Options *options);

#endif
