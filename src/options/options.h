/* The options that a command line or a library's caller has given. */
#ifndef QIS_OPTIONS_OPTIONS_H
#define QIS_OPTIONS_OPTIONS_H

#include "io/memory/memory_inputs.h"
#include "io/tables/table.h"
#include "options/option_table.h"

/* The terms that a library's caller has given one by one: `data` from qis_add_term, and `prior` from
 * qis_add_prior. `sites` maps the user's site numbers to indices. */
typedef struct {
    Table data, prior;
    const SiteMap *sites;
} SingleTerms;

typedef struct {
    const char *operand;           /* the command's first input */
    const char **further_operands; /* any further inputs */
    size_t further_count;
    /* each option's text, or NULL if not given; a flag has "yes" or "no" */
    const char *values[OPTION_COUNT];
    const MemoryInputs *memory_inputs; /* the inputs that a library's caller holds in memory; else NULL */
    const SingleTerms *single_terms;   /* the terms from qis_add_term, perhaps none; NULL in the program */
    /* Whether --resume continues a run of a release that did not look at the order of the shots. */
    bool resumes_unordered_shots;
    Pool pool;
} Options;

/* Reads and checks the value of an option. A choice gives its index, a flag 0 or 1, and free text 0. */
bool option_read(OptionId id, const char *text, double *value, Error *error);

/* The value of an option that option_read has accepted, or the option's default. Returns `fallback` if the
 * option was not given and has no default. */
double option_number(const Options *options, OptionId id, double fallback);
size_t option_choice(const Options *options, OptionId id);
bool option_is_on(const Options *options, OptionId id);

/* The file that a command is to write its covariance to, or NULL. A library's caller may say "yes" instead,
 * and gets the covariance among the results. */
static inline const char *options_covariance_file(const Options *options)
{
    const char *value = options->values[OPTION_COVARIANCE];
    return value && options->memory_inputs && text_among(value, "yes") ? NULL : value;
}

#endif
