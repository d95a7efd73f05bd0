/* The tables of results that several tasks print: one row for each term. */
#ifndef QIS_TASKS_COMMON_TABLES_H
#define QIS_TASKS_COMMON_TABLES_H

#include "run/task.h"

/* The paths of the record's entries from which a table of terms is made. */
typedef struct {
    const char *labels;           /* the terms' names */
    const char *title;            /* not a path, but the title of the column of numbers */
    const char *numbers, *errors; /* each term's number, such as its coefficient, and its error bar */
} TermColumns;

/* Writes a table with the columns "term" and `columns.title`, then "error" and "truncation" if the record has
 * them. If no state has the data's values, the numbers are instead the coefficients of a "witness": a sum of
 * terms whose measured value no state can have. */
bool table_of_terms(Record *record, TermColumns columns, Output *output, Error *error);

/* These write the fitted coefficients of the Hamiltonian, or lambda = -beta * coefficient. */
TableWriter table_of_coefficients, table_of_lambda;

/* Writes each term's measured value, its fitted average and their difference. */
TableWriter table_of_residuals;

/* Adds the summary line "spins" if any spin is above 1/2. Without that line, qis would take all spins for 1/2
 * when it reads the table back. */
void table_put_spins(const Record *record, const Problem *problem, Output *output);

#endif
