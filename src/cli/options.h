/* The command line: every option in one table, from which parsing and help both follow. */
#ifndef QIS_CLI_OPTIONS_H
#define QIS_CLI_OPTIONS_H

#include "base/text.h"

typedef enum {
    OPTION_BETA,
    OPTION_PRIOR,
    OPTION_OBSERVE,
    OPTION_SHOTS,
    OPTION_DIVERGENCE,
    OPTION_EXAMPLES,
    OPTION_LOSS,
    OPTION_TERMS,
    OPTION_SET,
    OPTION_TIED,
    OPTION_DISORDER,
    OPTION_RANKS,
    OPTION_WHAT,
    OPTION_JSON,
    OPTION_LATTICE,
    OPTION_PER_BOND,
    OPTION_SITES,
    OPTION_SITE0,
    OPTION_COVARIANCE,
    OPTION_SLACK,
    OPTION_REFIT,
    OPTION_VALIDATE,
    OPTION_NO_ERRORS,
    OPTION_METHOD,
    OPTION_SELECT,
    OPTION_TOL,
    OPTION_MAX_ITERATIONS,
    OPTION_ENGINE,
    OPTION_EIGENSOLVER,
    OPTION_KERNEL,
    OPTION_NO_SYMMETRY,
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

typedef struct {
    const char *name;     /* without its dashes */
    const char *argument; /* NULL for a flag */
    const char *commands; /* separated by '|' */
    const char *help;
    char letter;
} Option;

extern const Option options[OPTION_COUNT];

typedef struct {
    const char *operand;
    const char *values[OPTION_COUNT]; /* NULL if not given, and "yes" for a flag */
    Pool pool;
} Arguments;

/* `words` are those after the command. */
bool arguments_parse(Arguments *arguments, const char *command, char **words, Error *error);

/* Each leaves the value alone if the option is not given. */
bool option_number(const Arguments *arguments, OptionId id, double *value, Error *error); /* not negative */
bool option_whole(const Arguments *arguments, OptionId id, double least, double most, double *value,
                  Error *error);
bool option_seconds(const Arguments *arguments, OptionId id, double *seconds, Error *error);
bool option_choice(const Arguments *arguments, OptionId id, NameList *names, size_t *index, Error *error);

#endif
