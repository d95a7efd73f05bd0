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
    VALUE_PATH, /* of an input, which may be standard input */
    VALUE_FLAG,
    VALUE_CHOICE,
    VALUE_NUMBER, /* not negative */
    VALUE_WHOLE,
    VALUE_SECONDS,
} ValueKind;

/* What an option belongs to. The last three are settings, which the run file keeps. */
typedef enum {
    OF_PROBLEM,
    OF_PROCESS,
    SETTING_FIXED, /* a run cannot change it */
    SETTING_FREE,
    SETTING_STOPPING, /* a change may give a finished run more to do */
} OptionScope;

typedef struct {
    const char *name;     /* without its dashes */
    const char *argument; /* as the help shows it; NULL for a flag */
    const char *help;     /* after the choices, if it has any */
    ValueKind kind;
    OptionScope scope;
    NameList *choices;
    const char *usual; /* NULL if there is no default */
    double least, most;
    const char *word; /* that a number may be instead; it reads as -1 for a whole one, else as infinity */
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

/* Among the methods, but none of a search. */
#define PSEUDOLIKELIHOOD "pseudolikelihood"

/* The indices of choices that have no list of their own. */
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
