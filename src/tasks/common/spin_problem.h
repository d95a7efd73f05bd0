/* Checks the tables of terms that a command has read, and stores them in a record as a problem, under
 * problem/. */
#ifndef QIS_TASKS_COMMON_SPIN_PROBLEM_H
#define QIS_TASKS_COMMON_SPIN_PROBLEM_H

#include "io/tables/table.h"
#include "model/problem.h"

/* The tables and option values from which spin_problem_store makes a problem. */
typedef struct {
    const ProblemType *type; /* the task's name, and the kind of problem that it solves */
    const Divergence *divergence;
    double beta;
    bool is_beta_given;     /* whether --beta was given; otherwise a column of the tables may set beta */
    const Table *table;     /* the main input: measured values, a Hamiltonian, or a list of terms */
    const Table *prior;     /* the known part of the Hamiltonian, or NULL */
    const Table *observed;  /* the terms to simulate, or the data held out from a fit; or NULL */
    const char *covariance; /* the path of a covariance file, or NULL */
    /* The table was estimated from shots, so --covariance and --shots do not apply to it. */
    bool is_of_records;
    double slack; /* the deviation allowed from each value, in units of its error; negative for none */
    bool refits;  /* --refit: fit the terms that --slack leaves nonzero again, without slack */
    double shots; /* the number of shots to simulate, or 0 for exact values */
} SpinInput;

bool spin_problem_store(Record *record, const SpinInput *input, const TableContext *context, Error *error);

/* The indices of a table's rows, sorted by term_compare and then by row. NULL if the allocation fails. */
size_t *table_sort_by_term(const Table *table, Pool *pool);

#endif
