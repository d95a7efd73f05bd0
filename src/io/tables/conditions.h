/* Conditions are extra columns that change the meaning of a row, such as a temperature, a field or a
 * prefactor. They cannot be ignored, so each is either used or checked to be harmless. This applies to
 * tables of terms and to measurement records. */
#ifndef QIS_IO_TABLES_CONDITIONS_H
#define QIS_IO_TABLES_CONDITIONS_H

#include "base/text.h"

typedef enum {
    CONDITION_NONE,
    CONDITION_BETA,
    CONDITION_TEMPERATURE,
    CONDITION_SETTING,   /* such as a field or a unit; must be the same in every row */
    CONDITION_FACTOR,    /* a sign or prefactor of the term; must be 1 */
    CONDITION_IMAGINARY, /* an imaginary part; must be 0 */
} ConditionKind;

ConditionKind condition_named(const char *name);

enum { MOST_CONDITIONS = 8 };

typedef struct {
    ConditionKind kind;
    ShortText name, first; /* the column's name, and its cell in the first row */
    size_t column;
    bool has_cell;
} Condition;

typedef struct {
    size_t count;
    Condition items[MOST_CONDITIONS];
    bool has_beta;
    double beta;
} Conditions;

/* Finds the condition with this name and column, adding it if it is new. */
bool conditions_add(Conditions *conditions, const char *name, size_t column, Condition **condition,
                    Error *error);

/* Checks one row's cell in a condition's column. A temperature or a beta also sets conditions->beta. */
bool conditions_check(Conditions *conditions, Condition *condition, const char *cell, Error *error);

/* Adds warnings that say how the condition columns were interpreted, or that they were not used. */
void conditions_explain(const Conditions *conditions, const char *file, Notes *notes);

#endif
