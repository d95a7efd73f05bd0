/* A command such as qis show, as both the program and the library carry it out. */
#ifndef QIS_RUN_COMMAND_H
#define QIS_RUN_COMMAND_H

#include "io/output/output.h"
#include "options/options.h"

/* The results of a command. */
typedef struct {
    Output output;
    Record record; /* the run, or arrays that do not fit into the table */
    Notes notes;
} Outcome;

void outcome_free(Outcome *outcome);

typedef struct {
    const char *name;
    const char *operand; /* its name in the help; in brackets if it may be left out */
    const char *purpose, *example;
    const char *options; /* the names of its options besides --help, separated by '|' */
    bool takes_several_operands;
    bool takes_single_terms;       /* whether qis_add_term may give the input, in place of an operand */
    bool writes_covariance;        /* whether --covariance names a file to write, rather than one to read */
    void (*more_help)(FILE *file); /* prints more text for --help; may be NULL */
    /* the command works on large matrices before its engine is open, so BLAS gets threads */
    bool starts_with_matrices;
    bool times_one_core; /* the command times one core, so BLAS gets one thread */

    /* A command either does all its work in this function, on one process and without MPI... */
    bool (*act)(const Options *options, Outcome *outcome, Error *error);
    /* ...or reads a problem into the record, which is then run. A command with neither function resumes
     * the run file that its operand names. */
    bool (*read)(const Options *options, Record *record, Notes *notes, Error *error);
    /* for a command that has both functions: whether these options call for the first */
    bool (*is_act)(const Options *options);
    /* Writes further files, after the table has been printed. May be NULL. */
    bool (*finish)(const Options *options, Record *record, Error *error);
} Command;

bool command_acts(const Command *command, const Options *options);

bool command_has_option(const Command *command, OptionId id);
bool command_check_option(const Command *command, OptionId id, Error *error);
bool command_add_operand(const Command *command, Options *options, const char *word, Error *error);
bool command_check_operand(const Command *command, const Options *options, Error *error);

#endif
