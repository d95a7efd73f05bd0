/* Describes a command, such as `qis show`: its help text, its options and the functions that do its work. The
 * program and the library share these descriptions. */
#ifndef QIS_RUN_COMMAND_H
#define QIS_RUN_COMMAND_H

#include "io/output/output.h"
#include "options/options.h"

/* The results of a command. */
typedef struct {
    Output output; /* the summary lines and the table */
    /* Named arrays: the run's state, if the command runs or loads one. Otherwise, results that are not
     * columns of the table, such as the covariance from `qis estimate`. */
    Record record;
    Notes notes; /* warnings for the user */
} Outcome;

void outcome_free(Outcome *outcome);

typedef struct {
    const char *name;
    const char *operand; /* the name of the positional argument in the help; in brackets if it is optional */
    const char *purpose, *example; /* for the help: a one-line description and a sample command line */
    const char *options;           /* the names of the accepted options besides --help, separated by '|' */
    bool takes_several_operands;
    bool takes_single_terms;       /* whether qis_add_term may give the input, in place of an operand */
    bool writes_covariance;        /* whether --covariance names a file to write, rather than one to read */
    void (*more_help)(FILE *file); /* prints more text for --help; may be NULL */
    /* Whether the command works on large matrices before an engine is open. BLAS then gets several threads
     * from the start. */
    bool starts_with_matrices;
    bool times_one_core; /* Whether the command benchmarks a single core, so that BLAS gets one thread. */

    /* Does all the work of a command that solves nothing, on one process and without MPI. May be NULL. */
    bool (*act)(const Options *options, Outcome *outcome, Error *error);
    /* Reads a problem into the record, for an engine to solve. May be NULL. A command with neither `act` nor
     * `read` resumes the run file that its operand names. */
    bool (*read)(const Options *options, Record *record, Notes *notes, Error *error);
    /* For a command with both `act` and `read`: whether these options call for `act`. */
    bool (*should_act)(const Options *options);
    /* Writes further files, such as the covariance of `qis learn`, after the table of a converged run has
     * been printed. May be NULL. */
    bool (*finish)(const Options *options, Record *record, Error *error);
} Command;

/* Whether, with these options, the command does its work in `act` and starts no run. */
bool command_acts(const Command *command, const Options *options);

bool command_has_option(const Command *command, OptionId id);
/* Refuses an option that the command does not take. */
bool command_check_option(const Command *command, OptionId id, Error *error);
/* Adds a copy of `word` to the options as the next positional argument. Refuses a second one if the command
 * takes only one. */
bool command_add_operand(const Command *command, Options *options, const char *word, Error *error);
/* Refuses a command line that lacks a required operand. */
bool command_check_operand(const Command *command, const Options *options, Error *error);

#endif
