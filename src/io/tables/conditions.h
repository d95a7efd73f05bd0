/* Columns that change what a row means. Each is used or refused, in tables and in records alike. */
#ifndef QIS_IO_TABLES_CONDITIONS_H
#define QIS_IO_TABLES_CONDITIONS_H

#include "base/text.h"

typedef enum {
    CONDITION_NONE,
    CONDITION_BETA,
    CONDITION_TEMPERATURE,
    CONDITION_SETTING,   /* such as a field: it must be the same throughout */
    CONDITION_FACTOR,    /* it must be 1 */
    CONDITION_IMAGINARY, /* it must be 0 */
} ConditionKind;

ConditionKind condition_named(const char *name);

enum { MOST_CONDITIONS = 8 };

typedef struct {
    ConditionKind kind;
    Phrase name, first; /* the latter is its first cell */
    size_t column;
    bool has_cell;
} Condition;

typedef struct {
    size_t count;
    Condition items[MOST_CONDITIONS];
    bool has_beta;
    double beta;
} Conditions;

/* Gives the condition of that name, which is added if it is new. */
bool conditions_add(Conditions *conditions, const char *name, size_t column, Condition **condition,
                    Error *error);

bool conditions_check(Conditions *conditions, Condition *condition, const char *cell, Error *error);

/* Says what has become of each. */
void conditions_explain(const Conditions *conditions, const char *file, Notes *notes);

#endif
