/* The table of options, which the command line, its help, the library and a run's settings all read. Its rows
 * are in list.def. */
#ifndef QIS_OPTIONS_OPTION_TABLE_H
#define QIS_OPTIONS_OPTION_TABLE_H

#include "base/text.h"

typedef enum {
#define OPTION(id, ...) id,
#include "options/list.def"
#undef OPTION
    OPTION_COUNT
} OptionId;

typedef enum {
    VALUE_TEXT,
    VALUE_PATH, /* the name of an input file, or "-" for standard input */
    VALUE_FLAG,
    VALUE_CHOICE,
    VALUE_NUMBER, /* not negative */
    VALUE_WHOLE,
    VALUE_SECONDS,
} ValueKind;

/* What an option belongs to: the problem, the process that runs one job, or the settings, which the run
 * file keeps. */
typedef enum {
    OF_PROBLEM,
    OF_PROCESS,
    SETTING_FIXED, /* a resumed run cannot change it */
    SETTING_FREE,
    SETTING_STOPPING, /* it says when to stop, so a change may give a finished run more to do */
} OptionScope;

typedef struct {
    const char *name;     /* without its dashes */
    const char *argument; /* the name of its value in the help; NULL for a flag */
    const char *help;     /* the help prints it after the choices, if there are any */
    ValueKind kind;
    OptionScope scope;
    NameList *choices;
    const char *usual; /* the default value; NULL if there is none */
    double least, most;
    /* A word that may stand in place of a number, such as "inf". It reads as -1 for VALUE_WHOLE, and else
     * as infinity. */
    const char *word;
    char letter;
} Option;

extern const Option option_table[OPTION_COUNT];

const char *option_name(size_t index);

/* Groups of options that several commands share, for Command.options. */
#define OPTIONS_OF_TERMS "|lattice|per-bond|spins|sites|site0"
#define OPTIONS_OF_RUN "|engine|eigensolver|seed|output|force|resume|wall-time|checkpoint-every|quiet"
#define OPTIONS_OF_SEARCH "|method|select|tol|max-iterations"
#define OPTIONS_OF_EXPANSION "|accuracy|order|max-work"
#define OPTIONS_OF_SHOTS "|terms|shots|columns|outcomes|register|transpose"

/* A choice of --method that is not in method/list.def, since it does not search over averages. */
#define PSEUDOLIKELIHOOD "pseudolikelihood"

/* The indices of the choices of --loss and of --what. */
enum { LOSS_EXPONENTIAL, LOSS_LOGISTIC };
enum {
    EXPORT_COEFFICIENTS,
    EXPORT_TRAJECTORY,
    EXPORT_RESIDUALS,
    EXPORT_VALIDATION,
    EXPORT_CORRELATIONS,
    EXPORT_MINIMA
};

#endif
