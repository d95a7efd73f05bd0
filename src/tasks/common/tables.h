/* The tables of results that several tasks print: one row for each term. */
#ifndef QIS_TASKS_COMMON_TABLES_H
#define QIS_TASKS_COMMON_TABLES_H

#include "run/task.h"

/* The paths of the record's entries from which a table of terms is made. */
typedef struct {
    const char *labels;
    const char *title; /* not a path, but the title of the column of numbers */
    const char *numbers, *errors;
} TermColumns;

/* Writes the columns term and the numbers, then error and truncation if the record has them. If no state has
 * the data's values, the numbers are the witness that proves it. */
bool table_of_terms(Record *record, TermColumns columns, Output *output, Error *error);

/* The fitted coefficients of the Hamiltonian, or lambda = -beta times them. */
TableWriter table_of_coefficients, table_of_lambda;

/* The targets, the fitted averages and their differences. */
TableWriter table_of_residuals;

/* Adds the summary line "spins" unless all spins are 1/2, which a reader of the table would otherwise
 * assume. */
void table_put_spins(const Record *record, const Problem *problem, Output *output);

#endif
