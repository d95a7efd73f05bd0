/* A command, of the program and of the library alike. */
#ifndef QIS_RUN_COMMAND_H
#define QIS_RUN_COMMAND_H

#include "io/hdf5/storage.h"
#include "io/output/output.h"
#include "options/options.h"

/* What a command leaves behind. */
typedef struct {
    Output output;
    Record record; /* a run, or such arrays as it has beside its table */
    Notes notes;
} Outcome;

void outcome_free(Outcome *outcome);

typedef struct {
    const char *name;
    const char *operand; /* in brackets if it may be left out */
    const char *purpose, *example;
    const char *options; /* the names of those that it takes besides --help, separated by '|' */
    bool takes_several_operands;
    bool takes_single_terms;       /* from qis_add_term, in place of an operand */
    bool writes_covariance;        /* to the file that --covariance names, which other commands read */
    void (*more_help)(FILE *file); /* may be NULL */
    bool starts_with_matrices;     /* large ones, before its engine is open */
    bool times_one_core;           /* so that BLAS should have one thread */

    /* Either it does its work on one process, without MPI... */
    bool (*act)(const Options *options, Outcome *outcome, Error *error);
    /* ...or it reads a problem, which is then run. A command with neither resumes its operand. */
    bool (*read)(const Options *options, Record *record, Notes *notes, Error *error);
    bool (*is_act)(const Options *options); /* decides, for a command that has both */
    bool (*finish)(const Options *options, Record *record, Error *error); /* after its table; may be NULL */
} Command;

bool command_acts(const Command *command, const Options *options);

bool command_has_option(const Command *command, OptionId id);
bool command_check_option(const Command *command, OptionId id, Error *error);
bool command_add_operand(const Command *command, Options *options, const char *word, Error *error);
bool command_check_operand(const Command *command, const Options *options, Error *error);

/* For one that does not act: the record to run, new or from its run file. On rank 0. */
bool command_open_run(const Command *command, const Options *options, Record *record, Storage *storage,
                      Notes *notes, Error *error);

/* After a run has failed: names the input that a refusal is about, and is false. */
bool command_blame_input(const Options *options, const Record *record, const Storage *storage, Error *error);

#endif
