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
    VALUE_NUMBER,  /* a real number >= 0 */
    VALUE_WHOLE,   /* an integer from Option.least to Option.most */
    VALUE_SECONDS, /* a duration, such as 90, 01:30 or 1-12:00:00 */
} ValueKind;

/* What an option belongs to: the problem, the process that runs one job, or the settings, which the run
 * file keeps. */
typedef enum {
    OF_PROBLEM,       /* the option is part of the problem's definition, like --beta */
    OF_PROCESS,       /* the option holds for one execution only, like --wall-time */
    SETTING_FIXED,    /* a setting that a resumed run cannot change, like --method */
    SETTING_FREE,     /* a setting that a resumed run may change, like --engine */
    SETTING_STOPPING, /* a setting like --tol, whose change may give a finished run more to do */
} OptionScope;

typedef struct {
    const char *name;     /* the option's name without the leading dashes */
    const char *argument; /* the name of its value in the help; NULL for a flag */
    const char *help;     /* the description, which --help prints after any choices */
    ValueKind kind;
    OptionScope scope;
    NameList *choices;        /* for VALUE_CHOICE: gives the name of choice i, or NULL past the last */
    const char *default_text; /* the default value; NULL if there is none */
    double least, most;       /* the limits of a VALUE_WHOLE */
    /* A word that may stand in place of a number, such as "inf". It reads as -1 for VALUE_WHOLE, and else
     * as infinity. */
    const char *word;
    char letter; /* the short form, such as 'o' for -o; 0 if there is none */
} Option;

extern const Option option_table[OPTION_COUNT];

const char *option_name(size_t index);

/* Groups of options that several commands share, for Command.options. */
#define OPTIONS_OF_TERMS "|lattice|per-bond|spins|ions|sites|site0"
#define OPTIONS_OF_RUN "|engine|eigensolver|seed|output|force|resume|wall-time|checkpoint-every|quiet"
#define OPTIONS_OF_SEARCH "|method|select|tol|max-iterations"
#define OPTIONS_OF_EXPANSION "|accuracy|order|max-work"
#define OPTIONS_OF_SHOTS "|shots|columns|outcomes|register|transpose|flip|readout|independent"

/* A choice of --method that method/list.def lacks: the methods there fit thermal averages, while the
 * pseudolikelihood fits single shots. */
#define PSEUDOLIKELIHOOD "pseudolikelihood"

/* The indices of the choices of --loss and of --what. */
enum { LOSS_EXPONENTIAL, LOSS_LOGISTIC };
enum {
    EXPORT_COEFFICIENTS,
    EXPORT_TRAJECTORY,
    EXPORT_RESIDUALS,
    EXPORT_VALIDATION,
    EXPORT_CORRELATIONS,
    EXPORT_MINIMA,
    EXPORT_CHECK,
    EXPORT_FRAME
};

#endif
