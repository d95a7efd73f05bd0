/* Every option, in the one table that the command line, its help, the library and a run's settings all read.
 */
#ifndef QIS_OPTIONS_OPTION_TABLE_H
#define QIS_OPTIONS_OPTION_TABLE_H

#include "base/text.h"

typedef enum {
    OPTION_BETA,
    OPTION_PRIOR,
    OPTION_START,
    OPTION_OBSERVE,
    OPTION_SHOTS,
    OPTION_BASES,
    OPTION_CURVE,
    OPTION_TEMPERATURE,
    OPTION_FIELD,
    OPTION_LIKE,
    OPTION_NOISE,
    OPTION_UNITS,
    OPTION_PER,
    OPTION_AXIS,
    OPTION_STARTS,
    OPTION_DIVERGENCE,
    OPTION_EXAMPLES,
    OPTION_LOSS,
    OPTION_TERMS,
    OPTION_PAIRS,
    OPTION_SPARSE,
    OPTION_RIDGE,
    OPTION_COLUMNS,
    OPTION_OUTCOMES,
    OPTION_REGISTER,
    OPTION_TRANSPOSE,
    OPTION_SET,
    OPTION_TIED,
    OPTION_DISORDER,
    OPTION_RANKS,
    OPTION_WHAT,
    OPTION_JSON,
    OPTION_LATTICE,
    OPTION_PER_BOND,
    OPTION_SPINS,
    OPTION_SITES,
    OPTION_SITE0,
    OPTION_COVARIANCE,
    OPTION_SLACK,
    OPTION_REFIT,
    OPTION_VALIDATE,
    OPTION_NO_ERRORS,
    OPTION_EXACT_ERRORS,
    OPTION_METHOD,
    OPTION_SELECT,
    OPTION_TOL,
    OPTION_MAX_ITERATIONS,
    OPTION_ENGINE,
    OPTION_EIGENSOLVER,
    OPTION_KERNEL,
    OPTION_NO_SYMMETRY,
    OPTION_ACCURACY,
    OPTION_ORDER,
    OPTION_MAX_WORK,
    OPTION_SAMPLES,
    OPTION_SEED,
    OPTION_DEVICE,
    OPTION_DEVICE_TIMEOUT,
    OPTION_OUTPUT,
    OPTION_FORCE,
    OPTION_RESUME,
    OPTION_WALL_TIME,
    OPTION_CHECKPOINT_EVERY,
    OPTION_QUIET,
    OPTION_HELP,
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
