/* The tables of results that several tasks print: one row for each term. */
#ifndef QIS_TASKS_COMMON_TABLES_H
#define QIS_TASKS_COMMON_TABLES_H

#include "run/task.h"

/* The names of the entries in the record that a table of terms is made from. */
typedef struct {
    const char *labels;
    const char *title; /* of the column of numbers; this is no entry */
    const char *numbers, *errors;
} TermColumns;

/* The columns are term, the numbers, and error and truncation if the record has those. */
bool table_of_terms(Record *record, TermColumns columns, Output *output, Error *error);

/* The fitted coefficients of the Hamiltonian, or lambda itself. For infeasible data both give the witness. */
TableWriter table_of_coefficients, table_of_lambda;

/* The targets, the fitted averages and their differences. */
TableWriter table_of_residuals;

/* States the spins, unless all are 1/2. Without that a table would be read back for spins 1/2. */
void table_state_spins(const Record *record, const Problem *problem, Output *output);

#endif
