/* Checks terms against measured shots, estimates their means, and stores the shots in a problem. A shot is
 * one measured outcome of all spins, and its basis gives the axis X, Y or Z along which each spin was
 * measured. */
#ifndef QIS_TASKS_LEARN_SHOT_PROBLEM_H
#define QIS_TASKS_LEARN_SHOT_PROBLEM_H

#include "io/shots/shots.h"
#include "tasks/common/spin_problem.h"

/* Refuses terms that act on a spin above 1/2. */
bool shot_terms_check(const Table *table, Error *error);

/* Fills the table with the terms of --pairs: Z on each site of the context, and then Z Z on each pair of
 * sites. */
bool shot_pairs_fill(Table *table, TableContext *context, Error *error);

/* Sets the table's values and errors to the means and standard errors that the estimator has gathered, and
 * refuses the terms that no shot measures. `covariance` may be NULL. */
bool shot_table_fill(Table *table, const ShotReader *reader, Estimator *estimator, double *covariance,
                     Error *error);

/* Sets the table's values and errors to the means and standard errors over the shots that the reader has
 * kept. `covariance` may be NULL. */
bool shot_table_estimate(Table *table, const ShotReader *reader, double *covariance, Error *error);

/* For shots that are all in one basis: refuses the terms that this basis does not measure. */
bool shot_basis_check(const Table *table, const ShotReader *reader, Error *error);

/* Whether the shots have no readout errors, and need no blocks for their correlations. */
static inline bool shot_reader_is_ideal(const ShotReader *reader)
{
    return !reader->readout && !reader->correlation.block_length;
}

/* Stores the shots under `group`, for the sites of the record's problem. */
bool shot_records_store(Record *record, const char *group, const ShotReader *reader, bool has_bases,
                        Error *error);

/* For a problem that fits the stored shots themselves: stores each term's mean over the shots and its
 * standard error, as problem/targets and problem/errors. */
bool shot_targets_store(Record *record, Table *table, const ShotReader *reader, const ProblemType *type,
                        Error *error);

/* Stores the summary's `shots` and `effective_shots`. */
void shot_counts_store(Record *record, const ShotReader *reader);

#endif
