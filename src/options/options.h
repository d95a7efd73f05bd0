/* The options that a command line or a library's caller has given. */
#ifndef QIS_OPTIONS_OPTIONS_H
#define QIS_OPTIONS_OPTIONS_H

#include "io/memory/shelf.h"
#include "options/option_table.h"

typedef struct {
    const char *operand;  /* a command's input */
    const char **further; /* its other inputs, in the pool */
    size_t further_count;
    const char *values[OPTION_COUNT]; /* NULL if not given; for a flag "yes" or "no" */
    const Shelf *shelf;               /* of a library's caller; else NULL */
    bool keeps_covariance;            /* with the results, so that the option's value is no file's name */
    Pool pool;
} Options;

/* Reads a value by its option's rule. A choice gives its index, a flag 0 or 1, and text 0. */
bool option_read(OptionId id, const char *text, double *value, Error *error);

/* These are for values that option_read has taken. The fallback is for an option with no default. */
double option_number(const Options *options, OptionId id, double fallback);
size_t option_choice(const Options *options, OptionId id);
bool option_is_on(const Options *options, OptionId id);

/* Where estimate or learn is to write the covariance, or NULL. */
static inline const char *options_covariance_file(const Options *options)
{
    return options->keeps_covariance ? NULL : options->values[OPTION_COVARIANCE];
}

#endif
