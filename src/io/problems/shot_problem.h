/* From measured records and their terms to the entries of a problem. */
#ifndef QIS_IO_PROBLEMS_SHOT_PROBLEM_H
#define QIS_IO_PROBLEMS_SHOT_PROBLEM_H

#include "io/problems/spin_problem.h"
#include "io/shots/shots.h"

/* Refuses terms on large spins. */
bool shot_terms_check(const Table *table, Error *error);

/* Refuses terms whose value is NaN. */
bool shot_values_check(const Table *table, const double *values, const ShotReader *reader, Error *error);

/* A field on each site that the context has, and then each pair. */
bool shot_pairs_fill(Table *table, TableContext *context, Error *error);

/* Gives the table the values and errors that the reader's rows have. `covariance` may be NULL. */
bool shot_table_estimate(Table *table, const ShotReader *reader, double *covariance, Error *error);

/* Refuses terms that the one basis of the reader's rows does not measure. */
bool shot_basis_check(const Table *table, const ShotReader *reader, Error *error);

/* Adds the rows to a problem. The task learn gets its targets and errors from them. */
bool shot_records_store(Record *record, const ShotReader *reader, Task task, Error *error);

#endif
