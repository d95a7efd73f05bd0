/* From tables of terms to the entries of a problem. */
#ifndef QIS_IO_PROBLEMS_SPIN_PROBLEM_H
#define QIS_IO_PROBLEMS_SPIN_PROBLEM_H

#include "io/tables/table.h"
#include "model/problem.h"

typedef struct {
    Task task;
    const Divergence *divergence;
    double beta;
    bool is_beta_given; /* else a column of the tables may set it */
    const Table *table;
    const Table *prior;     /* or NULL */
    const Table *observed;  /* to be simulated, or held out from a fit; or NULL */
    const char *covariance; /* a path, or NULL */
    bool is_of_records;     /* then the options have no say in the covariance, the slack and the shots */
    double slack;           /* in errors; negative for none */
    bool refits;
    double shots; /* 0 for exact values */
} SpinInput;

bool spin_problem_store(Record *record, const SpinInput *input, const TableContext *context, Error *error);

#endif
